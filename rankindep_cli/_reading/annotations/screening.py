"""Finding the x of a screen, and the ys beside it."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from rankindep_cli._data.matrix import Matrix, Predictor
from rankindep_cli._reading.annotations.name_numbers import numbers_in_names
from rankindep_cli._reading.annotations.predictor import to_predictor
from rankindep_cli._reading.annotations.sample_sheet import load_sheet, predictor_from_sheet
from rankindep_cli._reading.loading import load_table
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table import buffers
from rankindep_cli._reading.table.assembly import assemble
from rankindep_cli._reading.table.cells import NUMBER, Table
from rankindep_cli._reading.table.dates import looks_like_date
from rankindep_cli._reading.table.decimal_mark import Texts, detect_mark
from rankindep_cli._reading.table.hints import looks_turned
from rankindep_cli._reading.table.labels import Labels
from rankindep_cli._reading.table.names import is_heading_of_ids, suggest, unique_names
from rankindep_cli._reading.table.parsing import parse_texts
from rankindep_cli._reading.table.spelling import looks_numeric
from rankindep_cli._reading.table.triage import Triage, triage
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import counted, quote, quote_some

ORDER, NAMES = "@order", "@names"
_TURN_BACK = " A column has that name: try without --transpose."


def read_x_and_ys(ys: Any, x: Any, samples: Any, options: ReadOptions) -> tuple[Predictor, Matrix]:
    if samples is not None and (not isinstance(x, str) or x in (ORDER, NAMES)):
        raise RankindepError("With --samples, --x must name a column of the sample sheet.")
    if isinstance(ys, str) and isinstance(samples, str) and ys == samples == "-":
        raise RankindepError("Only one of --ys and --samples can be standard input.")
    sheet = None if samples is None else load_sheet(samples, options)
    screen = _Screen(load_table(ys, options), options)
    if sheet is not None:
        predictor, data = screen.from_sheet(sheet, x)
    elif not isinstance(x, str | int):
        predictor, data = screen.from_values(x)
    elif x == ORDER:
        predictor, data = screen.from_order()
    elif x == NAMES:
        predictor, data = screen.from_names()
    else:
        predictor, data = screen.from_table(str(x))
    matrix = assemble(screen.table, screen.labels, data, options)
    return predictor, replace(matrix, notes=(*matrix.notes, *screen.notes))


class _Screen:
    """One method for each way of giving x. Each returns x, and where the ys are in the table."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        self.labels = Labels(table, options)
        self.notes: list[str] = []

    def from_order(self) -> tuple[Predictor, Triage]:
        data = self._triage()
        return Predictor(np.arange(1.0, len(self._observations(data)) + 1), "@order"), data

    def from_names(self) -> tuple[Predictor, Triage]:
        self._name_rows_by_id([])
        data = self._triage()
        names = self._observation_names(data, "--x @names")
        if all(map(looks_numeric, names)) or all(map(looks_like_date, names)):
            self.notes.append(f"x is each observation's name: {quote_some(names, 3)}.")
            return self._from_texts(names, "@names"), data
        try:
            return Predictor(np.array(numbers_in_names(names, self.notes)), "@names"), data
        except RankindepError as error:
            raise RankindepError(f"{error}{self._turn_hint()}") from None

    def from_sheet(self, sheet: Table, x: str) -> tuple[Predictor, Triage]:
        self._name_rows_by_id([header for header in sheet.headers if header != x])
        is_repeated = not self.options.transpose and x in self.labels.columns
        data = self._triage(column=self.labels.columns.index(x) if is_repeated else None)
        if is_repeated:
            self.notes.append(f"The data's own column {quote(x)} was left out: x is the sheet's.")
        names = self._observation_names(data, "--samples")
        return predictor_from_sheet(sheet, x, names, self.options.na, self.notes), data

    def from_table(self, x: str) -> tuple[Predictor, Triage]:
        table, labels, turned = self.table, self.labels, self.options.transpose
        written = labels.rows if turned else table.headers
        names = unique_names(written)
        if (repeats := written.count(x)) > 1 and x:
            raise RankindepError(
                f"{repeats} {'rows' if turned else 'columns'} are called {quote(x)}, so --x "
                "could be either. Rename all but one."
            )
        if x in names:
            i = names.index(x)
            if turned:
                data = self._triage(row=i)
                cells = table.cells[i, data.columns]
            else:
                data = self._triage(column=i)
                cells = table.cells[data.rows, i]
            try:
                place = partial(self._place, data)
                return to_predictor(cells, x, place, self.options.na, self.notes), data
            except RankindepError as error:
                raise RankindepError(f"{error}{self._turn_hint()}") from None
        if turned and x and x == self._corner():
            corner = table.headers.index(x)
            is_numeric = (table.cells.kinds[:, corner] >= NUMBER).all()
            if not labels.name_columns:
                labels.name_rows_by(corner)
            data = self._triage()
            try:
                return self._from_texts([table.headers[j] for j in data.columns], x), data
            except RankindepError as error:
                raise RankindepError(f"{error}{_TURN_BACK if is_numeric else ''}") from None
        raise self._not_found(x, names)

    def from_values(self, x: Any) -> tuple[Predictor, Triage]:
        given = load_table(x, ReadOptions(na=self.options.na))
        if len(given.headers) - len(given.name_columns) != 1:
            raise RankindepError("x must be a name, or one list of values: one an observation.")
        data = self._triage()
        column = next(j for j in range(len(given.headers)) if j not in given.name_columns)
        rows = self._line_up(given, data)
        predictor = to_predictor(
            given.cells[rows, column],
            given.headers[column] or "x",
            lambda k: f"value {rows[k] + 1}",
            self.options.na,
            self.notes,
        )
        return predictor, data

    def _line_up(self, given: Table, data: Triage) -> buffers.Indices:
        """Which given value belongs to each observation: by name if both have the same names."""
        kept = self._observations(data)
        if given.name_columns:
            row_of = {name: i for i, name in enumerate(Labels(given, ReadOptions()).rows)}
            written = self._written_names()
            if not any(written):  # The default index of a frame.
                written = [str(i) for i in range(len(written))]
            names = [written[i] for i in kept]
            if len(row_of) == len(given.cells.kinds) and row_of.keys() >= set(names):
                rows = np.array([row_of[name] for name in names])
                if (np.diff(rows) < 0).any():
                    self.notes.append("x was matched to the observations by its index.")
                return rows
        empty = data.empty_columns if self.options.transpose else data.empty_rows
        every = np.union1d(kept, empty)
        length = len(given.cells.kinds)
        if length == len(every):
            return np.searchsorted(every, kept)
        if length == len(kept):
            return np.arange(length)
        variables = data.rows if self.options.transpose else data.columns
        hint = " The data may need transposing." if length == len(variables) else ""
        raise RankindepError(
            f"x has {counted(length, 'value')}, but there are {counted(len(every), 'observation')}."
            f"{hint}"
        )

    def _triage(self, row: int | None = None, column: int | None = None) -> Triage:
        turned = self.options.transpose
        return triage(self.table, self.labels, transpose=turned, taken_row=row, taken_column=column)

    def _observations(self, data: Triage) -> buffers.Indices:
        return data.columns if self.options.transpose else data.rows

    def _written_names(self) -> list[str]:
        return self.table.headers if self.options.transpose else self.labels.rows

    def _observation_names(self, data: Triage, flag: str) -> list[str]:
        written = self._written_names()
        names = [written[i] for i in self._observations(data)]
        if not any(names):
            lacking = "header" if self.options.transpose else "column of row names"
            raise RankindepError(
                f"{flag} needs the observations' names, but the table has no {lacking}. "
                "Check --transpose and --header, or give x another way, such as --x @order."
            )
        return names

    def _name_rows_by_id(self, known_headings: list[str]) -> None:
        """When names are asked for, a first column of numeric ids serves as the names."""
        first = self.labels.first_column
        heading = self.table.headers[first]
        is_id = is_heading_of_ids(heading) or (heading and heading in known_headings)
        if is_id and not self.options.transpose and not self.table.name_columns:
            self.labels.name_rows_by(first)

    def _from_texts(self, texts: list[str], name: str) -> Predictor:
        piece = Texts(buffers.strings(texts), lambda _: "an observation's name")
        mark = self.options.decimal or detect_mark([piece], points_may_group=False)
        cells = parse_texts(texts, mark, self.options.na)
        return to_predictor(cells, name, lambda _: "in the header", self.options.na, self.notes)

    def _place(self, data: Triage, k: int) -> str:
        if self.options.transpose:
            return f"column {quote(self.labels.columns[data.columns[k]])}"
        return self.table.place(data.rows[k])

    def _corner(self) -> str:
        """The first cell of the header, which names the header row unless it is a number."""
        cell = self.table.headers[(*self.labels.name_columns, self.labels.first_column)[0]]
        return "" if looks_numeric(cell) else cell

    def _turn_hint(self) -> str:
        if self.options.transpose or not looks_turned(self.table, self.labels):
            return ""
        return " The file looks as if it has its variables in rows: try --transpose."

    def _not_found(self, x: str, names: list[str]) -> RankindepError:
        turned = self.options.transpose
        noun = "row" if turned else "column"
        known = [self._corner(), *names] if turned and self._corner() else names
        if turned and x in self.labels.columns:
            hint = _TURN_BACK
        elif not turned and x in self.labels.rows:
            hint = " A row has that name: try --transpose."
        else:
            hint = suggest(x, [*known, ORDER, NAMES]) + self._turn_hint()
        return RankindepError(
            f"--x {quote(x)} is not the name of a {noun}.{hint} The {noun}s are "
            f"{quote_some(known, 8)}. x can also be {ORDER}, {NAMES} (the number in each "
            "observation's name), or a column of a sample sheet given with --samples."
        )
