"""One pass over a set of pairs, a tile at a time. Observed data and null draws share it."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, Protocol, Self, TypeVar

from rankindep_cli._pairs.columns import Columns, Tile
from rankindep_cli._pairs.pair_sets import PairSet, Span, Triangle
from rankindep_cli._runtime.arrays import Ranks
from rankindep_cli._runtime.resources import Resources
from .measure import Measure, Scores, score_tile
from .prices import Prices
from .ranks import RankMeasure
from .totals import Aggregates, RowTotals, Totals, row_totals

Found = TypeVar("Found")

# Prepared columns take 24 to 150 bytes a cell. All of them are kept if they are short, since
# preparing one is then a large part of its work, and so are those of a fixed table.
_SHORT_COLUMN = 64
_MOST_SHORT_CELLS = 1 << 20
_MOST_FIXED_CELLS = 1 << 24


class Scored(NamedTuple):
    """A tile, with each measure's scores and their totals by row."""

    tile: Tile
    scores: Mapping[str, Scores]
    rows: Mapping[str, RowTotals]


class Collector(Protocol):
    """Keeps something of each tile."""

    @property
    def search(self) -> Callable[[Scored], Any]:
        """What runs on a worker, and returns what it found in a tile, or None."""

    def add(self, found: Any) -> None:
        """Take what was found, on the calling thread and in the order of the tiles."""


@dataclass(frozen=True, eq=False)
class Scan:
    """Some columns, a set of their pairs, and the measures to take of each.

    Attributes:
        measures: By the name of their coefficient.
        level: A pair's own p-value is exact if it is this small.
        testable: If only so many of the first columns could ever reach that level, their number.
        fixed: If a rectangle's first table stands apart, columns that begin with it. `columns`
            then has only the second table.
    """

    columns: Columns
    pairs: PairSet
    measures: Mapping[str, Measure]
    prices: Prices
    level: float = 1.0
    testable: int | None = None
    fixed: Columns | None = None

    @classmethod
    def of_ranks(cls, ranks: Ranks, names: Collection[str], pairs: PairSet | None = None) -> Self:
        """Return a scan of plain ranks `[draw, column, row]`, by default of all their pairs."""
        columns = Columns.of(ranks)
        measures = {name: RankMeasure(name, columns.n) for name in names}
        return cls(columns, pairs or Triangle(columns.p), measures, Prices(columns.n))

    @property
    def pair_price(self) -> float:
        return self.prices.pair(self.measures, self.pairs.p)

    def has_own_laws(self, names: Collection[str]) -> bool:
        """Tell whether any of these coefficients is judged by each pair's own law."""
        return any(self.measures[name].has_own_laws for name in names if name in self.measures)

    def only(self, names: Collection[str]) -> Self:
        """Return the scan with just these of its measures."""
        return replace(self, measures={name: self.measures[name] for name in sorted(names)})

    def down_to(self, level: float) -> Self:
        """Return the scan with every p-value up to this level exact."""
        return replace(self, level=max(level, self.level))

    def spans(self, *, to_share: bool = False) -> Iterator[Span]:
        return self.pairs.spans(self.columns.n, self.pair_price, to_share=to_share)

    def tile(self, span: Span) -> Tile:
        columns = self.columns
        is_short = columns.n <= _SHORT_COLUMN and columns.p * columns.n <= _MOST_SHORT_CELLS
        if self.fixed:
            first = self.pairs.p - columns.p
            xs = slice(span.xs.start - first, span.xs.stop - first)
            keeps_ys = first * columns.n <= _MOST_FIXED_CELLS
        else:
            xs = span.xs
            keeps_ys = is_short
        is_idle = self.testable is not None and span.x >= self.testable
        return Tile(
            xs=_part(columns, xs, "xs", keep=is_short),
            ys=_part(self.fixed or columns, span.ys, "ys", keep=keeps_ys),
            widths=span.widths,
            one_way=self.pairs.one_way,
            level=0 if is_idle else self.level,
        )

    def score(self, span: Span) -> dict[str, Scores]:
        return score_tile(self.measures, self.tile(span))

    def add_up(self) -> Totals:
        """Return the totals of every draw, on this thread."""
        totals = Totals(self.measures, self.columns.draws, self.pairs.p)
        for span in self.spans():
            totals.add(span.xs, self._scored(span).rows)
        return totals

    def run(self, collectors: Sequence[Collector], resources: Resources, doing: str) -> Aggregates:
        """Feed the collectors, and return the aggregates. `doing` labels the progress bar."""
        totals = Totals(self.measures, 1, self.pairs.p)
        visit = partial(Scan._search, searches=[each.search for each in collectors])
        for span, (rows, findings) in self.map(visit, resources, doing):
            totals.add(span.xs, rows)
            for collector, found in zip(collectors, findings, strict=True):
                if found is not None:
                    collector.add(found)
        return totals.over()

    def map(
        self, visit: Callable[["Scan", Span], Found], resources: Resources, doing: str
    ) -> Iterator[tuple[Span, Found]]:
        """Yield each span and `visit(self, span)`, in order, from threads or the cluster.

        A cluster's workers must be able to import `visit`.
        """
        count = self.pairs.count
        jobs = _jobs(self.spans(to_share=True), resources.job_size(count, self.pair_price))
        label = f"{doing} {count:,} pairs"
        with resources.progress.bar(label, count, count * self.pair_price) as advance:
            for results in resources.spread(_visit_each, partial(visit, self), jobs):
                for span, found in results:
                    yield span, found
                    advance(span.pairs)

    def _scored(self, span: Span) -> Scored:
        tile = self.tile(span)
        scores = score_tile(self.measures, tile)
        rows = {
            name: row_totals(measure, scores[name], span.widths)
            for name, measure in self.measures.items()
        }
        return Scored(tile, scores, rows)

    def _search(
        self, span: Span, searches: Sequence[Callable[[Scored], Any]]
    ) -> tuple[Mapping[str, RowTotals], list[Any]]:
        scored = self._scored(span)
        return scored.rows, [search(scored) for search in searches]


def _part(columns: Columns, which: slice, side: str, *, keep: bool) -> Columns:
    """Return some columns. They stay prepared for good, or until the next of their side."""
    return columns.part(which, (which.start, which.stop) if keep else side)


def _jobs(spans: Iterator[Span], pairs_a_job: int) -> Iterator[list[Span]]:
    job: list[Span] = []
    pairs = 0
    for span in spans:
        job.append(span)
        pairs += span.pairs
        if pairs >= pairs_a_job:
            yield job
            job = []
            pairs = 0
    if job:
        yield job


def _visit_each(visit: Callable[[Span], Found], job: list[Span]) -> list[tuple[Span, Found]]:
    return [(span, visit(span)) for span in job]
