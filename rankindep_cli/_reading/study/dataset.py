"""What a study needs of one source, be it a table of cells or a sparse matrix."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from rankindep_cli._data.matrix import Column, Matrix
from rankindep_cli._reading.annotations.annotation import Annotation
from rankindep_cli._reading.matching.ids import Naming
from rankindep_cli._reading.matching.observations import Observations
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table.buffers import Mask


@dataclass(frozen=True, eq=False)
class Part:
    """A source's variables, the annotations that were taken out of it, and the other ones."""

    matrix: Matrix
    observations: Observations
    taken: dict[str, Annotation]
    spare: Callable[[], Iterator[Annotation]]
    columns: Callable[[], Iterator[Column]]


class Dataset(Protocol):
    """A source, seen one way round. `size` counts what would be its observations.

    `has_id` says that it has what --id names. `their_headings` are those of the sources that it
    is to be matched with, in letters alone.
    """

    options: ReadOptions
    size: int
    format: str
    is_turned: bool
    has_id: bool
    their_headings: set[str]

    def has(self, name: str) -> bool:
        """Whether a variable or an annotation is so called."""

    def variable_names(self) -> list[str]: ...

    def annotation_names(self) -> list[str]: ...

    def annotation(self, name: str) -> Annotation:
        """A variable or an annotation, at all positions."""

    def namings(self) -> list[Naming]:
        """Each way in which the source names its observations, its own names first."""

    def name_by_ids(self, headings: Sequence[str]) -> None:
        """Let a first column of numbers name the rows, if it is of ids or has such a heading."""

    def set_aside(self, line: int) -> None:
        """Let a line of numbers be no data, since it holds ids."""

    def turning_advice(self, name: str = "") -> str:
        """A sentence, with a leading space, if the source or that name lies the other way round."""

    def read(self, taken: Sequence[str], is_wanted: Mask) -> Part:
        """Its data at the wanted positions, without the lines that are `taken` as annotations."""
