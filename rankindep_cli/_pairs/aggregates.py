"""What the tests keep of the pairs: each coefficient's maximum, sum and sum of squares.

Observed data and null draws take this same path. Sums are added up column by column in a fixed
order. So no thread count or tile height changes a bit of them.
"""

from collections.abc import Collection

import numpy as np

from rankindep_cli._runtime.arrays import Floats
from .coefficients import CHEAP_SUMS, aggregate_name, is_two_sided
from .columns import Columns
from .compute import Planes
from .kernels.reduce import row_aggregates
from .pair_sets import PairSet, Tile

KINDS = ("max", "sum", "sumsq")  # In the order of `row_aggregates`.

# A plane under this name ranks the pairs of a coefficient, and gives its maximum, in place of the
# coefficient's own plane.
STRENGTH = "{} strength"
# A plane under this name has the standard deviation where a pair has no value, and else 0. The sum
# of squares counts such a pair at its null mean.
UNDEFINED = "{} undefined"

Aggregates = dict[str, Floats]


def kinds_of(name: str) -> tuple[str, ...]:
    return ("sum",) if name in CHEAP_SUMS else KINDS


def ranking_plane(planes: Planes, name: str) -> Floats:
    return planes.get(STRENGTH.format(name), planes[name])


def reduce_tile(tile: Tile, planes: Planes, names: Collection[str]) -> Planes:
    """Return `[kind, draw, i]` for each coefficient."""
    reduced = {k: row_aggregates(planes[k], tile.widths, is_two_sided(k)) for k in names}
    for name in names:
        if (plane := ranking_plane(planes, name)) is not planes[name]:
            reduced[name][0] = row_aggregates(plane, tile.widths, is_two_sided(name))[0]
        if (undefined := planes.get(UNDEFINED.format(name))) is not None:
            reduced[name][2] += row_aggregates(undefined, tile.widths, False)[2]
    return reduced


class Totals:
    """Each column's aggregates over its pairs. Tiles must be added in the order of `tiles`."""

    def __init__(self, names: Collection[str], draws: int, p: int) -> None:
        self._columns = {name: np.zeros((len(KINDS), draws, p)) for name in names}
        for totals in self._columns.values():
            totals[0] = -np.inf

    def add(self, x: int, reduced: Planes) -> None:
        for name, rows in reduced.items():
            totals = self._columns[name][:, :, x : x + rows.shape[2]]
            np.maximum(totals[0], rows[0], out=totals[0])
            totals[1:] += rows[1:]

    def over(self, columns: slice, runs: int = 1) -> Aggregates:
        """Return each aggregate over these columns, for each draw and each of their equal runs."""
        aggregates = {}
        for name, every in self._columns.items():
            totals = every[:, :, columns].reshape(len(KINDS), every.shape[1] * runs, -1)
            values = [totals[0].max(axis=1), *totals[1:].cumsum(axis=2)[:, :, -1]]
            for kind, value in zip(KINDS, values, strict=True):
                if kind in kinds_of(name):
                    aggregates[aggregate_name(kind, name)] = value.copy()
        return aggregates


def add_up(columns: Columns, pairs: PairSet, names: Collection[str]) -> Totals:
    """Return the totals of every draw. One thread."""
    totals = Totals(names, len(columns.ranks), pairs.p)
    for tile in pairs.tiles(columns.n, columns.pair_cost(names, pairs.p)):
        totals.add(tile.x, reduce_tile(tile, columns.planes(tile, names), names))
    return totals
