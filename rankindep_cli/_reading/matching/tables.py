"""The observations that two tables share. The others are left out."""

from collections import Counter

import numpy as np

from rankindep_cli._reading.matching.ids import Kind
from rankindep_cli._reading.matching.keys import BY_POSITION, Key, find_key, is_enough
from rankindep_cli._reading.matching.observations import Observations, by_position
from rankindep_cli._reading.table.buffers import Indices
from rankindep_cli._reading.table.cells import Origin
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import Caution, Note, counted, quote_some

_LENGTHS = " If both tables have a column of ids, name it with --id. Also check --transpose."


def shared_observations(
    first: Observations, second: Observations, is_in_order: bool, notes: list[Note]
) -> tuple[Indices, Indices]:
    """The positions in each of those that both have, in the first one's order."""
    key = None if is_in_order else find_key(first.namings, second.namings)
    if key and key.ours.kind is key.theirs.kind is Kind.POSITIONS:
        key = None
    if key and not key.only_confirms:
        pairs = _by_key(key, notes)
    else:
        pairs = by_position(first, second, "The second table", "observation", _LENGTHS)
        notes.append(_position_note(first, second, key, is_in_order))
    for k, which in enumerate(("first", "second")):
        if len(alone := np.setdiff1d(np.arange(len((first, second)[k])), pairs[k])):
            shown = f": {quote_some([key.sides[k].texts[i] for i in alone], 3)}" if key else ""
            notes.append(
                f"Left out {counted(len(alone), 'observation')} that only the {which} table "
                f"has{shown}. {len(pairs[k]):,} are in both."
            )
    return pairs


def _by_key(key: Key, notes: list[Note]) -> tuple[Indices, Indices]:
    some = (
        f"The first table has {quote_some(key.ours.texts, 3)}, and the second has "
        f"{quote_some(key.theirs.texts, 3)}."
    )
    if not is_enough(key):
        raise RankindepError(
            f"The two tables share {'only ' if key.shared else ''}"
            f"{counted(key.shared, 'observation name')} in {key}. {some} Name the right columns "
            f"with --id FIRST=SECOND, and check --transpose for the first. {BY_POSITION}"
        )
    for side, which in zip(key.sides, ("first", "second"), strict=True):
        if repeated := [name for name, times in Counter(side.texts).items() if times > 1 and name]:
            raise RankindepError(
                f"The tables cannot be matched by {key}, since the {which} has some names more "
                f"than once: {quote_some(repeated)}. Name the columns that tell its rows apart, "
                f"as in --id subject,visit, or keep one of each with --where. {BY_POSITION}"
            )
    notes.append(f"The two tables were matched by {key}.{key.remark()}")
    rows = [i for i, partners in enumerate(key.partners) if partners]
    return np.array(rows), np.array([key.partners[i][0] for i in rows])


def _position_note(
    first: Observations, second: Observations, key: Key | None, is_in_order: bool
) -> Note:
    start = "The two tables were matched by position"
    if is_in_order or key:
        return f"{start}, {f'which {key} bears out' if key else 'as asked'}."
    has_ids = [any(each.is_id for each in side.namings) for side in (first, second)]
    if not any(has_ids):
        return f"{start}, since neither names its observations."
    note = (
        f"{start}, since the {'second' if has_ids[0] else 'first'} does not name its observations."
    )
    if Origin.ARRAY in (first.origin, second.origin):
        return note
    return Caution(f"{note} If it does, name that column with --id. {BY_POSITION}", voids=False)
