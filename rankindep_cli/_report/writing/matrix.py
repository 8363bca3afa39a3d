"""What `corr` writes: its labelled matrix, or its pairs."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from rankindep_cli._analysis.results import CorrResult
from rankindep_cli._pairs.coefficients import coefficient
from ..destinations import PARQUET, Destination
from .names import name_array
from .tables import delimited_for, write_table

_CELLS_A_BATCH = 1 << 20  # The text of so many takes some tens of megabytes.


def write_correlations(result: CorrResult, destination: Destination) -> list[str]:
    """Write the pairs if the result has them, or else the matrix. Return any note on names."""
    if result.pairs is not None:
        has_two = result.names_against is not None
        return write_table(result.pairs, destination, prefers_csv=True, has_two=has_two)

    headers = result.names_against or result.names
    with destination.open() as stream:
        if destination.ending in PARQUET:
            pq.write_table(_as_table(result, headers), stream)
            return []
        text = delimited_for(destination, stream, prefers_csv=True)
        text.write_header(["", *headers])
        rows_a_batch = max(1, _CELLS_A_BATCH // len(headers))
        for first in range(0, len(result.names), rows_a_batch):
            rows = slice(first, first + rows_a_batch)
            text.append_matrix(result.names[rows], result.values[rows])
        return text.notes()


def _as_table(result: CorrResult, headers: tuple[str, ...]) -> pa.Table:
    """Return the matrix, after a first column that names its rows."""
    label = "variable"
    while label in headers:
        label += "_"
    # The rows of a symmetric matrix serve as its columns, and Arrow takes rows without a copy.
    is_symmetric = coefficient(result.coefficient).symmetric and result.names_against is None
    by_column = result.values if is_symmetric else result.values.T
    columns = [pa.array(column, mask=np.isnan(column)) for column in by_column]
    return pa.Table.from_arrays([name_array(result.names), *columns], [label, *headers])
