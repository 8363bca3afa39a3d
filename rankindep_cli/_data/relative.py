"""Counts and shares, of which only the ratios within a row mean anything: what `--relative` does.

A row's sum is a poor measure of its size, since a few large variables move it, and given it they
must be negatively related. The size here is the row's effect in a two-way fit of the logs.
"""

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.wording import RankindepError, counted, number_text, quote
from .covariates import bears_another
from .matrix import Predictor, Sample, Scaling
from .ranking import chunks, mid_ranks
from .sparse import Sparse

FEWEST, _ENOUGH, _MOST = 5, 10, 2000  # Variables behind the sizes.
_PRESENT = (0.9, 0.5)  # The share of rows that they must be seen in: the first that leaves enough.
_HEAVIEST = 4  # Times the median weight, so that no one variable becomes the size.
_ROUNDS = 12
_LARGE_SHARE, _LARGE_COUNT = 0.02, 30


def is_closed(totals: Floats) -> bool:
    """Tell whether the rows' sums differ only by rounding."""
    if not (np.isfinite(totals).all() and 0 < totals.min() <= totals.max() < 1e150):
        return False
    is_round = abs(np.log10(totals.mean()) - np.round(np.log10(totals.mean()))) < 0.005
    return bool(totals.std() <= (0.01 if is_round else 1e-5) * totals.mean())


def row_totals(values: Floats) -> Floats:
    if isinstance(values, Sparse):
        is_used = np.isin(np.arange(values.pieces[0].shape[0]), values.variables)
        totals = np.concatenate([is_used * 1.0 @ piece for piece in values.pieces])
        return totals if values.rows is None else totals[values.rows]
    totals = np.zeros(values.shape[1])
    with np.errstate(invalid="ignore", over="ignore"):
        for part in chunks(values):
            totals += np.nansum(values[part], axis=0, dtype=np.float64)
    return totals


def make_relative(sample: Sample, *, serial: bool) -> None:
    """Divide the first table's variables by the rows' sizes, or give those as a covariate.

    Dividing would put a sparse variable's equal counts in the order of the sizes. Adjusting a
    large variable for a size that it has moved itself would relate it to the other large ones.
    """
    first = sample.first
    _check(sample)
    if (is_empty := ~(sample.values[:first] > 0).any(axis=0)).any():
        sample.notes.append(f"Dropped {counted(int(is_empty.sum()), 'row')} with nothing counted.")
        sample.take_rows(np.flatnonzero(~is_empty))
    sample.values = sample.values.astype(np.float64)
    values = np.maximum(sample.values[:first], 0, out=sample.values[:first])
    zeros = (values == 0).mean(axis=1)
    if zeros.any() and (values != np.round(values))[values > 0].any():
        # A share says less than its count. The least one in a row stands for one read.
        values /= np.fmin.reduce(np.where(values > 0, values, np.inf), axis=0)
        np.round(values, 3, out=values)

    common, slopes = _common(values), np.zeros(sample.places.max() + 1)
    is_free, is_large = np.zeros((2, len(slopes)), bool), _is_large(values)
    is_free[0] = True  # As a second table's levels are.
    if len(common):
        log_sizes, slopes[sample.places[common]], error = _two_way_fit(values[common])
        divided = zeros <= (0.1 if serial else 0 if bears_another(sample) else 1)
        values[divided] /= np.exp(log_sizes)
        how = f"the typical level of {counted(len(common), 'common variable')}"
    else:
        totals = sum(np.nan_to_num(mid_ranks(values[k]), nan=0.5).sum(0) for k in chunks(values))
        log_sizes, divided, error = np.asarray(totals), np.zeros(first, bool), 0.0
        how = "its mean rank, since few variables are seen in most rows"
    is_free[:, sample.places[:first]] = divided, divided & is_large
    if (not len(common) or bears_another(sample)) and np.ptp(log_sizes) > 0:
        sample.covariates.append(Predictor(log_sizes, "each row's size", is_derived=True))
        sample.scaling = Scaling(is_free, slopes, error)
    sample.notes.append(
        f"--relative took each row's size{' in the first table' * (sample.split is not None)} from "
        f"{how}, and allowed for it. That assumes that most variables do not rise or fall together."
    )


def _check(sample: Sample) -> None:
    values = sample.values[: sample.first]
    if len(values) < FEWEST:
        raise RankindepError(
            f"--relative needs at least {FEWEST} variables to tell a row's size, and has "
            f"{len(values)}. Give it the whole table, or name a measured size in --given."
        )
    if (is_odd := ((values < 0) & (values > -np.inf)) | (values == np.inf)).any():
        j, row = np.unravel_index(is_odd.argmax(), values.shape)
        raise RankindepError(
            f"--relative is for counts and shares, and {quote(sample.names[j])} has the value "
            f"{number_text(float(values[j, row]))}. Give the data before any logarithm or "
            "scaling, or leave out --relative."
        )


def _is_large(values: Floats) -> Mask:
    """Tell which variables can move a fixed total, and have little noise from being counted."""
    means = np.nanmean(values, axis=1)
    is_large = means >= _LARGE_SHARE * means.sum()
    are_counts = not (values[is_large] % 1 > 0).any() or (values == 0).any()
    return np.asarray(is_large & (means >= _LARGE_COUNT * are_counts))


def _common(values: Floats) -> Indices:
    """Return the variables that can tell the sizes, or none."""
    present = (values > 0).mean(axis=1)
    for least in _PRESENT:
        common = np.flatnonzero(present >= least)
        if len(common) >= max(FEWEST, min(_ENOUGH, len(values) / 2)):
            return common[np.argsort(-np.nanmedian(values[common], axis=1), kind="stable")[:_MOST]]
    return common[:0]


def _two_way_fit(values: Floats) -> tuple[Floats, Floats, float]:
    """Return the log sizes, `Scaling.slopes`, and the variance of the sizes' error."""
    has = values > 0
    logs, counts = np.log(np.where(has, values, 1)), has.sum(axis=1)
    weights, sizes = np.full(len(values), 1 / len(values)), np.zeros(values.shape[1])
    variances = np.ones(len(values))
    for turn in range(_ROUNDS):
        centred = (logs - ((logs - sizes) * has).sum(axis=1, keepdims=True) / counts[:, None]) * has
        held = weights @ has
        sizes = weights @ centred / np.maximum(held, 1e-300)
        sizes[held == 0] = sizes.min()
        seen = ((centred - sizes) ** 2 * has).sum(axis=1) / counts + 1e-12
        # A residual's variance is its own times 1 - 2w, plus that of the sizes' error.
        error = float(weights**2 @ variances) if turn else 0.0
        variances = np.maximum((seen - error) / np.maximum(1 - 2 * weights, 0.3), seen / 4)
        used, weights = weights, np.minimum(1 / variances, _HEAVIEST * np.median(1 / variances))
        weights = (used + weights / weights.sum()) / 2
    return sizes, seen**-0.5, float(used**2 @ variances)
