"""Matrix Market files, alone or beside 10x Genomics' lists of cells and genes."""

import io
import re
from pathlib import Path

from rankindep_cli._runtime.wording import RankindepError
from .. import limits
from ..content import read_content, to_utf8
from ..options import ReadOptions
from ..paths import TenXLists, ten_x_lists
from .counts import Counts, from_ten_x

_BYTES_AN_ENTRY = 40
_ODD_NUMBER = rb"(?i)(?<!\S)(?![+-]?(?:[\d.]+(?:[de][+-]?\d+)?|nan|inf|infinity)\s)\S+"


def read_matrix_market(path: Path | None, data: bytes, options: ReadOptions) -> Counts:
    from scipy.io import mminfo, mmread

    rows, columns, entries = mminfo(io.BytesIO(data))[:3]
    limits.check_sides(rows, columns)
    limits.check_memory(min(entries, len(data)) * _BYTES_AN_ENTRY, "the matrix")
    if entries > len(data) * 2:
        raise ValueError(f"it declares {entries:,} entries")
    values = mmread(io.BytesIO(_plain(data if data.endswith(b"\n") else data + b"\n")))
    lists = ten_x_lists(path) if path else TenXLists()
    cells = _read_list(lists.cells)
    genes = _read_list(lists.genes)
    if cells and genes:
        kinds = [row[2] for row in genes] if all(len(row) > 2 for row in genes) else []
        symbols = [row[:2][-1] for row in genes]
        return from_ten_x(values.T, symbols, kinds, [row[0] for row in cells], options)
    if cells or genes:
        lacking = "features.tsv (or genes.tsv)" if cells else "barcodes.tsv"
        raise RankindepError(f"This 10x matrix has no {lacking} beside it. Put it in the folder.")
    way = ("column", "row") if options.transpose else ("row", "column")
    note = f"The matrix has no names. Each {way[0]} was read as an observation of every {way[1]}."
    return Counts(values, [""] * values.shape[1], notes=[note], format="Matrix Market")


def _plain(data: bytes) -> bytes:
    """SciPy reads a number only as far as it fits the declared type, and drops the rest."""
    header = re.match(rb"(?:\s*%.*\n)*", data)
    start = header.end() if header else 0
    body = data[start:]
    marks = set(body.translate(None, b"0123456789 \t\r\n+-"))
    if not marks:
        return data
    if marks - set(b".eE") and (odd := re.search(_ODD_NUMBER, body)):
        raise ValueError(f"{odd[0][:40].decode(errors='replace')} is not a number")
    banner = re.sub(rb"(?i) (unsigned-)?integer ", b" real ", data[:start], count=1)
    return banner + body.translate(bytes.maketrans(b"dD", b"ee"))


def _read_list(path: Path | None) -> list[list[str]]:
    if path is None:
        return []
    text = to_utf8(read_content(path), None, []).decode()
    return [line.split("\t") for line in text.split("\n") if line]
