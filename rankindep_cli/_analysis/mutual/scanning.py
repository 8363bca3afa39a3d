"""One pass over the observed pairs, which gathers the aggregates and feeds each sieve."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._nulls.tails.steps import Tail, strength
from rankindep_cli._pairs.aggregates import (
    XI_FORWARD,
    Aggregates,
    Columns,
    Tile,
    Totals,
    pair_cost,
    reduce_tile,
    tiles,
)
from rankindep_cli._pairs.compute import Planes
from rankindep_cli._runtime.resources import Resources


@dataclass(frozen=True)
class Hits:
    """Pairs of columns y < x. `values[k]` holds their values of a sieve's k-th coefficient.

    `count` includes the pairs that passed but were too weak to be among a sieve's `top`.
    `is_forward` tells where xi is that of column y as a function of column x.
    """

    count: int
    x: NDArray[np.int64]
    y: NDArray[np.int64]
    values: NDArray[np.float64]
    is_forward: NDArray[np.bool_]


class Visitor(Protocol):
    def __call__(self, tile: Tile, planes: Planes, reduced: Planes) -> Any:
        """Return what is wanted of a tile, or None. It runs on a worker."""


@dataclass(frozen=True)
class Sieve:
    """Finds the pairs in which any coefficient's strength reaches its floor.

    With `top`, it returns no more than is needed to know each coefficient's `top` strongest.
    """

    floors: dict[str, float]
    top: int = 0

    def __call__(self, tile: Tile, planes: Planes, reduced: Planes) -> Hits | None:
        row_maxima = {name: reduced[name][0, 0] for name in self.floors}
        rows = np.flatnonzero(np.any([row_maxima[k] >= v for k, v in self.floors.items()], axis=0))
        if not len(rows):
            return None
        strengths = {name: strength(name, planes[name][0, rows]) for name in self.floors}
        inside = np.arange(next(iter(strengths.values())).shape[1]) < tile.widths[rows, None]

        def reaching(floors: dict[str, float]) -> NDArray[np.bool_]:
            return inside & np.logical_or.reduce([strengths[k] >= v for k, v in floors.items()])

        passed = reaching(self.floors)
        count = int(np.count_nonzero(passed))
        if 0 < self.top < min(count, len(tile.widths)):
            # At least `top` pairs reach the top-th largest of the rows' maxima.
            raised = {k: max(v, np.sort(row_maxima[k])[-self.top]) for k, v in self.floors.items()}
            passed = reaching(raised)
        i, j = np.nonzero(passed)
        i = rows[i]
        values = np.array([planes[name][0, i, j] for name in self.floors])
        is_forward = np.zeros(len(i), bool)
        if "xi" in self.floors:
            is_forward = planes[XI_FORWARD][0, i, j] == planes["xi"][0, i, j]
        return Hits(count, tile.x + i, tile.y + j, values, is_forward)


@dataclass(frozen=True)
class Tally:
    """Counts the pairs at each p-value up to `alpha`, for Benjamini and Hochberg's rule.

    A pair's p-value is the least, over the coefficients, of its tail's chance times its factor.
    """

    tails: dict[str, Tail]
    factors: dict[str, float]
    alpha: float

    def p(self, name: str, strengths: NDArray[np.float64]) -> NDArray[np.float64]:
        return self.tails[name].p(strengths) * self.factors[name]

    def floors(self, level: float) -> dict[str, float]:
        return {name: tail.floor(level, self.factors[name]) for name, tail in self.tails.items()}

    def __call__(self, tile: Tile, planes: Planes, reduced: Planes) -> Any:
        hits = Sieve(self.floors(self.alpha))(tile, planes, reduced)
        if hits is None:
            return None
        by_name = zip(self.tails, hits.values, strict=True)
        p = np.min([self.p(name, strength(name, values)) for name, values in by_name], axis=0)
        return np.unique(p, return_counts=True)


@dataclass(frozen=True, eq=False)
class Scan:
    """The pairs (x, y) with y below `partners[x]`, and the coefficients to compute for them."""

    columns: Columns
    partners: NDArray[np.int64]
    names: frozenset[str]
    visitors: Sequence[Visitor]

    def run(self, resources: Resources, receivers: Sequence[Any], doing: str) -> Aggregates:
        """Return the aggregates. What each visitor finds goes to its receiver, in tile order."""
        _, p, n = self.columns.ranks.shape
        cost = pair_cost(self.names, n, p, tied=self.columns.mirrored is not None)
        pairs = int(self.partners.sum())
        totals = Totals(self.names, 1, p)
        with resources.progress.bar(f"{doing} {pairs:,} pairs", pairs, pairs * cost) as advance:
            jobs = self._jobs(resources.job_size(pairs, cost))
            for results in resources.spread(Scan._visit, self, jobs):
                for tile, reduced, findings in results:
                    totals.add(tile.x, reduced)
                    for receive, found in zip(receivers, findings, strict=True):
                        if found is not None:
                            receive(found)
                    advance(int(tile.widths.sum()))
        return totals.of_first(p)

    def _jobs(self, pairs_a_job: int) -> Iterator[list[Tile]]:
        job, pairs = [], 0
        for tile in tiles(self.names, self.columns.ranks.shape[2], self.partners):
            job.append(tile)
            pairs += int(tile.widths.sum())
            if pairs >= pairs_a_job:
                yield job
                job, pairs = [], 0
        if job:
            yield job

    def _visit(self, job: list[Tile]) -> list[tuple[Tile, Planes, list[Any]]]:
        results = []
        for tile in job:
            planes = self.columns.planes(tile, self.names)
            reduced = reduce_tile(tile, planes, self.names)
            results.append(
                (tile, reduced, [visit(tile, planes, reduced) for visit in self.visitors])
            )
        return results
