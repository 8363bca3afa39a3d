"""The names of a table's columns and rows, and the columns that the user chose."""

from functools import cached_property

import numpy as np

from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table.cells import EMPTY, NUMBER, TEXT, Table
from rankindep_cli._reading.table.names import is_heading_of_ids, match_columns, unique_names
from rankindep_cli._reading.table.spelling import looks_numeric


class Labels:
    """`columns` are unique names, `chosen` is what --columns and --exclude leave, and
    `name_columns` are the columns that name the rows."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self._table = table
        self.columns = unique_names(table.headers)
        wanted = match_columns(options.columns, self.columns, table.headers, "--columns")
        excluded = match_columns(options.exclude, self.columns, table.headers, "--exclude")
        self.chosen = (wanted | (not options.columns)) & ~excluded
        self.first_column = next(
            (
                j
                for j, header in enumerate(table.headers)
                if header or (table.cells.kinds[:, j] != EMPTY).any()
            ),
            0,
        )
        self.name_columns = table.name_columns or self._find_name_column(options)

    @cached_property
    def rows(self) -> list[str]:
        """Each row's name as written, or '' if it has none."""
        parts = [self._table.cells[:, j].texts() for j in self.name_columns]
        if len(parts) > 1:
            return ["_".join(filter(None, row)) for row in zip(*parts, strict=True)]
        return parts[0] if parts else [""] * len(self._table.cells.kinds)

    def name_rows_by(self, column: int) -> None:
        self.name_columns = (column,)
        vars(self).pop("rows", None)

    def _find_name_column(self, options: ReadOptions) -> tuple[int, ...]:
        table, first = self._table, self.first_column
        if self._names_the_rows(first, options):
            return (first,)
        is_text = table.cells.kinds == TEXT
        has_numbers = (table.cells.kinds >= NUMBER).any(axis=0)
        return tuple(
            int(j)
            for j in np.flatnonzero(is_text.any(axis=0) & ~has_numbers)[:1]
            if is_text[:, j].mean() > 0.5 and self._is_wordy(int(j))
        )

    def _is_wordy(self, column: int) -> bool:
        """Whether a column is text, rather than numbers with many a '<0.1' or the wrong mark."""
        cells = self._table.cells[:, column]
        is_text, is_number = cells.kinds == TEXT, cells.kinds >= NUMBER
        if is_text.sum() <= is_number.sum():
            return False
        words = set(cells[np.flatnonzero(is_text)[:1000]].texts())
        different_numbers = len(np.unique(cells.numbers[is_number][:1000]))
        return len(words) >= different_numbers and not all(map(looks_numeric, words))

    def _names_the_rows(self, column: int, options: ReadOptions) -> bool:
        table = self._table
        cells, header = table.cells[:, column], table.headers[column]
        numbers = cells.numbers[cells.kinds >= NUMBER]
        is_text = cells.kinds == TEXT
        if self._is_wordy(column):
            return True
        if not len(numbers) or self.columns[column] in ",".join(options.columns).split(","):
            return False
        is_whole = bool((numbers == np.round(numbers)).all())
        if header in ("", "Unnamed: 0"):
            return any(table.headers[column + 1 :])
        if is_heading_of_ids(header):
            return is_whole and (options.transpose or bool(is_text.any()))
        return options.transpose and not self.chosen[column] and is_counter_or_id(numbers)


def is_counter_or_id(numbers: np.ndarray) -> bool:
    """Whether the numbers are whole and rise, for longer than measurements would by chance."""
    if len(numbers) < 5 or not np.isfinite(numbers).all() or (numbers != np.round(numbers)).any():
        return False
    steps = np.diff(numbers)
    return bool((steps == 1).all() or (len(numbers) >= 12 and (steps > 0).all()))
