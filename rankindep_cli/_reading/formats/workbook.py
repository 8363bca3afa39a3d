"""A workbook to a table, by way of CSV text, so that the same layouts are understood."""

import csv
import io
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import NamedTuple

from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note, RankindepError, number_text, quote, quote_some
from .. import limits
from ..lists import valid_unicode
from ..options import ReadOptions, choose_table
from ..table.table import Table
from ..text.dispatch import read_text
from .sheets import Book, open_book


class _Choice(NamedTuple):
    """The sheets that the option `table` allows, and which of a sheet's stacked tables."""

    titles: list[str]
    stacked_table: str | None = None


def read_workbook(data: bytes, options: ReadOptions) -> Table:
    """Read the first sheet that is allowed and holds anything."""
    book = open_book(data)
    choice = _choose(book, options.table)
    notes: list[Note] = []
    for k, title in enumerate(choice.titles):
        sheet = book.read(title)
        rows = _texts(sheet.rows, options.decimal or ".", notes)
        if not any(rows):
            continue
        others = choice.titles[k + 1 :]
        if others:
            notes.append(
                f"Read the sheet {quote(title)}, and not {quote_some(others)}. "
                f"{option('table')} chooses."
            )
        as_csv = replace(options, sep=",", table=choice.stacked_table)
        is_the_only_one = book.visible == [title]
        table = read_text(_to_csv(rows), as_csv, notes, sheet="" if is_the_only_one else title)
        table.line_word = "row"
        table.format = f"a workbook, sheet {quote(title)}"
        table.faults = {j: fault for j, fault in sheet.faults.items() if j < len(table.headers)}
        return table
    raise RankindepError(f"The {'workbook' if options.table is None else 'sheet'} is empty.")


def _choose(book: Book, wanted: str | int | None) -> _Choice:
    """Take a title, a number, or either with a stacked table, as in 'Results:2'."""
    if wanted is None:
        return _Choice(book.visible)
    if isinstance(wanted, str) and wanted in book.titles:
        return _Choice([wanted])
    if len(book.visible) == 1 and str(wanted).isdecimal():
        return _Choice(book.visible, str(wanted))
    sheet, colon, stacked_table = str(wanted).partition(":")
    k = choose_table(sheet if colon else wanted, book.visible, "sheet")
    return _Choice([book.visible[k]], stacked_table or None)


def _texts(rows: list[list[object]], mark: str, notes: list[Note]) -> list[list[str]]:
    """Write each row's values with this decimal mark, up to the last that is not empty."""
    durations = {j for row in rows for j, value in enumerate(row) if isinstance(value, timedelta)}
    if durations:
        notes.append("Durations were read as hours.")
    written = []
    for row in rows:
        values = [_in_hours(value) if j in durations else value for j, value in enumerate(row)]
        while values and values[-1] in (None, ""):
            values.pop()
        written.append([_as_text(value, mark) for value in values])
    return written


def _in_hours(value: object) -> object:
    """Among durations, one of under a day may come as a time of day."""
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    return value / timedelta(hours=1) if isinstance(value, timedelta) else value


def _as_text(value: object, mark: str) -> str:
    if value is None:
        return ""
    if isinstance(value, float):  # Some formats have only floats, but the sample 7 is not 7.0.
        return number_text(value).replace(".", mark)
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return " ".join(str(value).splitlines())


def _to_csv(rows: list[list[str]]) -> bytes:
    """Pad the rows to one width, but leave an empty one a blank line."""
    width = max(map(len, rows))
    limits.check_shape(len(rows), width)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        writer.writerow(row + [""] * (width - len(row)) if row else [])
    return valid_unicode(text.getvalue()).encode()
