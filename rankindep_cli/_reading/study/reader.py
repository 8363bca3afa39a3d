"""Finds what is asked for in the table, the sheet or the second table, and lines it all up."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rankindep_cli._data.matrix import Matrix, Predictor, Study
from rankindep_cli._data.relative import is_closed
from rankindep_cli._reading.annotations.annotation import Annotation, from_texts
from rankindep_cli._reading.annotations.name_numbers import numbers_in_names
from rankindep_cli._reading.annotations.predictor import AVERAGE, GIVEN, WITHIN, X, to_predictor
from rankindep_cli._reading.annotations.sample_sheet import Sheet
from rankindep_cli._reading.annotations.spare import spare_labels
from rankindep_cli._reading.doubts.long_form import LongForm
from rankindep_cli._reading.doubts.missing_codes import missing_code_cautions
from rankindep_cli._reading.loading import load
from rankindep_cli._reading.options import ReadOptions, as_texts
from rankindep_cli._reading.study import second_table
from rankindep_cli._reading.study.dataset import Dataset, Part
from rankindep_cli._reading.study.requests import from_values, one_request, requests
from rankindep_cli._reading.table.buffers import Indices, Mask
from rankindep_cli._reading.table.dates import looks_like_date
from rankindep_cli._reading.table.names import suggest
from rankindep_cli._reading.table.spelling import looks_numeric
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import Note, quote, quote_some

ORDER, NAMES, TOTAL = _DERIVED = ("@order", "@names", "@total")


class StudyReader:
    """Each of the `_read_*` steps adds to `found` and `spare`, in step with `part.matrix`."""

    part: Part

    def __init__(
        self, source: Any, options: ReadOptions, samples: Any, against: Any, against_columns: Any
    ) -> None:
        if sum(isinstance(s, str) and s == "-" for s in (source, samples, against)) > 1:
            raise RankindepError("Only one of the files can be standard input.")
        self.chosen = as_texts(against_columns)
        if self.chosen and against is None and options.columns and not options.transpose:
            options = replace(options, columns=options.columns + self.chosen)
        self.options = options
        self.sheet = None if samples is None else Sheet(samples, options)
        self.first = second_table.as_dataset(load(source, options), options)
        self.second: Dataset | None = None
        if against is not None:
            with second_table.in_second_table():
                self.second = second_table.open_second(against, self.first, options, self.chosen)
        self.notes: list[Note] = []
        self.found: dict[str, Annotation] = {}
        self.spare: list[Iterator[Annotation]] = []

    def read(self, x: Any, within: Any, given: Any, average: Any) -> Study:
        wanted = {
            X: [] if x is None else [one_request(x, self._is_known)],
            WITHIN: list(requests(within, self._is_known)),
            GIVEN: list(requests(given, self._is_known)),
            AVERAGE: list(requests(average, self._is_known)),
        }
        names = self._names(wanted)
        in_sheet = self._in_sheet(names)
        if in_sheet or NAMES in names:
            headings = self.sheet.headers if self.sheet else []
            self.first.name_by_ids([heading for heading in headings if heading not in names])
        self.part = self.first.read([name for name in names if self.first.has(name)])
        self.found.update(self.part.taken)
        matrix, against, rows = self._read_second(names)
        is_untestable = len(rows) < 2 or (len(matrix.names) < 2 and x is None and against is None)
        for note in self.part.matrix.notes:
            if is_untestable and isinstance(note, LongForm):
                raise RankindepError(str(note))
        self._read_sheet(in_sheet, rows)
        predictors = {
            flag: tuple(self._predictors(items, flag, matrix, rows))
            for flag, items in wanted.items()
        }
        for predictor in (*predictors[X], *predictors[GIVEN]):
            if not predictor.levels and predictor.name not in _DERIVED:
                self.notes.extend(missing_code_cautions(predictor.values[None], [predictor.name]))
        return Study(
            replace(matrix, notes=(*self.part.matrix.notes, *dict.fromkeys(self.notes))),
            next(iter(predictors[X]), None),
            predictors[WITHIN],
            predictors[GIVEN],
            against,
            spare_labels(annotation for source in self.spare for annotation in source),
            predictors[AVERAGE],
        )

    def _is_known(self, name: str) -> bool:
        return (
            name in _DERIVED
            or (self.sheet is not None and name != "" and name in self.sheet.headers)
            or self.first.has(name)
            or (self.second is not None and self.second.has(name))
        )

    def _names(self, wanted: dict[str, list[Any]]) -> list[str]:
        flag_of: dict[str, str] = {}
        for flag, items in wanted.items():
            for name in (item for item in items if isinstance(item, str)):
                if not self._is_known(name):
                    raise self._not_found(name, flag)
                if flag_of.setdefault(name, flag) == X and flag not in (X, AVERAGE):
                    raise RankindepError(
                        f"{quote(name)} is both --x and {flag}, which leaves nothing to depend on "
                        f"it. Take it out of {flag}."
                    )
        return list(flag_of)

    def _in_sheet(self, names: list[str]) -> list[str]:
        if self.sheet is None:
            return []
        if found := [name for name in names if name in self.sheet.headers]:
            return found
        raise RankindepError(
            "Nothing uses the sample sheet. Name one of its columns "
            f"({quote_some(self.sheet.headers, 8)}) in --x, --within, --given or --average, or "
            "leave --samples out."
        )

    def _read_second(self, names: list[str]) -> tuple[Matrix, Matrix | None, Indices]:
        """The two matrices, and which of the first table's observations they hold."""
        matrix, observations = self.part.matrix, self.part.observations
        if self.second is None:
            self.spare.append(self.part.spare())
            rows = np.arange(len(observations))
            if not self.chosen:
                return matrix, None, rows
            is_second = second_table.choose(matrix, self.chosen)
            if is_second.all():
                raise RankindepError(
                    "--against-columns takes every variable, which leaves none to test them "
                    "against. Name only one of the two sets."
                )
            return _variables(matrix, ~is_second), _variables(matrix, is_second), rows

        with second_table.in_second_table():
            other = self.second.read([name for name in names if self.second.has(name)])
            against = replace(other.matrix, notes=())
            if self.chosen and self.second.options.transpose:
                against = _variables(against, second_table.choose(against, self.chosen))
        self.notes.extend(second_table.second_notes(other.matrix))
        rows, others = second_table.shared_observations(
            observations, other.observations, self.notes
        )
        self.found = {name: found.at(rows) for name, found in self.found.items()}
        for name, found in other.taken.items():
            if name in self.found:
                self.notes.append(f"The second table's own {quote(name)} was left out.")
            self.found.setdefault(name, found.at(others))
        self.spare.append(annotation.at(rows) for annotation in self.part.spare())
        self.spare.append(annotation.at(others) for annotation in other.spare())
        return _observations(matrix, rows), _observations(against, others), rows

    def _read_sheet(self, names: list[str], rows: Indices) -> None:
        if self.sheet is None:
            return
        observations = self.part.observations
        if len(rows) < len(observations) and observations.names:
            shared = replace(observations, kept=observations.kept[rows])
            shared.empty = np.union1d(observations.empty, np.delete(observations.kept, rows))
            in_sheet = self.sheet.line_up(shared, names, self.notes)
        else:
            in_sheet = self.sheet.line_up(observations, names, self.notes)[rows]
        for name in names:
            if name in self.found:
                self.notes.append(
                    f"The data's own {quote(name)} was left out: the sheet's is used."
                )
            self.found[name] = self.sheet.annotation(name).at(in_sheet)
        self.spare.append(annotation.at(in_sheet) for annotation in self.sheet.spare(names))

    def _predictors(
        self, items: Sequence[Any], flag: str, matrix: Matrix, rows: Indices
    ) -> Iterator[Predictor]:
        na, seen = self.options.na, set()
        for item in items:
            if not isinstance(item, str):
                is_turned = hasattr(item, "__len__") and len(item) == len(matrix.names)
                advice = " The data may need transposing." if is_turned else ""
                for found in from_values(
                    item, flag, self.part.observations, na, self.notes, advice
                ):
                    yield to_predictor(found.at(rows), flag, na, self.notes)
            elif item not in seen:
                seen.add(item)
                if item in self.found:
                    yield to_predictor(self.found[item], flag, na, self.notes)
                elif item == ORDER:
                    yield Predictor(np.arange(1.0, len(rows) + 1), ORDER)
                elif item == TOTAL:
                    yield Predictor(_totals(matrix), TOTAL)
                else:
                    yield self._from_names(flag, rows)

    def _from_names(self, flag: str, rows: Indices) -> Predictor:
        if not self.part.observations.namings:
            lacking = "header" if self.options.transpose else "column of row names"
            raise RankindepError(
                f"{flag} @names needs the observations' names, but the table has no {lacking}. "
                f"Check --transpose and --header, or give {flag} another way, such as @order."
            )
        written = self.part.observations.namings[0]
        names = [written[i] for i in rows]
        subject = "x" if flag == X else f"{flag} @names"
        if all(map(looks_numeric, names)) or all(map(looks_like_date, names)):
            self.notes.append(f"{subject} is each observation's name: {quote_some(names, 3)}.")
            found = from_texts(names, NAMES, self.options)
            return to_predictor(found, flag, self.options.na, self.notes)
        try:
            return Predictor(np.array(numbers_in_names(names, subject, self.notes)), NAMES)
        except RankindepError as error:
            message = str(error).replace(X, flag) + self.first.turning_advice()
            raise RankindepError(message + self._annotations_there_are()) from None

    def _annotations_there_are(self) -> str:
        sources = {
            "The data's annotations": self.first.annotation_names(),
            "The second table's": self.second.annotation_names() if self.second else [],
            "The sample sheet's columns": self.sheet.headers if self.sheet else [],
        }
        return "".join(
            f" {whose} are {quote_some(list(filter(None, names)), 12)}."
            for whose, names in sources.items()
            if any(names)
        )

    def _not_found(self, name: str, flag: str) -> RankindepError:
        variables = self.first.variable_names()
        known = [*self.first.annotation_names(), *variables, *_DERIVED]
        if self.second is not None:
            known += self.second.annotation_names() + self.second.variable_names()
        known += self.sheet.headers if self.sheet else []
        advice = self.first.turning_advice(name)
        hint = advice if "that name" in advice else suggest(name, known) + advice
        sheet = "" if self.sheet else ", or a column of a sample sheet given with --samples"
        return RankindepError(
            f"{flag} {quote(name)} is not the name of a variable or an annotation.{hint}"
            f"{self._annotations_there_are()} The variables are {quote_some(variables, 8)}. It "
            f"can also be {ORDER}, {TOTAL} or {NAMES} (the number in each observation's name)"
            f"{sheet}."
        )


def _variables(matrix: Matrix, which: Mask) -> Matrix:
    return Matrix(matrix.values[which], tuple(matrix.names[j] for j in np.flatnonzero(which)))


def _observations(matrix: Matrix, rows: Indices) -> Matrix:
    if np.array_equal(rows, np.arange(matrix.values.shape[1])):
        return matrix
    return replace(matrix, values=matrix.values.take(rows, axis=1))


def _totals(matrix: Matrix) -> np.ndarray:
    totals = np.zeros(matrix.values.shape[1])
    step = max(1, 2**22 // len(totals))
    with np.errstate(invalid="ignore", over="ignore"):
        for start in range(0, len(matrix.values), step):
            totals += np.nansum(matrix.values[start : start + step], axis=0, dtype=np.float64)
    return np.full(len(totals), totals.mean()) if is_closed(totals) else totals
