"""The Arrow tables that results hold."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
import pyarrow as pa

Column: TypeAlias = np.ndarray | pa.Array | pa.ChunkedArray


def table_of(columns: Mapping[str, Column]) -> pa.Table:
    """Return a table in which each NaN of a NumPy array is a null."""
    arrays = {
        name: pa.array(column, from_pandas=True) if isinstance(column, np.ndarray) else column
        for name, column in columns.items()
    }
    return pa.table(arrays)
