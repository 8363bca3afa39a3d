"""What became of each column of a table, and why."""

from collections.abc import Iterator

from rankindep_cli._data.matrix import Column
from rankindep_cli._reading.table.cells import CODED, TEXT, Table
from rankindep_cli._reading.table.dates import looks_like_date
from rankindep_cli._reading.table.labels import Labels
from rankindep_cli._reading.table.triage import Triage


def column_roles(table: Table, labels: Labels, data: Triage, transpose: bool) -> Iterator[Column]:
    used, empty = set(data.columns.tolist()), set(data.empty_columns.tolist())
    has_order = (table.cells.kinds == CODED).any(axis=0)
    for j, name in enumerate(labels.columns):
        declared = f"declared as {table.declared[j].kind}" if j in table.declared else ""
        if j in used and transpose:
            yield Column(name, "observation", "numbers, under --transpose")
        elif j in used:
            yield Column(
                name, "variable", "words in an order" if has_order[j] else declared or "numbers"
            )
        elif j in labels.name_columns:
            yield Column(name, "names", f"names the {'variables' if transpose else 'observations'}")
        elif not labels.chosen[j]:
            yield Column(name, "left out", "by --columns or --exclude")
        elif j in table.annotation_columns or j in empty:
            yield Column(name, "left out", "empty" if j in empty else "an annotation")
        elif (is_text := table.cells.kinds[:, j] == TEXT).any():
            is_date = looks_like_date(table.cells.text(int(is_text.argmax()), j))
            yield Column(name, "left out", "dates or times" if is_date else "text")
        else:
            yield Column(name, "left out", declared or "by --where, or as a summary of the others")
