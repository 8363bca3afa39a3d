"""The one rule by which the observations of two sources are matched."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from rankindep_cli._runtime.wording import RankindepError, as_flag, quote
from ..table.names import is_heading_of_subjects, letters
from ..table.spelling import rough_value
from .ids import Kind, Naming, Spelling, as_meant, loosely

BY_POSITION = "If the rows are in the same order, give --id @order."
_FEWEST_NUMBERS = 12  # Fewer could be the same by chance.
_FEW = 1000


@dataclass(eq=False)
class Key:
    """A naming of each source, and the spelling under which they are compared."""

    ours: Naming
    theirs: Naming
    spell: Spelling = str

    def __str__(self) -> str:
        return " and ".join(dict.fromkeys(map(str, self.sides)))

    @property
    def sides(self) -> tuple[Naming, Naming]:
        return self.ours, self.theirs

    @cached_property
    def shared(self) -> int:
        return len(self.ours.spelled(self.spell) & self.theirs.spelled(self.spell))

    @cached_property
    def partners(self) -> list[list[int]]:
        """For each of our observations, those of theirs that have its name."""
        rows_of: dict[str, list[int]] = {}
        for i, text in enumerate(self.theirs.texts):
            if text:
                rows_of.setdefault(self.spell(text), []).append(i)
        return [rows_of.get(self.spell(text), []) for text in self.ours.texts]

    @property
    def absent(self) -> list[str]:
        """Our names that they lack."""
        return [name for name, rows in zip(self.ours.texts, self.partners, strict=True) if not rows]

    @cached_property
    def is_in_step(self) -> bool:
        """Whether both have the same names in the same order, but for gaps."""
        ours, theirs = self.ours.texts, self.theirs.texts
        if len(ours) != len(theirs):
            ours, theirs = list(filter(None, ours)), list(filter(None, theirs))
        return len(ours) == len(theirs) and all(
            a == b or not (a and b) or self.spell(a) == self.spell(b)
            for a, b in zip(ours, theirs, strict=True)
        )

    @property
    def only_confirms(self) -> bool:
        """Whether it names nothing for sure, but bears out that the rows are in the same order."""
        if self.has(Kind.NUMBERS) and not (self.ours.is_id or self.theirs.is_id):
            numbers = [rough_value(text) or 0 for text in self.ours.texts[:_FEW]]
            return self.is_in_step and numbers != sorted(set(numbers))
        return not self.ours.is_unique and not self.theirs.is_unique and self.is_in_step

    @property
    def is_headed_alike(self) -> bool:
        return letters(self.ours.heading) == letters(self.theirs.heading)

    @property
    def are_ids(self) -> bool:
        """Distinct numbers are ids too, if theirs is the one heading that two tables share."""
        if not self.has(Kind.NUMBERS):
            return self.ours.is_id and self.theirs.is_id
        ours, theirs = ({letters(name) for name in side.beside} - {"", "id"} for side in self.sides)
        is_the_one = ours & theirs == {letters(self.ours.heading)} and ours != theirs
        return is_the_one and self.is_headed_alike and all(map(_are_like_ids, self.sides))

    @property
    def is_counter(self) -> bool:
        if self.has(Kind.ROW_NUMBERS, Kind.POSITIONS):
            return True
        return self.ours.is_counter and self.theirs.is_counter

    def has(self, *kinds: Kind) -> bool:
        return self.ours.kind in kinds or self.theirs.kind in kinds

    def remark(self) -> str:
        """A sentence, with a leading space, on names that were matched though they differ."""
        for name, rows in zip(self.ours.texts, self.partners, strict=True):
            if rows and (other := self.theirs.texts[rows[0]]) != name:
                return f" Small differences were ignored, as in {quote(name)} and {quote(other)}."
        return ""


def find_key(ours: Sequence[Naming], theirs: Sequence[Naming]) -> Key | None:
    """The best key, or None if nothing on one side is like an id.

    Ids that share too few names are returned too, so that the caller can say what is wrong.
    """
    keys = _ranked(ours, theirs)
    good = [key for key in keys if is_enough(key)]
    ids = [key for key in keys if key.are_ids and not key.is_counter]
    if not good:
        others = (key for key in keys if key.has(Kind.CHOSEN) or key.are_ids)
        return next(chain(ids, others), None)
    best = good[0]
    if not (best.ours.is_unique or best.theirs.is_unique):
        best = next((key for key in good if key.is_headed_alike and _is_reordered(key)), best)
    elif not best.is_counter:
        _refuse_conflict(best, good[1:])
        return best
    # A counter or a label does not overrule ids that disagree.
    says_nothing = ids and best.is_in_step and not (best.is_counter and best.ours.is_id)
    rivals = (key for key in ids if key not in good and (says_nothing or key.is_headed_alike))
    return next((key for key in rivals if key.ours.is_unique and key.theirs.is_unique), best)


def best_key(ours: Sequence[Naming], theirs: Sequence[Naming]) -> Key | None:
    """The likeliest key, with no regard to conflicts. It is for the sources as they are written."""
    keys = _ranked(ours, theirs)
    return next(filter(is_enough, keys), None) or next((k for k in keys if k.ours.is_id), None)


def is_enough(key: Key) -> bool:
    """Whether so many names are shared that it is no chance."""
    ours, theirs = (len(side.spelled()) for side in key.sides)
    if key.has(Kind.POSITIONS):
        return key.shared == ours or (key.shared == theirs and key.ours.kind is Kind.POSITIONS)
    fewer = min(ours, theirs) if key.is_headed_alike else min(len(s.texts) for s in key.sides)
    share = 0.9 if key.has(Kind.NUMBERS) else 0.5
    return key.shared >= max(min(2, ours), share * fewer, 1)


def _are_like_ids(naming: Naming) -> bool:
    is_whole = all(text.isdecimal() for text in naming.spelled())
    return is_whole and naming.is_unique and len(naming.texts) >= _FEWEST_NUMBERS


def _ranked(ours: Sequence[Naming], theirs: Sequence[Naming]) -> list[Key]:
    keys = [key for a in ours for b in theirs if _is_comparable(key := Key(a, b))]
    for spell in (loosely, as_meant):
        if any(_is_perfect(key) for key in keys):
            break
        keys = [_respelled(key, spell) for key in keys]
    return sorted(keys, key=_rank, reverse=True)


def _respelled(key: Key, spell: Spelling) -> Key:
    if key.has(Kind.POSITIONS) or key.shared == min(len(side.spelled()) for side in key.sides):
        return key
    return max(key, Key(key.ours, key.theirs, spell), key=lambda each: each.shared)


def _is_perfect(key: Key) -> bool:
    is_whole = key.shared == min(len(side.texts) for side in key.sides)
    return is_whole and key.ours.is_id and key.theirs.is_id and not key.is_counter


def _rank(key: Key) -> tuple[int, ...]:
    unique = key.ours.is_unique + key.theirs.is_unique
    as_ids = sum(is_heading_of_subjects(side.heading) or side.is_index for side in key.sides)
    return unique > 0, not key.is_counter, unique, key.is_headed_alike, as_ids, key.shared


def _is_reordered(key: Key) -> bool:
    """Whether labels show that the rows are the same ones in another order."""
    return key.ours.texts != key.theirs.texts and sorted(key.ours.texts) == sorted(key.theirs.texts)


def _refuse_conflict(best: Key, others: Sequence[Key]) -> None:
    for other in others:
        is_as_good = _rank(other)[:-1] == _rank(best)[:-1]
        if is_as_good and (best.is_headed_alike or best.shared == other.shared):
            both = zip(best.partners, other.partners, strict=True)
            if any(a and b and set(a).isdisjoint(b) for a, b in both):
                names = "=".join(dict.fromkeys(side.heading for side in best.sides if side.heading))
                raise RankindepError(
                    f"The observations could be matched by {best} or by {other}, and the two "
                    f"disagree. Say which is right, as in {as_flag('--id', names or 'NAME')}."
                )


def _is_comparable(key: Key) -> bool:
    ours, theirs = key.sides
    if key.has(Kind.POSITIONS):
        return ours.is_index and theirs.is_index
    if key.has(Kind.CHOSEN):
        return not key.has(Kind.ROW_NUMBERS) or not (ours.is_counter or theirs.is_counter)
    if key.has(Kind.ROW_NUMBERS) and ours.is_counter and theirs.is_counter:
        return ours.texts[0] == theirs.texts[0]  # pandas counts from 0, and R from 1.
    if key.is_headed_alike or not key.has(Kind.NUMBERS, Kind.LABELS):
        return True
    if key.has(Kind.NUMBERS):  # Ranks are the same numbers as a counter's, and as each other's.
        numbers = (ours if ours.kind is Kind.NUMBERS else theirs).spelled()
        return len(numbers) >= _FEWEST_NUMBERS and "1" not in numbers
    return ours.is_id or theirs.is_id
