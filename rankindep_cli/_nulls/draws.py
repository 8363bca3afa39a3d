"""Null draws: what each kind shuffles, and making many of them on threads or on a cluster."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Generator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from rankindep_cli._data.strata import group_numbers
from rankindep_cli._measures.scan import Scan
from rankindep_cli._measures.totals import Aggregates
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._pairs.kernels.shuffles import null_ranks, within_blocks
from rankindep_cli._pairs.kernels.vectors import padded
from rankindep_cli._pairs.pair_sets import WIDEST, Rectangle, Triangle
from rankindep_cli._runtime.arrays import Ranks
from rankindep_cli._runtime.resources import Resources

# Small draws are made many at a time, up to so many pairs and cells.
_BATCH_PAIRS = 1 << 16
_BATCH_CELLS = 1 << 19


@dataclass(frozen=True, eq=False)
class Draws(ABC):
    """A null hypothesis about the pairs of a scan, as a way to make data under it."""

    scan: Scan
    doing: ClassVar[str] = "Shuffling"

    @abstractmethod
    def draw(self, seed: int, draws: range) -> Scan:
        """Return the scan of these draws. Each is fixed by the seed and its number."""

    def aggregates(self, seed: int, draws: range) -> Aggregates:
        return self.draw(seed, draws).add_up().over()

    @property
    def price(self) -> float:
        """About how many nanoseconds a draw takes on one core."""
        return self.scan.prices.shuffle(self.scan.measures, self.scan.pairs)

    @property
    def batch(self) -> int:
        """How many draws to make at once."""
        p = self.scan.pairs.p
        by_pairs = _BATCH_PAIRS // (p * padded(p))
        by_cells = _BATCH_CELLS // (p * self.scan.columns.n)
        return max(1, min(by_pairs, by_cells))


class FreeRanks(Draws):
    """Each column is any permutation. Nothing of the data is needed but their size."""

    doing = "Simulating"

    @classmethod
    def of(cls, n: int, p: int, names: Collection[str]) -> Self:
        """Return draws of these coefficients of plain ranks, for all the pairs."""
        return cls(Scan.of_ranks(np.empty((0, 0, n), np.int32), names, Triangle(p)))

    def draw(self, seed: int, draws: range) -> Scan:
        ranks = null_ranks(seed, self.scan.columns.n, self.scan.pairs.p, draws)
        return replace(self.scan, columns=Columns.of(ranks))

    @property
    def price(self) -> float:
        return self.scan.prices.untied_draw(self.scan.measures, self.scan.pairs)


class ShuffledColumns(Draws):
    """Each observed column is shuffled on its own, within each group. Its gaps stay in place."""

    def draw(self, seed: int, draws: range) -> Scan:
        columns = self.scan.columns
        orders = null_ranks(seed, columns.n, columns.p, draws)
        is_gap = columns.codes[0, :] < 0
        if len(columns.bounds) > 2 or is_gap.any():
            blocks = 2 * group_numbers(columns.bounds) + is_gap
            orders = within_blocks(orders, blocks.astype(np.int32))
        places = orders + columns.n * np.arange(columns.p)[:, None]

        def shuffle(array: Ranks) -> Ranks:
            return array[:, :].take(places)  # The slices make a lazy array a real one.

        return replace(self.scan, columns=columns.shuffled(shuffle, columns.variables))


class ShuffledRows(Draws):
    """The rows of a rectangle's second table are shuffled together, within each group.

    The first table stays as it is, so the draws stand side by side, as more of the second table.
    """

    @property
    def pairs(self) -> Rectangle:
        assert isinstance(self.scan.pairs, Rectangle)
        return self.scan.pairs

    def draw(self, seed: int, draws: range) -> Scan:
        columns = self.scan.columns
        first = self.pairs.first
        orders = null_ranks(seed, columns.n, 1, draws)
        if len(columns.bounds) > 2:
            orders = within_blocks(orders, group_numbers(columns.bounds)[None].astype(np.int32))

        def shuffle(array: Ranks) -> Ranks:
            by_column = array[0, first:][:, orders[:, 0]]
            return by_column.swapaxes(0, 1).reshape(1, -1, columns.n)

        shuffled = columns.shuffled(shuffle, np.tile(columns.variables[first:], len(draws)))
        pairs = Rectangle(first, shuffled.p, one_way=self.pairs.one_way)
        return replace(self.scan, columns=shuffled, pairs=pairs, fixed=columns)

    def aggregates(self, seed: int, draws: range) -> Aggregates:
        totals = self.draw(seed, draws).add_up()
        return totals.over(slice(self.pairs.first, None), runs=len(draws))

    @property
    def batch(self) -> int:
        columns = min(WIDEST, _BATCH_CELLS // self.scan.columns.n)
        return max(1, columns // self.pairs.second)


def shuffles_of(scan: Scan) -> Draws:
    """Return the shuffles that suit a scan's pairs."""
    return ShuffledRows(scan) if isinstance(scan.pairs, Rectangle) else ShuffledColumns(scan)


def _aggregates(null: Draws, seed: int, draws: range) -> Aggregates:
    return null.aggregates(seed, draws)


@dataclass(frozen=True)
class Experiment:
    """Many draws of one seed.

    Attributes:
        summarise: Returns what is kept of one batch of draws, by default their aggregates. A
            cluster's workers must be able to import it.
    """

    null: Draws
    seed: int
    summarise: Callable[[Draws, int, range], Aggregates] = _aggregates

    def draw(self, draws: range) -> Aggregates:
        """Return the summary of any number of draws, on this thread."""
        batches = _runs(draws, self.null.batch)
        return join([self.summarise(self.null, self.seed, batch) for batch in batches])

    def run(self, draws: range, resources: Resources) -> Generator[Aggregates, None, None]:
        """Yield the summaries of successive runs of the draws, and show the progress."""
        null = self.null
        size = resources.job_size(len(draws), null.price)
        jobs = _runs(draws, max(size, min(null.batch, len(draws) // 8)))
        shape = f"{null.scan.columns.n:,} x {null.scan.pairs.p:,}"
        label = f"{null.doing} {len(draws):,} draws of {shape}"
        with resources.progress.bar(label, len(draws), len(draws) * null.price) as advance:
            for k, summary in enumerate(resources.spread(Experiment.draw, self, jobs)):
                advance(len(jobs[k]))
                yield summary

    def table(self, draws: int, resources: Resources) -> Aggregates:
        """Return the summary of the first so many draws, without storing it."""
        return join(list(self.run(range(draws), resources)))


def join(pieces: Sequence[Aggregates]) -> Aggregates:
    return {column: np.concatenate([piece[column] for piece in pieces]) for column in pieces[0]}


def _runs(draws: range, size: int) -> list[range]:
    return [draws[first : first + size] for first in range(0, len(draws), size)]
