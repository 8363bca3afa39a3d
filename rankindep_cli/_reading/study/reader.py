"""Reads the data, and lines up with it all that is asked for."""

from collections.abc import Iterator, Mapping, Sized
from dataclasses import replace

import numpy as np

from rankindep_cli._data.matrix import Matrix, Predictor, Study
from rankindep_cli._data.relative import is_closed, row_totals
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import (
    Note,
    RankindepError,
    counted,
    number_text,
    quote,
    quote_some,
)
from ..annotations.annotation import Annotation, from_texts
from ..annotations.name_numbers import numbers_in_names, subject_of_names
from ..annotations.predictors import to_predictor
from ..annotations.roles import DERIVED, NAMES, ORDER, TOTAL, Role
from ..annotations.spare import spare_labels
from ..doubts.long_form import LongOrDesign
from ..doubts.missing_codes import blank_codes
from ..matching.ids import Kind
from ..matching.sample_sheet import Sheet
from ..matching.tables import shared_observations
from ..messages import no_observations_left
from ..table.dates import looks_like_date
from ..table.names import match_names, require_all
from ..table.spelling import looks_numeric
from .dataset import Dataset, Part
from .requests import from_values, sort_requests
from .second_table import in_second_table, of_second_table
from .sources import Sources


class StudyReader:
    """Reads the data at once. `study` then narrows it to the observations that are wanted.

    Attributes:
        part: All the data of the first table.
    """

    def __init__(self, sources: Sources, asked: Mapping[Role, object]) -> None:
        self._sources = sources
        self._options = sources.options
        self._notes: list[Note] = []
        self._requests = sort_requests(asked, sources.is_known)
        self._names = sources.check_names(self._requests)
        sources.find_ids(self._names)
        self.part = self._read(sources.first)

        # What is kept so far. `_keep` narrows all of these together.
        self._matrix = self.part.matrix
        self._against: Matrix | None = None
        self._rows = np.arange(len(self.part.observations))  # Among the observations of `part`.
        self._positions: dict[Dataset | Sheet, Indices] = {}  # Among the rows of each source.
        self._positions[sources.first] = self.part.observations.kept

    def study(self, *, with_ids: bool = False) -> Study:
        sources = self._sources
        if sources.second:
            self._add_second_table(sources.second)
        elif sources.against_columns:
            self._split_variables()
        self._keep_wanted()

        found = {role: tuple(self._predictors(role)) for role in Role}
        for predictor in (*found[Role.X], *found[Role.GIVEN]):
            if not (predictor.levels or predictor.name in DERIVED or self._options.as_is):
                self._notes.extend(blank_codes(predictor.values[None], [predictor.name]))
        notes = (*self.part.matrix.notes, *dict.fromkeys(self._notes))
        x_or_groups = found[Role.X] or found[Role.BY]
        if found[Role.X] or self._against:
            notes = tuple(note for note in notes if not isinstance(note, LongOrDesign))
        return Study(
            replace(self._matrix, notes=notes),
            x=x_or_groups[0] if x_or_groups else None,
            within=found[Role.WITHIN],
            given=found[Role.GIVEN],
            average=found[Role.AVERAGE],
            against=self._against,
            labels=spare_labels(self._spare()),
            ids=self._ids() if with_ids else None,
            as_is=self._options.as_is,
            named=tuple(filter(self._options.names_variable, self._matrix.names)),
        )

    def observation_names(self) -> tuple[str, ...]:
        """Return the first table's own names for the observations that are kept, if it has any."""
        for naming in self.part.observations.namings:
            if naming.is_own:
                return tuple(naming.texts[i] for i in self._rows.tolist())
        return ()

    # The variables and the observations.

    def _read(self, dataset: Dataset) -> Part:
        taken = [name for name in self._names if dataset.has(name)]
        return dataset.read(taken, self._sources.wanted(dataset))

    def _add_second_table(self, second: Dataset) -> None:
        with in_second_table(self._sources.against):
            other = self._read(second)
            against = replace(other.matrix, notes=())
            if self._sources.against_columns and second.options.transpose:
                against = _some_variables(against, self._is_against(against))
        self._notes.extend(map(of_second_table, other.matrix.notes))
        pairs = shared_observations(
            self.part.observations, other.observations, self._options.is_in_order, self._notes
        )
        self._keep(pairs.ours)
        self._against = _some_observations(against, pairs.theirs)
        self._positions[second] = other.observations.kept[pairs.theirs]

    def _split_variables(self) -> None:
        is_against = self._is_against(self._matrix)
        if is_against.all():
            raise RankindepError(
                f"{option('against_columns')} takes every variable, which leaves none to test "
                "them against. Name only one of the two sets."
            )
        self._against = _some_variables(self._matrix, is_against)
        self._matrix = _some_variables(self._matrix, ~is_against)

    def _is_against(self, matrix: Matrix) -> Mask:
        matched = match_names(self._sources.against_columns, matrix.names)
        return require_all(matched, "against_columns", "variable", matrix.names)

    def _keep_wanted(self) -> None:
        """Apply the conditions on the sheet and on derived values. Each table applied its own."""
        sources = self._sources
        is_kept = np.ones(len(self._rows), bool)
        if sources.sheet:
            is_kept &= self._add_sheet(sources.sheet)
        for condition in sources.conditions:
            if condition.name in DERIVED:
                values = self._named(condition.name, Role.WHERE).values
                texts = [number_text(value) for value in values]
                is_kept &= condition.holds(from_texts(texts, condition.name))
        if not is_kept.any():
            raise no_observations_left()
        self._keep(np.flatnonzero(is_kept))
        if sources.conditions:
            count = counted(len(self._rows), "observation")
            conditions = " and ".join(map(quote, self._options.where))
            self._notes.append(f"Kept the {count} with {conditions}.")

    def _add_sheet(self, sheet: Sheet) -> Mask:
        """Line the sheet up, and return which observations meet its conditions."""
        observations = self.part.observations
        is_wanted = self._sources.wanted(sheet)
        if len(self._rows) < len(observations) and observations.names:
            # It need not list the samples that the second table lacks.
            in_sheet = sheet.line_up(observations.only(self._rows), is_wanted, self._notes)
        else:
            in_sheet = sheet.line_up(observations, is_wanted, self._notes)[self._rows]
        self._positions[sheet] = in_sheet
        return is_wanted[in_sheet]

    def _keep(self, kept: Indices) -> None:
        """Narrow the study to these of its observations."""
        self._matrix = _some_observations(self._matrix, kept)
        if self._against:
            self._against = _some_observations(self._against, kept)
        self._rows = self._rows[kept]
        self._positions = {source: rows[kept] for source, rows in self._positions.items()}

    # What is known of the observations.

    def _predictors(self, role: Role) -> Iterator[Predictor]:
        seen = set()
        for request in self._requests[role]:
            if not isinstance(request, str):
                yield from self._from_values(request, role)
            elif request not in seen:
                seen.add(request)
                yield self._named(request, role)

    def _from_values(self, values: object, role: Role) -> Iterator[Predictor]:
        fits_variables = isinstance(values, Sized) and len(values) == len(self._matrix.names)
        advice = " The data may need transposing." if fits_variables else ""
        annotations = from_values(
            values, role, self.part.observations, self._options, self._notes, advice
        )
        for annotation in annotations:
            yield self._convert(annotation.at(self._rows), role)

    def _named(self, name: str, role: Role) -> Predictor:
        annotation = self._find(name)
        if annotation:
            return self._convert(annotation, role)
        if name == ORDER:
            return Predictor(np.arange(1.0, len(self._rows) + 1), ORDER)
        if name == TOTAL:
            return Predictor(_totals(self._matrix), TOTAL)
        return self._from_names(role)

    def _find(self, name: str) -> Annotation | None:
        holders = [source for source in self._sources.all if source.has(name)]
        if not holders:
            return None
        source = holders[0]
        if len(holders) > 1 and source is self._sources.sheet:
            self._notes.append(f"The data's own {quote(name)} was left out: the sheet's is used.")
        elif len(holders) > 1:
            self._notes.append(f"The second table's own {quote(name)} was left out.")
        return source.annotation(name).at(self._positions[source])

    def _convert(self, annotation: Annotation, role: Role) -> Predictor:
        return to_predictor(annotation, role, self._options.na, self._notes)

    def _from_names(self, role: Role) -> Predictor:
        namings = self.part.observations.namings
        if not namings or not (namings[0].is_own or namings[0].kind is Kind.NAMES):
            lacking = "header" if self._options.transpose else "column of row names"
            raise RankindepError(
                f"{option(role, NAMES)} needs the observations' names, but the table has no "
                f"{lacking}. Check {option('transpose')} and {option('header')}, or give "
                f"{option(role)} another way, such as {ORDER}."
            )
        names = [namings[0].texts[i] for i in self._rows]
        if all(map(looks_numeric, names)) or all(map(looks_like_date, names)):
            self._notes.append(
                f"{subject_of_names(role)} is each observation's name: {quote_some(names, 3)}."
            )
            return self._convert(from_texts(names, NAMES, self._options), role)
        try:
            return Predictor(np.array(numbers_in_names(names, role, self._notes)), NAMES)
        except RankindepError as error:
            advice = self._sources.first.turning_advice() + self._sources.list_annotations()
            raise RankindepError(f"{error}{advice}") from None

    def _spare(self) -> Iterator[Annotation]:
        """Yield the annotations that nothing asked for, and the header even if it gave x."""
        for source, positions in self._positions.items():
            for annotation in source.spare():
                if annotation.name == NAMES or annotation.name not in self._names:
                    yield annotation.at(positions)

    def _ids(self) -> Predictor:
        """Without names, the observations that were left out keep their places, as row numbers."""
        observations = self.part.observations
        for naming in observations.namings:
            if naming.is_id:
                names = tuple(naming.texts[i] for i in self._rows)
                return Predictor(np.arange(len(names), dtype=float), naming.heading, names)
        numbering = observations.numberings()[0]
        numbers = tuple(str(i + 1) for i in range(numbering.length))
        return Predictor(numbering.positions[self._rows].astype(float), "", numbers)


def _some_variables(matrix: Matrix, is_kept: Mask) -> Matrix:
    kept = np.flatnonzero(is_kept)
    names = tuple(matrix.names[j] for j in kept)
    return Matrix(matrix.values.take(kept, axis=0), names, levels=matrix.levels)


def _some_observations(matrix: Matrix, kept: Indices) -> Matrix:
    if np.array_equal(kept, np.arange(matrix.values.shape[1])):
        return matrix
    return replace(matrix, values=matrix.values.take(kept, axis=1))


def _totals(matrix: Matrix) -> Floats:
    """Shares that sum to one differ only by rounding, which must not order the observations."""
    totals = row_totals(matrix.numbers().values)
    return np.full(len(totals), totals.mean()) if is_closed(totals) else totals
