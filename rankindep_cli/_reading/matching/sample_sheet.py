"""A sample sheet, lined up with the observations. It must have them all, and may have more."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Indices, Mask
from rankindep_cli._runtime.wording import (
    Note,
    RankindepError,
    as_flag,
    counted,
    quote,
    quote_some,
    reworded,
)
from ..annotations import Annotation, from_column
from ..errors import SourceError
from ..loading import load_table
from ..options import ReadOptions
from ..table.cells import EMPTY, Origin
from ..table.names import find_headings, is_heading_of_subjects
from .ids import Kind, Naming, are_names, line_naming
from .keys import BY_POSITION, Key, find_key
from .observations import Observations, by_position, line_up_values

_TURN = "If the samples are in columns, give --transpose."


class Sheet:
    """Its separator and encoding are its own, and are always detected.

    `used` are the columns that are asked for.
    """

    def __init__(self, source: Any, options: ReadOptions) -> None:
        own = ReadOptions(
            na=options.na, levels=options.levels, decimal=options.decimal, header=True
        )
        try:
            self.table = load_table(source, own)
        except RankindepError as error:
            message = f"In the sample sheet: {error}"
            if any(flag in message for flag in ("--sep", "--encoding", "--table")):
                message += (
                    " Those flags apply to the data alone, so save the sheet as a UTF-8 CSV file."
                )
            raise SourceError(message, source) from None
        self.headers, self.is_in_order = self.table.headers, options.is_in_order
        self._id_lines = find_headings(options.ids[1], self.headers)
        self._id = ",".join(self.headers[j] for j in self._id_lines)
        self.has_id = bool(self._id_lines)
        self.size = len(self.table.cells.kinds)
        self.used: list[str] = []

    def has(self, name: str) -> bool:
        return name != "" and name in self.headers

    def use(self, names: Sequence[str]) -> None:
        self.used = list(dict.fromkeys(filter(self.has, names)))
        if not self.used:
            raise RankindepError(
                "Nothing uses the sample sheet. Name one of its columns "
                f"({quote_some(self.headers, 8)}) in --x, --by, --within, --given, --average or "
                "--where, or leave --samples out."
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
        table = self.table
        lines = table.cells.transposed()
        if self.has_id:
            return [Naming(lines.joined(self._id_lines), self._id, Kind.CHOSEN)]
        found = []
        for j, heading in enumerate(self.headers):
            if heading not in self.used or is_heading_of_subjects(heading):
                is_named = j in table.name_columns or (j == 0 and not heading)
                naming = line_naming(lines[j], heading, None, is_named or j in table.declared)
                if naming is None or naming.kind is Kind.NUMBERS:
                    naming = Naming(lines[j].texts(), heading, Kind.LABELS)
                naming.is_index = table.origin is Origin.PANDAS and j in table.name_columns
                found.append(replace(naming, beside=self.headers))
        return found

    def line_up(self, data: Observations, is_wanted: Mask, notes: list[Note]) -> Indices:
        """The sheet's row for each observation. Of several, one that `is_wanted` goes first."""
        table = self.table
        notes.extend(reworded(note, f"In the sample sheet: {note}") for note in table.notes)
        own = Observations(np.arange(self.size), self.namings, table.origin)
        if self.is_in_order or table.is_in_sample_order:
            return self._by_position(data, own, "", notes)
        key = find_key(data.namings, own.namings)
        if key and key.only_confirms:
            return self._by_position(data, own, f", which {key} bears out", notes)
        if key and (key.shared or not key.has(Kind.ROW_NUMBERS)):
            return self._by_key(key, is_wanted, notes)
        if table.origin is data.origin is Origin.PANDAS:
            return line_up_values(data, own, "The sample sheet", notes)
        if data.names:
            raise RankindepError(
                f"The observations have names ({quote_some(data.names, 3)}), and no column of the "
                f"sample sheet holds them. Add one. {_TURN} {BY_POSITION}"
            )
        if ids := [each for each in own.namings if each.is_id and are_names(each.texts)]:
            raise RankindepError(
                f"The sample sheet names its samples ({quote_some(ids[0].texts, 3)}), but the data "
                f"does not. {_TURN} If a column of the data holds them, name it with --id. "
                + BY_POSITION
            )
        return self._by_position(data, own, ", since it has no sample names", notes)

    def _by_key(self, key: Key, is_wanted: Mask, notes: list[Note]) -> Indices:
        names, texts = key.ours.texts, key.theirs.texts
        if absent := key.absent:
            raise RankindepError(
                f"The sample sheet lacks {len(absent):,} of the {counted(len(names), 'sample')}: "
                f"{quote_some(absent)}. It lists {quote_some(texts)}. Add them to it, or leave "
                f"them out with {as_flag('--exclude', *absent[:5])}. If {key} is not what names "
                "them, give --id DATA=SHEET. " + _TURN + f" {BY_POSITION}" * (not key.shared)
            )
        rows = [
            self._only_row(texts, [row for row in rows if is_wanted[row]] or rows[:1])
            for rows in key.partners
        ]
        notes.append(f"The sample sheet was matched to the data by {key}.{key.remark()}")
        used = {"", *(texts[row] for row in rows)}
        if unused := [text for text in texts if text not in used]:
            notes.append(
                f"The sample sheet lists {counted(len(unused), 'sample')} not in the data: "
                f"{quote_some(unused)}."
            )
        return np.array(rows)

    def _only_row(self, texts: list[str], rows: list[int]) -> int:
        table = self.table
        for other in rows[1:]:
            for j in map(self.headers.index, self.used):
                if table.cells.text(other, j) != table.cells.text(rows[0], j):
                    raise RankindepError(
                        f"The sample sheet gives {quote(texts[other])} two values of "
                        f"{quote(self.headers[j])}, at {table.place(rows[0])} and "
                        f"{table.place(other)}. Keep one, or name the columns that tell the "
                        "samples apart with --id."
                    )
        return rows[0]

    def _by_position(
        self, data: Observations, own: Observations, reason: str, notes: list[Note]
    ) -> Indices:
        if all(length != self.size for length, _ in data.numberings()):  # Empty rows may end it.
            filled = np.flatnonzero((self.table.cells.kinds != EMPTY).any(axis=1))
            own.kept = own.kept[: filled.max(initial=0) + 1]
        notes.append(f"The sample sheet was matched to the data by position{reason}.")
        return by_position(data, own, "The sample sheet", "row", f" {_TURN}")[1]
