"""One thing that is written down about each observation, before it is given a meaning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table import buffers
from rankindep_cli._reading.table.cells import Cells, Declared, Table
from rankindep_cli._reading.table.decimal_mark import Texts, detect_mark
from rankindep_cli._reading.table.parsing import blank_missing_codes, parse_texts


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


def from_texts(texts: Sequence[str], name: str, options: ReadOptions) -> Annotation:
    piece = Texts(buffers.strings(texts), lambda _: "in the header")
    mark = options.decimal or detect_mark([piece], points_may_group=False)
    cells = parse_texts(texts, mark, options.na)
    blank_missing_codes(cells, options.na)
    return Annotation(name, cells, lambda _: "in the header")
