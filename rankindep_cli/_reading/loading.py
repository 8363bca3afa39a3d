"""Any source to a table or a sparse matrix. A file's format is told from its content."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from rankindep_cli._runtime.wording import Note, RankindepError, quote_some
from . import paths
from .content import read_content, to_utf8
from .formats.in_memory import from_object, read_npy
from .formats.stored import read_arrow, read_parquet, read_parquet_folder
from .formats.survey import read_survey
from .formats.workbook import read_workbook
from .limits import damage_guard
from .options import ReadOptions, choose_table
from .reshaping.levels import code_answers, code_levels
from .reshaping.pivot import pivot
from .single_cell import hdf5
from .single_cell.counts import Counts, as_counts, read_by_anndata
from .single_cell.matrix_market import read_matrix_market
from .table.cells import Origin, Table
from .table.parsing import blank_missing_codes
from .text.envelopes import FEATURE_COUNTS, read_classes, read_text, with_genes_in_rows
from .text.header import join_header_rows

_HDF5 = b"\x89HDF"
_WAYS_OUT = {
    "workbook": "If it has a password, remove that. Save it again, or as CSV.",
    **dict.fromkeys(
        ("SPSS", "Stata", "SAS"), "Copy it again, or name its encoding with --encoding."
    ),
}
# How a file starts, the name of its format, and its reader. Text has no zero byte.
_FORMATS: tuple[tuple[bytes, str, Callable[[bytes, ReadOptions], Table | Counts]], ...] = (
    (rb"PK\x03\x04|\xd0\xcf\x11\xe0", "workbook", read_workbook),
    (_HDF5, "HDF5", hdf5.read_hdf5),
    (rb"PAR1.*?\0", "Parquet", read_parquet),
    (rb"ARROW1\0|\xff{4}.*?\0", "Arrow", read_arrow),
    (rb"\x93NUMPY", ".npy", read_npy),
    (rb"\$FL[23]", "SPSS", partial(read_survey, "read_sav")),
    (rb".{40}ASCII SPSS PORT FILE", "SPSS", partial(read_survey, "read_por")),
    (rb"<stata_dta>|[iln-s][\x01\x02]\x01[\0-\x08]", "Stata", partial(read_survey, "read_dta")),
    (rb"\0{12}\xc2\xea\x81\x60", "SAS", partial(read_survey, "read_sas7bdat")),
    (rb"HEADER RECORD\*{7}LIB", "SAS", partial(read_survey, "read_xport")),
)
_OTHER_FORMATS = (
    ((b"X\n\0\0", b"RDX2", b"RDX3"), "an R data file"),
    ((b"%PDF",), "a PDF document"),
    ((b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"), "a web page or XML"),
    ((b'{"', b'[{"', b"[[", b"{\n", b"[\n"), "JSON"),
    ((b"version https://git-lfs",), "a Git LFS pointer to a file that is yet to be fetched"),
)


def load(source: Any, options: ReadOptions) -> Table | Counts:
    is_file = isinstance(source, str | os.PathLike)
    if is_file:
        table = _from_path(source, options)
    else:
        with damage_guard("data", "Give it as a plain table of numbers and text."):
            table = as_counts(source, options) or from_object(source, options)
    is_text = isinstance(table, Table) and table.lines is not None
    has_layers = isinstance(table, Counts) and table.about_rows is not None
    if options.table is not None and not is_text and not has_layers:
        choose_table(options.table, [""], "table")
    if options.skip and not is_text:
        raise RankindepError("Only text files and workbooks have lines to skip. Leave --skip out.")
    if isinstance(table, Counts):
        if options.pivot:
            raise RankindepError("The input is a matrix, not a long table. Leave --pivot out.")
        if table.about_rows:
            blank_missing_codes(table.about_rows.cells, options.na_codes)
            code_levels(table.about_rows, replace(options, transpose=False))
        return table
    if not table.cells.kinds.size:
        lacking = "rows of data" if table.headers else "columns"
        raise RankindepError(f"The table has no {lacking}.")
    if is_file:
        table.origin = Origin.FILE
    if is_text and not options.transpose and not table.has_genes_in_rows:
        join_header_rows(table)
    if table.headers[1:6] == FEATURE_COUNTS:  # In whatever format it was saved.
        table = with_genes_in_rows(table, 5)
    blank_missing_codes(table.cells, options.na_codes)
    code_levels(table, options)
    code_answers(table, options)
    return pivot(table, options.pivot) if options.pivot else table


def load_table(source: Any, options: ReadOptions) -> Table:
    table = load(source, options)
    if isinstance(table, Counts):
        raise RankindepError("A sparse or single-cell matrix can only be the data. Give a table.")
    return table


def _from_path(source: str | os.PathLike[str], options: ReadOptions) -> Table | Counts:
    path = paths.path_of(source)
    if path and paths.is_folder(path):
        with damage_guard("folder"):
            if paths.is_zarr_store(path):
                return read_by_anndata(path, "read_zarr", "a Zarr store", options)
            matrices = paths.matrix_files(path)
            if not matrices:
                return read_parquet_folder(path, options)
        if len(matrices) > 1:
            names = quote_some([matrix.name for matrix in matrices])
            raise RankindepError(f"The folder holds several matrices ({names}). Name one of them.")
        source = path = matrices[0]
    if path and paths.starts_with(path, _HDF5):  # Only the layer that is wanted need be read.
        with damage_guard("HDF5 file"):
            return hdf5.read_hdf5(path, options)
    return _from_content(read_content(source), path, options)


def _from_content(data: bytes, path: Path | None, options: ReadOptions) -> Table | Counts:
    with_lists: Any = partial(read_matrix_market, path)
    for magic, name, read in (*_FORMATS, (rb"%%MatrixMarket", "Matrix Market", with_lists)):
        if re.match(magic, data, re.DOTALL):
            with damage_guard(f"{name} file", _WAYS_OUT.get(name, "Copy or write it again.")):
                table = read(data, options)
            table.format = table.format or name
            return table
    if data.lstrip()[:1] == b"{" and re.search(rb'"matrix_element_type"|Observation Matrix', data):
        raise RankindepError(hdf5.BIOM)
    for magics, name in _OTHER_FORMATS:
        if data.startswith(magics):
            raise RankindepError(f"The input is {name}. Give the table as CSV, Parquet or .xlsx.")
    notes: list[Note] = []
    data = to_utf8(data, options.encoding, notes)
    return (None if options.skip else read_classes(data)) or read_text(data, options, notes)
