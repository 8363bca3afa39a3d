"""Counts and shares, of which only the ratios within a row mean anything: what `--relative` does.

A row's sum is a poor measure of its size, since a few large variables move it, and given it they
must be negatively related. The size here is the row's effect in a two-way fit of the logs.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.ranking import chunks
from rankindep_cli._data.sample import Sample, Scaling
from rankindep_cli._data.sparse import Sparse, as_sparse
from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.wording import RankindepError, counted, number_text, quote
from .covariates import bears_another
from .sizes import rank_totals, two_way_fit

FEWEST, _ENOUGH, _MOST = 5, 10, 2000  # Variables behind the sizes.
_MANY_ROWS = 3000
_MOST_CELLS = 1 << 23
_PRESENT = (0.9, 0.5)  # The share of rows that they must be seen in: the first that leaves enough.
_LARGE_SHARE, _LARGE_COUNT = 0.02, 30


def make_relative(sample: Sample, *, serial: bool) -> Sample:
    """Divide the first table's variables by the rows' sizes, or give those as a covariate.

    Dividing would put a sparse variable's equal counts in the order of the sizes. Adjusting a
    large variable for a size that it has moved itself would relate it to the other large ones.
    """
    first, is_sparse = sample.first, isinstance(sample.values, Sparse)
    values: Any = sample.values if is_sparse else as_sparse(sample.values[:first])
    least = _least_in_rows(values, sample.names)
    if (is_empty := np.isinf(least)).any():
        sample = sample.with_notes(
            f"Dropped {counted(int(is_empty.sum()), 'row')} with nothing counted."
        )
        sample = sample.take_rows(rows := np.flatnonzero(~is_empty))
        values, least = values.take(rows, axis=1), least[rows]
    zeros, present, fractions, means = _tallies(values)
    if zeros.any() and fractions.any():
        # A share says less than its count. The least one in a row stands for one read.
        values = _changed(values, lambda data, _, rows: np.round(data / least[rows], 3))
        zeros, present, fractions, means = _tallies(values)

    # In many rows, the error of sizes from a few small counts would show. Ranks use every count.
    is_rare = sample.n >= _MANY_ROWS and zeros.mean() > 0.5 and (zeros == 0).sum() < _ENOUGH
    common, slopes = _common(values, present * (not is_rare)), np.zeros(sample.places.max() + 1)
    is_free, is_large = np.zeros((2, len(slopes)), bool), means >= _LARGE_SHARE * means.sum()
    if zeros.any() or not fractions[is_large].any():  # Small counts are noisy.
        is_large &= means >= _LARGE_COUNT
    is_free[0] = True  # As a second table's levels are.
    if len(common):
        log_sizes, slopes[sample.places[common]], error = two_way_fit(values[common] * np.ones(1))
        divided = zeros <= (0.1 if serial else 0 if bears_another(sample) else 1)
        sizes = np.exp(log_sizes)
        how = f"the typical level of {counted(len(common), 'common variable')}"
    else:
        log_sizes, divided, error = rank_totals(values), np.zeros(first, bool), 0.0
        sizes, how = np.ones(sample.n), "its mean rank, since few variables are seen in most rows"
    values = _changed(values, lambda data, j, rows: np.where(divided[j], data / sizes[rows], data))
    values = values if is_sparse else np.vstack([values[:], sample.values[first:]], dtype=float)
    sample = replace(sample, values=values)
    is_free[:, sample.places[:first]] = divided, divided & is_large
    if (not len(common) or bears_another(sample)) and np.ptp(log_sizes) > 0:
        covariates = (*sample.covariates, Predictor(log_sizes, "each row's size", is_derived=True))
        sample = replace(sample, covariates=covariates, scaling=Scaling(is_free, slopes, error))
    return sample.with_notes(
        f"--relative took each row's size{' in the first table' * (sample.split is not None)} from "
        f"{how}, and allowed for it. That assumes that most variables do not rise or fall together."
    )


def _least_in_rows(values: Sparse, names: tuple[str, ...]) -> Floats:
    """Return each row's least positive value, or inf. Refuse what cannot be counts or shares."""
    if len(values) < FEWEST:
        raise RankindepError(
            f"--relative needs at least {FEWEST} variables to tell a row's size, and has "
            f"{len(values)}. Give it the whole table, or name a measured size in --given."
        )
    least = np.full(values.shape[1], np.inf)
    for data, variables, rows in values.entries():
        for k in np.flatnonzero(((data < 0) & (data > -np.inf)) | (data == np.inf))[:1]:
            raise RankindepError(
                f"--relative is for counts and shares, and {quote(names[variables[k]])} has the "
                f"value {number_text(float(data[k]))}. Give the data before any logarithm or "
                "scaling, or leave out --relative."
            )
        np.minimum.at(least, rows, np.where(data > 0, data, np.inf))
    return least


def _tallies(values: Sparse) -> Floats:
    """Return each variable's shares of zeros, of positive values and of fractions, and its mean."""
    (p, n), found = values.shape, np.zeros((4, len(values)))
    for data, variables, _ in values.entries():
        amounts = np.fmax(data, 0)
        sums = np.isnan(data), amounts > 0, amounts != np.floor(amounts), amounts
        found += [np.bincount(variables, each, p) for each in sums]
    gaps, present, fractions, totals = found
    zeros, means = n - gaps - present, totals * n / np.maximum(n - gaps, 1)
    return np.array([zeros, present, fractions, means]) / n


def _changed(values: Sparse, change: Callable[..., Floats]) -> Any:
    """Return the values after `change(numbers, their variables, their rows)`, with -inf as 0."""
    blocks: list[Any] = []
    for block, (data, variables, rows) in zip(values.blocks(), values.entries(), strict=True):
        block.data = change(np.maximum(data, 0), variables, rows)
        blocks += Sparse.of([block]).pieces
    return as_sparse(*blocks)


def _common(values: Sparse, present: Floats) -> Indices:
    """Return the variables that can tell the sizes, or none."""
    most = int(np.clip(_MOST_CELLS // values.shape[1], _ENOUGH, _MOST))
    for least in _PRESENT:
        common = np.flatnonzero(present >= least)
        if len(common) >= max(FEWEST, min(_ENOUGH, len(values) / 2)):
            some: Any = values.take(common, axis=0)
            medians = [np.nanmedian(np.maximum(some[part], 0), axis=1) for part in chunks(some)]
            return common[np.argsort(-np.concatenate(medians), kind="stable")[:most]]
    return common[:0]
