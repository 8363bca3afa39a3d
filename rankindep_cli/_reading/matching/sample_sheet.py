"""A sample sheet, lined up with the observations. It must have them all, and may have more."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rankindep_cli._runtime.arrays import Indices, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import (
    Note,
    RankindepError,
    counted,
    listed,
    quote,
    quote_some,
    reworded,
)
from ..annotations.annotation import Annotation, from_column
from ..annotations.roles import Role
from ..errors import DialectError, SourceError
from ..loading import load_table
from ..messages import by_position_advice
from ..options import ReadOptions
from ..table.headings import is_heading_of_subjects
from ..table.names import find_headings
from ..table.table import Origin, Table
from .ids import Kind, Naming, are_names, line_naming
from .keys import Key, find_key
from .observations import Observations, by_position
from .values import line_up_values

_PREFIX = "In the sample sheet: "


class Sheet:
    """A table with a row for each sample.

    Attributes:
        table: Its cells.
        headers: Its columns' names.
        size: The number of its rows.
        has_id: Whether it has the columns that the option `id` names.
    """

    def __init__(self, source: object, options: ReadOptions) -> None:
        self.table = _load(source, options)
        self.headers = self.table.headers
        self.size = len(self.table.cells)
        self._is_in_order = options.is_in_order or self.table.is_in_sample_order
        self._id_columns = find_headings(options.ids.theirs, self.headers)
        self.has_id = bool(self._id_columns)
        self._used: list[str] = []

    def has(self, name: str) -> bool:
        return name != "" and name in self.headers

    def use(self, names: Sequence[str]) -> None:
        """Learn all the names that are asked for. Some must be the sheet's."""
        self._used = [name for name in dict.fromkeys(names) if self.has(name)]
        if not self._used:
            raise RankindepError(
                "Nothing uses the sample sheet. Name one of its columns "
                f"({quote_some(self.headers, 8)}) in {listed(list(map(option, Role)), 'or')}, or "
                f"leave {option('samples')} out."
            )

    def annotation(self, name: str) -> Annotation:
        if self.headers.count(name) > 1:
            raise RankindepError(
                f"The sample sheet has more than one column {quote(name)}. Rename all but one."
            )
        return from_column(self.table, self.headers.index(name), name, " of the sample sheet")

    def spare(self) -> Iterator[Annotation]:
        return (from_column(self.table, j, name) for j, name in enumerate(self.headers) if name)

    def namings(self) -> list[Naming]:
        """Any column may name the samples, unless it is in use and is not headed as ids are."""
        if self.has_id:
            texts = self.table.cells.transposed().joined(self._id_columns)
            heading = ",".join(self.headers[j] for j in self._id_columns)
            return [Naming(texts, heading, Kind.CHOSEN)]
        return [
            self._naming(j)
            for j, heading in enumerate(self.headers)
            if heading not in self._used or is_heading_of_subjects(heading)
        ]

    def _naming(self, j: int) -> Naming:
        table = self.table
        heading = self.headers[j]
        cells = table.cells[:, j]
        is_no_data = j in table.name_columns or j in table.declared or (j == 0 and not heading)
        naming = line_naming(cells, heading, None, is_no_data=is_no_data)
        if naming is None or naming.kind is Kind.NUMBERS:
            naming = Naming(cells.texts(), heading, Kind.LABELS)
        is_index = table.origin is Origin.PANDAS and j in table.name_columns
        return replace(naming, is_index=is_index, beside=self.headers)

    def line_up(self, data: Observations, is_wanted: Mask, notes: list[Note]) -> Indices:
        """Return the sheet's row for each observation. Of several, one that `is_wanted` wins."""
        notes.extend(reworded(note, f"{_PREFIX}{note}") for note in self.table.notes)
        own = Observations(np.arange(self.size), self.namings, self.table.origin)
        if self._is_in_order:
            return self._by_position(data, own, "", notes)
        key = find_key(data.namings, own.namings)
        if key and key.only_confirms:
            return self._by_position(data, own, f", which {key} bears out", notes)
        if key and (key.shared or not key.has(Kind.ROW_NUMBERS)):
            return self._by_key(key, is_wanted, notes)
        if own.origin is Origin.PANDAS and data.origin is Origin.PANDAS:
            return line_up_values(data, own, "The sample sheet", notes)
        _refuse_names_on_one_side(data, own)
        return self._by_position(data, own, ", since it has no sample names", notes)

    def _by_key(self, key: Key, is_wanted: Mask, notes: list[Note]) -> Indices:
        _refuse_absent_samples(key)
        names = key.theirs.texts
        rows = []
        for partners in key.partners:
            wanted = [row for row in partners if is_wanted[row]] or partners[:1]
            for repeat in wanted[1:]:
                self._refuse_contradiction(names[repeat], wanted[0], repeat)
            rows.append(wanted[0])

        notes.append(f"The sample sheet was matched to the data by {key}.{key.remark()}")
        used = {names[row] for row in rows}
        unused = [name for name in names if name and name not in used]
        if unused:
            notes.append(
                f"The sample sheet lists {counted(len(unused), 'sample')} not in the data: "
                f"{quote_some(unused)}."
            )
        return np.array(rows)

    def _refuse_contradiction(self, sample: str, row: int, repeat: int) -> None:
        """Two rows for one sample must agree in all that is used."""
        table = self.table
        for name in self._used:
            j = self.headers.index(name)
            if table.cells.text(repeat, j) != table.cells.text(row, j):
                raise RankindepError(
                    f"The sample sheet gives {quote(sample)} two values of {quote(name)}, at "
                    f"{table.place(row)} and {table.place(repeat)}. Keep one, or name the columns "
                    f"that tell the samples apart with {option('id')}."
                )

    def _by_position(
        self, data: Observations, own: Observations, reason: str, notes: list[Note]
    ) -> Indices:
        if all(each.length != self.size for each in data.numberings()):  # Empty rows may end it.
            filled = np.flatnonzero(~self.table.cells.is_empty.all(axis=1))
            own = replace(own, kept=own.kept[: filled.max(initial=0) + 1])
        notes.append(f"The sample sheet was matched to the data by position{reason}.")
        return by_position(data, own, "The sample sheet", "row", f" {_turning_advice()}").theirs


def _load(source: object, options: ReadOptions) -> Table:
    """A sheet's separator and encoding are its own, and are always detected."""
    own = ReadOptions(
        na=options.na,
        levels=options.levels,
        decimal=options.decimal,
        header=True,
        transpose=False,
        labels=options.labels,
    )
    try:
        return load_table(source, own)
    except DialectError as error:
        advice = "Such options apply to the data alone, so save the sheet as a UTF-8 CSV file."
        raise SourceError(f"{_PREFIX}{error} {advice}", source) from None
    except RankindepError as error:
        raise SourceError(f"{_PREFIX}{error}", source) from None


def _refuse_names_on_one_side(data: Observations, sheet: Observations) -> None:
    if data.names:
        raise RankindepError(
            f"The observations have names ({quote_some(data.names, 3)}), and no column of the "
            f"sample sheet holds them. Add one. {_turning_advice()} {by_position_advice()}"
        )
    for naming in sheet.namings:
        if naming.is_id and are_names(naming.texts):
            raise RankindepError(
                f"The sample sheet names its samples ({quote_some(naming.texts, 3)}), but the data "
                f"does not. {_turning_advice()} If a column of the data holds them, name it with "
                f"{option('id')}. {by_position_advice()}"
            )


def _refuse_absent_samples(key: Key) -> None:
    absent = key.absent
    if not absent:
        return
    message = (
        f"The sample sheet lacks {len(absent):,} of the {counted(len(key.ours.texts), 'sample')}: "
        f"{quote_some(absent)}. It lists {quote_some(key.theirs.texts)}. Add them to it, or leave "
        f"them out with {option('exclude', absent[:5])}. If {key} is not what names them, give "
        f"{option('id', 'DATA=SHEET')}. {_turning_advice()}"
    )
    if not key.shared:
        message += f" {by_position_advice()}"
    raise RankindepError(message)


def _turning_advice() -> str:
    return f"If the samples are in columns, give {option('transpose', True)}."
