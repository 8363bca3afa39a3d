"""The observations of one source, and how to pair them with another's by position."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Indices
from rankindep_cli._runtime.wording import RankindepError, counted
from ..table.table import Origin
from .ids import Kind, Naming, are_names


class Numbering(NamedTuple):
    """A way to count a source's rows: how many there are, and which are its observations."""

    length: int
    positions: Indices


class Pairs(NamedTuple):
    """The observations that two sources share: `ours[k]` is the same one as `theirs[k]`."""

    ours: Indices
    theirs: Indices


@dataclass(eq=False)
class Observations:
    """The rows of a source, or if it is transposed the columns, that are observations.

    Attributes:
        kept: The positions of those that hold data.
        all_namings: Returns each way in which the source names all its positions, its own first.
        origin: What the source was.
        empty: The positions of those that were passed over, but that another source may count.
    """

    kept: Indices
    all_namings: Callable[[], list[Naming]]
    origin: Origin
    empty: Indices = field(default_factory=lambda: np.empty(0, np.intp))

    def __len__(self) -> int:
        return len(self.kept)

    def only(self, rows: Indices) -> "Observations":
        """Keep some of them, and pass over the others."""
        empty = np.union1d(self.empty, np.delete(self.kept, rows))
        return replace(self, kept=self.kept[rows], empty=empty)

    @cached_property
    def namings(self) -> list[Naming]:
        """The ways in which those that are kept are named."""
        kept = self.kept.tolist()
        namings = []
        for whole in self.all_namings():
            naming = replace(whole, texts=[whole.texts[i] for i in kept])
            if whole.kind is Kind.ROW_NUMBERS and whole.is_counter:
                naming.is_counter = True  # A row that is left out breaks no count.
            namings.append(naming)
        has_index = any(each.is_index or each.kind is Kind.CHOSEN for each in namings)
        if self.origin is Origin.PANDAS and not has_index:
            namings.append(self.positions)
        return namings

    @property
    def positions(self) -> Naming:
        """The index that pandas gives rows which have none."""
        texts = [str(position) for position in self.kept.tolist()]
        return Naming(texts, "", Kind.POSITIONS, is_index=True, place="the index")

    @property
    def index(self) -> Naming:
        """The index that pandas has for them, or would give them on reading their file."""
        return next((each for each in self.namings if each.is_index), self.positions)

    @property
    def names(self) -> list[str]:
        """The first ids that tell most observations apart, and could not be data. Or none."""
        for naming in self.namings:
            if naming.is_id and naming.line is None and are_names(naming.texts):
                return naming.texts
        return []

    def numberings(self) -> list[Numbering]:
        """Count them with the empty ones, without those of them at the end, and without any."""
        every = np.union1d(self.kept, self.empty)
        positions = np.searchsorted(every, self.kept)
        return [
            Numbering(len(every), positions),
            Numbering(int(positions[-1]) + 1, positions),
            Numbering(len(self), np.arange(len(self))),
        ]


def by_position(
    data: Observations, other: Observations, subject: str, noun: str, advice: str
) -> Pairs:
    """Pair those that stand at the same positions.

    Args:
        data: Our observations.
        other: Theirs.
        subject: What an error calls the other source.
        noun: What it calls one of its rows.
        advice: Sentences, with a leading space, that end it.
    """
    for ours in data.numberings():
        for theirs in other.numberings():
            if ours.length == theirs.length:
                _, our_rows, their_rows = np.intersect1d(
                    ours.positions, theirs.positions, return_indices=True
                )
                return Pairs(our_rows, their_rows)
    raise RankindepError(
        f"{subject} has {counted(len(other), noun)}, but there are "
        f"{counted(len(data) + len(data.empty), 'observation')}, so they cannot be matched by "
        f"position.{advice}"
    )
