"""The names of a table's columns and rows, and which of them the user chose."""

import numpy as np

from rankindep_cli._runtime.arrays import Mask
from ..options import ReadOptions
from .name_column import find_name_column
from .names import match_names, require_all, unique_names
from .spelling import looks_numeric
from .table import Table


class Labels:
    """The names in a table, and what the options `columns` and `exclude` make of them.

    What `exclude` does not find among the columns, it looks for among the rows. So does `columns`,
    if the table is transposed and none of its items is a column.

    Attributes:
        columns: A unique name for each column.
        named: The columns that `columns` itself names.
        chosen: The columns that `columns` and `exclude` leave.
        first_column: The first column that is not wholly blank.
        name_columns: The columns that name the rows.
        excluded_rows: The rows that `columns` and `exclude` do not leave.
    """

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self._table = table
        self._rows: list[str] | None = None
        self.columns = unique_names(table.headers)
        aliases = [table.headers, *table.aliases]

        wanted = match_names(options.columns, self.columns, aliases)
        chooses_rows = bool(options.transpose and wanted.unmatched and not wanted.found.any())
        if not chooses_rows:
            require_all(wanted, options.columns_keyword, "column", self.columns)
        excluded = match_names(options.exclude, self.columns, aliases)
        self.named = wanted.found
        self.chosen = ~excluded.found
        if options.columns and not chooses_rows:
            self.chosen &= wanted.found

        self.first_column = _first_filled_column(table)
        self.name_columns = table.name_columns or find_name_column(
            table, self.first_column, self.columns, self.chosen, options
        )

        is_excluded = self._rows_called(excluded.unmatched)
        if chooses_rows:
            rows = match_names(options.columns, self.rows)
            is_excluded |= ~require_all(rows, options.columns_keyword, "column", self.columns)
        self.excluded_rows: list[int] = np.flatnonzero(is_excluded).tolist()

    @property
    def rows(self) -> list[str]:
        """Each row's name as it is written, or ''."""
        if self._rows is None:
            self._rows = self._table.cells.transposed().joined(self.name_columns)
        return self._rows

    @property
    def naming_column(self) -> int:
        """Where a row's name stands, or would stand."""
        return self.name_columns[0] if self.name_columns else self.first_column

    def name_rows_by(self, *columns: int) -> None:
        self.name_columns = columns
        self._rows = None

    def _rows_called(self, excluded: list[str]) -> Mask:
        """Find the rows that these items of `exclude` name. Each item must name some."""
        if not excluded:
            return np.zeros(len(self._table.cells), bool)
        if self.name_columns:
            names = self.rows
        else:  # The first column's numbers are data, but a word there names its row.
            texts = self._table.cells[:, self.first_column].texts()
            names = ["" if looks_numeric(text) else text for text in texts]
        return require_all(match_names(excluded, names), "exclude", "column", self.columns)


def _first_filled_column(table: Table) -> int:
    for j, heading in enumerate(table.headers):
        if heading or not table.cells[:, j].is_empty.all():
            return j
    return 0
