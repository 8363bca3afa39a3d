"""The values in a workbook's sheets, by openpyxl or calamine."""

import io
import re
import zipfile
from typing import TYPE_CHECKING, NamedTuple, Protocol

from rankindep_cli._runtime.wording import RankindepError
from .. import limits
from ..content import ZIP_MAGIC

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.cell.read_only import ReadOnlyCell

_BYTES_A_CELL = 150  # In the library that reads it, as a Python object, and as text.
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(?P<part>-row|-cell|)(?=[ />])(?P<rest>[^>]*)")
_STRICT = b"purl.oclc.org/ooxml"  # The namespace of Strict Open XML, which openpyxl cannot read.
_RECALCULATE = "Open the workbook in a spreadsheet program, recalculate it and save it again."


class Sheet(NamedTuple):
    """The values of each row, and the refusal for each column that cannot be used."""

    rows: list[list[object]]
    faults: dict[int, str]


class Book(Protocol):
    """A workbook with the `titles` of all its sheets, of which some are `visible`."""

    titles: list[str]
    visible: list[str]

    def read(self, title: str) -> Sheet: ...


def open_book(data: bytes) -> Book:
    if data.startswith(ZIP_MAGIC):
        archive = zipfile.ZipFile(io.BytesIO(data))
        is_xlsx = "xl/workbook.xml" in archive.namelist()
        if is_xlsx and _STRICT not in archive.read("xl/workbook.xml"):
            return _Xlsx(data)
        if "content.xml" in archive.namelist():
            _check_size_of_ods(archive.read("content.xml"))
    return _Calamine(data)


class _Xlsx:
    """By openpyxl, which tells a formula's saved result from a value."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._book = self._open(as_formulas=False)
        sheets = self._book.worksheets
        self.titles = [sheet.title for sheet in sheets]
        self.visible = [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]

    def read(self, title: str) -> Sheet:
        rows: list[list[object]] = []
        valueless: set[str] = set()
        for cells in self._book[title].iter_rows():
            rows.append([cell.value for cell in cells])
            valueless.update(cell.coordinate for cell in cells if _is_saved_without_value(cell))
        may_be_stale = any(0 in row for row in rows) and self._awaits_calculation()
        if not valueless and not may_be_stale:
            return Sheet(rows, {})

        formulas = self._formulas(title)
        for cell in formulas:
            if cell.coordinate in valueless:
                raise RankindepError(
                    f"Cell {cell.coordinate} holds a formula that was never calculated. "
                    f"{_RECALCULATE}"
                )
        faults: dict[int, str] = {}
        if may_be_stale and not any(rows[cell.row - 1][cell.column - 1] for cell in formulas):
            for cell in formulas:
                faults.setdefault(
                    cell.column - 1,
                    f"The formulas, such as that in {cell.coordinate}, were never calculated: all "
                    f"are saved as 0. {_RECALCULATE}",
                )
        return Sheet(rows, faults)

    def _open(self, *, as_formulas: bool) -> "Workbook":
        with limits.needing_extra("xlsx", "openpyxl", ".xlsx files"):
            from openpyxl import load_workbook
        book = load_workbook(io.BytesIO(self._data), read_only=True, data_only=not as_formulas)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some programs declare a wrong size.
        return book

    def _formulas(self, title: str) -> list["ReadOnlyCell"]:
        sheet = self._open(as_formulas=True)[title]
        return [cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]

    def _awaits_calculation(self) -> bool:
        """Whether it has formulas, and asks the program that opens it to work them out."""
        archive = zipfile.ZipFile(io.BytesIO(self._data))
        if not re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")):
            return False
        sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        return any(re.search(rb"[<:]f[ >]", archive.read(name)) for name in sheets)


def _is_saved_without_value(cell: "ReadOnlyCell") -> bool:
    """A cell that the file does not mention at all has no coordinate."""
    return cell.value is None and cell.data_type == "n" and hasattr(cell, "coordinate")


class _Calamine:
    """.xls, .xlsb, .ods and Strict Open XML."""

    def __init__(self, data: bytes) -> None:
        with limits.needing_extra("xlsx", "python_calamine", ".xls and .ods files"):
            from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [
            each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet
        ]
        self.titles = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def read(self, title: str) -> Sheet:
        rows = self._book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        return Sheet([list(row) for row in rows], {})


def _check_size_of_ods(content: bytes) -> None:
    """A few bytes can repeat a row a million times, and calamine expands them all on opening."""
    if not re.search(rb'-repeated="\d{3}', content):
        return
    row = column = 0
    height = width = 0
    for tag in _ODS_TAG.finditer(content):
        repeated = re.search(rb'-repeated="(\d+)', tag["rest"])
        count = int(repeated[1]) if repeated else 1
        if tag["part"] == b"-cell":
            column += count
            if b"value-type" in tag["rest"]:
                height = max(height, row)
                width = max(width, column)
        elif tag["part"] == b"-row":
            row += count
            column = 0
        else:  # A new sheet.
            row = column = 0
    what = f"a sheet that reaches to row {height:,} and column {width:,}"
    limits.check_memory(height * width * _BYTES_A_CELL, what)
