"""Values that a caller gives, lined up with the observations. All must have one."""

import numpy as np

from rankindep_cli._reading.matching.ids import Kind
from rankindep_cli._reading.matching.keys import find_key
from rankindep_cli._reading.matching.observations import Observations, by_position
from rankindep_cli._reading.table.buffers import Indices
from rankindep_cli._reading.table.cells import Origin
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import Caution, Note, quote_some


def line_up_values(
    data: Observations, values: Observations, subject: str, notes: list[Note], advice: str = ""
) -> Indices:
    """The value for each observation: by a pandas index if there is one, else by position."""
    if values.origin is Origin.PANDAS and (rows := _by_index(data, values, subject)) is not None:
        if (np.diff(rows) < 0).any():
            notes.append(f"{subject} was matched to the observations by its index.")
        return rows
    rows = by_position(data, values, subject, "value", advice)[1]
    if values.origin is Origin.PANDAS:
        _note_unused_index(data, values, rows, subject, notes)
    return rows


def _by_index(data: Observations, values: Observations, subject: str) -> Indices | None:
    index = values.index
    is_own, is_frame = index.kind is not Kind.POSITIONS, data.origin is Origin.PANDAS
    is_numbered_file = data.origin is Origin.FILE and is_own and not data.names
    key = find_key([*data.namings, *[data.positions] * is_numbered_file], [index])
    if (is_frame and data.index.texts == index.texts) or (key and key.ours.texts == index.texts):
        return np.arange(len(values))
    if key and all(len(rows) == 1 for rows in key.partners):
        return np.array([rows[0] for rows in key.partners])
    is_comparable = is_own and (is_frame or index.kind is not Kind.ROW_NUMBERS)
    if not (key and key.shared and key.ours.is_id and is_comparable):
        return None
    known = key.ours.spelled()
    if key.absent:
        problem = f"lacks {quote_some(key.absent)}"
        if others := [name for name in index.texts if name not in known]:
            problem += f", and has {quote_some(others)}, which the data has not"
    elif [name for name in index.texts if name in known] == key.ours.texts:
        return None
    else:
        problem = "repeats some names, and is not in the order of the data's"
    raise RankindepError(
        f"The index of {subject} {problem}. Correct it, or to pair the values with the "
        "observations by position, give them as an array (.to_numpy())."
    )


def _note_unused_index(
    data: Observations, values: Observations, rows: Indices, subject: str, notes: list[Note]
) -> None:
    ours, index = data.index, values.index
    names = data.names if ours.kind is Kind.POSITIONS else ours.texts
    if (names or ours.texts) == [index.texts[row] for row in rows]:
        return
    is_own = index.kind is not Kind.POSITIONS
    if is_own or ours.kind is not Kind.POSITIONS:
        theirs = f"the observations' names ({quote_some(names, 3)})" if names else "any names"
        note = (
            f"{subject} was paired with the observations by position, since its index "
            f"({quote_some(index.texts, 3)}) does not match {theirs}."
        )
        is_doubtful = is_own and (names or data.origin is Origin.PANDAS)
        notes.append(Caution(note) if is_doubtful else note)
