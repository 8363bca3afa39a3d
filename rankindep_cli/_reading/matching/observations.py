"""The observations of one source, and how they stand to another's by position."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rankindep_cli._reading.matching.ids import Kind, Naming, are_names
from rankindep_cli._reading.table.buffers import Indices
from rankindep_cli._reading.table.cells import Origin
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import counted


@dataclass(eq=False)
class Observations:
    """The positions in their source of those that hold data, and of those that were passed over.

    `all_namings` returns each way in which the source names all its positions, its own first.
    """

    kept: Indices
    all_namings: Callable[[], list[Naming]]
    origin: Origin
    empty: Indices = field(default_factory=lambda: np.empty(0, np.intp))

    def __len__(self) -> int:
        return len(self.kept)

    @cached_property
    def namings(self) -> list[Naming]:
        kept, every = self.kept.tolist(), self.all_namings()
        found = [replace(each, texts=[each.texts[i] for i in kept]) for each in every]
        for some, whole in zip(found, every, strict=True):  # A row left out breaks no count.
            if whole.kind is Kind.ROW_NUMBERS and whole.is_counter:
                some.is_counter = True
        is_told = any(each.is_index or each.kind is Kind.CHOSEN for each in found)
        return [*found, self.positions] if self.origin is Origin.PANDAS and not is_told else found

    @property
    def positions(self) -> Naming:
        texts = list(map(str, self.kept.tolist()))
        return Naming(texts, "", Kind.POSITIONS, is_index=True, place="the index")

    @property
    def index(self) -> Naming:
        """The index that pandas has for them, or would give them on reading their file."""
        return next((each for each in self.namings if each.is_index), self.positions)

    @property
    def names(self) -> list[str]:
        """The first ids that tell most observations apart, and could not be data. Or none."""
        found = (each for each in self.namings if each.is_id and each.line is None)
        return next((each.texts for each in found if are_names(each.texts)), [])

    def numberings(self) -> Iterator[tuple[int, Indices]]:
        """Their count and positions: with the empty ones, without the last such, and without."""
        every = np.union1d(self.kept, self.empty)
        positions = np.searchsorted(every, self.kept)
        yield len(every), positions
        yield int(positions[-1]) + 1, positions
        yield len(self), np.arange(len(self))


def by_position(
    data: Observations, other: Observations, subject: str, noun: str, advice: str
) -> tuple[Indices, Indices]:
    """Which of each stand at the same positions. `subject` and `noun` speak of the other."""
    for length, positions in data.numberings():
        for other_length, other_positions in other.numberings():
            if length == other_length:
                return np.intersect1d(positions, other_positions, return_indices=True)[1:]
    raise RankindepError(
        f"{subject} has {counted(len(other), noun)}, but there are "
        f"{counted(len(data) + len(data.empty), 'observation')}, so they cannot be matched by "
        f"position.{advice}"
    )
