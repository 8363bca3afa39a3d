"""A workbook to a table, by way of CSV text, so that the same layouts are understood."""

import csv
import io
import re
import zipfile
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any

from rankindep_cli._runtime.wording import Note, RankindepError, number_text, quote, quote_some
from .. import limits
from ..content import ZIP_MAGIC
from ..limits import import_extra
from ..options import ReadOptions, choose_table
from ..table.cells import Table
from ..text.envelopes import read_text

_BYTES_A_CELL = 150  # In the library that reads it, as a Python object, and as text.
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(?=[ />])([^>]*)")
_CALCULATE = "Open the workbook in a spreadsheet program, recalculate it and save it again."


def read_workbook(data: bytes, options: ReadOptions) -> Table:
    notes: list[Note] = []
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(ZIP_MAGIC) else None
    is_xlsx = archive and "xl/workbook.xml" in archive.namelist()
    book = _Xlsx(data) if is_xlsx else _Calamine(data, archive)
    visible = [title for title, is_visible in book.is_visible.items() if is_visible]
    titles, within = _wanted(list(book.is_visible), visible, options.table)
    for index, title in enumerate(titles):
        if any(rows := _texts(book.values(title), options.decimal or ".", notes)):
            if others := quote_some(titles[index + 1 :]):
                notes.append(f"Read the sheet {quote(title)}, and not {others}. --table chooses.")
            break
    else:
        raise RankindepError(f"The {'workbook' if options.table is None else 'sheet'} is empty.")
    width = max(map(len, rows))
    limits.check_shape(len(rows), width)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(row + [""] * (width - len(row)) if row else [] for row in rows)
    prefix = f"{title}:" if visible != [title] else ""
    as_text = replace(options, sep=",", table=within)
    table = read_text(text.getvalue().encode(), as_text, notes, prefix)
    table.line_word, table.format = "row", f"a workbook, sheet {quote(title)}"
    table.faults = {j: fault for j, fault in book.faults.items() if j < len(table.headers)}
    return table


class _Xlsx:
    """By openpyxl, which tells a formula's saved result from a value."""

    def __init__(self, data: bytes) -> None:
        self._data, self._book = data, self._open(data, formulas=False)
        self.is_visible = {s.title: s.sheet_state == "visible" for s in self._book.worksheets}
        self.faults: dict[int, str] = {}

    @staticmethod
    def _open(data: bytes, *, formulas: bool) -> Any:
        openpyxl = import_extra("openpyxl", "xlsx", ".xlsx files")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some programs declare a wrong size.
        return book

    def values(self, title: str) -> list[list[Any]]:
        rows = []
        valueless: set[str] = set()
        for cells in self._book[title].iter_rows():
            rows.append([cell.value for cell in cells])
            valueless.update(
                cell.coordinate
                for cell in cells
                if cell.value is None and cell.data_type == "n" and hasattr(cell, "coordinate")
            )
        is_stale = any(0 in row for row in rows) and self._awaits_calculation()
        if valueless or is_stale:
            sheet = self._open(self._data, formulas=True)[title]
            formulas = [cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
            if cell := next((cell for cell in formulas if cell.coordinate in valueless), None):
                raise RankindepError(
                    f"Cell {cell.coordinate} holds a formula that was never calculated. "
                    + _CALCULATE
                )
            if is_stale and not any(rows[cell.row - 1][cell.column - 1] for cell in formulas):
                self.faults = {
                    cell.column - 1: f"The formulas, such as that in {cell.coordinate}, were never "
                    f"calculated: all are saved as 0. {_CALCULATE}"
                    for cell in reversed(formulas)
                }
        return rows

    def _awaits_calculation(self) -> bool:
        """Whether it has formulas, and asks the program that opens it to work them out."""
        archive = zipfile.ZipFile(io.BytesIO(self._data))
        sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        asks = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
        return bool(asks) and any(re.search(rb"[<:]f[ >]", archive.read(name)) for name in sheets)


class _Calamine:
    """.xls, .xlsb and .ods."""

    def __init__(self, data: bytes, archive: zipfile.ZipFile | None) -> None:
        calamine = import_extra("python_calamine", "xlsx", ".xls and .ods files")
        if archive and "content.xml" in archive.namelist():
            _check_ods(archive.read("content.xml"))
        self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.is_visible = {
            sheet.name: sheet.visible == calamine.SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == calamine.SheetTypeEnum.WorkSheet
        }
        self.faults: dict[int, str] = {}

    def values(self, title: str) -> list[list[Any]]:
        return list(self._book.get_sheet_by_name(title).to_python(skip_empty_area=False))


def _check_ods(content: bytes) -> None:
    """A few bytes can repeat a row a million times, and calamine expands them all on opening."""
    if not re.search(rb'-repeated="\d{3}', content):
        return
    rows = height = width = column = 0
    for tag, attributes in _ODS_TAG.findall(content):
        repeated = re.search(rb'-repeated="(\d+)', attributes)
        count = int(repeated[1]) if repeated else 1
        if tag == b"-cell":
            column += count
            if b"value-type" in attributes:
                height, width = max(height, rows), max(width, column)
        else:
            rows, column = (rows + count, 0) if tag else (0, 0)
    what = f"a sheet that reaches to row {height:,} and column {width:,}"
    limits.check_memory(height * width * _BYTES_A_CELL, what)


def _wanted(
    titles: list[str], visible: list[str], table: str | int | None
) -> tuple[list[str], str | None]:
    """The sheets that --table allows, and which of their stacked tables, as in 'Results:2'."""
    if isinstance(table, str) and table in titles:
        return [table], None
    if table is None or (len(visible) == 1 and str(table).isdecimal()):
        return visible, None if table is None else str(table)
    sheet, colon, within = str(table).partition(":")
    return [visible[choose_table(sheet if colon else table, visible, "sheet")]], within or None


def _texts(rows: list[list[Any]], mark: str, notes: list[Note]) -> list[list[str]]:
    """Durations become hours. Beside them, one of under a day may come as a time of day."""
    timed = {j for row in rows for j, value in enumerate(row) if isinstance(value, timedelta)}
    notes += ["Durations were read as hours."] * bool(timed)
    for row in rows:
        for j in (j for j in timed if j < len(row)):
            if isinstance(row[j], time):
                row[j] = datetime.combine(datetime.min, row[j]) - datetime.min
            if isinstance(row[j], timedelta):
                row[j] /= timedelta(hours=1)
        while row and row[-1] in (None, ""):
            row.pop()
    return [[_as_text(value, mark) for value in row] for row in rows]


def _as_text(value: object, mark: str) -> str:
    if value is None:
        return ""
    if isinstance(value, float):  # Some formats have only floats, but the sample 7 is not 7.0.
        return number_text(value).replace(".", mark)
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return " ".join(str(value).splitlines())
