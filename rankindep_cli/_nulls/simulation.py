"""Null draws of any design, on threads or on a cluster."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np

from rankindep_cli._nulls.designs import Design
from rankindep_cli._pairs.aggregates import Aggregates
from rankindep_cli._runtime.resources import Resources


@dataclass(frozen=True)
class Experiment:
    names: frozenset[str]
    design: Design
    seed: int

    @property
    def cost(self) -> float:
        """The nanoseconds that a draw takes on one core."""
        return self.design.cost(self.names)

    def summarise(self, draws: range) -> list[Aggregates]:
        """Return what is kept of one batch of draws: their aggregates, for each of the sizes."""
        return self.design.aggregates(self.names, self.seed, draws)

    def draw(self, draws: range) -> list[Aggregates]:
        """Return `summarise` of any number of draws. One thread."""
        batches = map(self.summarise, _runs(draws, self.design.batch))
        return [join(pieces) for pieces in zip(*batches, strict=True)]

    def run(self, draws: range, resources: Resources) -> Generator[list[Aggregates], None, None]:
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
        """Return the first `draws` draws for the first size, without storing them."""
        return join([run[0] for run in self.run(range(draws), resources)])


def join(pieces: Sequence[Aggregates]) -> Aggregates:
    return {column: np.concatenate([piece[column] for piece in pieces]) for column in pieces[0]}


def _runs(draws: range, size: int) -> list[range]:
    return [draws[first : first + size] for first in range(0, len(draws), size)]
