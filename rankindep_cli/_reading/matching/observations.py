"""The observations of one source, and their partners in a second table or among given values."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rankindep_cli._runtime.arrays import Indices
from rankindep_cli._runtime.wording import Caution, Note, RankindepError, counted, quote_some
from ..table.cells import Origin
from .ids import Kind, Naming, are_names
from .keys import BY_POSITION, Key, find_key, is_enough

_LENGTHS = " If both tables have a column of ids, name it with --id. Also check --transpose."


@dataclass(eq=False)
class Observations:
    """The positions in their source of those that hold data, and of those that were passed over.

    `all_namings` returns each way in which the source names all its positions, its own first.
    """

    kept: Indices
    all_namings: Callable[[], list[Naming]]
    origin: Origin
    empty: Indices = field(default_factory=lambda: np.empty(0, np.intp))

    def __len__(self) -> int:
        return len(self.kept)

    @cached_property
    def namings(self) -> list[Naming]:
        kept, every = self.kept.tolist(), self.all_namings()
        found = [replace(each, texts=[each.texts[i] for i in kept]) for each in every]
        for some, whole in zip(found, every, strict=True):  # A row left out breaks no count.
            if whole.kind is Kind.ROW_NUMBERS and whole.is_counter:
                some.is_counter = True
        is_told = any(each.is_index or each.kind is Kind.CHOSEN for each in found)
        return [*found, self.positions] if self.origin is Origin.PANDAS and not is_told else found

    @property
    def positions(self) -> Naming:
        texts = list(map(str, self.kept.tolist()))
        return Naming(texts, "", Kind.POSITIONS, is_index=True, place="the index")

    @property
    def index(self) -> Naming:
        """The index that pandas has for them, or would give them on reading their file."""
        return next((each for each in self.namings if each.is_index), self.positions)

    @property
    def names(self) -> list[str]:
        """The first ids that tell most observations apart, and could not be data. Or none."""
        found = (each for each in self.namings if each.is_id and each.line is None)
        return next((each.texts for each in found if are_names(each.texts)), [])

    def numberings(self) -> Iterator[tuple[int, Indices]]:
        """Their count and positions: with the empty ones, without the last such, and without."""
        every = np.union1d(self.kept, self.empty)
        positions = np.searchsorted(every, self.kept)
        yield len(every), positions
        yield int(positions[-1]) + 1, positions
        yield len(self), np.arange(len(self))


def by_position(
    data: Observations, other: Observations, subject: str, noun: str, advice: str
) -> tuple[Indices, Indices]:
    """Which of each stand at the same positions. `subject` and `noun` speak of the other."""
    for length, positions in data.numberings():
        for other_length, other_positions in other.numberings():
            if length == other_length:
                return np.intersect1d(positions, other_positions, return_indices=True)[1:]
    raise RankindepError(
        f"{subject} has {counted(len(other), noun)}, but there are "
        f"{counted(len(data) + len(data.empty), 'observation')}, so they cannot be matched by "
        f"position.{advice}"
    )


def shared_observations(
    first: Observations, second: Observations, is_in_order: bool, notes: list[Note]
) -> tuple[Indices, Indices]:
    """The positions in each of those that both have, in the first one's order. The others go."""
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


def line_up_values(
    data: Observations, values: Observations, subject: str, notes: list[Note], advice: str = ""
) -> Indices:
    """The value that each observation must have: by a pandas index if any, else by position."""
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
