"""Files and frames in; a named numeric matrix, and notes on what was assumed, out.

`loading` turns any source into a `Table` of cells as written. `labels` finds its names, `triage`
picks the rows and columns that hold data, and `assembly` makes the matrix. `screening` also finds
x. The modules that need pyarrow are imported on first use.
"""

from typing import Any

from rankindep_cli._data.matrix import Matrix, Predictor
from rankindep_cli._reading.limits import memory_guard
from rankindep_cli._reading.options import ReadOptions

__all__ = ["ReadOptions", "read_matrix", "read_screening"]


def read_matrix(source: Any, options: ReadOptions) -> Matrix:
    """Read the variables of a table, with NaN for missing cells.

    `source` is a path, '-' for standard input, a NumPy array, a list of rows, a dict of columns,
    an Arrow table, or a pandas or Polars frame.
    """
    with memory_guard():
        from rankindep_cli._reading.loading import load_table
        from rankindep_cli._reading.table.assembly import assemble
        from rankindep_cli._reading.table.labels import Labels
        from rankindep_cli._reading.table.triage import triage

        table = load_table(source, options)
        labels = Labels(table, options)
        return assemble(table, labels, triage(table, labels, transpose=options.transpose), options)


def read_screening(ys: Any, x: Any, samples: Any, options: ReadOptions) -> tuple[Predictor, Matrix]:
    """Read x, and the other variables of `ys`. The matrix carries the notes on both.

    `x` is the name of a variable, of the header row of a transposed table, or of a column of the
    sample sheet `samples`; or '@order' or '@names'; or one value for each observation.
    """
    with memory_guard():
        from rankindep_cli._reading.annotations.screening import read_x_and_ys

        return read_x_and_ys(ys, x, samples, options)
