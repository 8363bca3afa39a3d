"""One thing that is written down about each observation, before it is given a meaning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from rankindep_cli._reading.formats.columnar import from_columns
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table import buffers
from rankindep_cli._reading.table.cells import Cells, Declared, Table
from rankindep_cli._reading.table.parsing import blank_missing_codes

_PLAIN = ReadOptions(decimal=".")


@dataclass(frozen=True, eq=False)
class Annotation:
    """A cell for each observation. `place` says where the one at an index stands.

    `advice` ends any message that refuses it.
    """

    name: str
    cells: Cells
    place: Callable[[int], str]
    advice: str = ""
    declared: Declared | None = None

    def at(self, indices: buffers.Indices) -> "Annotation":
        return replace(self, cells=self.cells[indices], place=lambda k: self.place(indices[k]))


def from_column(table: Table, column: int, name: str, where: str = "") -> Annotation:
    cells, declared = table.cells[:, column], table.declared.get(column)
    return Annotation(name, cells, lambda row: table.place(row) + where, declared=declared)


def from_texts(texts: Sequence[str], name: str, options: ReadOptions = _PLAIN) -> Annotation:
    table = from_columns([name], [buffers.strings(texts)], len(texts), options)
    blank_missing_codes(table.cells, options.na_codes)
    return Annotation(name, table.cells[:, 0], lambda _: "in the header")
