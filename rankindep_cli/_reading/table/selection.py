"""The rows and columns of a table that are still taken for data."""

from dataclasses import dataclass, field
from typing import NamedTuple

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._runtime.arrays import Indices, Mask
from rankindep_cli._runtime.wording import Note
from ..options import ReadOptions
from .cells import Cells
from .labels import Labels
from .table import Table


@dataclass(eq=False)
class Selection:
    """Each step of `triage` clears some flags of `rows` and `columns`, and adds its notes.

    `taken` has the variables' lines that are in use as annotations.
    """

    table: Table
    labels: Labels
    options: ReadOptions
    rows: Mask
    columns: Mask
    taken: list[int]
    notes: list[Note] = field(default_factory=list)

    @property
    def observations(self) -> Mask:
        return self.columns if self.options.transpose else self.rows

    @property
    def variables(self) -> Mask:
        return self.rows if self.options.transpose else self.columns

    @property
    def lines(self) -> Cells:
        """The cells, with each variable's in a row."""
        return self.table.cells if self.options.transpose else self.table.cells.transposed()

    def name_of(self, line: int) -> str:
        return self.labels.rows[line] if self.options.transpose else self.labels.columns[line]


class Data(NamedTuple):
    """Where the data is in a table, once `triage` is done.

    Attributes:
        rows: The rows that hold data.
        columns: The columns that hold data.
        categories: The variables that are written as text, by their lines. They are not among
            those rows or columns.
        empty: The observations that have no values or are not wanted, but keep their positions.
        taken: The variables' lines that are in use as annotations.
        notes: What was set aside, and why.
    """

    rows: Indices
    columns: Indices
    categories: dict[int, Predictor]
    empty: Indices
    taken: list[int]
    notes: list[Note]
