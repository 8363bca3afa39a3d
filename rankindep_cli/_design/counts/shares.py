"""The step for counts and shares that are screened: each is divided by its row's size.

That size may follow x, through the depth or through the composition. So it is no covariate, which
would take x's effect with it. And it is a plain sum of counts, which is in proportion to the depth
however low they are. If a few variables bloom with x, the sum leaves them out.
"""

from dataclasses import replace
from math import pi, sqrt

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.ranking import mid_ranks
from rankindep_cli._data.sample import Depths, Sample
from rankindep_cli._data.sparse import Sparse
from rankindep_cli._data.strata import crossed
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import counted
from ..evidence import share_between
from .sizes import ENOUGH
from .table import CountTable, divided, row_sums

# No variable weighs more in a size than this quantile of them does, unless its counts are so low
# that they vary mostly by counting.
_HEAVIEST = 0.8
_LOW_COUNT = 10
_FEW_VALUES = 10  # An x with more is cut into
_STRETCHES = 4  # so many stretches.
_PRECISE = 0.5  # The error of a variable's log share in a stretch, up to which it can be a guide.
_PLAIN_SHIFT = 2.5  # In standard errors.
_STEADY = 2 / 3  # The share of the guides that make the size if the others shift it.
_FOLLOWS_Z = 0.5  # Sizes follow x from this z on. A false alarm costs little.


def as_shares(sample: Sample) -> Sample:
    """Divide the counts by their rows' sizes, and keep those as `depths` if they follow x."""
    table = CountTable.of(sample)
    assert table.sample.x is not None
    stretches = _stretches(table.sample.x)
    sizes, source = _sizes(table, stretches)
    sizes = sizes / np.exp(np.log(sizes).mean())  # So a share is the count in a typical row.

    sample = table.put_back(divided(table.counts, np.ones(len(table.counts), bool), sizes))
    if table.are_whole and _follow(sizes, stretches, sample.group_of_rows):
        is_count = np.isin(np.arange(sample.places.max() + 1), sample.places[table.variables])
        sample = replace(sample, depths=Depths(sizes, is_count, not table.are_restored))
    return sample.with_notes(
        f"{option('relative', True)} divided the counts by each row's size, which is {source}."
    )


def _stretches(x: Predictor) -> Indices:
    """Number each row's group by x, or its stretch of an x with many values, or of the cycle."""
    values = x.values % x.period if x.period else x.values
    if x.levels or len(np.unique(values)) <= _FEW_VALUES:
        return crossed(values)
    return crossed(np.floor(_STRETCHES * mid_ranks(values)))


def _sizes(table: CountTable, stretches: Indices) -> tuple[Floats, str]:
    """Return the rows' sizes, and what a note calls them."""
    means = table.tally.means
    heaviest = max(np.quantile(means[means > 0], _HEAVIEST), _LOW_COUNT * table.are_whole)
    weights = heaviest / np.maximum(means, heaviest)
    sizes = row_sums(table.counts, weights)
    is_steady = _steady_variables(table.counts, sizes, stretches)
    if is_steady is not None:
        of_steady = row_sums(table.counts, weights * is_steady)
        if of_steady.all():
            return of_steady, f"the sum of {counted(int(is_steady.sum()), 'steady variable')}"
    return sizes, "their sum, with less weight on the largest"


def _steady_variables(counts: Sparse, sizes: Floats, stretches: Indices) -> Mask | None:
    """Return those that move with the typical variable, if its share plainly shifts with x."""
    logs, errors = _log_shares(counts, sizes, stretches)
    guides = np.flatnonzero((errors <= _PRECISE).all(axis=1))
    if len(guides) < ENOUGH:
        return None
    changes = logs[guides] - logs[guides].mean(axis=1, keepdims=True)
    typical = np.median(changes, axis=0)
    # The error of a median of unequally precise numbers.
    error = sqrt(pi / 2 * len(guides)) / (1 / errors[guides]).sum(axis=0)
    if np.abs(typical).max() < _PLAIN_SHIFT * error.mean() * sqrt(1 - 1 / len(typical)):
        return None
    misfits = (((changes - typical) / errors[guides]) ** 2).sum(axis=1)
    return np.isin(np.arange(len(counts)), guides[misfits <= np.quantile(misfits, _STEADY)])


def _log_shares(counts: Sparse, sizes: Floats, stretches: Indices) -> tuple[Floats, Floats]:
    """Return `[variable, stretch]`: the log of each mean share, and its standard error."""
    rows_of = np.bincount(stretches)
    sums, squares = np.zeros((2, len(counts) * len(rows_of)))
    for numbers, variables, rows in counts.entries():
        shares = np.fmax(numbers, 0) / sizes[rows]
        cells = variables * len(rows_of) + stretches[rows]
        sums += np.bincount(cells, shares, len(sums))
        squares += np.bincount(cells, shares**2, len(sums))
    sums = sums.reshape(len(counts), -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        variances = (rows_of * squares.reshape(sums.shape) / sums**2 - 1) / (rows_of - 1)
        return np.log(sums / rows_of), np.sqrt(np.maximum(variances, 1e-12))


def _follow(sizes: Floats, stretches: Indices, groups: Indices) -> bool:
    between = share_between(mid_ranks(sizes)[None], crossed(groups, stretches), groups)
    return between.z > _FOLLOWS_Z
