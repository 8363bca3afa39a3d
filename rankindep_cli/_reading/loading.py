"""Any source to a table. A file's format is told from its content, never from its name."""

import os
from typing import Any

from rankindep_cli._reading.content import ZIP_MAGIC, read_content
from rankindep_cli._reading.formats.binary import read_binary
from rankindep_cli._reading.formats.in_memory import from_object
from rankindep_cli._reading.formats.workbook import read_workbook
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table.cells import Origin, Table
from rankindep_cli._reading.table.parsing import blank_missing_codes
from rankindep_cli._reading.text import genomics
from rankindep_cli._reading.text.delimited import read_delimited
from rankindep_cli._reading.text.encoding import to_utf8
from rankindep_cli._runtime.errors import RankindepError

_OTHER_FORMATS = (
    ((b"\xd0\xcf\x11\xe0",), "an old (.xls) or password-protected workbook"),
    ((b"\x89HDF",), "an HDF5 file"),
    ((b"X\n\0\0", b"RDX2", b"RDX3"), "an R data file"),
    ((b"%PDF",), "a PDF document"),
    ((b"%%MatrixMarket",), "a Matrix Market file"),
    ((b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"), "a web page or XML"),
    ((b'{"', b'[{"', b"[[", b"{\n", b"[\n"), "JSON"),
    ((b"version https://git-lfs",), "a Git LFS pointer to a file that is yet to be fetched"),
)


def load_table(source: Any, options: ReadOptions) -> Table:
    is_file = isinstance(source, str | os.PathLike)
    table = _from_file(source, options) if is_file else from_object(source, options)
    if is_file:
        table.origin = Origin.FILE
    if not table.cells.kinds.size:
        lacking = "rows of data" if table.headers else "columns"
        raise RankindepError(f"The table has no {lacking}.")
    genomics.mark_feature_counts(table)
    blank_missing_codes(table.cells, options.na)
    return table


def _from_file(path: str | os.PathLike[str], options: ReadOptions) -> Table:
    data = read_content(path)
    if data.startswith(ZIP_MAGIC):
        return read_workbook(data, options)
    if table := read_binary(data, options):
        return table
    for magics, name in _OTHER_FORMATS:
        if data.startswith(magics):
            raise RankindepError(f"The input is {name}. Give the table as CSV, Parquet or .xlsx.")
    notes: list[str] = []
    data = to_utf8(data, options.encoding, notes)
    return read_delimited(data, options, notes)
