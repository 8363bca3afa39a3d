"""Sparse and single-cell matrices, which stay as they are stored since cells would not fit."""

import sys
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeGuard

import numpy as np

from rankindep_cli._data.sparse import Sparse
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note, RankindepError, quote_some
from .. import limits
from ..formats.arrays import fits_float64
from ..formats.columnar import from_texts
from ..options import ReadOptions, choose_table
from ..table.table import Table

if TYPE_CHECKING:
    from scipy.sparse import sparray

Values = Sparse | np.ndarray


@dataclass(eq=False)
class Counts:
    """A matrix of numbers, and what is known of its rows and columns.

    Attributes:
        values: The numbers, `[column, row]`.
        headers: Each column's name, or ''.
        about_rows: The rows' names in its first column, and then their annotations.
        notes: What was assumed in reading it.
        is_fixed: Whether the rows are the observations even if the user asks to transpose.
        format: What kind of source it was.
    """

    values: Values
    headers: list[str]
    about_rows: Table | None = None
    notes: list[Note] = field(default_factory=list)
    is_fixed: bool = False
    format: str = "a sparse matrix"

    @property
    def is_sequenced(self) -> bool:
        """Whether it is in a format for single cells, which are those that name them."""
        return self.about_rows is not None

    def __post_init__(self) -> None:
        columns, rows = self.values.shape
        named_rows = rows if self.about_rows is None else len(self.about_rows.cells)
        if named_rows != rows or len(self.headers) != columns:
            raise RankindepError(
                f"The matrix has {rows:,} observations of {columns:,} variables, but there are "
                f"names for {named_rows:,} and {len(self.headers):,}. Check that they belong "
                "together."
            )


def is_scipy_sparse(source: object) -> TypeGuard["sparray"]:
    """SciPy is not imported for this, since a caller who has such a matrix has done so."""
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and sparse.issparse(source)


def from_scipy(matrix: "sparray") -> Counts:
    if matrix.ndim == 1:
        matrix = matrix.reshape(-1, 1)
    values = by_column(matrix)
    return Counts(values, [""] * len(values))


def by_column(matrix: "sparray | np.ndarray") -> Values:
    """Turn a SciPy or NumPy matrix `[row, column]` into the `values` of `Counts`."""
    check_numbers(matrix)
    limits.check_sides(*matrix.shape)
    turned = matrix.T
    if isinstance(turned, np.ndarray):
        return turned
    return Sparse.of([turned if turned.format == "csc" else turned.tocsr()])


def check_numbers(matrix: "sparray | np.ndarray") -> None:
    """Refuse a matrix whose values float64 cannot hold."""
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise RankindepError("The matrix must have two dimensions, and hold real numbers.")
    if matrix.dtype.kind in "iu" and matrix.dtype.itemsize > 4:
        stored = matrix if isinstance(matrix, np.ndarray) else matrix.tocoo().data
        if not fits_float64(stored):
            raise RankindepError("The matrix holds integers beyond 2^53. Give it as a dense array.")


def table_of_names(heading: str, names: list[str]) -> Table:
    """Return `about_rows` for rows that have nothing but their names."""
    table = from_texts(heading, names, ReadOptions(decimal="."))
    table.name_columns = (0,)
    return table


def from_ten_x(
    values: Values, genes: list[str], kinds: list[str], cells: list[str], options: ReadOptions
) -> Counts:
    """Read 10x Genomics' layout.

    Args:
        values: The counts, `[gene, cell]`.
        genes: The features' names.
        kinds: What each feature is, such as an antibody, if the file says.
        cells: The barcodes.
        options: Its `table` chooses one kind of feature.
    """
    counts = Counts(
        values,
        genes,
        about_rows=table_of_names("barcode", cells),
        notes=["In this format the cells are the observations, and the genes the variables."],
        is_fixed=True,
        format="10x Genomics",
    )
    distinct = list(dict.fromkeys(kinds)) or [""]
    if options.table is not None:
        kind = distinct[choose_table(options.table, distinct, "kind of feature")]
        if kinds:
            wanted = np.flatnonzero(np.array(kinds) == kind)
            counts.values = values.take(wanted, axis=0)
            counts.headers = [genes[j] for j in wanted]
    elif len(distinct) > 1:
        counts.notes.append(
            f"Features of several kinds were read together ({quote_some(distinct)}). For one, "
            f"give {option('table', distinct[0])}."
        )
    return counts
