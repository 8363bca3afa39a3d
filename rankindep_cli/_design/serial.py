"""What `--serial` does: each series becomes its innovations, what it holds beyond its own past.

Each series is regressed on its earlier values, with the order chosen by AIC (Haugh, 1976). Rows
are weighted by the size of the changes nearby, so that a price's growth leaves no mark. A series
with one very common value is first turned into normal scores with its ties broken at random, since
the residuals of equal values would otherwise follow their neighbours.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.ranking import mid_ranks, random_ranks
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import group_numbers, less_group_means
from rankindep_cli._runtime.arrays import Floats, Ints, Mask
from rankindep_cli._runtime.wording import Caution, RankindepError, counted
from .basis import terms_of

_STREAM = int.from_bytes(b"serial")
_LEAST_SERIES = 10
_STILL_BY_CHANCE = 0.2  # The share of the still rows that independent series could explain.
_FEW_REPEATS = 0.4  # With more, the dates are only coarser than the rows.
_HIGHEST_ORDER = 10
_ROWS_AN_ORDER = 10
_COMMON = 0.1  # The share of a series that its commonest value may hold.
_NEARBY = 30  # Rows on either side.
_CHUNK_CELLS = 1 << 14


def take_innovations(sample: Sample, seed: int, *, keep_ties: bool) -> Sample:
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))
    bounds = sample.bounds
    if sample.n < _LEAST_SERIES or np.diff(bounds).max() < 4:
        raise RankindepError(
            f"--serial needs at least {_LEAST_SERIES} rows, and 4 in a series, to learn how a "
            "value follows the one before. Leave out --serial, or use coarser groups."
        )
    sample = sample.with_notes(*filter(None, (_disorder_note(v, sample) for v in sample.labels)))

    def of(annotation: Predictor) -> Predictor:
        if annotation.levels or 2 * len(np.unique(annotation.values)) <= sample.n / len(bounds[1:]):
            return annotation  # A treatment or a season has no innovations.
        if annotation.is_derived or (annotation is not sample.x and _is_time(annotation, sample)):
            return annotation
        values = innovations(annotation.values[None], bounds, sample.phases, rng)[0]
        return Predictor(values, annotation.name)

    if sample.x and not sample.x.levels and (sample.x.is_date or _is_time(sample.x, sample)):
        raise RankindepError(
            f"x ({sample.x.name!r}) is the time itself, and --serial takes out of every variable "
            "what follows from its past, trends and rhythms included. Leave out --serial."
        )
    sample = replace(
        sample,
        pasts=pasts(sample.values, bounds) if keep_ties else None,
        values=innovations(sample.values, bounds, sample.phases, rng),
        x=sample.x and of(sample.x),
        covariates=tuple(map(of, sample.covariates)),
    )
    keep = np.ones(sample.n, bool)
    keep[bounds[:-1]] = False
    for each in filter(None, [sample.x, *sample.covariates]):
        keep &= ~np.isnan(each.values)
    sample = sample.take_rows(keep)
    sample = sample.leave_out(
        is_constant(sample.values), "with no changes from row to row to compare"
    )
    return sample.with_notes(
        Caution(
            "--serial asks whether the series move together at the same time: it tests each one's "
            "innovations, the part of a value that its own past does not predict. A lead or lag "
            "goes unseen, and spells of turmoil that two series share can count as dependence."
        )
    )


def drop_repeats(sample: Sample) -> Sample:
    """A closed day repeats the one before in every series, and that they would have in common."""
    is_inside = np.ones(sample.n, bool)
    is_inside[sample.bounds[:-1]] = False
    has, before = ~np.isnan(sample.values), np.roll(sample.values, 1, axis=1)
    stays = (sample.values == before) | ~has
    is_still = stays.all(axis=0) & has.any(axis=0) & is_inside
    by_chance = stays[:, ~is_still].mean(axis=1).prod()  # Low counts often stay as they are.
    if is_still.any() and by_chance < _STILL_BY_CHANCE * is_still.mean():
        sample = sample.with_notes(
            f"Dropped {counted(int(is_still.sum()), 'row')} that only repeated the one before in "
            "every series, as on days when a market is closed."
        )
        sample = sample.take_rows(~is_still)
    for dates in [each.values for each in sample.labels if each.is_date]:
        is_replaced = np.append(np.diff(dates) == 0, False)
        is_replaced[sample.bounds[1:] - 1] = False
        if is_replaced.mean() >= _FEW_REPEATS:
            sample = sample.with_notes(
                "Many rows share a date, and were taken as a series as they stand. If they are "
                "several series, give --within; if they are replicates, give --average the date."
            )
        elif is_replaced.any():
            count = counted(int(is_replaced.sum()), "row")
            sample = sample.with_notes(f"Dropped {count} whose date is repeated in the next row.")
            sample = sample.take_rows(~is_replaced)
    return sample


def _is_time(annotation: Predictor, sample: Sample) -> bool:
    """Whether it only rises, or only falls, down the rows of each series."""
    steps = np.delete(np.diff(annotation.values), sample.bounds[1:-1] - 1)
    return len(np.unique(annotation.values)) > 2 and not ((steps > 0).any() and (steps < 0).any())


def _disorder_note(label: Predictor, sample: Sample) -> Caution | None:
    steps = np.diff(label.values)
    steps[sample.bounds[1:-1] - 1] = 0
    if not label.is_date or not (steps < 0).any():
        return None
    how = "out of order" if (steps > 0).any() else "in falling order"
    return Caution(
        f"The rows are dated{f' by {label.name!r}' * bool(label.name)}, and the dates are {how}. "
        "--serial took the rows as they stand. Sort them, oldest first, or give --within if the "
        "file holds several series."
    )


def innovations(
    values: Floats, bounds: Ints, phases: NDArray | None, rng: np.random.Generator
) -> Floats:
    """Return `[series, row]`, NaN at a gap, just after one, and in each group's first row.

    Each group between the `bounds` is a series of its own, with its own level and season.
    """
    result, step = np.empty(values.shape), max(1, _CHUNK_CELLS // values.shape[1])
    for first in range(0, len(values), step):
        some = _rescaled(values[first : first + step], rng)
        if phases is not None:
            some = less_group_means(some, group_numbers(bounds) * (phases.max() + 1) + phases)
        result[first : first + step] = _residuals(some, bounds)
    return result


def pasts(values: Floats, bounds: Ints) -> NDArray[np.float32] | None:
    """Return `Sample.pasts`, with which a coarse series is adjusted for its past without noise."""
    coarse = [j for j, series in enumerate(values) if _is_coarse(series[~np.isnan(series)])]
    if not coarse:
        return None
    result = np.zeros((len(values), 5, values.shape[1]), np.float32)
    rows, starts = np.arange(values.shape[1]), bounds[group_numbers(bounds)]
    for j in coarse:
        has = ~np.isnan(values[j])
        terms = np.zeros((2, len(rows)))
        terms[:, has] = terms_of(values[j, has])[:2]
        lags = [terms[:, np.maximum(rows - lag, starts)] for lag in range(1, _HIGHEST_ORDER + 1)]
        is_used = has & np.roll(has, 1) & (rows > starts)
        result[j, 0] = np.where(is_used, mid_ranks(values[j]), np.nan)
        result[j, 1:] = *lags[0], lags[1][0], np.mean(lags[2:], axis=0)[0]
    return result


def _is_coarse(series: Floats) -> bool:
    return np.unique(series, return_counts=True)[1].max(initial=0) > max(2, _COMMON * len(series))


def _rescaled(values: Floats, rng: np.random.Generator) -> Floats:
    """Spread common values, bring infinities in to the finite extremes, and make each range 1."""
    values, present = values.astype(np.float64), ~np.isnan(values)
    for series, has in zip(values, present, strict=True):
        if _is_coarse(series[has]):
            from scipy.special import ndtri

            series[has] = ndtri((random_ranks(series[None, has], rng)[0] + 0.5) / has.sum())
    finite = np.where(np.isfinite(values), values, np.nan) / 2
    low, high = (np.nan_to_num(f.reduce(finite, axis=1, keepdims=True)) for f in (np.fmin, np.fmax))
    return (np.clip(values / 2, low, high) - low) / np.where(high > low, high - low, 1)


def _residuals(values: Floats, bounds: Ints) -> Floats:
    (p, n), groups = values.shape, group_numbers(bounds)
    rows, starts = np.arange(n), bounds[groups]
    is_used = ~np.isnan(values) & ~np.isnan(np.roll(values, 1, axis=1)) & (rows > starts)
    highest = int(np.clip(np.diff(bounds).mean() // _ROWS_AN_ORDER, 1, _HIGHEST_ORDER))

    # A lag that is missing, or lies before the start, takes the value of the lag before it.
    terms = np.empty((p, highest + 1, n))
    for lag in range(highest):
        earlier = np.where(rows - lag > starts, np.roll(values, lag + 1, axis=1), np.nan)
        terms[:, lag] = np.where(np.isnan(earlier), terms[:, lag - 1], earlier) if lag else earlier
    terms[:, highest] = values
    terms = np.where(is_used[:, None], terms, 0)
    weights = is_used / _nearby(np.abs(terms[:, highest] - terms[:, 0]), is_used, bounds)
    totals = np.add.reduceat(terms * weights[:, None] ** 2, bounds[:-1], axis=2)
    means = totals / (np.add.reduceat(weights**2, bounds[:-1], axis=1) + 1e-100)[:, None]
    terms = (terms - means[:, :, groups]) * weights[:, None]

    # The last row of Cholesky's factor holds what each further lag explains.
    products = terms @ terms.swapaxes(1, 2)
    ridge = 1e-11 * np.trace(products, axis1=1, axis2=2) + 1e-100
    root = np.linalg.cholesky(products + ridge[:, None, None] * np.eye(highest + 1))
    unexplained = np.cumsum(root[:, highest, ::-1] ** 2, axis=1)[:, ::-1]
    used, orders = is_used.sum(axis=1, keepdims=True), np.arange(highest + 1)
    criterion = np.where(
        orders <= np.maximum(used // _ROWS_AN_ORDER, 1),
        used * np.log(unexplained) + 2 * orders,
        np.inf,
    )
    explained = root[:, highest, :highest] * (orders[:-1] < criterion.argmin(axis=1)[:, None])
    slopes = np.linalg.solve(root[:, :highest, :highest].swapaxes(1, 2), explained[:, :, None])
    residuals = terms[:, highest] - (slopes * terms[:, :highest]).sum(axis=1)
    return np.where(is_used, residuals, np.nan)


def _nearby(sizes: Floats, present: Mask, bounds: Ints) -> Floats:
    """Return the mean of the sizes around each row of a series, kept well above 0."""
    rows, groups = np.arange(sizes.shape[1]), group_numbers(bounds)
    first = np.maximum(rows - _NEARBY, bounds[groups])
    stop = np.minimum(rows + _NEARBY + 1, bounds[groups + 1])
    totals, counts = (
        np.pad(np.cumsum(v, axis=1, dtype=float), ((0, 0), (1, 0))) for v in (sizes, present)
    )
    means = (totals[:, stop] - totals[:, first]) / np.maximum(counts[:, stop] - counts[:, first], 1)
    least = np.where(means > 0, means, 1).min(axis=1, keepdims=True)
    return np.maximum(means, np.maximum(least, 1e-9))
