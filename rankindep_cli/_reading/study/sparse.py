"""A sparse or single-cell matrix as a dataset. It stays sparse, unless it has gaps."""

from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from rankindep_cli._data.matrix import Matrix
from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.sparse import Sparse, dense
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError
from ..annotations.annotation import Annotation, from_column
from ..formats.arrays import from_array
from ..matching.ids import Kind, Naming
from ..matching.observations import Observations
from ..messages import left_out, no_columns_left, no_observations_left
from ..options import ReadOptions
from ..single_cell.counts import Counts, Values, table_of_names
from ..table.names import match_names, renaming_notes, require_all, unique_names
from ..table.table import Origin, Table
from .dataset import Dataset, Part


def as_dataset(loaded: Table | Counts, options: ReadOptions) -> Dataset:
    if isinstance(loaded, Counts):
        return SparseDataset(loaded, options)
    return Dataset(loaded, options)


class SparseDataset(Dataset):
    """Its `table` holds only the observations' names and annotations. The variables are apart."""

    def __init__(self, counts: Counts, options: ReadOptions) -> None:
        if not all(counts.values.shape):
            raise RankindepError("The matrix has no rows or no columns.")
        chosen_columns = _chosen_columns(counts.headers, options)
        all_rows = np.arange(counts.values.shape[1])
        about_rows = counts.about_rows or table_of_names("", [""] * len(all_rows))
        is_turned = bool(options.transpose) and not counts.is_fixed
        self._notes = list(counts.notes)
        if is_turned:
            about_observations = table_of_names("", counts.headers)
            self._all_values = _transposed(counts.values)
            self._variable_headings = about_rows.cells[:, 0].texts()
            self._chosen_variables = all_rows
            self._chosen_observations = chosen_columns
            if counts.about_rows:
                self._notes.append(
                    f"{option('transpose', True)} made the cells the variables, and the genes the "
                    "rows."
                )
        else:
            about_observations = about_rows
            self._all_values = counts.values
            self._variable_headings = counts.headers
            self._chosen_variables = chosen_columns
            self._chosen_observations = all_rows

        super().__init__(about_observations, ReadOptions(id=options.ids.ours))
        self.options = options
        self.format = counts.format
        self.was_turned = is_turned
        self._is_sequenced = counts.is_sequenced and not is_turned
        names = unique_names(self._variable_headings)
        self._position_of = {name: j for j, name in enumerate(names)}

    def has(self, name: str) -> bool:
        return name in self.annotation_names() or name in self._position_of

    def variable_names(self) -> list[str]:
        return list(self._position_of)

    def annotation_names(self) -> list[str]:
        return [heading for heading in self.table.headers if heading]

    def annotation(self, name: str) -> Annotation:
        if name in self.table.headers:
            return from_column(self.table, self.table.headers.index(name), name)
        variable = self._all_values[[self._position_of[name]]]
        numbers = _with_gaps(variable, self.options.na_codes)[0].astype(np.float64)
        return from_column(from_array(numbers, self.options), 0, name)

    def spare(self) -> Iterator[Annotation]:
        for j, name in enumerate(self.table.headers[1:], 1):
            yield from_column(self.table, j, name)

    def namings(self) -> list[Naming]:
        return [naming for naming in super().namings() if naming.kind is not Kind.NUMBERS]

    def turning_advice(self) -> str:
        return ""

    def crosswise_advice(self, name: str) -> str:
        if name and name in self.labels.rows:
            return f" An observation has that name: check {option('transpose')}."
        return ""

    def read(self, taken: Sequence[str], is_wanted: Mask) -> Part:
        chosen = self._chosen_observations
        kept = chosen[is_wanted[chosen]]
        unwanted = chosen[~is_wanted[chosen]]
        if not len(kept):
            raise no_observations_left()
        used = [self._position_of[name] for name in taken if name not in self.annotation_names()]
        variables = np.setdiff1d(self._chosen_variables, np.array(used, np.intp))
        observations = Observations(kept, self.namings, Origin.ARRAY, unwanted)
        return Part(self._varying(variables, kept), observations)

    def _varying(self, variables: Indices, kept: Indices) -> Matrix:
        """Return these variables in these observations, without those that are constant there."""
        values = self._all_values
        if len(kept) < self.size:
            values = values.take(kept, axis=1)
        values = _with_gaps(values.take(variables, axis=0), self.options.na_codes)
        varies = ~is_constant(cast(Floats, values))  # A `Sparse` stands for an array.
        if not isinstance(values, Sparse):  # A variable with gaps is judged later.
            varies |= np.isnan(values).any(axis=1)

        all_names = self.variable_names()
        if self.options.columns:  # So is one that was named.
            varies |= [self.options.names_variable(all_names[j]) for j in variables]
        constant = [all_names[j] for j in variables[~varies]]
        names = tuple(all_names[j] for j in variables[varies])
        written = [self._variable_headings[j] for j in variables[varies]]
        notes = (
            *self._notes,
            *left_out(constant, "variable", " with the same value throughout"),
            *renaming_notes(written, names),
        )
        is_sequenced = self._is_sequenced and len(variables) > len(all_names) / 2
        return Matrix(values.take(np.flatnonzero(varies), axis=0), names, notes, is_sequenced)


def _chosen_columns(headers: list[str], options: ReadOptions) -> Indices:
    names = unique_names(headers)

    def find(items: Sequence[str], keyword: str) -> Mask:
        return require_all(match_names(items, names, [headers]), keyword, "column", names)

    is_chosen = np.ones(len(names), bool)
    if options.columns:
        is_chosen = find(options.columns, options.columns_keyword)
    is_chosen &= ~find(options.exclude, "exclude")
    if not is_chosen.any():
        raise no_columns_left()
    return np.flatnonzero(is_chosen)


def _transposed(values: Values) -> Values:
    if isinstance(values, Sparse):
        return Sparse.of([values.block(slice(None)).T])
    return values.T


def _with_gaps(values: Values, missing_codes: list[float]) -> Values:
    """Return an array with NaN for the codes, unless the values are sparse and have no gap."""
    if isinstance(values, Sparse) and not missing_codes:
        has_gaps = any(np.isnan(piece.data).any() for piece in values.pieces)
        if not has_gaps:
            return values
    array = dense(values)
    array = array.astype(np.result_type(np.float32, array.dtype), copy=False)
    for code in missing_codes:
        array[array == array.dtype.type(code)] = np.nan
    return array
