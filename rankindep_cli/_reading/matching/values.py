"""Values that a caller gives in memory, lined up with the observations. Each must get one."""

from collections.abc import Iterator

import numpy as np

from rankindep_cli._runtime.arrays import Indices
from rankindep_cli._runtime.wording import Note, RankindepError, quote_some
from ..doubts.ambiguity import Ambiguity
from ..table.table import Origin
from .ids import Kind
from .keys import Key, find_key
from .observations import Observations, by_position


def line_up_values(
    data: Observations, values: Observations, subject: str, notes: list[Note], advice: str = ""
) -> Indices:
    """Return each observation's row of the values: by a pandas index if any, else by position.

    Args:
        data: The observations.
        values: The rows of the values.
        subject: What a message calls the values.
        notes: Gets how they were matched, where that may surprise.
        advice: Sentences, with a leading space, that end the error if their number is wrong.
    """
    if values.origin is not Origin.PANDAS:
        return by_position(data, values, subject, "value", advice).theirs
    rows = _by_index(data, values, subject)
    if rows is None:
        rows = by_position(data, values, subject, "value", advice).theirs
        notes.extend(_unused_index_notes(data, values, rows, subject))
    elif (np.diff(rows) < 0).any():
        notes.append(f"{subject} was matched to the observations by its index.")
    return rows


def _by_index(data: Observations, values: Observations, subject: str) -> Indices | None:
    """Return None if the index says nothing of the data. Stop if it agrees only in part."""
    index = values.index
    has_own_index = index.kind is not Kind.POSITIONS
    is_frame = data.origin is Origin.PANDAS
    namings = data.namings
    if data.origin is Origin.FILE and has_own_index and not data.names:
        namings = [*namings, data.positions]  # The values may come from a frame of that file.
    key = find_key(namings, [index])

    if is_frame and data.index.texts == index.texts:
        return np.arange(len(values))
    if key is None:
        return None
    if key.ours.texts == index.texts:
        return np.arange(len(values))
    if all(len(rows) == 1 for rows in key.partners):
        return np.array([rows[0] for rows in key.partners])
    is_meant_as_names = has_own_index and (is_frame or index.kind is not Kind.ROW_NUMBERS)
    if is_meant_as_names and key.shared and key.ours.is_id:
        _refuse_partial_match(key, subject)
    return None


def _refuse_partial_match(key: Key, subject: str) -> None:
    """An index that repeats names may stand, if they are in the data's order."""
    known = key.ours.names
    if key.absent:
        problem = f"lacks {quote_some(key.absent)}"
        others = [name for name in key.theirs.texts if name not in known]
        if others:
            problem += f", and has {quote_some(others)}, which the data has not"
    elif [name for name in key.theirs.texts if name in known] != key.ours.texts:
        problem = "repeats some names, and is not in the order of the data's"
    else:
        return
    raise RankindepError(
        f"The index of {subject} {problem}. Correct it, or to pair the values with the "
        "observations by position, give them as an array (.to_numpy())."
    )


def _unused_index_notes(
    data: Observations, values: Observations, rows: Indices, subject: str
) -> Iterator[Note]:
    ours = data.index
    theirs = values.index
    if ours.kind is Kind.POSITIONS and theirs.kind is Kind.POSITIONS:
        return
    names = data.names if ours.kind is Kind.POSITIONS else ours.texts
    if (names or ours.texts) == [theirs.texts[row] for row in rows]:
        return
    unmatched = f"the observations' names ({quote_some(names, 3)})" if names else "any names"
    mismatch = f"index ({quote_some(theirs.texts, 3)}) does not match {unmatched}"
    could_have_matched = bool(names) or data.origin is Origin.PANDAS
    if theirs.kind is not Kind.POSITIONS and could_have_matched:
        yield Ambiguity(
            f"{subject} has an order of its own, and its {mismatch}. To pair the values with the "
            "observations by position, give them as an array (.to_numpy()).",
            names_both_ways=True,
        )
    else:
        yield f"{subject} was paired with the observations by position, since its {mismatch}."
