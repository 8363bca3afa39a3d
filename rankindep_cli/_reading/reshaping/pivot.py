"""A long table, with a row for each observation and variable, to a wide one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Assumption, Note, RankindepError, counted, quote
from .. import limits
from ..messages import correct_or_call_missing
from ..table.cells import EMPTY, Cells
from ..table.dates import parse_dates
from ..table.names import no_match, twins, unique_names
from ..table.table import Table

_ROWS_TRIED_FIRST = 1000  # Most columns show this soon that they vary within an observation.


class _Long(NamedTuple):
    """A long table, the unique names of its columns, and which three of them matter."""

    table: Table
    names: list[str]
    observation: int
    variable: int
    value: int

    def column(self, j: int) -> Cells:
        return self.table.cells[:, j]

    def quoted(self, j: int) -> str:
        return quote(self.names[j])


class _Grid(NamedTuple):
    """The long table's `rows` that are used, and the wide table's row and column for each."""

    rows: Indices
    down: Indices
    across: Indices

    def first_rows(self, codes: Indices) -> Indices:
        """Return the first row that has each code of `down`, or of `across`."""
        return self.rows[np.unique(codes, return_index=True)[1]]


def pivot(table: Table, columns: tuple[str, ...]) -> Table:
    """Make a table wide, given the columns of the observation, the variable and the value.

    Other columns that have one value for each observation come along as annotations.
    """
    names = unique_names(table.headers)
    for name in columns:
        if name not in names:
            raise no_match(name, "pivot", "column", names)
    long = _Long(table, names, *map(names.index, columns))
    notes = list(table.notes)

    grid = _find_grid(long, notes)
    variables = long.column(long.variable)[grid.first_rows(grid.across)].texts()
    carried = [
        j
        for j, name in enumerate(names)
        if name not in columns
        and name not in variables
        and _is_of_observations(long.column(j), grid)
    ]
    wide = _wide_cells(long, grid, [long.observation, *carried], len(variables))
    notes.extend(_shape_notes(long, grid, wide[:, 0], variables))
    return Table(
        wide,
        [names[long.observation], *(names[j] for j in carried), *variables],
        notes,
        name_columns=(0,),
        annotation_columns=tuple(range(1, 1 + len(carried))),
        declared={k: table.declared[j] for k, j in enumerate(carried, 1) if j in table.declared},
        format=table.format,
        origin=table.origin,
        line_word="pivoted row",
    )


def _find_grid(long: _Long, notes: list[Note]) -> _Grid:
    observations = long.column(long.observation)
    variables = long.column(long.variable)
    has_keys = ~observations.is_empty & ~variables.is_empty
    lost = np.flatnonzero(~has_keys & long.column(long.value).is_number)
    if len(lost):
        notes.append(
            f"Left out {counted(len(lost), 'value')} without a {long.quoted(long.observation)} or "
            f"a {long.quoted(long.variable)}, starting at {long.table.place(lost[0])}."
        )
    rows = np.flatnonzero(has_keys)
    if not len(rows):
        raise RankindepError(
            f"No row has both a {long.quoted(long.observation)} and a {long.quoted(long.variable)}."
        )
    _check_values(long, rows)
    grid = _Grid(rows, _observation_codes(observations[rows]), variables[rows].codes())
    limits.check_shape(int(grid.down.max()) + 1, int(grid.across.max()) + 1)
    _check_repeats(long, grid, notes)
    return grid


def _check_values(long: _Long, rows: Indices) -> None:
    values = long.column(long.value)[rows]
    if not values.is_number.any():
        raise RankindepError(
            f"The column {long.quoted(long.value)} holds no numbers to pivot. {option('pivot')} "
            "takes the observation, the variable and the value, in that order."
        )
    if values.is_text.any():
        place = long.table.place(int(rows[values.is_text.argmax()]))
        text = values.first_text()
        raise RankindepError(
            f"{place.capitalize()}, column {long.quoted(long.value)}: {quote(text)} is not a "
            f"number. {correct_or_call_missing(text)}"
        )


def _observation_codes(keys: Cells) -> Indices:
    """Number the observations. Numbers and dates are sorted, since a series may start late."""
    codes = keys.codes()
    _, firsts = np.unique(codes, return_index=True)
    order = _sort_keys(keys[firsts])
    if order is None:
        return codes
    return np.argsort(np.argsort(order, kind="stable"))[codes]


def _sort_keys(keys: Cells) -> Floats | None:
    if keys.is_number.all():
        return keys.numbers
    try:
        seconds = parse_dates(keys.texts(), [])
    except RankindepError:  # The day or the month may be first, so the file's order stands.
        return None
    return np.array(seconds) if seconds else None


def _check_repeats(long: _Long, grid: _Grid, notes: list[Note]) -> None:
    """Stop if two rows give one cell different values."""
    slots = grid.down * (grid.across.max() + 1) + grid.across
    order = np.argsort(slots, kind="stable")
    repeats = np.flatnonzero(np.diff(slots[order]) == 0)
    earlier = grid.rows[order[repeats]]
    later = grid.rows[order[repeats + 1]]
    numbers = long.column(long.value).numbers
    are_both_missing = np.isnan(numbers[earlier]) & np.isnan(numbers[later])
    conflicts = np.flatnonzero((numbers[earlier] != numbers[later]) & ~are_both_missing)
    if len(conflicts):
        first = int(earlier[conflicts[0]])
        second = int(later[conflicts[0]])
        observation = quote(long.column(long.observation).text(first))
        variable = quote(long.column(long.variable).text(first))
        raise RankindepError(
            f"{observation} and {variable} have two values, at {long.table.place(first)} and "
            f"{long.table.place(second)} ({counted(len(conflicts), 'such repeat')} in all). Keep "
            f"one of each, or give {option('pivot')} a first column that tells the observations "
            "apart."
        )
    if len(repeats):
        notes.append(
            f"Left out {counted(len(repeats), 'row')} that only repeated an earlier value."
        )


def _is_of_observations(column: Cells, grid: _Grid) -> bool:
    """Whether a column has one value for each observation."""
    first_rows = grid.first_rows(grid.down)[grid.down]
    top = slice(_ROWS_TRIED_FIRST)
    if column[grid.rows[top]].texts() != column[first_rows[top]].texts():
        return False
    codes = column.codes()
    return bool((codes[grid.rows] == codes[first_rows]).all() and not column.is_empty.all())


def _wide_cells(long: _Long, grid: _Grid, front: list[int], width: int) -> Cells:
    """Gather the `front` columns of each observation, and then its `width` values."""
    first_rows = grid.first_rows(grid.down)
    no_row = -1
    source_rows = np.full((len(first_rows), len(front) + width), no_row)
    source_rows[:, : len(front)] = first_rows[:, None]
    source_rows[grid.down, len(front) + grid.across] = grid.rows
    source_columns = front + [long.value] * width
    wide = long.table.cells[source_rows, source_columns]
    wide.blank(source_rows == no_row, EMPTY)
    return wide


def _shape_notes(
    long: _Long, grid: _Grid, observations: Cells, variables: list[str]
) -> Iterator[Note]:
    yield (
        f"The long table gave {counted(len(observations), 'observation')} "
        f"({long.quoted(long.observation)}) of {counted(len(variables), 'variable')} "
        f"({long.quoted(long.variable)})."
    )
    filled = len(np.unique(grid.down * len(variables) + grid.across))
    absent = len(observations) * len(variables) - filled
    if not absent:
        return
    yield f"It has no row for {absent:,} of the cells, which are missing, not zero."
    for names in (variables, observations.texts()):
        pair = twins(names)
        if pair:
            first, second = map(quote, pair)
            yield Assumption(
                f"{first} and {second} were kept apart. If they are one, spell them alike."
            )
