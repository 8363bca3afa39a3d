"""Any source to a table or a sparse matrix. A file's format is told from its content."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from rankindep_cli._reading import folders
from rankindep_cli._reading.content import (
    OLD_WORKBOOK_MAGIC,
    ZIP_MAGIC,
    expanded,
    read_content,
    starts_with,
)
from rankindep_cli._reading.formats.binary import read_binary
from rankindep_cli._reading.formats.in_memory import from_object
from rankindep_cli._reading.formats.survey import read_survey
from rankindep_cli._reading.options import ReadOptions, choose_table
from rankindep_cli._reading.reshaping.answers import code_answers
from rankindep_cli._reading.reshaping.header_rows import join_header_rows
from rankindep_cli._reading.reshaping.levels import code_levels
from rankindep_cli._reading.reshaping.pivot import pivot
from rankindep_cli._reading.single_cell import hdf5, matrix_market
from rankindep_cli._reading.single_cell.counts import Counts
from rankindep_cli._reading.single_cell.objects import as_counts, read_by_anndata
from rankindep_cli._reading.table.cells import Origin, Table
from rankindep_cli._reading.table.parsing import blank_missing_codes
from rankindep_cli._reading.text import genomics
from rankindep_cli._reading.text.classes import read_classes
from rankindep_cli._reading.text.delimited import read_delimited
from rankindep_cli._reading.text.encoding import to_utf8
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import Note

_OTHER_FORMATS = (
    ((b"X\n\0\0", b"RDX2", b"RDX3"), "an R data file"),
    ((b"%PDF",), "a PDF document"),
    ((b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"), "a web page or XML"),
    ((b'{"', b'[{"', b"[[", b"{\n", b"[\n"), "JSON"),
    ((b"version https://git-lfs",), "a Git LFS pointer to a file that is yet to be fetched"),
)


def load(source: Any, options: ReadOptions) -> Table | Counts:
    is_file = isinstance(source, str | os.PathLike)
    table = _from_path(source, options) if is_file else _from_memory(source, options)
    if options.skip and (isinstance(table, Counts) or table.lines is None):
        raise RankindepError("Only text files and workbooks have lines to skip. Leave --skip out.")
    if isinstance(table, Counts):
        if options.pivot:
            raise RankindepError("The input is a matrix, not a long table. Leave --pivot out.")
        if table.about_rows:
            blank_missing_codes(table.about_rows.cells, options.na)
            code_levels(table.about_rows, replace(options, transpose=False))
        return table
    if not table.cells.kinds.size:
        lacking = "rows of data" if table.headers else "columns"
        raise RankindepError(f"The table has no {lacking}.")
    if is_file:
        table.origin = Origin.FILE
    if table.lines is not None and not options.transpose and not table.has_genes_in_rows:
        join_header_rows(table)
    genomics.mark_feature_counts(table)
    blank_missing_codes(table.cells, options.na)
    code_levels(table, options)
    code_answers(table, options)
    return pivot(table, options.pivot) if options.pivot else table


def load_table(source: Any, options: ReadOptions) -> Table:
    table = load(source, options)
    if isinstance(table, Counts):
        raise RankindepError("A sparse or single-cell matrix can only be the data. Give a table.")
    return table


def _from_memory(source: Any, options: ReadOptions) -> Table | Counts:
    return as_counts(source, options) or _only(from_object(source, options), options)


def _from_path(source: str | os.PathLike[str], options: ReadOptions) -> Table | Counts:
    path = None if source == "-" else expanded(source)
    if path and os.path.isdir(path):  # noqa: PTH112 (Path.is_dir can raise)
        if folders.is_zarr(path):
            return read_by_anndata(path, "read_zarr", "a Zarr store", options)
        if not (matrix := folders.matrix_in(path)):
            return _only(folders.read_parquet_folder(path, options), options)
        source = path = matrix
    if path and starts_with(path, hdf5.MAGIC):  # Only the layer that is wanted need be read.
        return hdf5.read_hdf5(path, options)
    return _from_content(source, path, options)


def _from_content(
    source: str | os.PathLike[str], path: Path | None, options: ReadOptions
) -> Table | Counts:
    data = read_content(source)
    if data.startswith((ZIP_MAGIC, OLD_WORKBOOK_MAGIC)):
        from rankindep_cli._reading.formats.workbook import read_workbook

        return read_workbook(data, options)
    if data.startswith(hdf5.MAGIC):
        return hdf5.read_hdf5(data, options)
    if data.startswith(matrix_market.MAGIC):
        return matrix_market.read_matrix_market(data, path, options)
    if table := read_binary(data, options) or read_survey(data, options):
        return _only(table, options)
    if data.lstrip()[:1] == b"{" and re.search(rb'"matrix_element_type"|Observation Matrix', data):
        raise RankindepError(hdf5.BIOM)
    for magics, name in _OTHER_FORMATS:
        if data.startswith(magics):
            raise RankindepError(f"The input is {name}. Give the table as CSV, Parquet or .xlsx.")
    notes: list[Note] = []
    data = to_utf8(data, options.encoding, notes)
    return (None if options.skip else read_classes(data)) or read_delimited(data, options, notes)


def _only(table: Table, options: ReadOptions) -> Table:
    if options.table is not None:
        choose_table(options.table, [""], "table")
    return table
