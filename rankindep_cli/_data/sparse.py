"""Variables that are made dense a few at a time: mostly zeros, or derived from such.

A `Lazy` passes through code that is written for arrays. So the functions here that may give
either one declare `ArrayOrLazy`, which the type checker takes for both.
"""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from itertools import pairwise
from math import prod
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from rankindep_cli._runtime.arrays import Floats, Indices, Ints
from rankindep_cli._runtime.memory import available_memory, require_memory
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import counted

ArrayOrLazy: TypeAlias = Any
Numbers: TypeAlias = NDArray[Any]  # Of any numeric type.
Index: TypeAlias = int | np.integer | slice | NDArray[np.integer] | NDArray[np.bool_] | list[int]

_VALUES_A_BLOCK = 1 << 19  # Stored values that are worked on at once: a few megabytes.
_FIRST_VALUES = 100  # These usually show that a type is too narrow.
_SPARE_MEMORY = 1 << 30  # With fewer bytes left, further pieces go to a temporary file.
_NARROW_TYPES = (np.uint8, np.uint16, np.float32)  # Most counts fit the first.


class Lazy:
    """Stands for an array `[variable, row]` without gaps, and makes only the variables asked for.

    As with an array, `lazy[None]` puts an axis of one draw in front, and `[0]` takes it away.

    Args:
        make: Returns the dense variables at some positions.
        shape: That of the whole array, with or without the axis of draws.
    """

    def __init__(self, make: Callable[[Indices], Numbers], shape: tuple[int, ...]) -> None:
        self.make = make
        self.shape = shape

    @property
    def size(self) -> int:
        """The number of cells."""
        return prod(self.shape)

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Index | tuple[Index, Index] | None) -> ArrayOrLazy:
        if index is None:
            return Lazy(self.make, (1, *self.shape))
        if isinstance(index, tuple) and len(self.shape) == 3:
            draw, variables = index
            return self._made(variables)[None][draw]
        if isinstance(index, tuple):
            raise IndexError("Lazy variables are made whole, so rows cannot be chosen.")
        if len(self.shape) == 2:
            return self._made(index)
        if index == 0:
            return Lazy(self.make, self.shape[1:])
        raise IndexError("Lazy variables have only the draw 0.")

    def take(self, indices: Indices, axis: int) -> "Lazy":
        """Choose variables or rows as NumPy does, without making them."""
        if axis == 1:
            return Lazy(lambda some: self.make(some)[:, indices], (len(self), len(indices)))
        return Lazy(lambda some: self.make(indices[some]), (len(indices), self.shape[1]))

    def _made(self, which: Index) -> Numbers:
        p, n = self.shape[-2:]
        variables = np.asarray(np.arange(p)[which])
        if not variables.size:
            return np.empty((*variables.shape, n), np.float32)
        return self.make(variables.ravel()).reshape(*variables.shape, n)


def chosen(cells: ArrayOrLazy, columns: slice | Indices) -> ArrayOrLazy:
    """Return `cells[:, columns]` of `[draw, variable, row]`.

    Cells that are lazy, or broadcast along the rows, stay so unless `columns` is a slice.
    """
    if isinstance(columns, slice):
        return cells[:, columns]
    shape = (len(cells), len(columns), cells.shape[2])
    if isinstance(cells, Lazy):
        return Lazy(lambda some: cells.make(columns[some]), shape)
    if cells.strides[2] == 0:
        return np.broadcast_to(cells[:, columns, :1], shape)
    return cells.take(columns, axis=1)


def stacked(first: Lazy, second: Numbers) -> ArrayOrLazy:
    """Stand for the variables of both, as `np.vstack` would give them."""
    shape = (len(first) + len(second), first.shape[1])
    return Lazy(partial(_of_either, first, second), shape)


def _of_either(first: Lazy, second: Numbers, variables: Indices) -> Numbers:
    is_first = variables < len(first)
    if is_first.all():
        return first[variables]
    result = second.take(variables - len(first), axis=0, mode="clip")
    result[is_first] = first[variables[is_first]]
    return result


class Entries(NamedTuple):
    """Some stored values of a sparse matrix, each with its variable and its row."""

    numbers: Floats
    variables: Indices
    rows: NDArray[np.integer]


class Sparse(Lazy):
    """Some variables in some rows of a matrix that is mostly zeros, held by its other values.

    Args:
        pieces: CSR arrays `[variable, row]`, each of the next run of rows. So a file that is
            stored row by row is turned a piece at a time.
        variables: Which of the pieces' variables it stands for.
        rows: Which of their rows, or None for all.
    """

    def __init__(
        self, pieces: tuple[sparse.csr_array, ...], variables: Indices, rows: Indices | None = None
    ) -> None:
        self.pieces = pieces
        self.variables = variables
        self.rows = rows
        n = sum(piece.shape[1] for piece in pieces) if rows is None else len(rows)
        self.shape = (len(variables), n)

    @classmethod
    def of(cls, pieces: Iterable[sparse.sparray]) -> Self:
        """Take CSR or CSC arrays `[variable, row]` of successive rows. They are not changed."""
        kept = tuple(map(_compact, pieces))
        return cls(kept, np.arange(kept[0].shape[0]))

    def make(self, variables: Indices) -> Numbers:  # type: ignore[override]
        """Return some variables as a dense array, in float32 where that is exact."""
        some = self.take(variables, axis=0)
        dtype = np.result_type(np.float32, *(piece.dtype for piece in self.pieces))
        result = np.empty(some.shape, dtype)
        for part in some.parts():
            result[part] = some.block(part).toarray()
        return result

    def take(self, indices: Indices, axis: int = 0) -> ArrayOrLazy:
        """Choose variables or rows as NumPy does, with nothing copied."""
        if axis == 0:
            return Sparse(self.pieces, self.variables[indices], self.rows)
        rows = indices if self.rows is None else self.rows[indices]
        return Sparse(self.pieces, self.variables, rows)

    def block(self, which: slice | Indices) -> sparse.csr_array:
        """Return some variables as one new CSR array."""
        blocks = [piece[self.variables[which]] for piece in self.pieces]
        block = sparse.hstack(blocks, "csr") if len(blocks) > 1 else blocks[0]
        if self.rows is None:
            return block
        if not self._has_all_rows:
            return block[:, self.rows]
        new_places = self._new_places[block.indices]  # Several times quicker.
        block.indices = new_places.astype(block.indptr.dtype, copy=False)
        block.has_sorted_indices = False
        return block

    @cached_property
    def _has_all_rows(self) -> bool:
        """Whether the rows are the pieces', each once, in any order."""
        n = sum(piece.shape[1] for piece in self.pieces)
        return self.rows is None or np.array_equal(np.sort(self.rows), np.arange(n))

    @cached_property
    def _new_places(self) -> NDArray[np.int32]:
        assert self.rows is not None
        return np.argsort(self.rows).astype(np.int32)

    def parts(self) -> Iterator[slice]:
        """Cut the variables into runs whose blocks are small."""
        block_numbers = np.cumsum(self._stored + 1) // _VALUES_A_BLOCK
        cuts = np.flatnonzero(np.diff(block_numbers)) + 1
        for start, stop in pairwise([0, *cuts.tolist(), len(self)]):
            yield slice(start, stop)

    def blocks(self) -> Iterator[sparse.csr_array]:
        """Yield the block of each of the `parts`."""
        return map(self.block, self.parts())

    def entries(self) -> Iterator[Entries]:
        """Yield the stored values of each of the `blocks`."""
        for part in self.parts():
            block = self.block(part)
            variables = np.repeat(np.arange(part.start, part.stop), np.diff(block.indptr))
            yield Entries(block.data.astype(float), variables, block.indices)

    @cached_property
    def non_zeros(self) -> Ints:
        """For each variable, how many of its values are not 0."""
        if self._has_all_rows:
            return self._stored
        return np.concatenate([np.diff(block.indptr) for block in self.blocks()])

    @property
    def _stored(self) -> Ints:
        """For each variable, how many values the pieces hold, in all their rows."""
        return np.sum([np.diff(piece.indptr)[self.variables] for piece in self.pieces], axis=0)


def dense(values: ArrayOrLazy, bytes_a_cell: int = 16) -> Numbers:
    """Return sparse values as an array, and any others as they are.

    Args:
        values: `[variable, row]`.
        bytes_a_cell: What the array and the work that follows will take. Without room for that,
            the analysis is refused.
    """
    if not isinstance(values, Sparse):
        return values
    p, n = values.shape
    require_memory(
        bytes_a_cell * p * n,
        f"This analysis of {counted(p, 'variable')} of {counted(n, 'observation')}",
        f"Choose fewer with {option('columns')} or {option('where')}. The default test, hcl-tau, "
        "hcl-rho, and a screen of groups or by omnibus, tau or rho need far less, but not with "
        f"{option('given')}, or with {option('relative', True)} and under 800 rows a group.",
    )
    return values[:]


def is_mostly_zero(values: ArrayOrLazy) -> bool:
    """Tell whether over half of the cells are 0, and none is missing."""
    if isinstance(values, Sparse):
        return bool(2 * values.non_zeros.sum() < values.size)
    return bool(2 * np.count_nonzero(values) < values.size) and not np.isnan(values).any()


def sparse_if_mostly_zero(values: ArrayOrLazy) -> ArrayOrLazy:
    """Return any values in the form that suits them, whichever they came in."""
    if not is_mostly_zero(values):
        return dense(values)
    return values if isinstance(values, Sparse) else as_sparse(values)


def as_sparse(*blocks: Numbers | sparse.csr_array) -> Sparse:
    """Return the variables of these dense or CSR arrays, one after another."""
    whole = sparse.vstack([sparse.csr_array(block) for block in blocks], "csr")
    return Sparse.of([whole])


def of_blocks(blocks: Iterable[sparse.csr_array]) -> Sparse:
    """Join blocks like those of a `Sparse`. Each is made compact before the next is made."""
    whole = _small(sparse.vstack([_small(block) for block in blocks], "csr"))
    return Sparse((whole,), np.arange(whole.shape[0]))


def _compact(piece: sparse.sparray) -> sparse.csr_array:
    """Return a piece without stored zeros or repeats, in the narrowest type that is exact."""
    if not piece.has_canonical_format:
        piece = piece.copy()
        piece.sum_duplicates()
    return _small(piece)


def _small(piece: sparse.sparray) -> sparse.csr_array:
    """Do the same for a piece that has no repeats. Its rows may be in any order."""
    numbers = _narrowed(piece.data)
    result = sparse.csr_array(type(piece)((numbers, piece.indices, piece.indptr), piece.shape))
    if not numbers.all():
        result = result.copy()  # It may share the caller's indices.
        result.eliminate_zeros()
    if result.nnz > _VALUES_A_BLOCK and available_memory() < _SPARE_MEMORY:
        result.data = _on_disk(result.data)
        result.indices = _on_disk(result.indices)
    return result


def _narrowed(numbers: Numbers) -> Numbers:
    for dtype in _NARROW_TYPES:
        if _fit_in(numbers[:_FIRST_VALUES], dtype) and _fit_in(numbers, dtype):
            return numbers.astype(dtype)
    return numbers.astype(np.float64)


def _fit_in(numbers: Numbers, dtype: type) -> bool:
    with np.errstate(invalid="ignore", over="ignore"):
        return bool((numbers.astype(dtype) == numbers).all())


def _on_disk(array: Numbers) -> Numbers:
    with tempfile.TemporaryFile() as file:
        array.tofile(file)
        return np.memmap(file, array.dtype)
