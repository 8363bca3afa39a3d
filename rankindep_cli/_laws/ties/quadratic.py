"""The null law of tau*, D or R in one pair, from the sizes of both columns' levels.

In the limit each is a weighted sum of chi-squares (Nandy, Weihs and Drton, 2016). With few rows or
rare values, the first term is far from that. But it is nearly the square of rho, whose own law is
known. So the coefficient is taken as the sum of two independent parts:

1. its value in the likeliest table with that rho;
2. the other chi-squares.

Between two columns that are mostly one value, a few rows in one corner of the table can be
likelier than any rho that gives as much. There the larger of the two chances counts.

Without ties the true law is known, and so is the error of that sum. A pair's law is corrected by
as much of it as the pair resembles an untied one.

Every value here is one of `standard_scores`.
"""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import gammainccinv

from rankindep_cli._pairs.coefficients import null_variance
from rankindep_cli._pairs.quadratic import (
    MOST_LEVELS,
    scores_of_tables,
    term_weights,
    untied_deviation,
)
from rankindep_cli._runtime.arrays import Floats, Ints, Mask
from ..distributions import normal_tail, scores_of
from ..last_bits import TOLERANCE, whole_part
from ..tails.lookup import pair_tail
from .pair_law import BEYOND_ANY_LEVEL, Scores, pair_law
from .table import Table
from .tilting import upper_path

_MOST_LEVELS = 12  # The likeliest tables are those of so many merged levels.
_DOMINANT = 0.5  # The share of the commonest value from which corners count.
# The tables with one count in a corner spread about their mean value, so half of them reach it.
_CORNER_SHARE = 0.5
_DEEPEST = 8.5  # The normal score at which a tail is cut off.
_RUNGS = 5  # A curve has about so many points for each unit of the normal score.
_FAR = 2.0 ** np.arange(1, 24)  # Beyond any level, it goes on to these multiples of its end.
# A value just past one side's end may be that end, which the likeliest table places only roughly.
# So the chance falls from there at this rate, and not at once.
_FALL = 2

# The other chi-squares are added up at the quantiles of these normal scores.
_NODES = np.linspace(-3, _DEEPEST, 24)
_NODE_WEIGHTS = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()


class _Part(NamedTuple):
    """Rising values of the first part, and the one-sided normal score of reaching each."""

    values: Floats
    scores: Floats


def quadratic_curve(name: str, rows: Ints, columns: Ints, effort: int) -> Floats:
    """Return `[2, :]`: rising values, and the normal scores of their p-values.

    Args:
        name: "tau-star", "d" or "r".
        rows, columns: The margins.
        effort: The most steps of exact counting for rho's law.
    """
    table = Table(rows, columns, is_rho=True)
    values, scores = _sum_of_parts(name, table, effort)
    likeness = _fineness(rows) * _fineness(columns)
    if likeness:
        errors = np.interp(scores, *_untied_errors(name, int(table.total), effort))
        scores = scores + likeness * errors
        least_chance = np.exp(min(table.end.log_chance, table.turned().end.log_chance))
        scores = np.maximum.accumulate(np.clip(scores, 0, scores_of(least_chance)))
    if scores[-1] > BEYOND_ANY_LEVEL:
        scores = np.append(scores, scores[-1] * np.sqrt(_FAR))
        values = np.append(values, values[-1] * _FAR)
    return np.array([np.append(values[0] - 1, values), np.append(0, scores)])


def _fineness(sizes: Ints) -> float:
    """Return 1 without ties, about a half for five even levels, and 0 for two."""
    tied = (sizes * (sizes - 1.0)).sum() / (sizes.sum() * (sizes.sum() - 1.0))
    return max(1 - 2.5 * tied, 0) if len(sizes) > 2 else 0


@lru_cache(maxsize=256)
def _untied_errors(name: str, n: int, effort: int) -> tuple[Floats, Floats]:
    """Return rising scores by `_sum_of_parts` for n untied rows, and what each lacks."""
    sizes = np.diff(np.arange(min(n, MOST_LEVELS) + 1) * n // min(n, MOST_LEVELS))
    values, scores = _sum_of_parts(name, Table(sizes, sizes, is_rho=True), effort)
    tail = pair_tail(name, n)
    z = tail.strengths / np.sqrt(null_variance(name, n)) * untied_deviation(name, n)
    is_known = values <= z[-1] + TOLERANCE
    true_scores = np.interp(values, z, scores_of(tail.chances))
    return scores[is_known], (true_scores - scores)[is_known]


def _sum_of_parts(name: str, whole: Table, effort: int) -> tuple[Floats, Floats]:
    """Return rising values, and the normal scores of reaching them."""
    table = whole.merged(_MOST_LEVELS)
    [centre] = scores_of_tables(name, _unrelated(table)[None])
    weights = term_weights(name, table.rows, table.columns)
    others = _other_terms(weights.terms * -centre / weights.terms.sum())

    by_rho = []
    for turned, tail in zip((table, table.turned()), pair_law(whole, effort).sides(), strict=True):
        part = _along_rho(name, turned, _thinned(tail), centre)
        gain = weights.terms[0] / weights.rho  # The first term is a little more than rho's.
        by_rho.append(part._replace(values=centre + gain * (part.values - centre)))
    by_corners = [
        _in_corner(name, table, of_x, of_y, effort)
        for of_x, of_y in product(_outskirts(table.rows), _outskirts(table.columns))
    ]

    values = _grid([*by_rho, *by_corners], centre)
    needed = values[:, None] - others
    in_corners = _CORNER_SHARE * _chances(by_corners, needed, centre)
    chances = np.maximum(_chances(by_rho, needed, centre), in_corners)
    return values, scores_of(np.minimum.accumulate(chances))


def _unrelated(table: Table) -> Floats:
    return np.outer(table.rows, table.columns) / table.total


def _rising(table: Table) -> Floats:
    """Return the one table in which both variables rise together."""
    corners = np.minimum.outer(table.rows.cumsum(), table.columns.cumsum()).astype(float)
    return np.diff(np.diff(corners, axis=0, prepend=0), axis=1, prepend=0)


def _thinned(tail: Scores) -> Scores:
    """Keep the first and the last step of each rung, down to the deepest."""
    rungs = whole_part(tail.scores * _RUNGS)
    is_kept = np.ones(len(rungs), bool)
    is_kept[1:-1] = rungs[:-2] < rungs[2:]
    is_kept[1:] &= tail.scores[:-1] < _DEEPEST
    return Scores(tail.z[is_kept], tail.scores[is_kept])


def _along_rho(name: str, table: Table, tail: Scores, centre: float) -> _Part:
    """Return the first part where rho is above 0. It is nearly a parabola in rho's z."""
    end = table.end.numerator
    path = upper_path(table.rows, table.columns, True, end - table.step / 2)
    is_inside = path.sums < end - table.step / 100
    tables = path.tables if len(table.rows) >= len(table.columns) else path.tables.swapaxes(1, 2)
    tables = np.vstack([tables[is_inside], _rising(table)[None]])
    z = np.append(path.sums[is_inside], end) / table.deviation
    slopes = (scores_of_tables(name, tables) - centre) / z
    values = centre + tail.z * np.interp(tail.z, z, slopes)
    return _Part(np.maximum.accumulate(values), tail.scores)


def _outskirts(sizes: Ints) -> list[Mask]:
    """Mark the levels below a dominant one, and those above it, if there are any."""
    if sizes.max() < _DOMINANT * sizes.sum():
        return []
    levels = np.arange(len(sizes))
    return [side for side in (levels < sizes.argmax(), levels > sizes.argmax()) if side.any()]


def _in_corner(name: str, table: Table, of_x: Mask, of_y: Mask, effort: int) -> _Part:
    """Return the first part where these levels of x and y have more rows than by chance."""
    rows = np.bincount(of_x, table.rows).astype(np.int64)
    columns = np.bincount(of_y, table.columns).astype(np.int64)
    upper, _ = pair_law(Table(rows, columns, is_rho=True), effort).sides()
    tail = _thinned(upper)

    def moved(sizes: Ints, is_in: Mask) -> Floats:
        """Return what each level gains for one unit of z, but for a common factor."""
        share = sizes[is_in].sum() / table.total
        return sizes * (is_in - share) / np.sqrt(share * (1 - share))

    a_unit = np.outer(moved(table.rows, of_x), moved(table.columns, of_y))
    a_unit /= table.total * np.sqrt(table.total - 1)
    values = scores_of_tables(name, _unrelated(table) + tail.z[:, None, None] * a_unit)
    return _Part(np.maximum.accumulate(values), tail.scores)


def _other_terms(weights: Floats) -> Floats:
    """Return the quantiles of all the terms but the first, by a gamma law of three moments."""
    weights = weights[1:]
    if not weights.sum() > TOLERANCE:
        return np.zeros(len(_NODES))
    scale = 2 * (weights**3).sum() / (weights**2).sum()
    shape = 2 * (weights**2).sum() / scale**2
    return weights.sum() + scale * (gammainccinv(shape, normal_tail(_NODES)) - shape)


def _root(values: Floats, centre: float) -> Floats:
    """Return the scale on which a normal score is nearly linear."""
    return np.sign(values - centre) * np.sqrt(np.abs(values - centre))


def _grid(parts: list[_Part], centre: float) -> Floats:
    """Return the values of all the parts' steps, with even ones between them."""
    steps = np.concatenate([part.values[part.scores <= _DEEPEST] for part in parts])
    top = max(steps.max(), centre + TOLERANCE)
    even = centre + (top - centre) * np.linspace(0, 1, int(_RUNGS * _DEEPEST)) ** 2
    return np.unique(np.append(steps, even))


def _chances(parts: list[_Part], needed: Floats, centre: float) -> Floats:
    """Return the chance that some part reaches `needed[value, node]`, summed over the nodes."""
    chances = np.zeros(needed.shape)
    roots = _root(needed, centre)
    for part in parts:
        at_most_half = min(part.scores[0], 0)
        scores = np.interp(roots, _root(part.values, centre), part.scores, left=at_most_half)
        chances += normal_tail(scores) * np.exp(-_FALL * np.maximum(needed - part.values[-1], 0))
    return (chances * _NODE_WEIGHTS).sum(axis=1)
