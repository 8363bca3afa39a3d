"""The names of a table's columns and rows, and the columns that the user chose."""

import re
from functools import cached_property

import numpy as np

from ..options import ReadOptions
from .cells import CODED, EMPTY, NUMBER, TEXT, Table
from .names import is_heading_of_ids, match_all, match_names, no_match, unique_names
from .spelling import looks_numeric

_MOST_LABEL_ROWS = 10
_LABEL = re.compile(r"(label|class|group|condition)s?", re.IGNORECASE)
_AXIS = re.compile(r"m/?z|(wave(length|number)|ppm)\b.*", re.IGNORECASE)


class Labels:
    """`columns` are unique names, `chosen` is what --columns and --exclude leave, and
    `name_columns` are the columns that name the rows. `named` is what --columns itself names.

    What --exclude does not find among the columns gives the `excluded_rows`. Under --transpose, so
    do the other rows if --columns names only rows.
    """

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self._table = table
        self.columns = unique_names(table.headers)
        namings = (self.columns, table.headers, *table.aliases)
        wanted, unknown = match_names(options.columns, *namings)
        chooses_rows = bool(options.transpose and unknown and not wanted.any())
        if unknown and not chooses_rows:
            raise no_match(unknown[0], "--columns", "column", self.columns)
        excluded, of_rows = match_names(options.exclude, *namings)
        self.named = wanted
        self.chosen = (wanted | (chooses_rows or not options.columns)) & ~excluded
        kinds = table.cells.kinds
        filled = (j for j, name in enumerate(table.headers) if name or (kinds[:, j] != EMPTY).any())
        self.first_column = next(filled, 0)
        self.name_columns = table.name_columns or self._find_name_column(options)
        self.excluded_rows: list[int] = []
        if of_rows:
            names = self.rows if self.name_columns else table.cells[:, self.first_column].texts()
            if not self.name_columns:  # Its numbers are data, but a word there names its row.
                names = [name * (not looks_numeric(name)) for name in names]
            found = match_all(of_rows, "--exclude", "column", names, shown=self.columns)
            self.excluded_rows = np.flatnonzero(found).tolist()
        if chooses_rows:
            found = match_all(options.columns, "--columns", "column", self.rows, shown=self.columns)
            self.excluded_rows = sorted({*self.excluded_rows, *np.flatnonzero(~found).tolist()})

    @cached_property
    def rows(self) -> list[str]:
        """Each row's name as written, or '' if it has none."""
        return self._table.cells.transposed().joined(self.name_columns)

    @property
    def naming_column(self) -> int:
        """Where a row's name would stand."""
        return (*self.name_columns, self.first_column)[0]

    def name_rows_by(self, *columns: int) -> None:
        self.name_columns = columns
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
        if self._is_wordy(column) or (options.transpose and (cells.kinds == CODED).all()):
            return True
        if not len(numbers) or self.columns[column] in ",".join(options.columns).split(","):
            return False
        is_whole = bool((numbers == np.round(numbers)).all())
        if header in ("", "Unnamed: 0"):
            return any(table.headers[column + 1 :])
        if options.transpose and (has_label_row(table, column) or _AXIS.fullmatch(header)):
            return True
        if is_heading_of_ids(header):
            return is_whole and (options.transpose or bool(is_text.any()))
        return options.transpose and not self.chosen[column] and is_counter_or_id(numbers)


def has_label_row(table: Table, column: int) -> bool:
    """Whether a row like `Label,a,a,b,b` stands above numbers that can name their rows."""
    cells = table.cells
    top = int((cells.kinds[:, column] >= NUMBER).argmax())
    numbers = cells.numbers[top:, column][cells.kinds[top:, column] != EMPTY]
    if not 0 < top <= _MOST_LABEL_ROWS or np.isnan(numbers).mean() > 0.3:
        return False
    for i in np.flatnonzero(cells.kinds[:top, column] == TEXT):
        name, *labels = cells[i, column : column + 200].texts()
        fewest = 1 if _LABEL.fullmatch(name) else 2
        if name in labels or not fewest <= len(set(labels) - {""}) <= len(labels) / 2:
            continue
        is_text = (cells.kinds[i, column + 1 :] == TEXT).mean() > 0.5
        if _LABEL.fullmatch(name) or (is_text and _is_odd(table, column)):
            return len(np.unique(numbers)) > 0.7 * len(numbers)
    return False


def _is_odd(table: Table, column: int) -> bool:
    """Whether a heading is one of ids, or lacks the digits that all those after it have."""
    heading, *others = table.headers[column : column + 200]
    has_digits = [bool(re.search(r"\d", name)) for name in (heading, *others)]
    return is_heading_of_ids(heading) or (not has_digits[0] and all(has_digits[1:]))


def is_counter_or_id(numbers: np.ndarray) -> bool:
    """Whether the numbers are whole and rise, for longer than measurements would by chance."""
    if len(numbers) < 5 or not np.isfinite(numbers).all() or (numbers != np.round(numbers)).any():
        return False
    steps = np.diff(numbers)
    return bool((steps == 1).all() or (len(numbers) >= 12 and (steps > 0).all()))
