"""Matrix Market files, alone or beside 10x Genomics' lists of cells and genes."""

import io
import re
from pathlib import Path
from typing import TYPE_CHECKING

from rankindep_cli._runtime.wording import RankindepError
from .. import limits
from ..content import read_content
from ..options import ReadOptions
from ..paths import TenXLists, ten_x_lists
from ..text.encoding import to_utf8
from .counts import Counts, by_column, from_ten_x

if TYPE_CHECKING:
    import numpy as np
    from scipy.sparse import sparray

BANNER = rb"(?:\xef\xbb\xbf)?%%?MatrixMarket"  # Some programs write it with a byte-order mark.

_BYTES_AN_ENTRY = 40
_MOST_ENTRIES_A_BYTE = 2  # Even a symmetric matrix, of which half is written, has fewer.
_HEADER = re.compile(rb"(?:\s*%.*\n)*")
_NO_NUMBER = re.compile(rb"(?i)(?<!\S)(?![+-]?(?:[\d.]+(?:[de][+-]?\d+)?|nan|inf|infinity)\s)\S+")


def read_matrix_market(path: Path | None, data: bytes, options: ReadOptions) -> Counts:
    """Read a matrix, and if it has a `path`, any lists of names that stand beside it."""
    matrix = _read_matrix(re.sub(rb"\A" + BANNER, b"%%MatrixMarket", data, count=1))
    lists = ten_x_lists(path) if path else TenXLists()
    cells = _read_list(lists.cells)
    genes = _read_list(lists.genes)
    if cells and genes:
        # A gene has an id, perhaps a symbol, and since Cell Ranger 3 a kind.
        symbols = [row[1] if len(row) > 1 else row[0] for row in genes]
        kinds = [row[2] for row in genes] if all(len(row) > 2 for row in genes) else []
        barcodes = [row[0] for row in cells]
        return from_ten_x(by_column(matrix.T), symbols, kinds, barcodes, options)
    if cells or genes:
        lacking = "features.tsv (or genes.tsv)" if cells else "barcodes.tsv"
        raise RankindepError(f"This 10x matrix has no {lacking} beside it. Put it in the folder.")

    if options.transpose:
        note = "The matrix has no names. Each column was read as an observation of every row."
    else:
        note = "The matrix has no names. Each row was read as an observation of every column."
    values = by_column(matrix)
    return Counts(values, [""] * len(values), notes=[note], format="Matrix Market")


def _read_matrix(data: bytes) -> "sparray | np.ndarray":
    from scipy.io import mminfo, mmread

    rows, columns, entries, *_ = mminfo(io.BytesIO(data))
    limits.check_sides(rows, columns)
    limits.check_memory(min(entries, len(data)) * _BYTES_AN_ENTRY, "the matrix")
    if entries > _MOST_ENTRIES_A_BYTE * len(data):
        raise ValueError(f"it declares {entries:,} entries")
    if not data.endswith(b"\n"):
        data += b"\n"
    return mmread(io.BytesIO(_with_true_type(data)))


def _with_true_type(data: bytes) -> bytes:
    """SciPy reads a number only as far as it fits the declared type, and drops the rest."""
    header = _HEADER.match(data)
    start = header.end() if header else 0
    body = data[start:]
    beyond_integers = set(body.translate(None, b"0123456789 \t\r\n+-"))
    if not beyond_integers:
        return data
    odd = _NO_NUMBER.search(body) if beyond_integers - set(b".eE") else None
    if odd:
        raise ValueError(f"{odd[0][:40].decode(errors='replace')} is not a number")
    banner = re.sub(rb"(?i) (unsigned-)?integer ", b" real ", data[:start], count=1)
    return banner + body.translate(bytes.maketrans(b"dD", b"ee"))  # Fortran writes 1.0D+02.


def _read_list(path: Path | None) -> list[list[str]]:
    if path is None:
        return []
    text = to_utf8(read_content(path), None, []).decode()
    return [line.split("\t") for line in text.split("\n") if line]
