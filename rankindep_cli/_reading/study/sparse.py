"""A sparse or single-cell matrix as a dataset. Only the variables that vary are made dense."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from rankindep_cli._data.matrix import Matrix
from rankindep_cli._reading import limits
from rankindep_cli._reading.annotations import Annotation, from_column
from rankindep_cli._reading.formats.in_memory import fits_float64, from_array
from rankindep_cli._reading.matching.ids import Kind, Naming
from rankindep_cli._reading.matching.observations import Observations
from rankindep_cli._reading.options import NOTHING_LEFT, ReadOptions
from rankindep_cli._reading.single_cell.counts import Counts, table_of_names
from rankindep_cli._reading.study.dense import Dataset, Part
from rankindep_cli._reading.table.buffers import Indices, Mask
from rankindep_cli._reading.table.cells import Origin
from rankindep_cli._reading.table.names import left_out, match_all, renaming_notes, unique_names
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import counted

_CELLS_A_PIECE = 1 << 22


class SparseDataset(Dataset):
    """Its table holds the observations' names and annotations, and the matrix its variables."""

    def __init__(self, counts: Counts, options: ReadOptions) -> None:
        values, headers, about = counts.values, counts.headers, counts.about_rows
        if not all(values.shape):
            raise RankindepError("The matrix has no rows or no columns.")
        namings = (unique_names(headers), headers)
        wanted = match_all(options.columns, "--columns", "column", *namings) | (not options.columns)
        wanted &= ~match_all(options.exclude, "--exclude", "column", *namings)
        if not wanted.any():
            raise RankindepError("--columns and --exclude leave no columns.")
        self._notes, rows = list(counts.notes), np.arange(values.shape[0])
        if is_turned := options.transpose and not counts.is_fixed:
            self._genes = about.cells[:, 0].texts() if about else [""] * len(rows)
            self._variables, self._kept, self._values = rows, np.flatnonzero(wanted), values
            if about:
                self._notes.append(
                    "--transpose made the cells the variables, and the genes the rows."
                )
            about = table_of_names("", headers)
        else:
            self._genes = headers
            self._variables, self._kept, self._values = np.flatnonzero(wanted), rows, values.T
        super().__init__(
            about or table_of_names("", [""] * len(rows)), ReadOptions(id=options.ids[0])
        )
        self.options, self.format, self.was_turned = options, counts.format, is_turned
        self._position_of = {name: j for j, name in enumerate(unique_names(self._genes))}

    def has(self, name: str) -> bool:
        return name in self.annotation_names() or name in self._position_of

    def variable_names(self) -> list[str]:
        return list(self._position_of)

    def annotation_names(self) -> list[str]:
        return list(filter(None, self.table.headers))

    def annotation(self, name: str) -> Annotation:
        if name in self.table.headers:
            return from_column(self.table, self.table.headers.index(name), name)
        numbers = _dense(self._matrix, np.array([self._position_of[name]]), self.options.na_codes)
        return from_column(from_array(numbers[0].astype(np.float64), self.options), 0, name)

    def spare(self) -> Iterator[Annotation]:
        return (from_column(self.table, j, name) for j, name in enumerate(self.table.headers) if j)

    def namings(self) -> list[Naming]:
        return [each for each in super().namings() if each.kind is not Kind.NUMBERS]

    def turning_advice(self, name: str = "") -> str:
        is_observed = name and name in self.labels.rows
        return " An observation has that name: check --transpose." if is_observed else ""

    def read(self, taken: Sequence[str], is_wanted: Mask) -> Part:
        kept, unwanted = self._kept[is_wanted[self._kept]], self._kept[~is_wanted[self._kept]]
        if not len(kept):
            raise RankindepError(NOTHING_LEFT)
        values = self._matrix if len(kept) == self.size else self._matrix[:, kept]
        used = [self._position_of[name] for name in taken if name not in self.annotation_names()]
        variables = np.setdiff1d(self._variables, np.array(used, np.intp))
        varies, all_names = _varies(values)[variables], self.variable_names()
        constant = [all_names[j] for j in variables[~varies]]
        variables = variables[varies]
        names = tuple(all_names[j] for j in variables)
        notes = (
            *self._notes,
            *left_out(constant, "variable", " with the same value throughout"),
            *renaming_notes([self._genes[j] for j in variables], names),
        )
        return Part(
            Matrix(_dense(values, variables, self.options.na_codes), names, notes),
            Observations(kept, self.namings, Origin.ARRAY, unwanted),
        )

    @cached_property
    def _matrix(self) -> Any:
        """With rows that are cheap to take. It is a copy if it had to change."""
        if isinstance(self._values, np.ndarray):
            return self._values
        from scipy import sparse

        values = sparse.csr_array(self._values)
        if not values.has_canonical_format:
            values = values.copy()
            values.sum_duplicates()
        return values


def _varies(values: Any) -> np.ndarray:
    """A variable with NaN counts as varying, and is judged later."""
    lowest, highest = values.min(axis=1), values.max(axis=1)
    if not isinstance(values, np.ndarray):
        lowest, highest = lowest.toarray().ravel(), highest.toarray().ravel()
    return np.asarray(lowest != highest)


def _dense(values: Any, variables: Indices, missing_codes: list[float]) -> np.ndarray:
    kind = _exact_type(values if isinstance(values, np.ndarray) else values.data)
    observations = values.shape[1]
    limits.check_memory(
        len(variables) * observations * kind.itemsize,
        f"{counted(len(variables), 'variable')} of {counted(observations, 'observation')}",
    )
    dense = np.empty((len(variables), observations), kind)
    step = max(1, _CELLS_A_PIECE // observations)
    for start in range(0, len(variables), step):
        piece, target = values[variables[start : start + step]], dense[start : start + step]
        target[:] = piece if isinstance(piece, np.ndarray) else piece.toarray()
        for code in missing_codes:
            target[target == kind.type(code)] = np.nan
    return dense


def _exact_type(numbers: np.ndarray) -> np.dtype:
    """float32 if it holds all these numbers exactly."""
    if np.can_cast(numbers.dtype, np.float32) or not numbers.size:
        return np.dtype(np.float32)
    if numbers.dtype.kind in "iu" and not fits_float64(numbers):
        raise RankindepError("The matrix holds integers beyond 2^53. Give it as a dense array.")
    with np.errstate(over="ignore"):
        is_exact = np.array_equal(numbers.astype(np.float32), numbers, equal_nan=True)
    return np.dtype(np.float32 if is_exact else np.float64)
