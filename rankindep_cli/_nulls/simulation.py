"""Null draws of the aggregates, on threads or on a cluster."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from math import comb

import numpy as np

from rankindep_cli._pairs.aggregates import Aggregates, Columns, aggregate, pair_cost
from rankindep_cli._pairs.kernels.shuffles import null_ranks
from rankindep_cli._pairs.kernels.vectors import padded
from rankindep_cli._runtime.resources import Resources

_SHUFFLE_COST = 2.5  # Nanoseconds a cell.
_BATCH_PAIRS = 1 << 16
_BATCH_CELLS = 1 << 19


@dataclass(frozen=True)
class Experiment:
    """Independent columns, or with `observed`, its columns shuffled with their ties."""

    names: frozenset[str]
    n: int
    ps: tuple[int, ...]
    seed: int
    observed: Columns | None = None

    @property
    def cost(self) -> float:
        """The nanoseconds that a draw takes on one core."""
        p, tied = max(self.ps), self.observed is not None
        shuffling = _SHUFFLE_COST * self.n * p * (3 if tied else 1)
        return shuffling + comb(p, 2) * pair_cost(self.names, self.n, p, tied=tied)

    def draw(self, draws: range) -> list[Aggregates]:
        """Return these draws' aggregates, for each of `ps`. One thread."""
        p = max(self.ps)
        size = max(1, min(_BATCH_PAIRS // (p * padded(p)), _BATCH_CELLS // (p * self.n)))
        batches = []
        for batch in _runs(draws, size):
            ranks = null_ranks(self.seed, self.n, p, batch)
            columns = Columns(ranks) if self.observed is None else self.observed.permuted(ranks)
            batches.append(aggregate(columns, self.names, self.ps))
        return [join(pieces) for pieces in zip(*batches, strict=True)]

    def run(self, draws: range, resources: Resources) -> Generator[list[Aggregates], None, None]:
        """Yield `draw` of successive runs of the draws, and show the progress."""
        jobs = _runs(draws, resources.job_size(len(draws), self.cost))
        doing = "Simulating" if self.observed is None else "Shuffling"
        description = f"{doing} {len(draws):,} draws of {self.n:,} x {max(self.ps):,}"
        with resources.progress.bar(description, len(draws), len(draws) * self.cost) as advance:
            for result in resources.spread(Experiment.draw, self, jobs):
                advance(len(next(iter(result[0].values()))))
                yield result

    def table(self, draws: int, resources: Resources) -> Aggregates:
        """Return the first `draws` draws for the first of `ps`, without storing them."""
        return join([run[0] for run in self.run(range(draws), resources)])


def join(pieces: Sequence[Aggregates]) -> Aggregates:
    return {column: np.concatenate([piece[column] for piece in pieces]) for column in pieces[0]}


def _runs(draws: range, size: int) -> Iterator[range]:
    return (draws[first : first + size] for first in range(0, len(draws), size))
