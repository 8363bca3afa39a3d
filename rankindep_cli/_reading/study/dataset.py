"""What a study needs of one source, be it a table of cells or a sparse matrix."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from rankindep_cli._data.matrix import Matrix
from rankindep_cli._reading.annotations.annotation import Annotation
from rankindep_cli._reading.annotations.matching import Observations
from rankindep_cli._reading.options import ReadOptions


@dataclass(frozen=True, eq=False)
class Part:
    """A source's variables, the annotations that were taken out of it, and the other ones."""

    matrix: Matrix
    observations: Observations
    taken: dict[str, Annotation]
    spare: Callable[[], Iterator[Annotation]]


class Dataset(Protocol):
    """A source, seen one way round. `size` counts what would be its observations."""

    options: ReadOptions
    size: int

    def has(self, name: str) -> bool:
        """Whether a variable or an annotation is so called."""

    def variable_names(self) -> list[str]: ...

    def annotation_names(self) -> list[str]: ...

    def namings(self) -> list[list[str]]:
        """Each way in which the source names its observations, the likeliest first."""

    def name_by_ids(self, headings: Sequence[str]) -> None:
        """Let a first column of numbers name the rows, if it is of ids or has such a heading."""

    def turning_advice(self, name: str = "") -> str:
        """A sentence, with a leading space, if the source or that name lies the other way round."""

    def read(self, taken: Sequence[str]) -> Part: ...
