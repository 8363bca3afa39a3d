"""An Excel workbook to a table, by way of CSV text, so that the same layouts are understood."""

import csv
import io
import warnings
from dataclasses import replace
from datetime import datetime, time
from typing import Any

from rankindep_cli._reading import limits
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table.cells import Table
from rankindep_cli._reading.text.delimited import read_delimited
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import first_line, quote, quote_some


def read_workbook(data: bytes, options: ReadOptions) -> Table:
    notes: list[str] = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl remarks on styles that it passes over.
            rows = _first_filled_sheet(data, options.decimal or ".", notes)
    except (RankindepError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook fails in the zip, XML or cell reader.
        raise RankindepError(
            f"The workbook cannot be read ({first_line(error)}). Save it again, or as CSV."
        ) from None
    width = max(map(len, rows))
    limits.check_shape(len(rows), width)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(row + [""] * (width - len(row)) if row else [] for row in rows)
    table = read_delimited(text.getvalue().encode(), replace(options, sep=","), notes)
    table.line_word = "row"
    return table


def _open(data: bytes, *, formulas: bool) -> Any:
    try:
        import openpyxl
    except ImportError:
        raise RankindepError(
            "Reading .xlsx files needs the xlsx extra: pip install 'rankindep-cli[xlsx]'. "
            "Or save the sheet as CSV."
        ) from None
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs declare a wrong size.
    return book


def _first_filled_sheet(data: bytes, mark: str, notes: list[str]) -> list[list[str]]:
    sheets = [s for s in _open(data, formulas=False).worksheets if s.sheet_state == "visible"]
    for index, sheet in enumerate(sheets):
        rows = []
        valueless: set[str] = set()
        for cells in sheet.iter_rows():
            row = [_as_text(cell.value, mark) for cell in cells]
            while row and not row[-1]:
                row.pop()
            rows.append(row)
            valueless.update(
                cell.coordinate
                for cell in cells
                if cell.value is None and cell.data_type == "n" and hasattr(cell, "coordinate")
            )
        if valueless:
            _check_formulas(_open(data, formulas=True)[sheet.title], valueless)
        if any(rows):
            if others := [other.title for other in sheets[index + 1 :]]:
                notes.append(f"Read the sheet {quote(sheet.title)}, and not {quote_some(others)}.")
            return rows
    raise RankindepError("The workbook is empty.")


def _check_formulas(sheet: Any, valueless: set[str]) -> None:
    for cells in sheet.iter_rows():
        for cell in cells:
            if cell.data_type == "f" and cell.coordinate in valueless:
                raise RankindepError(
                    f"Cell {cell.coordinate} holds a formula that was never calculated. "
                    "Open the workbook in a spreadsheet program and save it again."
                )


def _as_text(value: object, mark: str) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return repr(value).replace(".", mark)
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return " ".join(str(value).splitlines())
