"""A table of cells, seen one way round, as a source of variables and annotations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rankindep_cli._data.matrix import Matrix
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, quote
from ..annotations.annotation import Annotation, from_column, from_texts
from ..annotations.roles import NAMES
from ..annotations.spare import may_be_spare
from ..doubts.ambiguity import correlations_ambiguity
from ..doubts.hints import hints, lineage_ambiguity
from ..doubts.missing_codes import blank_codes
from ..doubts.orientation import looks_turned
from ..matching.ids import Kind, Naming, are_names, kind_of_names, line_naming
from ..matching.observations import Observations
from ..options import ReadOptions
from ..table.categories import unusable
from ..table.cells import LONG
from ..table.headings import HEADINGS_SEEN, is_heading_of_ids, is_heading_of_subjects, letters
from ..table.labels import Labels
from ..table.names import find_headings, match_names, renaming_notes, unique_names
from ..table.selection import Data
from ..table.spelling import looks_numeric
from ..table.table import ColumnType, Origin, Table
from ..table.triage import triage

_FIRST_LINES = 5  # Ids are looked for here under any heading.
_MOST_SHARED = 2  # More headings in common with another source are those of variables.

# These keep a large table quick.
_MOST_NAMINGS = 12
_HEADINGS_SEEN_FOR_SPARE = 50
_CELLS_SEEN = 200
_LONGEST_SPARE_HEADER = 100_000


class Part(NamedTuple):
    """What was read of a source."""

    matrix: Matrix
    observations: Observations


class Dataset:
    """A "line" is a column, or if the table is transposed a row: a variable or an annotation.

    Attributes:
        table: Its cells.
        options: How they are read.
        labels: The names of its rows and columns.
        format: What kind of source it was.
        is_turned: Whether the lines are the rows of `table`.
        was_turned: Whether the source was transposed. It differs only for a sparse matrix.
        size: The number of cells in a line, each of which may belong to an observation.
        has_id: Whether it has what the option `id` names.
        their_headings: The `letters` of the headings in the sources it is to be matched with.
    """

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table = table
        self.options = options
        self.labels = Labels(table, options)
        self.format = table.format or "data in memory"
        self.is_turned = bool(options.transpose)
        self.was_turned = self.is_turned
        self._lines = table.cells if self.is_turned else table.cells.transposed()
        self._above = table.column_annotations if self.is_turned else {}
        self.size: int = self._lines.kinds.shape[1]
        self._id = self._choose_id(options.ids.ours)
        self.has_id = self._id is not None
        self.their_headings: set[str] = set()

    # Its variables and annotations.

    def has(self, name: str) -> bool:
        return name in self._line_of or name in self._above or name == self._header_name

    def variable_names(self) -> list[str]:
        annotations = set(self.annotation_names())
        return [name for name in self._names if name not in annotations]

    def annotation_names(self) -> list[str]:
        names = [*self._above, *(self._names[i] for i in self._annotation_lines)]
        if self._header_name and not is_heading_of_ids(self._header_name):
            return [self._header_name, *names]
        return names

    def annotation(self, name: str) -> Annotation:
        """Return a variable or an annotation, at all positions."""
        table = self.table
        if name in self._line_of and self.is_turned:
            columns = self.labels.columns
            row = table.cells[self._only_line(name)]
            return Annotation(name, row, place=lambda j: f"column {quote(columns[j])}")
        if name in self._line_of:
            column = from_column(table, self._only_line(name), name)
            return replace(column, advice=self.turning_advice())
        if name in self._above:
            return from_texts(self._above[name], name, self.options)
        header = from_texts(table.headers, name, self.options)
        heads_numbers = table.cells[:, table.headers.index(name)].is_number.all()
        return replace(header, advice=_turning_back_advice()) if heads_numbers else header

    def spare(self) -> Iterator[Annotation]:
        """Yield all that may be no variable, and may say something of the design."""
        table = self.table
        for name, texts in self._above.items():
            yield from_texts(texts, name)
        if self.is_turned:
            lines = self.labels.excluded_rows
        else:
            headings = table.headers[:_HEADINGS_SEEN_FOR_SPARE]
            by_heading = [j for j, heading in enumerate(headings) if may_be_spare(heading)]
            unchosen = np.flatnonzero(~self.labels.chosen).tolist()
            lines = [*self.labels.name_columns, *by_heading, *table.declared, *unchosen]
        for i in dict.fromkeys([*self._annotation_lines, *lines]):
            yield Annotation(self._names[i], self._lines[i])
        if self.is_turned and self.size <= _LONGEST_SPARE_HEADER:
            yield from_texts(table.headers, NAMES)

    def turning_advice(self) -> str:
        """Return a sentence, with a leading space, if the table seems to lie the other way."""
        if not self.options.is_way_round_open or not looks_turned(self.table, self.labels):
            return ""
        way_out = option("transpose", True)
        return f" The file looks as if it has its variables in rows: try {way_out}."

    def crosswise_advice(self, name: str) -> str:
        """Likewise, if a name that was asked for would be found the other way round."""
        if self.is_turned:
            return _turning_back_advice() if name in self.labels.columns else ""
        if name and (name in self.labels.rows or name in self.table.column_annotations):
            return f" A row has that name: try {option('transpose', True)}."
        return ""

    # The names of its observations.

    def namings(self) -> list[Naming]:
        """Return each way in which the source names its observations, its own names first."""
        if self._id:
            return [replace(self._id, is_own=True)]
        headings = self._written[:HEADINGS_SEEN]
        above = [
            Naming(texts, name, kind_of_names(texts, name)) for name, texts in self._above.items()
        ]
        found = [self._own_naming(), *above, *self._line_namings(headings)]
        return [replace(naming, beside=headings) for naming in found if naming]

    def name_by_ids(self, headings: Sequence[str]) -> None:
        """Let a first column of numbers name the rows, if it is of ids or has such a heading."""
        if self.is_turned or self.table.name_columns or self._id:
            return
        first = self.labels.first_column
        heading = self.table.headers[first]
        is_shared = letters(heading) in set(map(letters, headings)) - {""}
        if is_shared or is_heading_of_ids(heading):
            self.labels.name_rows_by(first)

    def set_aside(self, line: int) -> None:
        """Let a line of numbers be no data, since it holds ids."""
        table = self.table
        if self.is_turned:
            self.table = replace(table, annotation_rows=(*table.annotation_rows, line))
        else:
            self.table = replace(table, annotation_columns=(*table.annotation_columns, line))

    def _own_naming(self) -> Naming | None:
        return self._header_naming() if self.is_turned else self._row_naming()

    def _header_naming(self) -> Naming | None:
        texts = self.table.headers
        is_frame = self.table.origin is Origin.PANDAS
        is_default = is_frame and texts == [str(j) for j in range(self.size)]
        if is_default or not any(texts):
            return None
        kind = Kind.NAMES if are_names(texts) else Kind.LABELS
        return Naming(texts, "", kind, is_index=is_frame, is_own=True, place="the header")

    def _row_naming(self) -> Naming | None:
        table = self.table
        texts = self.labels.rows
        if not any(texts):
            return None
        heading = ",".join(table.headers[j] for j in self.labels.name_columns if table.headers[j])
        naming = Naming(texts, heading, kind_of_names(texts, heading), is_own=True)
        if table.origin is Origin.PANDAS and table.name_columns:
            return replace(naming, is_index=True, place="the index")
        return naming

    def _line_namings(self, headings: list[str]) -> Iterator[Naming | None]:
        """Try the lines in which ids are likely to stand, given the first lines' headings."""
        of_subjects = [i for i, heading in enumerate(headings) if is_heading_of_subjects(heading)]
        shared = [i for i, each in enumerate(headings) if letters(each) in self.their_headings]
        if len(shared) > _MOST_SHARED:
            shared = []
        lines = [*of_subjects[:_MOST_NAMINGS], *self._annotation_lines[:_MOST_NAMINGS]]
        if not self.is_turned:
            first = range(min(len(headings), _FIRST_LINES))
            lines += [*self.table.declared, *first][-_MOST_NAMINGS:]

        for i in dict.fromkeys([*lines, *shared]):
            if not self.is_turned and self.labels.name_columns == (i,):
                continue
            is_text = not self.is_turned and self.table.is_declared(i, ColumnType.STRING)
            yield line_naming(
                self._lines[i], self._written[i], i, is_no_data=is_text, is_shared=i in shared
            )

    def _choose_id(self, wanted: str) -> Naming | None:
        """Find what the option `id` names, and see that neither it nor other names are data."""
        if not wanted:
            return None
        labels = self.labels
        lines = find_headings(wanted, self._names)
        if lines:
            no_data = lines if self.is_turned else set(labels.name_columns) - set(lines)
            for line in no_data:
                self.set_aside(line)
            if not self.is_turned:
                labels.name_rows_by(*lines)
            heading = ",".join(self._names[i] for i in lines)
            return Naming(self._lines.joined(lines), heading, Kind.CHOSEN)
        if wanted in self._above:
            return Naming(self._above[wanted], wanted, Kind.CHOSEN)
        if self._header_name and find_headings(wanted, [self._header_name]):
            labels.name_rows_by(labels.naming_column)
            return Naming(self.table.headers, "", Kind.CHOSEN, place="the header")
        return None

    # Its data.

    def read(self, taken: Sequence[str], is_wanted: Mask) -> Part:
        """Return its data at the wanted positions, without what is `taken` as annotations."""
        lines = {name: self._only_line(name) for name in taken if name in self._line_of}
        is_header_taken = self._header_name in taken and self._header_name not in lines
        if is_header_taken and not self.labels.name_columns:
            self.labels.name_rows_by(self.labels.first_column)
        data = triage(self.table, self.labels, self.options, list(lines.values()), is_wanted)
        self._refuse_dropped(data)
        kept = data.columns if self.is_turned else data.rows
        observations = Observations(kept, self.namings, self.table.origin, data.empty)
        return Part(self._matrix(data, kept), observations)

    def _refuse_dropped(self, data: Data) -> None:
        """Stop if a line that the user named is neither a variable nor in any other use."""
        if not self.options.columns:
            return
        used = {*(data.rows if self.is_turned else data.columns), *data.categories, *data.taken}
        if not self.is_turned and (self.has_id or self.their_headings):
            used.update(self.labels.name_columns, self.table.annotation_columns)
        is_excluded = match_names(self.options.exclude, self._names).found
        for line, name in enumerate(self._names):
            is_used = line in used or is_excluded[line] or name in self.options.labels
            if self.options.names_variable(name) and not is_used:
                raise unusable(name, self._lines[line], self.options)

    def _matrix(self, data: Data, kept: Indices) -> Matrix:
        of_numbers = data.rows if self.is_turned else data.columns
        numbers = self._values(of_numbers, kept)
        written = self._written
        all_names = unique_names(written)
        number_names = [all_names[i] for i in of_numbers.tolist()]
        lines = sorted([*of_numbers.tolist(), *data.categories])
        names = tuple(all_names[i] for i in lines)
        notes = (
            *correlations_ambiguity(numbers),
            *([] if self.options.as_is else blank_codes(numbers, number_names)),
            *lineage_ambiguity(names, self.options),
            *self.table.notes,
            *data.notes,
            *hints(self.table, self.labels, data, self.options),
            *renaming_notes([written[i] for i in lines], names),
        )
        values = numbers
        if data.categories:
            of_texts = sorted(data.categories)
            codes = [data.categories[i].values[kept] for i in of_texts]
            values = np.insert(numbers, np.searchsorted(of_numbers, of_texts), codes, axis=0)
        levels = {all_names[i]: each.levels for i, each in data.categories.items() if each.levels}
        has_most = self.is_turned and len(lines) > len(written) / 2
        return Matrix(values, names, notes, self.table.is_sequenced and has_most, levels)

    def _values(self, lines: Indices, kept: Indices) -> Floats:
        numbers = self._lines.numbers
        if _is_one_run(lines) and _is_one_run(kept):  # Much quicker.
            values = numbers[lines[0] : lines[-1] + 1, kept[0] : kept[-1] + 1].copy()
        else:
            values = np.ascontiguousarray(numbers[np.ix_(lines, kept)])
        has_long_numbers = (self._lines.kinds == LONG).any(axis=1)
        for k in np.flatnonzero(has_long_numbers[lines]):
            values[k] = self._lines[lines[k], kept].ordered_numbers()
        return values

    # The names of its lines.

    @property
    def _written(self) -> list[str]:
        """Each line's name as it is written, or ''."""
        return self.labels.rows if self.is_turned else self.table.headers

    @cached_property
    def _names(self) -> list[str]:
        """A unique name for each line."""
        return unique_names(self.labels.rows) if self.is_turned else self.labels.columns

    @cached_property
    def _line_of(self) -> dict[str, int]:
        """The line of each name, and of each alias from a list that has no repeats."""
        aliases = [] if self.is_turned else self.table.aliases
        lists = [names for names in aliases if len(set(names)) == len(names)]
        return {name: i for names in (*lists, self._names) for i, name in enumerate(names)}

    @property
    def _header_name(self) -> str | None:
        """The first cell of a transposed table's header, if it can name the header itself."""
        corner = self.table.headers[self.labels.naming_column]
        return corner if self.is_turned and corner and not looks_numeric(corner) else None

    @cached_property
    def _annotation_lines(self) -> list[int]:
        """The lines that are mostly text, and those that the format says are not data."""
        cells = self._lines[:, :_CELLS_SEEN]
        is_text = cells.is_text
        if self.is_turned:
            is_text[:, [j for j in self.labels.name_columns if j < _CELLS_SEEN]] = False
        suspects = np.flatnonzero(is_text.any(axis=1))
        is_wordy = is_text[suspects].sum(axis=1) > cells[suspects].is_number.sum(axis=1)
        known = self.table.annotation_rows if self.is_turned else self.table.annotation_columns
        return sorted({*suspects[is_wordy].tolist(), *known})

    def _only_line(self, name: str) -> int:
        """Return the line of a name, unless several are written so."""
        aliases = [] if self.is_turned or name in self._written else self.table.aliases
        repeats = max(names.count(name) for names in (self._written, *aliases))
        if repeats > 1:
            raise RankindepError(
                f"{repeats} {'rows' if self.is_turned else 'columns'} are called {quote(name)}, "
                "so either could be meant. Rename all but one."
            )
        return self._line_of[name]


def _is_one_run(positions: Indices) -> bool:
    return bool(len(positions) and positions[-1] - positions[0] + 1 == len(positions))


def _turning_back_advice() -> str:
    return f" A column has that name: try without {option('transpose', True)}."
