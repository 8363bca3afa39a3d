"""Files and frames in, a named numeric matrix out."""

import sys
from pathlib import Path
from typing import Any

import numpy as np

from rankindep_cli._errors import RankindepError
from rankindep_cli._matrix import Matrix
from rankindep_cli._reading.options import ReadOptions

__all__ = ["ReadOptions", "read_matrix"]


def read_matrix(source: Any, options: ReadOptions) -> Matrix:
    """Read a tidy CSV, TSV or Parquet file, or an array."""
    if not isinstance(source, str | Path):
        values = np.asarray(source, dtype=np.float64)
        values = values if options.transpose else values.T
        return Matrix(values.copy(), tuple(f"v{j + 1}" for j in range(len(values))))
    import pyarrow as pa
    from pyarrow import csv, parquet

    try:
        data = sys.stdin.buffer.read() if source == "-" else Path(source).read_bytes()
    except OSError as error:
        raise RankindepError(f"Cannot read {str(source)!r}: {error.strerror}.") from None
    if data.startswith(b"PAR1"):
        table = parquet.ParquetFile(pa.BufferReader(data)).read()
    else:
        sep = options.sep or ("\t" if b"\t" in data.partition(b"\n")[0] else ",")
        table = csv.read_csv(pa.BufferReader(data), parse_options=csv.ParseOptions(delimiter=sep))
    numeric = [pa.types.is_integer(t) or pa.types.is_floating(t) for t in table.schema.types]
    kept = [j for j, is_numeric in enumerate(numeric) if is_numeric]
    values = np.array([table.column(j).to_pylist() for j in kept], dtype=np.float64)
    if not options.transpose:
        return Matrix(values, tuple(table.field(j).name for j in kept))
    unnamed = [f"v{i + 1}" for i in range(table.num_rows)]
    names = unnamed if numeric[0] else table.column(0).to_pylist()
    return Matrix(values.T.copy(), tuple(map(str, names)))
