"""Any source to a table or a sparse matrix. A file's format is told from its content."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note, RankindepError, quote_some
from . import paths
from .content import read_content
from .formats import survey
from .formats.arrays import NPY_MAGIC, check_npy_header, read_npy
from .formats.arrow import read_arrow
from .formats.in_memory import from_object
from .formats.parquet import read_parquet, read_parquet_folder
from .formats.pipelines import recognised
from .formats.workbook import read_workbook
from .limits import damage_guard
from .options import ReadOptions, choose_table
from .reshaping.answers import code_answers
from .reshaping.levels import code_levels
from .reshaping.pivot import pivot
from .single_cell import hdf5
from .single_cell.anndata import from_anndata, is_anndata, read_zarr
from .single_cell.counts import Counts, from_scipy, is_scipy_sparse
from .single_cell.matrix_market import BANNER, read_matrix_market
from .table.parsing import blank_missing_codes
from .table.table import Origin, Table
from .text.classes import read_classes
from .text.dispatch import read_text
from .text.encoding import to_utf8
from .text.header_rows import join_header_rows


class _Format(NamedTuple):
    """A format that is known by its `start`, which is a regular expression.

    One that `takes_encoding` may fail for lack of the option `encoding`.
    """

    name: str
    start: bytes
    read: Callable[[bytes, ReadOptions], Table | Counts]
    takes_encoding: bool = False
    way_out: str = "Copy or write it again."


_FORMATS = (
    _Format(
        "workbook",
        rb"PK\x03\x04|\xd0\xcf\x11\xe0",
        read_workbook,
        way_out="If it has a password, remove that. Save it again, or as CSV.",
    ),
    _Format("HDF5", hdf5.MAGIC, hdf5.read_hdf5),
    _Format("Parquet", rb"PAR1.*?\0", read_parquet),  # Text may start so too, but has no zero.
    _Format("Arrow", rb"ARROW1\0|\xff{4}.*?\0", read_arrow),
    _Format(".npy", NPY_MAGIC, read_npy),
    _Format("SPSS", rb"\$FL[23]", survey.read_sav, takes_encoding=True),
    _Format("SPSS", rb".{40}ASCII SPSS PORT FILE", survey.read_por, takes_encoding=True),
    _Format(
        "Stata",
        rb"<stata_dta>|[iln-s][\x01\x02]\x01[\0-\x08]",
        survey.read_dta,
        takes_encoding=True,
    ),
    _Format("SAS", rb"\0{12}\xc2\xea\x81\x60", survey.read_sas7bdat, takes_encoding=True),
    _Format("SAS", rb"HEADER RECORD\*{7}LIB", survey.read_xport, takes_encoding=True),
)
# What cannot be read, and the ways in which it starts.
_OTHER_FORMATS = {
    "an R data file": (b"X\n\0\0", b"RDX2", b"RDX3"),
    "a PDF document": (b"%PDF",),
    "a web page or XML": (b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"),
    "JSON": (b'{"', b'[{"', b"[[", b"{\n", b"[\n"),
    "a Git LFS pointer to a file that is yet to be fetched": (b"version https://git-lfs",),
}


def load(source: object, options: ReadOptions) -> Table | Counts:
    """Read a path, '-' or an object, and apply the options that shape its cells."""
    path = paths.path_of(source)
    if path is None and not paths.is_standard_input(source):
        loaded = _from_memory(source, options)
    else:
        loaded = _from_file(path, options)
        if isinstance(loaded, Table):
            loaded.origin = Origin.FILE
    _refuse_idle_options(loaded, options)
    if isinstance(loaded, Table):
        return _shaped(loaded, options)
    if loaded.about_rows:
        blank_missing_codes(loaded.about_rows.cells, options.na_codes)
        code_levels(loaded.about_rows, replace(options, transpose=False))
    return loaded


def load_table(source: object, options: ReadOptions) -> Table:
    """As `load`, for a source that must not be a sparse matrix."""
    table = load(source, options)
    if isinstance(table, Counts):
        raise RankindepError("A sparse or single-cell matrix can only be the data. Give a table.")
    return table


def by_format(loaded: Table | Counts, options: ReadOptions) -> ReadOptions:
    """Let a format that has its variables in rows settle the way round."""
    if isinstance(loaded, Table) and loaded.has_genes_in_rows and options.is_way_round_open:
        return replace(options, transpose=True)
    return options


def _refuse_idle_options(loaded: Table | Counts, options: ReadOptions) -> None:
    """Stop at an option that can have no effect on this source."""
    is_text = isinstance(loaded, Table) and loaded.is_from_text
    has_layers = isinstance(loaded, Counts) and loaded.about_rows is not None
    if options.table is not None and not is_text and not has_layers:
        choose_table(options.table, [""], "table")
    if options.skip and not is_text:
        raise RankindepError(
            f"Only text files and workbooks have lines to skip. Leave {option('skip')} out."
        )
    if options.pivot and isinstance(loaded, Counts):
        raise RankindepError(
            f"The input is a matrix, not a long table. Leave {option('pivot')} out."
        )


def _shaped(table: Table, options: ReadOptions) -> Table:
    """Bring a table into the usual form: one header, and a number in each cell that means one."""
    if not table.cells.kinds.size:
        lacking = "rows of data" if table.headers else "columns"
        raise RankindepError(f"The table has no {lacking}.")
    table = recognised(table)
    options = by_format(table, options)
    if table.is_from_text and not options.transpose and not table.has_genes_in_rows:
        join_header_rows(table)
    blank_missing_codes(table.cells, options.na_codes)
    code_levels(table, options)
    code_answers(table, options)
    return pivot(table, options.pivot) if options.pivot else table


def _from_memory(source: object, options: ReadOptions) -> Table | Counts:
    with damage_guard("data", "Give it as a plain table of numbers and text."):
        if is_scipy_sparse(source):
            return from_scipy(source)
        if is_anndata(source):
            return from_anndata(source, options)
        return from_object(source, options)


def _from_file(path: Path | None, options: ReadOptions) -> Table | Counts:
    """Read a file or a folder, or without a path standard input."""
    if path and paths.is_folder(path):
        return _from_folder(path, options)
    if path and paths.starts_with(path, hdf5.MAGIC):  # Only the layer that is wanted need be read.
        with damage_guard("HDF5 file"):
            return hdf5.read_hdf5(path, options)
    if path and paths.starts_with(path, NPY_MAGIC):
        with damage_guard(".npy file"), path.open("rb") as stream:
            check_npy_header(stream)
    data = read_content(path)
    matrix_market = _Format("Matrix Market", BANNER, partial(read_matrix_market, path))
    for known in (*_FORMATS, matrix_market):
        if re.match(known.start, data, re.DOTALL):
            return _read_format(known, data, options)
    _refuse_other_formats(data)
    notes: list[Note] = []
    data = to_utf8(data, options.encoding, notes)
    classes = None if options.skip else read_classes(data)
    return classes or read_text(data, options, notes)


def _from_folder(folder: Path, options: ReadOptions) -> Table | Counts:
    with damage_guard("folder"):
        if paths.is_zarr_store(folder):
            return read_zarr(folder, options)
        matrices = paths.matrix_files(folder)
        if not matrices:
            return read_parquet_folder(folder, options)
    if len(matrices) > 1:
        names = quote_some([matrix.name for matrix in matrices])
        raise RankindepError(f"The folder holds several matrices ({names}). Name one of them.")
    return _from_file(matrices[0], options)


def _read_format(known: _Format, data: bytes, options: ReadOptions) -> Table | Counts:
    way_out = known.way_out
    if known.takes_encoding:
        way_out = f"Copy it again, or name its encoding with {option('encoding')}."
    with damage_guard(f"{known.name} file", way_out):
        loaded = known.read(data, options)
    loaded.format = loaded.format or known.name
    return loaded


def _refuse_other_formats(data: bytes) -> None:
    if re.match(rb"\s*\{", data) and re.search(rb'"matrix_element_type"|Observation Matrix', data):
        raise RankindepError(hdf5.BIOM_ADVICE)
    for name, starts in _OTHER_FORMATS.items():
        if data.startswith(starts):
            raise RankindepError(f"The input is {name}. Give the table as CSV, Parquet or .xlsx.")
