"""The doubts that the rows' totals lie behind most variables, as in shares and in sequencing."""

from math import sqrt
from statistics import NormalDist

import numpy as np

from rankindep_cli._data.relative import LARGEST_TOTAL, TOTAL, is_closed, row_totals
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import Sparse
from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Caution
from ..counts.sizes import FEWEST
from ..design import DesignOption
from ..evidence import some_cells, some_of, some_rows, unit_length, unit_ranks
from .doubt import Doubt

_FEWEST_SHARES = 3  # Two variables with one total are a single variable, and plainly so.
_MANY_VARIABLES = 15  # Fewer that rise together are more likely one trait than a depth.
_OFTEN = 0.1  # A variable that is seen in a smaller share of the rows shows little of the depth.

# Shares from which a few parts were removed still add up to nearly 1, or to nearly 100. These
# bound their totals as shares of that whole.
_WHOLES = (1, 100)
_LEAST_MEDIAN = 0.8
_LEAST_TOP_FIFTH = 0.91
_HIGHEST = 1.001

# Depths vary by at least this share of their mean. The items of a questionnaire, which score no
# higher than 10, rise together and have no depth, so their totals must vary far more.
_LEAST_SPREAD = 0.05
_LEAST_SPREAD_OF_SCORES = 0.35
_HIGHEST_SCORE = 10

# A typical variable must go with the sum of the others by this correlation, and by this z.
_LEAST_CORRELATION = 0.1
_LEAST_Z = 1.8
_LEVEL = 0.05  # Of the test that x, or any variable of a second table, goes with the sizes.

# A total is lopsided if so few variables hold so much of it.
_FEW = 5
_MUCH = 0.1


def size_doubt(sample: Sample) -> Doubt | None:
    """Propose relative data for shares, and for counts that rise together.

    In a screen x must go with the rows' sizes too, and with two tables a variable of the second.
    """
    first = sample.values if sample.split is None else sample.values[: sample.first]
    if len(first) < _FEWEST_SHARES or not _extreme(np.fmin, first) >= 0:
        return None
    rows = some_rows(sample)
    totals = row_totals(first)[rows]
    are_many = len(first) >= _MANY_VARIABLES
    are_shares = is_closed(totals) or (are_many and _are_nearly_whole(totals))
    if not (are_shares or (are_many and _vary_as_depths(first, totals))):
        return None

    scores = unit_ranks(some_cells(first, _often_seen(first), rows))
    sizes = scores.sum(axis=0)
    opposite = sample.opposite
    if len(opposite) and not _any_goes_with(some_of(opposite)[:, rows], sizes):
        return None
    if are_shares:
        return _doubt_of_shares(len(first))
    with_the_others = (scores * unit_length(sizes - scores)).sum(axis=1)
    if np.median(with_the_others) < max(_LEAST_CORRELATION, _LEAST_Z / sqrt(len(totals))):
        return None
    text = (
        "Most variables rise with the observations' totals, which alone can make them look "
        "related. If the totals are only depth or size, as in sequencing, add "
        f"{option('relative', True)}."
    )
    return Doubt(Caution(text), DesignOption.RELATIVE)


def total_doubt(sample: Sample) -> Doubt | None:
    """Warn of the total as a covariate, where it is largely made of a few variables."""
    if not any(each.name == TOTAL for each in sample.covariates):
        return None
    with np.errstate(all="ignore"):
        sums = np.nansum(np.abs(sample.values[: sample.first]), axis=1, dtype=np.float64)
        largest = np.sort(sums)[-_FEW:]
        share = largest.sum() / sums.sum()
    if not share >= _MUCH:
        return None
    text = (
        f"{len(largest)} variables hold {share:.0%} of {TOTAL}, and allowing for it makes such "
        f"variables look related. For counts or shares, use {option('relative', True)} in its "
        "place."
    )
    return Doubt(Caution(text), DesignOption.RELATIVE)


def _doubt_of_shares(count: int) -> Doubt:
    problem = (
        "The variables add up to the same total in each row, so when one rises the others must "
        "fall, and that alone can make them look related."
    )
    if count < FEWEST:
        return Doubt(Caution(f"{problem} So few cannot be tested fairly."))
    return Doubt(Caution(f"{problem} Add {option('relative', True)}."), DesignOption.RELATIVE)


def _are_nearly_whole(totals: Floats) -> bool:
    return any(
        totals.max() <= _HIGHEST * whole
        and np.median(totals) > _LEAST_MEDIAN * whole
        and np.quantile(totals, 0.8) > _LEAST_TOP_FIFTH * whole
        for whole in _WHOLES
    )


def _vary_as_depths(values: Floats, totals: Floats) -> bool:
    if not (totals < LARGEST_TOTAL).all():
        return False
    are_scores = _extreme(np.fmax, values) <= _HIGHEST_SCORE
    least = _LEAST_SPREAD_OF_SCORES if are_scores else _LEAST_SPREAD
    return bool(totals.std() >= least * totals.mean())


def _often_seen(values: Floats) -> Indices:
    """Return the variables that are often positive, and at least the many that are most often."""
    counts = values.non_zeros if isinstance(values, Sparse) else (values > 0).sum(axis=1)
    shares = counts / values.shape[1]
    least_of_many = np.sort(shares)[-_MANY_VARIABLES:][0]
    return np.flatnonzero(shares >= min(_OFTEN, least_of_many))


def _any_goes_with(variables: Floats, sizes: Floats) -> bool:
    """Tell whether any variable is correlated with the sizes, by Bonferroni's correction."""
    correlations = unit_ranks(variables) @ unit_length(sizes[None])[0]
    z = NormalDist().inv_cdf(1 - _LEVEL / 2 / len(variables))
    return bool(np.abs(correlations).max() > z / sqrt(len(sizes)))


def _extreme(which: np.ufunc, values: Floats) -> float:
    """Return the least or the greatest of dense or sparse values, by `np.fmin` or `np.fmax`."""
    if isinstance(values, Sparse):
        return which.reduce([which.reduce(block.data, initial=0) for block in values.blocks()])
    return which.reduce(values, axis=None)
