"""Variables that are made dense a few at a time: mostly zeros, or derived from such."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from math import prod
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Indices, Ints
from rankindep_cli._runtime.memory import available_memory, require_memory
from rankindep_cli._runtime.wording import counted

_VALUES_A_BLOCK = 1 << 19
_SPARE_MEMORY = 1 << 30  # With less left, further pieces go to a temporary file.


class Lazy:
    """Stands for an array `[variable, row]` without gaps, and makes only the variables asked for.

    Indexing with None puts the axis of the draws in front, and 0 takes it away again.
    """

    def __init__(self, make: Callable[[Indices], NDArray[Any]], shape: tuple[int, ...]) -> None:
        self.make, self.shape = make, shape

    @property
    def size(self) -> int:
        return prod(self.shape)

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> Any:
        if index is None:
            return Lazy(self.make, (1, *self.shape))
        if len(self.shape) == 3 and index == 0:
            return Lazy(self.make, self.shape[1:])
        *draw, which = index if len(self.shape) == 3 else [index]
        *draws, p, n = self.shape
        variables = np.arange(p)[which]
        made = self.make(variables.ravel()) if variables.size else np.empty((0, n), np.float32)
        return made.reshape(*draws, *variables.shape, n)[tuple(draw)]

    def take(self, indices: Indices, axis: int) -> "Lazy":
        """Choose variables, along axis 0."""
        return Lazy(lambda some: self.make(indices[some]), (len(indices), self.shape[1]))


def chosen(cells: Any, columns: slice | Indices) -> Any:
    """Return `cells[:, columns]`. If they are lazy or broadcast, only a slice is filled in."""
    if isinstance(columns, slice):
        return cells[:, columns]
    shape = len(cells), len(columns), cells.shape[2]
    if isinstance(cells, Lazy):
        return Lazy(lambda some: cells.make(columns[some]), shape)
    if cells.strides[2] == 0:
        return np.broadcast_to(cells[:, columns, :1], shape)
    return cells.take(columns, axis=1)


def stacked(first: Lazy, second: NDArray[Any]) -> Any:
    """Stand for the variables of both, as `np.vstack` would give them."""
    return Lazy(partial(_of_either, first, second), (len(first) + len(second), first.shape[1]))


def _of_either(first: Any, second: NDArray[Any], variables: Indices) -> NDArray[Any]:
    if (is_first := variables < len(first)).all():
        return first[variables]
    result = second.take(variables - len(first), axis=0, mode="clip")
    result[is_first] = first[variables[is_first]]
    return result


class Sparse(Lazy):
    """Some `variables` in some `rows` of a matrix that is mostly zeros, held by its other values.

    Each of the `pieces` is a SciPy CSR array `[variable, row]` of the next run of rows, so a file
    that is stored cell by cell is turned a piece at a time. `rows` is None for all of them.
    """

    def __init__(self, pieces: tuple[Any, ...], variables: Indices, rows: Any = None) -> None:
        self.pieces, self.variables, self.rows = pieces, variables, rows
        self.shape = len(variables), sum(p.shape[1] for p in pieces) if rows is None else len(rows)

    @classmethod
    def of(cls, pieces: Iterable[Any]) -> Self:
        """Take CSR or CSC arrays. They are not changed."""
        kept = tuple(map(_compact, pieces))
        return cls(kept, np.arange(kept[0].shape[0]))

    def make(self, variables: Indices) -> NDArray[Any]:  # type: ignore[override]
        some = self.take(variables, 0)
        result = np.empty(some.shape, np.result_type(np.float32, *(p.dtype for p in self.pieces)))
        for part in some.parts():
            result[part] = some.block(part).toarray()
        return result

    def take(self, indices: Indices, axis: int = 0) -> Any:
        """Choose variables or rows as NumPy does, with nothing copied."""
        if axis == 0:
            return Sparse(self.pieces, self.variables[indices], self.rows)
        return Sparse(
            self.pieces, self.variables, indices if self.rows is None else self.rows[indices]
        )

    def block(self, which: slice | Indices) -> Any:
        """Return some variables as one CSR array."""
        from scipy import sparse

        blocks = [piece[self.variables[which]] for piece in self.pieces]
        block = sparse.hstack(blocks, "csr") if len(blocks) > 1 else blocks[0]
        return block if self.rows is None else block[:, self.rows]

    def parts(self) -> Iterator[slice]:
        """Cut the variables into runs whose blocks are small."""
        ends = np.cumsum(self._stored + 1) // _VALUES_A_BLOCK
        cuts = [0, *(np.flatnonzero(np.diff(ends)) + 1).tolist(), len(self)]
        return map(slice, cuts[:-1], cuts[1:])

    def blocks(self) -> Iterator[Any]:
        return map(self.block, self.parts())

    def entries(self) -> Iterator[tuple[NDArray[Any], ...]]:
        """Yield each block's numbers, their variables and their rows."""
        for part, block in zip(self.parts(), self.blocks(), strict=True):
            variables = np.repeat(np.arange(part.start, part.stop), np.diff(block.indptr))
            yield block.data.astype(float), variables, block.indices

    @cached_property
    def non_zeros(self) -> Ints:
        if self.rows is None:
            return self._stored
        return np.concatenate([np.diff(block.indptr) for block in self.blocks()])

    @property
    def _stored(self) -> Ints:
        return np.sum([np.diff(piece.indptr)[self.variables] for piece in self.pieces], axis=0)


def dense(values: Any, bytes_a_cell: int = 16) -> NDArray[Any]:
    """Return any values as an array, if there is room for it and for the work that follows."""
    if not isinstance(values, Sparse):
        return values
    p, n = values.shape
    require_memory(
        bytes_a_cell * p * n,
        f"This analysis of {counted(p, 'variable')} of {counted(n, 'observation')}",
        "Choose fewer with --columns or --where. The default test, hcl-tau, hcl-rho, and a screen "
        "of groups or by omnibus, tau or rho need far less, but not with --given, or with "
        "--relative and under 3,000 rows a group.",
    )
    return values[:]


def is_mostly_zero(values: Any) -> bool:
    if isinstance(values, Sparse):
        return bool(2 * values.non_zeros.sum() < values.size)
    return 2 * np.count_nonzero(values) < values.size and not np.isnan(values).any()


def sparse_if_mostly_zero(values: Any) -> Any:
    """Return any values in the form that suits them, whichever they came in."""
    if not is_mostly_zero(values):
        return dense(values)
    return values if isinstance(values, Sparse) else as_sparse(values)


def as_sparse(*blocks: Any) -> Sparse:
    """Return the variables of these dense or CSR arrays, one after another."""
    from scipy import sparse

    return Sparse.of([sparse.vstack([sparse.csr_array(block) for block in blocks], "csr")])


def _compact(piece: Any) -> Any:
    """Return it without stored zeros or repeats, in the narrowest type that is exact."""
    from scipy import sparse

    if not piece.has_canonical_format:
        piece = piece.copy()
        piece.sum_duplicates()
    with np.errstate(invalid="ignore", over="ignore"):
        narrower = (piece.data.astype(kind) for kind in ("u1", "u2", "f4", "f8"))
        exact = next(each for each in narrower if each.itemsize == 8 or (each == piece.data).all())
    result = sparse.csr_array(type(piece)((exact, piece.indices, piece.indptr), piece.shape))
    if not exact.all():
        result = result.copy()
        result.eliminate_zeros()
    if result.nnz > _VALUES_A_BLOCK and available_memory() < _SPARE_MEMORY:
        result.data, result.indices = map(_on_disk, (result.data, result.indices))
    return result


def _on_disk(array: NDArray[Any]) -> NDArray[Any]:
    with tempfile.TemporaryFile() as file:
        array.tofile(file)
        return np.memmap(file, array.dtype)
