"""The observations that two tables share. Those that only one of them has are left out."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from rankindep_cli._runtime.arrays import Indices
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note, RankindepError, counted, quote_some
from ..doubts.ambiguity import Ambiguity
from ..messages import by_position_advice
from ..table.table import Origin
from .ids import Kind, Naming
from .keys import Key, find_key
from .observations import Observations, Pairs, by_position


def shared_observations(
    first: Observations, second: Observations, is_in_order: bool, notes: list[Note]
) -> Pairs:
    """Pair them in the first table's order, by their ids unless the user says `is_in_order`."""
    key = None if is_in_order else find_key(first.namings, second.namings)
    if key and all(side.kind is Kind.POSITIONS for side in key.sides):
        key = None
    if key and not key.only_confirms:
        pairs = _by_key(key)
        notes.append(f"The two tables were matched by {key}.{key.remark()}")
    else:
        advice = (
            f" If both tables have a column of ids, name it with {option('id')}. Also check "
            f"{option('transpose')}."
        )
        pairs = by_position(first, second, "The second table", "observation", advice)
        notes.append(_position_note(first, second, key, is_in_order))
    notes.extend(_unpaired_notes("first", first, pairs.ours, key.ours if key else None))
    notes.extend(_unpaired_notes("second", second, pairs.theirs, key.theirs if key else None))
    return pairs


def _by_key(key: Key) -> Pairs:
    if not key.shares_enough:
        only = "only " if key.shared else ""
        raise RankindepError(
            f"The two tables share {only}{counted(key.shared, 'observation name')} in {key}. The "
            f"first table has {quote_some(key.ours.texts, 3)}, and the second has "
            f"{quote_some(key.theirs.texts, 3)}. Name the right columns with "
            f"{option('id', 'FIRST=SECOND')}, and check {option('transpose')} for the first. "
            f"{by_position_advice()}"
        )
    _refuse_repeats(key, key.ours, "first")
    _refuse_repeats(key, key.theirs, "second")
    ours = [i for i, partners in enumerate(key.partners) if partners]
    theirs = [key.partners[i][0] for i in ours]
    return Pairs(np.array(ours), np.array(theirs))


def _refuse_repeats(key: Key, side: Naming, which: str) -> None:
    repeated = [name for name, times in Counter(side.texts).items() if name and times > 1]
    if repeated:
        raise RankindepError(
            f"The tables cannot be matched by {key}, since the {which} has some names more than "
            f"once: {quote_some(repeated)}. Name the columns that tell its rows apart, as in "
            f"{option('id', 'subject,visit')}, or keep one of each with {option('where')}. "
            f"{by_position_advice()}"
        )


def _position_note(
    first: Observations, second: Observations, key: Key | None, is_in_order: bool
) -> Note:
    start = "The two tables were matched by position"
    if is_in_order:
        return f"{start}, as asked."
    if key:
        return f"{start}, which {key} bears out."
    if not _has_ids(first) and not _has_ids(second):
        return f"{start}, since neither names its observations."
    unnamed = "second" if _has_ids(first) else "first"
    if Origin.ARRAY in (first.origin, second.origin):
        return f"{start}, since the {unnamed} does not name its observations."
    return Ambiguity(
        f"One table names its observations, and the {unnamed} does not, so its rows may be in "
        f"another order. If it has their ids, name that column with {option('id')}. "
        f"{by_position_advice()}",
        names_both_ways=True,
    )


def _has_ids(observations: Observations) -> bool:
    return any(naming.is_id for naming in observations.namings)


def _unpaired_notes(
    which: str, observations: Observations, paired: Indices, naming: Naming | None
) -> Iterator[str]:
    alone = np.setdiff1d(np.arange(len(observations)), paired)
    if len(alone):
        shown = f": {quote_some([naming.texts[i] for i in alone], 3)}" if naming else ""
        yield (
            f"Left out {counted(len(alone), 'observation')} that only the {which} table "
            f"has{shown}. {len(paired):,} are in both."
        )
