"""Reads the data, and lines up with it all that is asked for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rankindep_cli._data.matrix import Matrix, Predictor, Study
from rankindep_cli._data.relative import is_closed, row_totals
from rankindep_cli._runtime import wording
from rankindep_cli._runtime.arrays import Indices, Mask
from rankindep_cli._runtime.wording import Note, RankindepError, counted, quote, quote_some
from ..annotations import Annotation, from_texts, spare_labels, to_predictor
from ..doubts.hints import LongForm
from ..doubts.missing_codes import missing_code_cautions
from ..matching.ids import Kind
from ..matching.observations import shared_observations
from ..matching.sample_sheet import Sheet
from ..options import AVERAGE, BY, GIVEN, NOTHING_LEFT, WITHIN, X
from ..table.dates import looks_like_date
from ..table.names import match_all
from ..table.spelling import looks_numeric
from . import second_table
from .dense import Dataset, Part
from .name_numbers import numbers_in_names
from .requests import from_values, one_request, requests
from .sources import DERIVED, NAMES, ORDER, TOTAL, WHERE, Sources


class StudyReader:
    """`at` has the observations' positions in each source, and `rows` those among `part`'s."""

    part: Part
    rows: Indices

    def __init__(self, sources: Sources) -> None:
        self.sources, self.options = sources, sources.options
        self.notes: list[Note] = []
        self.at: dict[Dataset | Sheet, Indices] = {}

    def read(self, x: Any = None, **named: Any) -> Study:
        wanted = {X: [] if x is None else [one_request(x, self.sources.is_known)]}
        for flag in (WITHIN, GIVEN, AVERAGE, BY):
            wanted[flag] = list(requests(named.get(flag[2:]), self.sources.is_known))
        if len(wanted[BY]) > 1:
            raise RankindepError("--by takes one name. To narrow the groups further, add --where.")
        names = self.sources.look_up(wanted)
        first = self.sources.first
        self.part = first.read(list(filter(first.has, names)), self.sources.wanted(first))
        matrix, against, rows = self._read_second(names)
        self.at = {first: self.part.observations.kept[rows], **self.at}
        is_untestable = len(rows) < 2 or (len(matrix.names) < 2 and x is None and against is None)
        for note in self.part.matrix.notes:
            if is_untestable and isinstance(note, LongForm):
                raise RankindepError(str(note))
        is_kept = self._read_sheet(rows)
        for each in (each for each in self.sources.conditions if each.name in DERIVED):
            [found] = self._predictors([each.name], WHERE, matrix, rows)
            is_kept &= each.holds(
                from_texts(list(map(wording.number_text, found.values)), each.name)
            )
        if not is_kept.any():
            raise RankindepError(NOTHING_LEFT)
        kept = np.flatnonzero(is_kept)
        matrix, against = _observations(matrix, kept), against and _observations(against, kept)
        self.at = {source: positions[kept] for source, positions in self.at.items()}
        self.rows = rows = rows[kept]
        if self.sources.conditions:
            conditions = " and ".join(map(quote, self.options.where))
            self.notes.append(f"Kept the {counted(len(rows), 'observation')} with {conditions}.")
        predictors = {
            flag: tuple(self._predictors(items, flag, matrix, rows))
            for flag, items in wanted.items()
        }
        spare = (each.at(at) for source, at in self.at.items() for each in source.spare())
        for predictor in (*predictors[X], *predictors[GIVEN]):
            if not predictor.levels and predictor.name not in DERIVED:
                self.notes.extend(missing_code_cautions(predictor.values[None], [predictor.name]))
        return Study(
            replace(matrix, notes=(*self.part.matrix.notes, *dict.fromkeys(self.notes))),
            next(iter(predictors[X] or predictors[BY]), None),
            predictors[WITHIN],
            predictors[GIVEN],
            against,
            spare_labels(each for each in spare if each.name == NAMES or each.name not in names),
            predictors[AVERAGE],
            ids=self._ids() if named.get("out_scores") else None,
        )

    def _ids(self) -> Predictor:
        """Without names, the observations that were left out keep their places, as row numbers."""
        observations, rows = self.part.observations, self.rows
        if own := next((each for each in observations.namings if each.is_id), None):
            return Predictor(
                np.arange(float(len(rows))), own.heading, tuple(own.texts[i] for i in rows)
            )
        count, positions = next(observations.numberings())
        return Predictor(positions[rows].astype(float), "", tuple(str(i + 1) for i in range(count)))

    def _read_second(self, names: list[str]) -> tuple[Matrix, Matrix | None, Indices]:
        """The two matrices, and which of the first table's observations they hold."""
        matrix, observations = self.part.matrix, self.part.observations
        if (second := self.sources.second) is None:
            rows = np.arange(len(observations))
            if not self.sources.chosen:
                return matrix, None, rows
            is_second = self._chosen(matrix)
            if is_second.all():
                raise RankindepError(
                    "--against-columns takes every variable, which leaves none to test them "
                    "against. Name only one of the two sets."
                )
            return _variables(matrix, ~is_second), _variables(matrix, is_second), rows

        with second_table.in_second_table(self.sources.against):
            other = second.read(list(filter(second.has, names)), self.sources.wanted(second))
            against = replace(other.matrix, notes=())
            if self.sources.chosen and second.options.transpose:
                against = _variables(against, self._chosen(against))
        self.notes.extend(second_table.second_notes(other.matrix))
        rows, others = shared_observations(
            observations, other.observations, self.options.is_in_order, self.notes
        )
        self.at[second] = other.observations.kept[others]
        return _observations(matrix, rows), _observations(against, others), rows

    def _chosen(self, matrix: Matrix) -> Mask:
        return match_all(self.sources.chosen, "--against-columns", "variable", matrix.names)

    def _read_sheet(self, rows: Indices) -> Mask:
        """Return which of the rows the sheet's conditions keep."""
        if (sheet := self.sources.sheet) is None:
            return np.ones(len(rows), bool)
        observations, is_wanted = self.part.observations, self.sources.wanted(sheet)
        if len(rows) < len(observations) and observations.names:  # It need not list the others.
            empty = np.union1d(observations.empty, np.delete(observations.kept, rows))
            observations = replace(observations, kept=observations.kept[rows], empty=empty)
            rows = np.arange(len(rows))
        in_sheet = sheet.line_up(observations, is_wanted, self.notes)[rows]
        self.at[sheet] = in_sheet
        return is_wanted[in_sheet]

    def _find(self, name: str) -> Annotation | None:
        holders = [source for source in self.sources.all if source.has(name)]
        if holders[1:] and holders[0] is self.sources.sheet:
            self.notes.append(f"The data's own {quote(name)} was left out: the sheet's is used.")
        elif holders[1:]:
            self.notes.append(f"The second table's own {quote(name)} was left out.")
        return holders[0].annotation(name).at(self.at[holders[0]]) if holders else None

    def _predictors(
        self, items: Sequence[Any], flag: str, matrix: Matrix, rows: Indices
    ) -> Iterator[Predictor]:
        seen = set()
        for item in items:
            if not isinstance(item, str):
                is_turned = hasattr(item, "__len__") and len(item) == len(matrix.names)
                advice = " The data may need transposing." if is_turned else ""
                for found in from_values(
                    item, flag, self.part.observations, self.options, self.notes, advice
                ):
                    yield self._convert(found.at(rows), flag)
            elif item not in seen:
                seen.add(item)
                if annotation := self._find(item):
                    yield self._convert(annotation, flag)
                elif item == ORDER:
                    yield Predictor(np.arange(1.0, len(rows) + 1), ORDER)
                elif item == TOTAL:
                    yield Predictor(_totals(matrix), TOTAL)
                else:
                    yield self._from_names(flag, rows)

    def _convert(self, annotation: Annotation, flag: str) -> Predictor:
        try:
            return to_predictor(annotation, flag, self.options.na, self.notes)
        except RankindepError as error:
            raise RankindepError(f"{error}{annotation.advice}") from None

    def _from_names(self, flag: str, rows: Indices) -> Predictor:
        namings = self.part.observations.namings
        if not namings or not (namings[0].is_own or namings[0].kind is Kind.NAMES):
            lacking = "header" if self.options.transpose else "column of row names"
            raise RankindepError(
                f"{flag} @names needs the observations' names, but the table has no {lacking}. "
                f"Check --transpose and --header, or give {flag} another way, such as @order."
            )
        written = namings[0].texts
        names = [written[i] for i in rows]
        subject = "x" if flag == X else f"{flag} @names"
        if all(map(looks_numeric, names)) or all(map(looks_like_date, names)):
            self.notes.append(f"{subject} is each observation's name: {quote_some(names, 3)}.")
            return self._convert(from_texts(names, NAMES, self.options), flag)
        try:
            return Predictor(np.array(numbers_in_names(names, subject, self.notes)), NAMES)
        except RankindepError as error:
            message = str(error).replace(X, flag) + self.sources.first.turning_advice()
            raise RankindepError(message + self.sources.annotations_there_are()) from None


def _variables(matrix: Matrix, which: Mask) -> Matrix:
    return Matrix(
        matrix.values.take(np.flatnonzero(which), axis=0),
        tuple(matrix.names[j] for j in np.flatnonzero(which)),
    )


def _observations(matrix: Matrix, rows: Indices) -> Matrix:
    if np.array_equal(rows, np.arange(matrix.values.shape[1])):
        return matrix
    return replace(matrix, values=matrix.values.take(rows, axis=1))


def _totals(matrix: Matrix) -> np.ndarray:
    totals = row_totals(matrix.values)
    return np.full(len(totals), totals.mean()) if is_closed(totals) else totals
