"""Null draws: what each design shuffles, and running the draws on threads or on a cluster."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Generator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rankindep_cli._data.strata import group_numbers
from rankindep_cli._pairs.columns import Columns, no_columns
from rankindep_cli._pairs.kernels.shuffles import null_ranks, within_blocks
from rankindep_cli._pairs.kernels.vectors import padded
from rankindep_cli._pairs.pair_sets import PairSet, Rectangle, Triangle
from rankindep_cli._pairs.scanning import Aggregates, add_up
from rankindep_cli._runtime.arrays import Ints
from rankindep_cli._runtime.resources import Resources

_SHUFFLE_COST = 2.5  # Nanoseconds a cell.
_BATCH_PAIRS = 1 << 16
_BATCH_CELLS = 1 << 19


class Design(ABC):
    """The null hypothesis about some pairs of these columns."""

    source = "permutation"
    is_stored = False

    def __init__(self, columns: Columns, pairs: PairSet) -> None:
        self.columns, self.pairs = columns, pairs

    @abstractmethod
    def draw(self, seed: int, draws: range) -> tuple[Columns, PairSet]:
        """Return these draws, each fixed by the seed and its number, and their pairs."""

    def aggregates(self, names: Collection[str], seed: int, draws: range) -> Aggregates:
        return add_up(*self.draw(seed, draws), names).over(slice(None))

    def cost(self, names: Collection[str]) -> float:
        """Return the nanoseconds that a draw takes on one core."""
        shuffling = _SHUFFLE_COST * self.columns.n * self.pairs.p * (1 if self.is_stored else 3)
        return shuffling + self.pairs.count * self.columns.pair_cost(names, self.pairs.p)

    @property
    def batch(self) -> int:
        """How many draws to make at once."""
        p = self.pairs.p
        return max(1, min(_BATCH_PAIRS // (p * padded(p)), _BATCH_CELLS // (p * self.columns.n)))


class FreeRanks(Design):
    """Each column is any permutation. Columns of another type can stand `like` plain ranks."""

    source = "simulated"

    def __init__(self, n: int, p: int, like: Columns | None = None) -> None:
        super().__init__(like or no_columns(n), Triangle(p))
        self.is_stored = like is None

    def draw(self, seed: int, draws: range) -> tuple[Columns, PairSet]:
        ranks = null_ranks(seed, self.columns.n, self.pairs.p, draws)
        return replace(self.columns, ranks=ranks), self.pairs


class ShuffledColumns(Design):
    """Each observed column is shuffled on its own, within each group. Its gaps stay in place."""

    def draw(self, seed: int, draws: range) -> tuple[Columns, PairSet]:
        p, n = self.pairs.p, self.columns.n
        orders = null_ranks(seed, n, p, draws)
        if (blocks := self.columns.blocks()) is not None:
            orders = within_blocks(orders, blocks)
        places = orders + np.arange(0, p * n, n)[:, None]
        return self.columns.moved(lambda cells: cells[:, :].take(places)), self.pairs


class ShuffledRows(Design):
    """The rows of a rectangle's second table are shuffled together, within each group.

    The first table stays as it is, so the draws stand side by side, as more of the second table.
    """

    pairs: Rectangle

    def __init__(self, columns: Columns, pairs: Rectangle, bounds: Ints) -> None:
        super().__init__(columns, pairs)
        self._groups = group_numbers(bounds)[None].astype(np.int32)

    def draw(self, seed: int, draws: range) -> tuple[Columns, PairSet]:
        first, n = self.pairs.first, self.columns.n
        orders = null_ranks(seed, n, 1, draws)
        orders = (within_blocks(orders, self._groups) if self._groups.any() else orders)[:, 0]
        shuffled = self.columns.moved(
            lambda cells: cells[0, first:][:, orders].swapaxes(0, 1).reshape(1, -1, n)
        )
        pairs = Rectangle(first, self.pairs.second * len(draws), one_way=self.pairs.one_way)
        return replace(shuffled, fixed=(self.columns, first)), pairs

    def aggregates(self, names: Collection[str], seed: int, draws: range) -> Aggregates:
        totals = add_up(*self.draw(seed, draws), names)
        return totals.over(slice(self.pairs.first, None), runs=len(draws))

    def cost(self, names: Collection[str]) -> float:
        shuffling = 3 * _SHUFFLE_COST * self.columns.n * self.pairs.second
        lanes = max(1.0, 64 / self.pairs.first) ** 0.5  # A narrow first table leaves some idle.
        return shuffling + lanes * self.pairs.count * self.columns.pair_cost(names, 10_000)

    @property
    def batch(self) -> int:
        return max(1, min(256, _BATCH_CELLS // self.columns.n) // self.pairs.second)


@dataclass(frozen=True)
class Experiment:
    names: frozenset[str]
    design: Design
    seed: int

    @property
    def cost(self) -> float:
        """The nanoseconds that a draw takes on one core."""
        return self.design.cost(self.names)

    def summarise(self, draws: range) -> Aggregates:
        """Return what is kept of one batch of draws: their aggregates."""
        return self.design.aggregates(self.names, self.seed, draws)

    def draw(self, draws: range) -> Aggregates:
        """Return `summarise` of any number of draws. One thread."""
        return join([self.summarise(batch) for batch in _runs(draws, self.design.batch)])

    def run(self, draws: range, resources: Resources) -> Generator[Aggregates, None, None]:
        """Yield `draw` of successive runs of the draws, and show the progress."""
        job = resources.job_size(len(draws), self.cost)
        jobs = _runs(draws, max(job, min(self.design.batch, len(draws) // 8)))
        doing = "Simulating" if self.design.source == "simulated" else "Shuffling"
        size = f"{self.design.columns.n:,} x {self.design.pairs.p:,}"
        description = f"{doing} {len(draws):,} draws of {size}"
        with resources.progress.bar(description, len(draws), len(draws) * self.cost) as advance:
            for k, result in enumerate(resources.spread(Experiment.draw, self, jobs)):
                advance(len(jobs[k]))
                yield result

    def table(self, draws: int, resources: Resources) -> Aggregates:
        """Return the first `draws` draws, without storing them."""
        return join(list(self.run(range(draws), resources)))


def join(pieces: Sequence[Aggregates]) -> Aggregates:
    return {column: np.concatenate([piece[column] for piece in pieces]) for column in pieces[0]}


def _runs(draws: range, size: int) -> list[range]:
    return [draws[first : first + size] for first in range(0, len(draws), size)]
