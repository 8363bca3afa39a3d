"""A cell for each observation, as it is written."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._runtime.arrays import Indices
from ..formats import columnar
from ..options import ReadOptions
from ..table.cells import Cells
from ..table.parsing import blank_missing_codes
from ..table.table import Declared, Table

_PLAIN = ReadOptions(decimal=".")


@dataclass(frozen=True, eq=False)
class Annotation:
    """Something that is known of each observation.

    Attributes:
        name: What the user calls it.
        cells: Its value for each observation.
        place: Says where the cell at an index stands in its source.
        advice: Sentences, with a leading space, that end any message which refuses it.
        declared: Its type, if its source declares one that matters.
    """

    name: str
    cells: Cells
    place: Callable[[int], str] = str
    advice: str = ""
    declared: Declared | None = None

    def at(self, indices: Indices) -> "Annotation":
        """Keep these observations, in this order."""
        return replace(self, cells=self.cells[indices], place=lambda k: self.place(indices[k]))

    def as_label(self, levels: Sequence[str]) -> Predictor:
        """Number the cells by their `levels`. Those that hold none of them are missing."""
        codes = self.cells.look_up(levels, np.arange(len(levels)))
        return Predictor(codes, self.name, tuple(levels))


def from_column(table: Table, column: int, name: str, whose: str = "") -> Annotation:
    """Take a column of a table. `whose` follows each place, as in ' of the sample sheet'."""
    return Annotation(
        name,
        table.cells[:, column],
        place=lambda row: table.place(row) + whose,
        declared=table.declared.get(column),
    )


def from_texts(texts: Sequence[str], name: str, options: ReadOptions = _PLAIN) -> Annotation:
    """Take texts that stand above a table, such as its header."""
    cells = columnar.from_texts(name, texts, options).cells
    blank_missing_codes(cells, options.na_codes)
    return Annotation(name, cells[:, 0], place=lambda _: "in the header")
