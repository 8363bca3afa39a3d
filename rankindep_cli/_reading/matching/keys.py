"""The one rule by which the observations of two sources are matched.

Each naming of one source is tried against each of the other's. Of the pairs that share enough
names, the one that is most like a pair of ids is the key.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, quote
from ..table.headings import is_heading_of_subjects, letters
from ..table.spelling import rough_value
from .ids import Kind, Naming
from .spellings import Spelling, as_meant, exactly, loosely

_FEWEST_NUMBERS = 12  # Fewer could be the same by chance.
_NUMBERS_SEEN = 1000
# The share of the smaller source's names that the other must have. Numbers agree more by chance.
_LEAST_SHARED = 0.5
_LEAST_SHARED_OF_NUMBERS = 0.9


class _Merit(NamedTuple):
    """How like a pair of ids a key is. The earlier fields count for more."""

    has_unique_side: bool
    is_no_counter: bool
    unique_sides: int
    is_headed_alike: bool
    sides_headed_as_ids: int


@dataclass(eq=False)
class Key:
    """A naming of each source, and the spelling under which they are compared."""

    ours: Naming
    theirs: Naming
    spell: Spelling = exactly

    def __str__(self) -> str:
        if str(self.ours) == str(self.theirs):
            return str(self.ours)
        return f"{self.ours} and {self.theirs}"

    @property
    def sides(self) -> tuple[Naming, Naming]:
        return self.ours, self.theirs

    def has(self, *kinds: Kind) -> bool:
        """Whether either side is of one of these kinds."""
        return self.ours.kind in kinds or self.theirs.kind in kinds

    @cached_property
    def shared(self) -> int:
        """The number of names that both have."""
        return len(self.ours.spelled(self.spell) & self.theirs.spelled(self.spell))

    @property
    def shares_enough(self) -> bool:
        """Whether so many names are shared that it is no chance."""
        our_count = len(self.ours.names)
        their_count = len(self.theirs.names)
        if self.ours.kind is Kind.POSITIONS:
            return self.shared in (our_count, their_count)
        if self.theirs.kind is Kind.POSITIONS:
            return self.shared == our_count
        if self.is_headed_alike:
            smaller = min(our_count, their_count)
        else:
            smaller = min(len(self.ours.texts), len(self.theirs.texts))
        share = _LEAST_SHARED_OF_NUMBERS if self.has(Kind.NUMBERS) else _LEAST_SHARED
        fewest = 2 if our_count > 1 else 1
        return self.shared >= max(fewest, share * smaller)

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
        ours = self.ours.texts
        theirs = self.theirs.texts
        if len(ours) != len(theirs):
            ours = [text for text in ours if text]
            theirs = [text for text in theirs if text]
        return len(ours) == len(theirs) and all(map(self._may_be_same, ours, theirs))

    def _may_be_same(self, ours: str, theirs: str) -> bool:
        return ours == theirs or not ours or not theirs or self.spell(ours) == self.spell(theirs)

    @property
    def only_confirms(self) -> bool:
        """Whether it names nothing for sure, but bears out that the rows are in the same order."""
        if self.has(Kind.NUMBERS) and not (self.ours.is_id or self.theirs.is_id):
            numbers = [rough_value(text) or 0 for text in self.ours.texts[:_NUMBERS_SEEN]]
            are_rising = numbers == sorted(set(numbers))
            return self.is_in_step and not are_rising
        return not self.has_unique_side and self.is_in_step

    @property
    def has_unique_side(self) -> bool:
        return self.ours.is_unique or self.theirs.is_unique

    @property
    def is_headed_alike(self) -> bool:
        return letters(self.ours.heading) == letters(self.theirs.heading)

    @property
    def are_ids(self) -> bool:
        """Distinct numbers are ids too, if theirs is the one heading that two tables share."""
        if not self.has(Kind.NUMBERS):
            return self.ours.is_id and self.theirs.is_id
        ours = _headings_beside(self.ours)
        theirs = _headings_beside(self.theirs)
        is_the_one = ours & theirs == {letters(self.ours.heading)} and ours != theirs
        return is_the_one and self.is_headed_alike and all(map(_are_like_ids, self.sides))

    @property
    def is_counter(self) -> bool:
        """Whether it only numbers the rows."""
        if self.has(Kind.ROW_NUMBERS, Kind.POSITIONS):
            return True
        return self.ours.is_counter and self.theirs.is_counter

    @property
    def merit(self) -> _Merit:
        as_ids = [is_heading_of_subjects(side.heading) or side.is_index for side in self.sides]
        return _Merit(
            has_unique_side=self.has_unique_side,
            is_no_counter=not self.is_counter,
            unique_sides=sum(side.is_unique for side in self.sides),
            is_headed_alike=self.is_headed_alike,
            sides_headed_as_ids=sum(as_ids),
        )

    def remark(self) -> str:
        """Return a sentence, with a leading space, on names that match though they differ."""
        for name, rows in zip(self.ours.texts, self.partners, strict=True):
            other = self.theirs.texts[rows[0]] if rows else name
            if other != name:
                return f" Small differences were ignored, as in {quote(name)} and {quote(other)}."
        return ""


def _headings_beside(naming: Naming) -> set[str]:
    return {letters(heading) for heading in naming.beside} - {"", "id"}


def _are_like_ids(naming: Naming) -> bool:
    are_whole = all(name.isdecimal() for name in naming.names)
    return are_whole and naming.is_unique and len(naming.texts) >= _FEWEST_NUMBERS


def find_key(ours: Sequence[Naming], theirs: Sequence[Naming]) -> Key | None:
    """Return the best key, or None if nothing on one side is like an id.

    Ids that share too few names are returned too, so that the caller can say what is wrong.

    Raises:
        RankindepError: If two keys are equally good, and disagree.
    """
    keys = _ranked(ours, theirs)
    good = [key for key in keys if key.shares_enough]
    ids = [key for key in keys if key.are_ids and not key.is_counter]
    if not good:
        meant_as_ids = ids or [key for key in keys if key.has(Kind.CHOSEN) or key.are_ids]
        return meant_as_ids[0] if meant_as_ids else None

    best = good[0]
    if best.has_unique_side and not best.is_counter:
        _refuse_conflict(best, good[1:])
        return best
    if not best.has_unique_side:
        best = next((key for key in good if key.is_headed_alike and _is_reordered(key)), best)

    # A counter or a label does not overrule ids that disagree.
    says_nothing = best.is_in_step and not (best.is_counter and best.ours.is_id)
    for key in ids:
        are_unique = key.ours.is_unique and key.theirs.is_unique
        if are_unique and not key.shares_enough and (says_nothing or key.is_headed_alike):
            return key
    return best


def likeliest_key(ours: Sequence[Naming], theirs: Sequence[Naming]) -> Key | None:
    """As `find_key`, with no regard to conflicts. It is for the sources as they are written."""
    keys = _ranked(ours, theirs)
    likely = [key for key in keys if key.shares_enough] or [key for key in keys if key.ours.is_id]
    return likely[0] if likely else None


def _ranked(ours: Sequence[Naming], theirs: Sequence[Naming]) -> list[Key]:
    """Return all keys, the best first. Spellings get looser only until some key is perfect."""
    pairs = [Key(our, their) for our in ours for their in theirs]
    keys = [key for key in pairs if _is_comparable(key)]
    for spell in (loosely, as_meant):
        if any(_is_perfect(key) for key in keys):
            break
        keys = [_respelled(key, spell) for key in keys]
    return sorted(keys, key=lambda key: (key.merit, key.shared), reverse=True)


def _is_comparable(key: Key) -> bool:
    """Whether names that the two sides share would mean anything."""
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
        numbers = ours.names if ours.kind is Kind.NUMBERS else theirs.names
        return len(numbers) >= _FEWEST_NUMBERS and "1" not in numbers
    return ours.is_id or theirs.is_id


def _is_perfect(key: Key) -> bool:
    is_whole = key.shared == min(len(side.texts) for side in key.sides)
    return is_whole and key.ours.is_id and key.theirs.is_id and not key.is_counter


def _respelled(key: Key, spell: Spelling) -> Key:
    """Take the other spelling if more names are shared in it."""
    if key.has(Kind.POSITIONS) or key.shared == min(len(side.names) for side in key.sides):
        return key
    other = Key(key.ours, key.theirs, spell)
    return other if other.shared > key.shared else key


def _is_reordered(key: Key) -> bool:
    """Whether labels show that the rows are the same ones in another order."""
    return key.ours.texts != key.theirs.texts and sorted(key.ours.texts) == sorted(key.theirs.texts)


def _refuse_conflict(best: Key, others: Sequence[Key]) -> None:
    for other in others:
        is_as_good = other.merit == best.merit and (
            best.is_headed_alike or other.shared == best.shared
        )
        if is_as_good and _disagree(best, other):
            headings = dict.fromkeys(side.heading for side in best.sides if side.heading)
            raise RankindepError(
                f"The observations could be matched by {best} or by {other}, and the two "
                f"disagree. Say which is right, as in {option('id', '='.join(headings) or 'NAME')}."
            )


def _disagree(first: Key, second: Key) -> bool:
    """Whether they give some observation different partners."""
    both = zip(first.partners, second.partners, strict=True)
    return any(a and b and set(a).isdisjoint(b) for a, b in both)
