"""A workbook to a table, by way of CSV text, so that the same layouts are understood."""

import csv
import io
import re
import warnings
import zipfile
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any

from rankindep_cli._reading import limits
from rankindep_cli._reading.content import OLD_WORKBOOK_MAGIC, ZIP_MAGIC
from rankindep_cli._reading.formats.extras import import_extra
from rankindep_cli._reading.options import ReadOptions, choose_table
from rankindep_cli._reading.table.cells import Table
from rankindep_cli._reading.text.delimited import read_delimited
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import Note, first_line, quote, quote_some

_BYTES_A_CELL = 150  # In the library that reads it, as a Python object, and as text.
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(?=[ />])([^>]*)")
_HOURS = "Durations were read as hours."
_CALCULATE = "Open the workbook in a spreadsheet program, recalculate it and save it again."


def read_workbook(data: bytes, options: ReadOptions) -> Table:
    notes: list[Note] = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl remarks on styles that it passes over.
            book = _Xlsx(data) if _is_xlsx(data) else _Calamine(data)
            sheet, within = _wanted(book, options.table)
            title, rows = _first_filled(book, sheet, options.decimal or ".", notes)
    except (RankindepError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # Each reader fails in its own way, and a Rust panic is one.
        raise RankindepError(
            f"The workbook cannot be read ({first_line(error)}). If it has a password, remove "
            "that. Save it again, or as CSV."
        ) from None
    width = max(map(len, rows))
    limits.check_shape(len(rows), width)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(row + [""] * (width - len(row)) if row else [] for row in rows)
    prefix = f"{title}:" if len(book.visible) > 1 or title not in book.visible else ""
    as_text = replace(options, sep=",", table=within)
    table = read_delimited(text.getvalue().encode(), as_text, notes, prefix)
    table.line_word, table.format = "row", f"a workbook, sheet {quote(title)}"
    table.faults = {j: fault for j, fault in book.faults.items() if j < len(table.headers)}
    return table


def _is_xlsx(data: bytes) -> bool:
    if data.startswith(OLD_WORKBOOK_MAGIC):
        return False
    return "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()


class _Xlsx:
    """By openpyxl, which tells a formula's saved result from a value."""

    def __init__(self, data: bytes) -> None:
        self._data, self._book = data, self._open(data, formulas=False)
        self.titles = [sheet.title for sheet in self._book.worksheets]
        self.visible = [s.title for s in self._book.worksheets if s.sheet_state == "visible"]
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

    def __init__(self, data: bytes) -> None:
        calamine = import_extra("python_calamine", "xlsx", ".xls and .ods files")
        if data.startswith(ZIP_MAGIC):
            _check_ods(zipfile.ZipFile(io.BytesIO(data)))
        self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [
            s for s in self._book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet
        ]
        self.titles = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible]
        self.faults: dict[int, str] = {}

    def values(self, title: str) -> list[list[Any]]:
        rows = self._book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        return [[_whole(value) for value in row] for row in rows]


def _check_ods(archive: zipfile.ZipFile) -> None:
    """A few bytes can repeat a row a million times, and calamine expands them all on opening."""
    content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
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


def _whole(value: object) -> object:
    """These formats hold every number as a float, but the sample 7 is not called 7.0."""
    return (
        int(value)
        if isinstance(value, float) and value.is_integer() and abs(value) < 1e15
        else value
    )


def _wanted(book: _Xlsx | _Calamine, table: str | int | None) -> tuple[str | None, str | None]:
    """The sheet that --table names, and which of its stacked tables, as in 'Results:2'."""
    if table is None:
        return None, None
    if isinstance(table, str) and table in book.titles:
        return table, None
    if len(book.visible) == 1 and str(table).isdecimal():
        return book.visible[0], str(table)
    sheet, colon, within = str(table).partition(":")
    return book.visible[
        choose_table(sheet if colon else table, book.visible, "sheet")
    ], within or None


def _first_filled(
    book: _Xlsx | _Calamine, wanted: str | None, mark: str, notes: list[Note]
) -> tuple[str, list[list[str]]]:
    titles = book.visible if wanted is None else [wanted]
    for index, title in enumerate(titles):
        rows = [[_as_text(v, mark) for v in row] for row in _with_hours(book.values(title), notes)]
        for row in rows:
            while row and not row[-1]:
                row.pop()
        if any(rows):
            if others := titles[index + 1 :]:
                notes.append(
                    f"Read the sheet {quote(title)}, and not {quote_some(others)}. --table chooses."
                )
            return title, rows
    raise RankindepError(f"The {'workbook' if wanted is None else 'sheet'} is empty.")


def _with_hours(rows: list[list[Any]], notes: list[Note]) -> list[list[Any]]:
    """Durations as numbers. Beside them, one of under a day may come as a time of day."""
    for j in {j for row in rows for j, value in enumerate(row) if isinstance(value, timedelta)}:
        for row in (row for row in rows if j < len(row)):
            if isinstance(row[j], time):
                row[j] = datetime.combine(datetime.min, row[j]) - datetime.min
            if isinstance(row[j], timedelta):
                row[j] /= timedelta(hours=1)
        if _HOURS not in notes:
            notes.append(_HOURS)
    return rows


def _as_text(value: object, mark: str) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return repr(value).replace(".", mark)
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return " ".join(str(value).splitlines())
