"""A sample sheet, lined up with the observations."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from rankindep_cli._reading.annotations import matching
from rankindep_cli._reading.annotations.annotation import Annotation, from_column
from rankindep_cli._reading.annotations.matching import Observations
from rankindep_cli._reading.loading import load_table
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table.buffers import Indices
from rankindep_cli._reading.table.cells import EMPTY, TEXT, Origin
from rankindep_cli._reading.table.names import is_heading_of_ids
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import Note, counted, quote, quote_some

_TURN = "If the samples are in columns, give --transpose."


class Sheet:
    """Its separator and encoding are its own, and are always detected."""

    def __init__(self, source: Any, options: ReadOptions) -> None:
        own = ReadOptions(na=options.na, decimal=options.decimal, header=True)
        try:
            self.table = load_table(source, own)
        except RankindepError as error:
            message = f"In the sample sheet: {error}"
            if any(flag in message for flag in ("--sep", "--encoding", "--table")):
                message += (
                    " Those flags apply to the data alone, so save the sheet as a UTF-8 CSV file."
                )
            raise RankindepError(message) from None
        self.headers = self.table.headers

    def annotation(self, name: str) -> Annotation:
        if self.headers.count(name) > 1:
            raise RankindepError(
                f"The sample sheet has more than one column {quote(name)}. Rename all but one."
            )
        return from_column(self.table, self.headers.index(name), name, " of the sample sheet")

    def spare(self, used: Sequence[str]) -> Iterator[Annotation]:
        for j, name in enumerate(self.headers):
            if name and name not in used:
                yield from_column(self.table, j, name)

    def line_up(self, data: Observations, used: Sequence[str], notes: list[Note]) -> Indices:
        """The sheet's row for each observation. `used` are the columns that are asked for."""
        notes.extend(f"In the sample sheet: {note}" for note in self.table.notes)
        wanted = [self.headers.index(name) for name in used]
        columns = {
            j: self.table.cells[:, j].texts() for j in range(len(self.headers)) if j not in wanted
        }
        for names in data.namings:
            if (rows := self._by_name(names, columns, wanted, notes)) is not None:
                return rows
        ids = [texts for j, texts in columns.items() if self._holds_names(j, texts)]
        own = self._observations()
        if self.table.origin is data.origin is Origin.PANDAS and not (ids and data.names):
            return matching.line_up_values(data, own, "The sample sheet", notes)
        if data.names and not self.table.is_in_sample_order:
            raise _lacking(data.names, list(columns.values()), has_names=bool(ids))
        if ids:
            raise RankindepError(
                f"The sample sheet names its samples ({quote_some(ids[0], 3)}), but the data does "
                f"not. {_TURN} Otherwise add the names to the data, or take them out of the sheet "
                "to match its rows by position."
            )
        return self._by_position(data, own, notes)

    def _observations(self) -> Observations:
        table = self.table
        names = [table.cells[:, j].texts() for j in table.name_columns]
        rows = np.arange(len(table.cells.kinds))
        return Observations(rows, lambda: names, table.origin, bool(names))

    def _holds_names(self, column: int, texts: list[str]) -> bool:
        is_text = (self.table.cells.kinds[:, column] == TEXT).any()
        is_id = column in self.table.name_columns or is_heading_of_ids(self.headers[column])
        return bool(is_text or is_id) and matching.are_names(texts)

    def _by_name(
        self, names: list[str], columns: dict[int, list[str]], wanted: list[int], notes: list[Note]
    ) -> Indices | None:
        """By the first column that holds all the names."""
        for spell in matching.spellings(names):
            keys = list(map(spell, names))
            for texts in columns.values():
                rows_of = defaultdict(list)
                for i, text in enumerate(texts):
                    if text:
                        rows_of[spell(text)].append(i)
                if not all(key in rows_of for key in keys):
                    continue
                if texts == names:
                    return np.arange(len(names))
                rows = [self._only_row(texts, rows_of[key], wanted) for key in keys]
                matching.note_differences(names, [texts[row] for row in rows], notes)
                used = {"", *(texts[row] for row in rows)}
                if unused := [text for text in texts if text not in used]:
                    notes.append(
                        f"The sample sheet lists {counted(len(unused), 'sample')} not in the "
                        f"data: {quote_some(unused)}."
                    )
                return np.array(rows)
        return None

    def _only_row(self, texts: list[str], rows: list[int], wanted: list[int]) -> int:
        table = self.table
        for other in rows[1:]:
            for j in wanted:
                if table.cells.text(other, j) != table.cells.text(rows[0], j):
                    raise RankindepError(
                        f"The sample sheet gives {quote(texts[other])} two values of "
                        f"{quote(self.headers[j])}, at {table.place(rows[0])} and "
                        f"{table.place(other)}. Keep one."
                    )
        return rows[0]

    def _by_position(self, data: Observations, own: Observations, notes: list[Note]) -> Indices:
        pairs = matching.by_position(data, own)
        if pairs is None:  # A spreadsheet may have saved empty rows at the end.
            filled = np.flatnonzero((self.table.cells.kinds != EMPTY).any(axis=1))
            own.kept = own.kept[: filled.max(initial=0) + 1]
            pairs = matching.by_position(data, own)
        if pairs is None:
            raise RankindepError(
                f"The sample sheet has {counted(len(own), 'row')} and the data has "
                f"{counted(len(data), 'observation')}. Without names they are matched by "
                f"position, so they must be equally many. {_TURN}"
            )
        notes.append(
            "The sample sheet has no sample names, so its rows were matched to the observations "
            "by position."
        )
        return pairs[1]


def _lacking(names: list[str], columns: list[list[str]], *, has_names: bool) -> RankindepError:
    def absent_from(texts: list[str]) -> list[str]:
        known = set(map(matching.loosely, texts))
        return [name for name in names if matching.loosely(name) not in known]

    nearest = min(columns, key=lambda texts: len(absent_from(texts)), default=[])
    absent = absent_from(nearest) or sorted(set(names) - set(nearest))
    if len(absent) == len(names) and not has_names:
        return RankindepError(
            f"The observations have names ({quote_some(names, 3)}), and no column of the sample "
            f"sheet holds them. Add one. {_TURN}"
        )
    return RankindepError(
        f"The sample sheet lacks {len(absent):,} of the {counted(len(names), 'sample')}: "
        f"{quote_some(absent)}. It lists {quote_some(nearest)}. Add them to it, or leave "
        f"sample columns out with --exclude. {_TURN}"
    )
