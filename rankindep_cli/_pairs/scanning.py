"""One pass over the pairs, which gathers each coefficient's aggregates and feeds any visitors.

Those are its maximum, sum and sum of squares, for observed data and null draws alike. Sums are
added column by column in a fixed order, so no thread count or tile height changes a bit of them.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask
from rankindep_cli._runtime.resources import Resources
from .coefficients import CHEAP_SUMS, aggregate_name, coefficient, strength
from .columns import FORWARD_LEAD, Columns
from .compute import Planes
from .kernels.describing.partners import Partners, weigh
from .kernels.reduce import row_aggregates
from .pair_sets import PairSet, Tile

# Takes a tile, its planes and their reduction, on a worker. Returns what is wanted, or None.
Visitor = Callable[[Tile, Planes, Planes], Any]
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
    return planes[STRENGTH.format(name) if STRENGTH.format(name) in planes else name]


def reduce_tile(tile: Tile, planes: Planes, names: Collection[str]) -> Planes:
    """Return `[kind, draw, i]` for each coefficient."""
    reduced = {}
    for name in names:
        two_sided = coefficient(name).two_sided
        reduced[name] = row_aggregates(planes[name], tile.widths, two_sided)
        if (plane := ranking_plane(planes, name)) is not planes[name]:
            reduced[name][0] = row_aggregates(plane, tile.widths, two_sided)[0]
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


@dataclass(frozen=True)
class Hits:
    """Pairs of columns y < x. Each array `[k, pair]` is about a sieve's k-th coefficient.

    `count` includes the pairs that passed but were too weak to be among a sieve's `top`.
    `is_turned` tells where that is of column y as a function of column x. `partners` has some
    columns and their partners among all the pairs that passed.
    """

    count: int
    x: Ints
    y: Ints
    strengths: Floats
    values: Floats
    is_turned: Mask
    partners: tuple[Ints, Partners] | None


@dataclass(frozen=True)
class Sieve:
    """Finds the pairs in which any coefficient's strength reaches its floor.

    With `top`, it returns no more than is needed to know each coefficient's `top` strongest. A
    receiver that has that many can put their least strength in `bars`, to be spared weaker ones.
    With `columns`, it also returns the values that they show. With `scales`, a quadratic for each
    strength's weight, it also returns each variable's partners. `order` has each column's variable.
    """

    floors: dict[str, float]
    top: int = 0
    columns: Columns | None = None
    scales: Floats | None = None
    order: Any = None
    bars: dict[str, float] = field(default_factory=dict)

    def __call__(self, tile: Tile, planes: Planes, reduced: Planes) -> Hits | None:
        maxima = {name: reduced[name][0, 0] for name in self.floors}
        if all(maxima[name].max() < floor for name, floor in self.floors.items()):
            return None
        ranking = {name: ranking_plane(planes, name)[0] for name in self.floors}
        rows, weights = self._weights(tile, ranking, maxima, self.floors)
        count, partners = int(np.count_nonzero(weights > 0)), None
        order = np.arange(max(tile.xs.stop, tile.ys.stop)) if self.order is None else self.order
        if self.scales is not None:
            variables = np.append(order[tile.x + rows], order[tile.ys])
            partners = variables, Partners.of_tile(weights, variables)
        if self.top:
            raised = {k: max(v, self.bars.get(k, v)) for k, v in self.floors.items()}
            if self.top < min(count, len(tile.widths)):
                # At least `top` pairs reach the top-th largest of the rows' maxima.
                raised = {k: max(v, np.sort(maxima[k])[-self.top]) for k, v in raised.items()}
            rows, weights = self._weights(tile, ranking, maxima, raised)
        i, j = np.nonzero(weights > 0)
        i = rows[i]
        is_turned = np.zeros((len(ranking), len(i)), bool)
        for k, name in enumerate(ranking):
            if len(i) and (lead := planes.get(FORWARD_LEAD.format(name))):
                is_turned[k] = lead()[0, i, j] >= 0
        found = np.array([strength(name, plane[i, j]) for name, plane in ranking.items()])
        shown = found
        if self.columns and len(i):
            shown = np.array([self.columns.values(tile, planes, k)[0, i, j] for k in ranking])
        x, y = order[tile.x + i], order[tile.y + j]
        is_turned[[not coefficient(name).symmetric for name in ranking]] ^= x < y
        return Hits(count, np.maximum(x, y), np.minimum(x, y), found, shown, is_turned, partners)

    def _weights(
        self, tile: Tile, ranking: Planes, maxima: Planes, floors: dict[str, float]
    ) -> tuple[Indices, Floats]:
        """Return the rows in which a pair reaches a floor, and their weights: 0 if it does not."""
        reaching = np.array([maxima[name] >= floor for name, floor in floors.items()])
        rows = np.flatnonzero(reaching.any(axis=0))
        weights = np.zeros((len(rows), tile.widths[-1]))
        for k, (name, floor) in enumerate(floors.items() if len(rows) else ()):
            mine, two_sided = np.where(reaching[k, rows], rows, -1), coefficient(name).two_sided
            scale = np.zeros(3) if self.scales is None else self.scales[k]
            weigh(ranking[name], mine, tile.widths, two_sided, float(floor), scale, weights)
        return rows, weights


@dataclass(frozen=True, eq=False)
class Scan:
    """A set of pairs, and the coefficients to compute for them."""

    columns: Columns
    pairs: PairSet
    names: frozenset[str]
    visitors: Sequence[Visitor] = ()

    def run(self, resources: Resources, receivers: Sequence[Any], doing: str) -> Aggregates:
        """Return the aggregates. What each visitor finds goes to its receiver, in tile order."""
        totals = Totals(self.names, 1, self.pairs.p)
        for tile, (reduced, findings) in over_tiles(self._visit, self, resources, doing):
            totals.add(tile.x, reduced)
            for receive, found in zip(receivers, findings, strict=True):
                if found is not None:
                    receive(found)
        return totals.over(slice(None))

    def _visit(self, tile: Tile) -> tuple[Planes, list[Any]]:
        planes = self.columns.planes(tile, self.names)
        reduced = reduce_tile(tile, planes, self.names)
        return reduced, [visit(tile, planes, reduced) for visit in self.visitors]


def over_tiles(
    visit: Callable[[Tile], Any], scan: Scan, resources: Resources, doing: str
) -> Iterator[tuple[Tile, Any]]:
    """Yield each tile and what `visit` makes of it, in order, from threads or the cluster."""
    count, cost = scan.pairs.count, scan.columns.pair_cost(scan.names, scan.pairs.p)
    jobs = _jobs(scan.pairs.tiles(scan.columns.length, cost), resources.job_size(count, cost))
    with resources.progress.bar(f"{doing} {count:,} pairs", count, count * cost) as advance:
        for results in resources.spread(_visit_each, visit, jobs):
            for tile, found in results:
                yield tile, found
                advance(int(tile.widths.sum()))


def _jobs(tiles: Iterator[Tile], pairs_a_job: int) -> Iterator[list[Tile]]:
    job, pairs = [], 0
    for tile in tiles:
        job.append(tile)
        pairs += int(tile.widths.sum())
        if pairs >= pairs_a_job:
            yield job
            job, pairs = [], 0
    if job:
        yield job


def _visit_each(visit: Callable[[Tile], Any], job: list[Tile]) -> list[tuple[Tile, Any]]:
    return [(tile, visit(tile)) for tile in job]
