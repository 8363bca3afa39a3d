"""A sparse or single-cell matrix as a dataset. Only the variables that vary are made dense."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from rankindep_cli._data.matrix import Column, Matrix
from rankindep_cli._reading import limits
from rankindep_cli._reading.annotations.annotation import Annotation, from_column
from rankindep_cli._reading.matching.ids import Kind, Naming
from rankindep_cli._reading.matching.observations import Observations
from rankindep_cli._reading.options import NOTHING_LEFT, ReadOptions
from rankindep_cli._reading.single_cell.counts import Counts
from rankindep_cli._reading.study.dataset import Part
from rankindep_cli._reading.study.dense import DenseDataset
from rankindep_cli._reading.table.buffers import Indices, Mask
from rankindep_cli._reading.table.cells import LARGEST_EXACT_INTEGER, CellWriter, Origin
from rankindep_cli._reading.table.names import match_all, renaming_notes, unique_names
from rankindep_cli._reading.table.spelling import rough_value
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import counted, quote_some

_CELLS_A_PIECE = 1 << 22


class SparseDataset:
    def __init__(self, counts: Counts, options: ReadOptions) -> None:
        self.options, self._notes = options, list(counts.notes)
        values, headers, about = counts.values, counts.headers, counts.about_rows
        if not all(values.shape):
            raise RankindepError("The matrix has no rows or no columns.")
        namings = (unique_names(headers), headers)
        wanted = match_all(options.columns, "--columns", "column", *namings) | (not options.columns)
        chosen = np.flatnonzero(
            wanted & ~match_all(options.exclude, "--exclude", "column", *namings)
        )
        if not len(chosen):
            raise RankindepError("--columns and --exclude leave no columns.")
        rows = about.cells[:, 0].texts() if about else [""] * values.shape[0]
        if options.transpose and not counts.is_fixed:
            self._about, self._written, self._observed = None, rows, headers
            self._variables, self._kept = np.arange(len(rows)), chosen
        else:
            self._about, self._written, self._observed = about, headers, rows
            self._variables, self._kept, values = chosen, np.arange(len(rows)), values.T
        if about and not self._about:
            self._notes.append("--transpose made the cells the variables, and the genes the rows.")
        self._values, self.size = values, len(self._observed)
        self._names = unique_names(self._written)
        self.format, self.is_turned = counts.format, options.transpose and not counts.is_fixed
        self._ids = (
            DenseDataset(self._about, ReadOptions(id=options.ids[0])) if self._about else None
        )
        self.has_id = bool(self._ids and self._ids.has_id)
        self.their_headings: set[str] = set()

    def has(self, name: str) -> bool:
        return name in self.annotation_names() or name in self._position_of

    def variable_names(self) -> list[str]:
        return self._names

    def annotation_names(self) -> list[str]:
        return list(filter(None, self._about.headers)) if self._about else []

    def annotation(self, name: str) -> Annotation:
        if self._about and name in self._about.headers:
            return from_column(self._about, self._about.headers.index(name), name)
        writer = CellWriter(self.size)
        numbers = _dense(self._lines, np.array([self._position_of[name]]), self._missing_codes)
        writer.put_numbers(slice(None), numbers[0])
        return Annotation(name, writer.finish(1, self.size)[0], lambda i: f"row {i + 1}")

    def namings(self) -> list[Naming]:
        if self._ids:
            return [each for each in self._ids.namings() if each.kind is not Kind.NUMBERS]
        return [Naming(self._observed, "", Kind.NAMES, is_own=True)] if any(self._observed) else []

    def name_by_ids(self, headings: Sequence[str]) -> None:
        """Its names never stand among its numbers."""

    def set_aside(self, line: int) -> None:
        """Nor do its ids."""

    def turning_advice(self, name: str = "") -> str:
        return (
            " An observation has that name: check --transpose."
            if name and name in self._observed
            else ""
        )

    def read(self, taken: Sequence[str], is_wanted: Mask) -> Part:
        kept, unwanted = self._kept[is_wanted[self._kept]], self._kept[~is_wanted[self._kept]]
        if not len(kept):
            raise RankindepError(NOTHING_LEFT)
        values = self._lines if len(kept) == self.size else self._lines[:, kept]
        used = [self._position_of[name] for name in taken if name not in self.annotation_names()]
        variables = np.setdiff1d(self._variables, np.array(used, np.intp))
        varies = _varies(values)[variables]
        notes = list(self._notes)
        if constant := [self._names[j] for j in variables[~varies]]:
            notes.append(
                f"Left out {counted(len(constant), 'variable')} with the same value throughout: "
                f"{quote_some(constant, 3)}."
            )
        variables = variables[varies]
        names = tuple(self._names[j] for j in variables)
        notes += renaming_notes([self._written[j] for j in variables], names)
        return Part(
            Matrix(_dense(values, variables, self._missing_codes), names, tuple(notes)),
            Observations(kept, self.namings, Origin.ARRAY, unwanted),
            {name: self.annotation(name).at(kept) for name in taken},
            partial(self._spare, taken, kept),
            partial(self._columns, set(names), set(constant)),
        )

    @cached_property
    def _lines(self) -> Any:
        return _by_variable(self._values)

    @cached_property
    def _position_of(self) -> dict[str, int]:
        return {name: j for j, name in enumerate(self._names)}

    @property
    def _missing_codes(self) -> list[float]:
        return [code for code in map(rough_value, self.options.na) if code is not None]

    def _spare(self, taken: Sequence[str], kept: Indices) -> Iterator[Annotation]:
        for j, name in enumerate(self._about.headers if self._about else []):
            if self._about and j and name not in taken:
                yield from_column(self._about, j, name).at(kept)

    def _columns(self, used: set[str], constant: set[str]) -> Iterator[Column]:
        yield from (Column(name, "left out", "an annotation") for name in self.annotation_names())
        for name in self._names:
            if name in used:
                yield Column(name, "variable", "numbers")
            else:
                why = "the same throughout" if name in constant else "by --columns or --exclude"
                yield Column(name, "left out", why)


def _by_variable(values: Any) -> Any:
    """In a form whose rows are cheap to take, and that is not the caller's if it must change."""
    if not isinstance(values, np.ndarray):
        from scipy import sparse

        values = sparse.csr_array(values)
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
    if (
        numbers.dtype.kind in "iu"
        and max(int(numbers.max()), -int(numbers.min())) > LARGEST_EXACT_INTEGER
    ):
        raise RankindepError("The matrix holds integers beyond 2^53. Give it as a dense array.")
    with np.errstate(over="ignore"):
        is_exact = np.array_equal(numbers.astype(np.float32), numbers, equal_nan=True)
    return np.dtype(np.float32 if is_exact else np.float64)
