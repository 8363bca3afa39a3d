"""A table as it is written, before anything is chosen, set aside or turned."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from typing import NamedTuple

from rankindep_cli._runtime.arrays import Ints
from rankindep_cli._runtime.wording import Note
from .cells import Cells


class Origin(Enum):
    """What a table was, which decides what a pandas index can be matched with."""

    FILE = auto()
    PANDAS = auto()
    ARRAY = auto()


class ColumnType(StrEnum):
    """The types that matter among those a source can declare, as a note calls them."""

    STRING = "text"
    PERIOD = "periods"
    CATEGORY = "categories"
    LABELLED = "labelled codes"


class Declared(NamedTuple):
    """What a source says a column is, whatever its cells look like, and the labels of its codes."""

    kind: ColumnType
    labels: Mapping[float, str] = {}


@dataclass(eq=False)
class Table:
    """Rows by columns of cells, and what their source says about them.

    Attributes:
        cells: The cells below the header.
        headers: Each column's name, or ''.
        notes: What was assumed in reading it.
        name_columns: The columns that are known to name the rows.
        annotation_columns: The columns that are known to describe the data rather than be data.
        annotation_rows: Likewise, the rows.
        column_annotations: By their names, a text for each column from outside the table itself.
        aliases: Other lists of names by which the columns can be chosen.
        faults: The refusal for each column that cannot be used.
        declared: The columns' types, where they matter.
        format: What kind of source it was.
        has_genes_in_rows: Whether its format says so.
        is_sequenced: Whether its format is one that sequencing counts come in.
        is_in_sample_order: Whether it is a sheet whose format promises the order of the samples.
        origin: Whether it was a file, a pandas frame or another object.
        lines: If it was text or a workbook, the number that each row has there.
        line_word: What those numbers count.
    """

    cells: Cells
    headers: list[str]
    notes: list[Note] = field(default_factory=list)
    name_columns: tuple[int, ...] = ()
    annotation_columns: tuple[int, ...] = ()
    annotation_rows: tuple[int, ...] = ()
    column_annotations: dict[str, list[str]] = field(default_factory=dict)
    aliases: list[list[str]] = field(default_factory=list)
    faults: dict[int, str] = field(default_factory=dict)
    declared: dict[int, Declared] = field(default_factory=dict)
    format: str = ""
    has_genes_in_rows: bool = False
    is_sequenced: bool = False
    is_in_sample_order: bool = False
    origin: Origin = Origin.ARRAY
    lines: Ints | None = None
    line_word: str = "row"

    @property
    def is_from_text(self) -> bool:
        """Whether it was text or a workbook, whose layout had to be worked out."""
        return self.lines is not None

    def is_declared(self, column: int, kind: ColumnType) -> bool:
        return column in self.declared and self.declared[column].kind is kind

    def place(self, row: int) -> str:
        """Say where the user finds a row: 'line 12' or 'row 11'."""
        number = row + 1 if self.lines is None else self.lines[row]
        return f"{self.line_word} {number}"
