"""Each coefficient's maximum, sum and sum of squares over the pairs.

Sums are added column by column in a fixed order, so neither the number of threads nor the height
of a tile changes a bit of them.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from rankindep_cli._pairs.coefficients import CHEAP_SUMS, aggregate_name, coefficient
from rankindep_cli._pairs.kernels.reduce import row_aggregates
from rankindep_cli._runtime.arrays import Floats, Ints
from .measure import Measure, Scores

Aggregates = dict[str, Floats]  # By `aggregate_name`, with a value for each draw.


class RowTotals(NamedTuple):
    """`[draw, x]`: over the pairs of each x, the largest strength, and the terms' sums."""

    maxima: Floats
    sums: Floats
    squares: Floats


def kinds_of(name: str) -> tuple[str, ...]:
    """Return the kinds of aggregate that a coefficient has."""
    return ("sum",) if name in CHEAP_SUMS else ("max", "sum", "sumsq")


def row_totals(measure: Measure, scores: Scores, widths: Ints) -> RowTotals:
    """Reduce a tile's scores. The sums are NaN if the measure has no terms."""
    two_sided = coefficient(measure.name).two_sided
    if measure.name in CHEAP_SUMS and scores.term is not None:  # Only its sums are read.
        return RowTotals(*row_aggregates(scores.term, widths, two_sided))
    maxima, sums, squares = row_aggregates(scores.strength, widths, two_sided)
    if scores.term is None:
        sums[:] = squares[:] = np.nan
    elif scores.term is not scores.strength:
        _, sums, squares = row_aggregates(scores.term, widths, two_sided)
    if scores.is_undefined is not None:  # Such a pair's square counts at its null mean.
        is_inside = np.arange(scores.is_undefined.shape[2]) < widths[:, None]
        squares += np.count_nonzero(scores.is_undefined & is_inside, axis=2) * measure.unit**2
    return RowTotals(maxima, sums, squares)


class Totals:
    """The totals of each of p columns. Tiles must be added in the order of `PairSet.spans`."""

    def __init__(self, names: Collection[str], draws: int, p: int) -> None:
        shape = draws, p
        self._columns = {
            name: RowTotals(np.full(shape, -np.inf), np.zeros(shape), np.zeros(shape))
            for name in names
        }

    def add(self, xs: slice, rows: Mapping[str, RowTotals]) -> None:
        for name, more in rows.items():
            totals = self._columns[name]
            totals.maxima[:, xs] = np.maximum(totals.maxima[:, xs], more.maxima)
            totals.sums[:, xs] += more.sums
            totals.squares[:, xs] += more.squares

    def over(self, columns: slice = slice(None), runs: int = 1) -> Aggregates:
        """Return each aggregate over these columns, for each draw and each of their equal runs."""
        aggregates = {}
        for name, totals in self._columns.items():
            count = len(totals.maxima) * runs
            maxima, sums, squares = (each[:, columns].reshape(count, -1) for each in totals)
            by_kind = {
                "max": maxima.max(axis=1),
                "sum": _sum_in_order(sums),
                "sumsq": _sum_in_order(squares),
            }
            for kind in kinds_of(name):
                aggregates[aggregate_name(kind, name)] = by_kind[kind]
        return aggregates


def _sum_in_order(rows: Floats) -> Floats:
    """NumPy's own `sum` adds in an order that depends on the array's layout."""
    return rows.cumsum(axis=1)[:, -1].copy()
