"""A table of cells, seen one way round, as a source of variables and annotations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rankindep_cli._data.matrix import Matrix
from rankindep_cli._runtime.arrays import Mask
from rankindep_cli._runtime.wording import RankindepError, quote
from ..annotations import Annotation, from_column, from_texts, may_be_spare
from ..doubts.hints import hints, lineage_cautions
from ..doubts.missing_codes import missing_code_cautions
from ..doubts.orientation import looks_turned
from ..matching.ids import Kind, Naming, are_names, kind_of_names, line_naming
from ..matching.observations import Observations
from ..options import ReadOptions
from ..table import names as name_rules
from ..table.cells import LONG, NUMBER, STRING, TEXT, Origin, Table
from ..table.labels import Labels
from ..table.names import find_headings, letters, renaming_notes, unique_names
from ..table.spelling import looks_numeric
from ..table.triage import Triage, triage

_TURN_BACK = " A column has that name: try without --transpose."
_MOST_NAMINGS = 12
_MOST_SHARED = 2  # More shared headings are those of variables.
_LINES_SEEN = 1000
_FIRST_LINES = 5  # Where ids are looked for under any heading.


class Part(NamedTuple):
    """What was read of a source."""

    matrix: Matrix
    observations: Observations


class Dataset:
    """A line is a column, or under --transpose a row: a variable or an annotation.

    `size` counts what would be its observations. `has_id` says that it has what --id names.
    `their_headings` are those of the sources that it is to be matched with, in letters alone.
    `is_turned` is said of its table, and `was_turned` of the source.
    """

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        self.is_turned = self.was_turned = options.transpose
        self.labels = Labels(table, options)
        self._lines = table.cells if self.is_turned else table.cells.transposed()
        self.size = self._lines.kinds.shape[1]
        self._around = table.column_annotations if self.is_turned else {}
        self.format = table.format or "data in memory"
        self._id = self._choose_id(options.ids[0]) if options.ids[0] else None
        self.has_id = self._id is not None
        self.their_headings: set[str] = set()

    def has(self, name: str) -> bool:
        return name in self._line_of or name in self._around or name in self._corner()

    def variable_names(self) -> list[str]:
        annotations = set(self.annotation_names())
        return [name for name in self._names if name not in annotations]

    def annotation_names(self) -> list[str]:
        header = [name for name in self._corner() if not name_rules.is_heading_of_ids(name)]
        return [*header, *self._around, *(self._names[i] for i in self._annotation_lines)]

    def annotation(self, name: str) -> Annotation:
        """A variable or an annotation, at all positions."""
        table, columns = self.table, self.labels.columns
        if name in self._line_of and not self.is_turned:
            column = from_column(table, self._only_line(name), name)
            return replace(column, advice=self.turning_advice())
        if name in self._line_of:
            row = table.cells[self._only_line(name)]
            return Annotation(name, row, lambda j: f"column {quote(columns[j])}")
        if name in self._around:
            return from_texts(self._around[name], name, self.options)
        is_numeric = (table.cells.kinds[:, table.headers.index(name)] >= NUMBER).all()
        header = from_texts(table.headers, name, self.options)
        return replace(header, advice=_TURN_BACK if is_numeric else "")

    def spare(self) -> Iterator[Annotation]:
        """All that may be no variable, from which hints can be made."""
        table, labels = self.table, self.labels
        lines = labels.excluded_rows
        if not self.is_turned:
            by_heading = [j for j, name in enumerate(table.headers[:50]) if may_be_spare(name)]
            unchosen = np.flatnonzero(~labels.chosen).tolist()
            lines = [*labels.name_columns, *by_heading, *table.declared, *unchosen]
        yield from (from_texts(texts, name) for name, texts in self._around.items())
        for i in dict.fromkeys([*self._annotation_lines, *lines]):
            yield Annotation(self._names[i], self._lines[i], str)
        if self.is_turned and self.size <= 100_000:
            yield from_texts(table.headers, "@names")

    def namings(self) -> list[Naming]:
        """Each way in which the source names its observations, its own names first."""
        if self._id:
            return [replace(self._id, is_own=True)]
        table, own = self.table, self.labels.name_columns
        found = [Naming(t, name, kind_of_names(t, name)) for name, t in self._around.items()]
        headings = self._written[:_LINES_SEEN]
        by_heading = [
            i for i, heading in enumerate(headings) if name_rules.is_heading_of_subjects(heading)
        ]
        others = [] if self.is_turned else [*table.declared, *range(len(headings))[:_FIRST_LINES]]
        shared = [
            i for i, heading in enumerate(headings) if letters(heading) in self.their_headings
        ]
        shared = shared if len(shared) <= _MOST_SHARED else []
        lines = [*by_heading[:_MOST_NAMINGS], *self._annotation_lines[:_MOST_NAMINGS]]
        for i in dict.fromkeys([*lines, *others[-_MOST_NAMINGS:], *shared]):
            if self.is_turned or own != (i,):
                is_text = not self.is_turned and table.declared.get(i, (None,))[0] == STRING
                if naming := line_naming(self._lines[i], self._written[i], i, is_text, i in shared):
                    found.append(naming)
        return [replace(each, beside=headings) for each in (self._own_naming(), *found) if each]

    def name_by_ids(self, headings: Sequence[str]) -> None:
        """Let a first column of numbers name the rows, if it is of ids or has such a heading."""
        first = self.labels.first_column
        heading = self.table.headers[first]
        is_shared = letters(heading) in set(map(letters, headings)) - {""}
        is_id = is_shared or name_rules.is_heading_of_ids(heading)
        if is_id and not (self.is_turned or self.table.name_columns or self._id):
            self.labels.name_rows_by(first)

    def set_aside(self, line: int) -> None:
        """Let a line of numbers be no data, since it holds ids."""
        table = self.table
        if self.is_turned:
            self.table = replace(table, annotation_rows=(*table.annotation_rows, line))
        else:
            self.table = replace(table, annotation_columns=(*table.annotation_columns, line))

    def turning_advice(self, name: str = "") -> str:
        """A sentence, with a leading space, if the source or that name lies the other way round."""
        if self.is_turned:
            return _TURN_BACK if name in self.labels.columns else ""
        if name and (name in self.labels.rows or name in self.table.column_annotations):
            return " A row has that name: try --transpose."
        if looks_turned(self.table, self.labels):
            return " The file looks as if it has its variables in rows: try --transpose."
        return ""

    def read(self, taken: Sequence[str], is_wanted: Mask) -> Part:
        """Its data at the wanted positions, without the lines that are `taken` as annotations."""
        table, labels = self.table, self.labels
        lines = {name: self._only_line(name) for name in taken if name in self._line_of}
        is_header_taken = any(name in self._corner() and name not in lines for name in taken)
        if is_header_taken and not labels.name_columns:
            labels.name_rows_by(labels.first_column)
        data = triage(table, labels, self.options, list(lines.values()), is_wanted)
        kept = data.columns if self.is_turned else data.rows
        observations = Observations(kept, self.namings, table.origin, data.empty)
        return Part(self._matrix_of(data), observations)

    def _matrix_of(self, data: Triage) -> Matrix:
        lines, kept = (data.rows, data.columns) if self.is_turned else (data.columns, data.rows)
        if all(each[-1] - each[0] + 1 == len(each) for each in (lines, kept)):  # Much quicker.
            values = self._lines.numbers[lines[0] : lines[-1] + 1, kept[0] : kept[-1] + 1].copy()
        else:
            values = np.ascontiguousarray(self._lines.numbers[np.ix_(lines, kept)])
        for k in np.flatnonzero((self._lines.kinds == LONG).any(axis=1)[lines]):
            values[k] = self._lines[lines[k], kept].ordered_numbers()
        all_names, written = unique_names(self._written), self._written
        names = tuple(all_names[j] for j in lines.tolist())
        notes = (
            *missing_code_cautions(values, names),
            *lineage_cautions(names),
            *self.table.notes,
            *data.notes,
            *hints(self.table, self.labels, data, self.options),
            *renaming_notes([written[j] for j in lines.tolist()], names),
        )
        return Matrix(values, names, notes)

    def _own_naming(self) -> Naming | None:
        table, is_frame = self.table, self.table.origin is Origin.PANDAS
        texts = table.headers if self.is_turned else self.labels.rows
        is_default = self.is_turned and is_frame and texts == [*map(str, range(self.size))]
        if is_default or not any(texts):
            return None
        if self.is_turned:
            kind = Kind.NAMES if are_names(texts) else Kind.LABELS
            return Naming(texts, "", kind, is_index=is_frame, place="the header", is_own=True)
        heading = ",".join(filter(None, (table.headers[j] for j in self.labels.name_columns)))
        own = Naming(texts, heading, kind_of_names(texts, heading), is_own=True)
        is_index = is_frame and table.name_columns
        return replace(own, is_index=True, place="the index") if is_index else own

    def _choose_id(self, wanted: str) -> Naming | None:
        labels = self.labels
        if lines := find_headings(wanted, self._names):
            for line in lines if self.is_turned else {*labels.name_columns} - {*lines}:
                self.set_aside(line)
            if not self.is_turned:
                labels.name_rows_by(*lines)
            return Naming(
                self._lines.joined(lines), ",".join(self._names[i] for i in lines), Kind.CHOSEN
            )
        if wanted in self._around:
            return Naming(self._around[wanted], wanted, Kind.CHOSEN)
        if find_headings(wanted, self._corner()):
            labels.name_rows_by(labels.naming_column)
            return Naming(self.table.headers, "", Kind.CHOSEN, place="the header")
        return None

    @property
    def _written(self) -> list[str]:
        return self.labels.rows if self.is_turned else self.table.headers

    @cached_property
    def _names(self) -> list[str]:
        return unique_names(self.labels.rows) if self.is_turned else self.labels.columns

    @cached_property
    def _line_of(self) -> dict[str, int]:
        aliases = [] if self.is_turned else self.table.aliases
        namings = [*(names for names in aliases if len(set(names)) == len(names)), self._names]
        return {name: i for names in namings for i, name in enumerate(names)}

    @cached_property
    def _annotation_lines(self) -> list[int]:
        """The lines that are mostly text, and those that the format says are not data."""
        kinds = self._lines.kinds[:, :200]
        is_text = kinds == TEXT
        if self.is_turned:
            is_text[:, [j for j in self.labels.name_columns if j < 200]] = False
        suspects = np.flatnonzero(is_text.any(axis=1))
        wordy = is_text[suspects].sum(axis=1) > (kinds[suspects] >= NUMBER).sum(axis=1)
        declared = self.table.annotation_rows if self.is_turned else self.table.annotation_columns
        return sorted({*suspects[wordy].tolist(), *declared})

    def _corner(self) -> list[str]:
        """The first cell of the header, if it can name the header row."""
        cell = self.table.headers[self.labels.naming_column]
        return [cell] if self.is_turned and cell and not looks_numeric(cell) else []

    def _only_line(self, name: str) -> int:
        others = [] if self.is_turned or name in self._written else self.table.aliases
        if (repeats := max(names.count(name) for names in (self._written, *others))) > 1:
            raise RankindepError(
                f"{repeats} {'rows' if self.is_turned else 'columns'} are called {quote(name)}, "
                "so either could be meant. Rename all but one."
            )
        return self._line_of[name]
