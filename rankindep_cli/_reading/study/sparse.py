"""A sparse or single-cell matrix as a dataset. It stays sparse, unless it has gaps."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rankindep_cli._data.matrix import Matrix
from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.sparse import Sparse, dense
from rankindep_cli._runtime.arrays import Mask
from rankindep_cli._runtime.wording import RankindepError
from ..annotations import Annotation, from_column
from ..formats.in_memory import from_array
from ..matching.ids import Kind, Naming
from ..matching.observations import Observations
from ..options import NOTHING_LEFT, ReadOptions
from ..single_cell.counts import Counts, table_of_names
from ..table.cells import Origin
from ..table.names import left_out, match_all, renaming_notes, unique_names
from .dense import Dataset, Part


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
        self._notes, rows = list(counts.notes), np.arange(values.shape[1])
        if is_turned := options.transpose and not counts.is_fixed:
            self._genes = about.cells[:, 0].texts() if about else [""] * len(rows)
            self._variables, self._kept = rows, np.flatnonzero(wanted)
            self._values = _turned(values)
            if about:
                self._notes.append(
                    "--transpose made the cells the variables, and the genes the rows."
                )
            about = table_of_names("", headers)
        else:
            self._genes = headers
            self._variables, self._kept, self._values = np.flatnonzero(wanted), rows, values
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
        numbers = _with_gaps(self._values[[self._position_of[name]]], self.options.na_codes)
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
        values = self._values if len(kept) == self.size else self._values.take(kept, axis=1)
        used = [self._position_of[name] for name in taken if name not in self.annotation_names()]
        variables = np.setdiff1d(self._variables, np.array(used, np.intp))
        values = _with_gaps(values.take(variables, axis=0), self.options.na_codes)
        varies, all_names = ~is_constant(values), self.variable_names()
        if not isinstance(values, Sparse):  # A variable with gaps is judged later.
            varies |= np.isnan(values).any(axis=1)
        constant = [all_names[j] for j in variables[~varies]]
        variables = variables[varies]
        names = tuple(all_names[j] for j in variables)
        notes = (
            *self._notes,
            *left_out(constant, "variable", " with the same value throughout"),
            *renaming_notes([self._genes[j] for j in variables], names),
        )
        return Part(
            Matrix(values.take(np.flatnonzero(varies), axis=0), names, notes),
            Observations(kept, self.namings, Origin.ARRAY, unwanted),
        )


def _turned(values: Any) -> Any:
    return Sparse.of([values.block(slice(None)).T]) if isinstance(values, Sparse) else values.T


def _with_gaps(values: Any, missing_codes: list[float]) -> Any:
    """Return a copy with NaN for the codes, unless it is sparse and can have no gap."""
    may_stay = isinstance(values, Sparse) and not missing_codes
    if may_stay and not any(np.isnan(piece.data).any() for piece in values.pieces):
        return values
    values = dense(values)
    values = values.astype(np.result_type(np.float32, values.dtype), copy=False)
    for code in missing_codes:
        values[values == values.dtype.type(code)] = np.nan
    return values
