"""The step that puts rows and variables in an order that only the data decide.

Whatever is drawn at random later, and whatever choice goes by position, is then the same however
the file was sorted. A row's key is a hash of its ranks and of their variables' keys, and a
variable's key likewise. The two are refined in turn (Weisfeiler and Leman, 1968). Since only ranks
count, a change of units changes nothing either.
"""

from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from rankindep_cli._data.ranking import chunks, codes_of
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import Sparse

Keys = NDArray[np.uint64]

_MOST_CELLS_TO_RANK = 1 << 24  # A larger sparse table is told apart by where its zeros are.
_MOST_ROUNDS = 8  # Real data need one or two.


def put_in_order(sample: Sample, *, keep_rows: bool, keep_variables: bool) -> Sample:
    """Return the sample in that order. Rows stay with their group, and variables with their table.

    Args:
        sample: A sample whose rows are sorted by group.
        keep_rows, keep_variables: Whether their order has a meaning, and must stay.
    """
    sample = replace(sample, covariates=tuple(sorted(sample.covariates, key=attrgetter("name"))))
    cells = _Cells(sample)
    is_second = np.arange(len(sample.names)) >= sample.first
    by_row = _hashed(np.arange(sample.n)) if keep_rows else _keys_of_annotations(sample)
    by_variable = _hashed(np.arange(len(is_second)) if keep_variables else is_second)

    kinds = 0
    for _ in range(_MOST_ROUNDS):
        by_row = _hashed(by_row + cells.by_row(by_variable))
        by_variable = _hashed(by_variable + cells.by_variable(by_row))
        before = kinds
        kinds = _count_kinds(by_row) + _count_kinds(by_variable)
        if kinds in (before, len(by_row) + len(by_variable)):
            break

    variables = np.arange(len(is_second))
    if not keep_variables:  # Those that no key tells apart, such as copies, go by name.
        variables = np.lexsort([np.array(sample.names, object), by_variable, is_second])
    if _count_kinds(by_variable) < len(variables):  # Their order now tells more rows apart.
        by_row = by_row + cells.by_row(_hashed(np.argsort(variables)))
    rows = np.arange(sample.n) if keep_rows else np.lexsort([by_row, sample.group_of_rows])
    return sample.take_variables(variables).take_rows(rows)


def _count_kinds(keys: Keys) -> int:
    """Count the different keys. For these, `np.unique` is forty times slower than a sort."""
    return int(np.count_nonzero(np.diff(np.sort(keys)))) + 1


def _keys_of_annotations(sample: Sample) -> Keys:
    keys = _hashed(sample.group_of_rows)
    for annotation in filter(None, (sample.x, *sample.covariates)):
        [codes] = codes_of(annotation.values[None])
        keys = _hashed(keys + _hashed(codes + 1))
    return keys


class _Cells:
    """A hash of each cell's rank, to be added up with other keys for weights."""

    def __init__(self, sample: Sample) -> None:
        self._values = sample.values
        self._codes = None
        if not isinstance(sample.values, Sparse) or sample.values.size <= _MOST_CELLS_TO_RANK:
            self._codes = codes_of(sample.values)
        self._of_code = _hashed(np.arange(sample.n + 1))  # A gap's code of -1 takes the last.

    def by_row(self, by_variable: Keys) -> Keys:
        total = np.zeros(self._values.shape[1], np.uint64)
        for part, hashes in self._blocks():
            total += by_variable[part] @ hashes
        return total

    def by_variable(self, by_row: Keys) -> Keys:
        return np.concatenate([hashes @ by_row for _, hashes in self._blocks()])

    def _blocks(self) -> Iterator[tuple[slice, Keys | csr_array]]:
        if self._codes is not None:
            for part in chunks(self._codes):
                yield part, self._of_code.take(self._codes[part])
        elif isinstance(self._values, Sparse):
            for part in self._values.parts():
                block = self._values.block(part)
                block.data = np.ones(block.nnz, np.uint64)
                yield part, block


def _hashed(numbers: ArrayLike) -> Keys:
    """Scramble whole numbers, as SplitMix64 does (Steele, Lea and Flood, 2014)."""
    keys = np.asarray(numbers).astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return keys ^ (keys >> np.uint64(31))
