"""A long table, with a row for each observation and variable, to a wide one."""

from contextlib import suppress

import numpy as np

from rankindep_cli._runtime.arrays import Indices
from rankindep_cli._runtime.wording import Caution, Note, RankindepError, counted, quote
from .. import limits
from ..table.cells import EMPTY, NUMBER, TEXT, Cells, Table
from ..table.dates import parse_dates
from ..table.names import no_match, twins, unique_names


def pivot(table: Table, names: tuple[str, ...]) -> Table:
    """Other columns that have one value for each observation come along as annotations."""
    headers = unique_names(table.headers)
    if unknown := [name for name in names if name not in headers]:
        raise no_match(unknown[0], "--pivot", "column", headers)
    row, variable, value = map(headers.index, names)
    cells, notes = table.cells, list(table.notes)
    is_keyed = (cells.kinds[:, row] != EMPTY) & (cells.kinds[:, variable] != EMPTY)
    if (lost := np.flatnonzero(~is_keyed & (cells.kinds[:, value] >= NUMBER))).size:
        notes.append(
            f"Left out {counted(len(lost), 'value')} without a {quote(names[0])} or a "
            f"{quote(names[1])}, starting at {table.place(lost[0])}."
        )
    used = np.flatnonzero(is_keyed)
    if not len(used):
        raise RankindepError(f"No row has both a {quote(names[0])} and a {quote(names[1])}.")
    _check_values(table, used, value, names)
    down, across = _observation_codes(cells[used, row]), cells[used, variable].codes()
    height, width = int(down.max()) + 1, int(across.max()) + 1
    limits.check_shape(height, width)
    _check_repeats(table, used, down * width + across, (row, variable, value), notes)

    first_rows = used[np.unique(down, return_index=True)[1]]
    variables = cells[used[np.unique(across, return_index=True)[1]], variable].texts()
    carried = [
        j
        for j, name in enumerate(headers)
        if j not in (row, variable, value)
        and name not in variables
        and _is_of_observations(cells[:, j], used, first_rows[down])
    ]
    front = [row, *carried]
    taken = np.full((height, len(front) + width), -1)  # The long table's row for each cell.
    taken[:, : len(front)], taken[down, len(front) + across] = first_rows[:, None], used
    wide, is_absent = cells[taken, [*front, *[value] * width]], taken < 0
    wide.numbers[is_absent], wide.kinds[is_absent], wide.word_at[is_absent] = np.nan, EMPTY, 0
    notes.append(
        f"The long table gave {counted(height, 'observation')} ({quote(names[0])}) of "
        f"{counted(width, 'variable')} ({quote(names[1])})."
    )
    if absent := int(is_absent.sum()):
        notes.append(f"It has no row for {absent:,} of the cells, which are missing, not zero.")
        for pair in filter(None, map(twins, (variables, wide[:, 0].texts()))):
            notes.append(Caution(f"{pair} were kept apart. If they are one, spell them alike."))
    return Table(
        wide,
        [names[0], *(headers[j] for j in carried), *variables],
        notes,
        name_columns=(0,),
        annotation_columns=tuple(range(1, 1 + len(carried))),
        declared={k: table.declared[j] for k, j in enumerate(carried, 1) if j in table.declared},
        format=table.format,
        origin=table.origin,
        line_word="pivoted row",
    )


def _check_values(table: Table, used: Indices, value: int, names: tuple[str, ...]) -> None:
    kinds = table.cells.kinds[used, value]
    if not (kinds >= NUMBER).any():
        raise RankindepError(
            f"The column {quote(names[2])} holds no numbers to pivot. --pivot takes the "
            "observation, the variable and the value, in that order."
        )
    if (kinds == TEXT).any():
        row = int(used[(kinds == TEXT).argmax()])
        text = quote(table.cells.text(row, value))
        raise RankindepError(
            f"{table.place(row).capitalize()}, column {quote(names[2])}: {text} is not a number. "
            f"Correct it, or give --na {text} if it means a missing value."
        )


def _observation_codes(keys: Cells) -> Indices:
    """Numbers and dates go in their own order, since a series may start late."""
    codes = keys.codes()
    distinct = keys[np.unique(codes, return_index=True)[1]]
    order = distinct.numbers if (distinct.kinds >= NUMBER).all() else None
    with suppress(RankindepError):  # The day or the month may be first, so the file's order stands.
        if order is None and (seconds := parse_dates(distinct.texts(), [])):
            order = np.array(seconds)
    return codes if order is None else np.argsort(np.argsort(order, kind="stable"))[codes]


def _check_repeats(
    table: Table, used: Indices, slots: Indices, columns: tuple[int, int, int], notes: list[Note]
) -> None:
    order = np.argsort(slots, kind="stable")
    again = np.flatnonzero(np.diff(slots[order]) == 0)
    earlier, later = used[order[again]], used[order[again + 1]]
    before, after = (table.cells.numbers[rows, columns[2]] for rows in (earlier, later))
    differs = (before != after) & ~(np.isnan(before) & np.isnan(after))
    if differs.any():
        i, k = int(earlier[differs.argmax()]), int(later[differs.argmax()])
        keys = " and ".join(quote(table.cells.text(i, j)) for j in columns[:2])
        raise RankindepError(
            f"{keys} have two values, at {table.place(i)} and {table.place(k)} "
            f"({counted(int(differs.sum()), 'such repeat')} in all). Keep one of each, or give "
            "--pivot a first column that tells the observations apart."
        )
    if len(again):
        notes.append(f"Left out {counted(len(again), 'row')} that only repeated an earlier value.")


def _is_of_observations(column: Cells, rows: Indices, first_rows: Indices) -> bool:
    head = slice(0, 1000)
    if column[rows[head]].texts() != column[first_rows[head]].texts():
        return False
    codes = column.codes()
    return bool((codes[rows] == codes[first_rows]).all() and (column.kinds != EMPTY).any())
