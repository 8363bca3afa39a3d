"""The ways in which a source may name its observations."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

import numpy as np

from rankindep_cli._runtime.wording import quote
from ..table.cells import Cells, are_whole
from ..table.headings import is_heading_of_subjects, letters
from ..table.name_column import MOSTLY_DIFFERENT, is_counter_or_id
from .spellings import Spelling, exactly

_HEADING_OF_ROW_NUMBERS = re.compile(r"|unnamed0|index|level0|row|rownames?|x|1")
_FEWEST_DISTINCT = 5  # Fewer measurements often all differ.


class Kind(Enum):
    """What the texts of a naming are."""

    CHOSEN = auto()  # By the option `id`.
    NAMES = auto()  # Words that mostly differ, or whatever is headed as ids are.
    LABELS = auto()  # Words that repeat.
    NUMBERS = auto()  # Numbers that mostly differ, and may as well be a variable.
    ROW_NUMBERS = auto()  # Numbers without a heading, as pandas and R write them.
    POSITIONS = auto()  # 0, 1, 2, ..., which is not written, but is what pandas would go by.


@dataclass(eq=False)
class Naming:
    """One way in which a source names its observations.

    Attributes:
        texts: Each observation's name, or ''.
        heading: What heads those names, or ''.
        kind: What they are.
        line: The row or column in which they stand, if that would be taken for data.
        is_index: Whether they are a pandas index.
        is_own: Whether they are the source's row names or header.
        place: What a message calls them if they have no heading.
        beside: The headings of the source's first columns.
    """

    texts: list[str]
    heading: str
    kind: Kind
    line: int | None = None
    is_index: bool = False
    is_own: bool = False
    place: str = "the row names"
    beside: Sequence[str] = ()
    _spelled: dict[Spelling, set[str]] = field(default_factory=dict, init=False)

    def __str__(self) -> str:
        if self.heading:
            return quote(self.heading)
        return "the row numbers" if self.kind is Kind.ROW_NUMBERS else self.place

    @cached_property
    def names(self) -> set[str]:
        """Its different names."""
        return set(self.texts) - {""}

    def spelled(self, spell: Spelling) -> set[str]:
        """Return its names in a spelling, or none if that would make two of them alike."""
        if spell is exactly:
            return self.names
        if spell not in self._spelled:
            names = set(map(spell, self.names))
            self._spelled[spell] = names if len(names) == len(self.names) else set()
        return self._spelled[spell]

    @cached_property
    def is_unique(self) -> bool:
        return len(self.names) == len(self.texts) - self.texts.count("")

    @cached_property
    def is_counter(self) -> bool:
        """Whether it counts the rows in order, from 0 or 1."""
        texts = [text for text in self.texts if text]
        if not texts or texts[0] not in ("0", "1"):
            return False
        return all(text == str(count) for count, text in enumerate(texts, int(texts[0])))

    @property
    def is_id(self) -> bool:
        """Whether it is surely meant to name the observations."""
        if self.kind is Kind.ROW_NUMBERS:
            return not self.is_counter
        return self.kind in (Kind.CHOSEN, Kind.NAMES)


def line_naming(
    cells: Cells, heading: str, line: int | None, *, is_no_data: bool, is_shared: bool = False
) -> Naming | None:
    """Take a row or column for a naming, unless it holds numbers that are not like ids.

    Args:
        cells: Its cells.
        heading: Its heading.
        line: Its position, if numbers in it would be taken for data.
        is_no_data: Whether it is known to be no variable, even if it holds numbers.
        is_shared: Whether the source that it is to be matched with has its heading too.
    """
    numbers = cells.numbers[cells.is_number]
    if is_no_data or cells.is_text.sum() > len(numbers):
        texts = cells.texts()
        return Naming(texts, heading, kind_of_names(texts, heading))
    if not heading or not len(numbers):
        return None
    if is_heading_of_subjects(heading) and are_whole(numbers):
        texts = cells.texts()
        return Naming(texts, heading, kind_of_names(texts, heading), line)

    distinct = np.unique(numbers)
    all_differ = len(distinct) == len(numbers) >= _FEWEST_DISTINCT
    is_like_ids = is_counter_or_id(distinct) or (is_shared and all_differ)
    if is_like_ids and len(distinct) > MOSTLY_DIFFERENT * len(numbers):
        return Naming(cells.texts(), heading, Kind.NUMBERS, line)
    return None


def kind_of_names(texts: Sequence[str], heading: str) -> Kind:
    """Judge a line that is known to be no variable."""
    is_numeric = all(text.isdecimal() or not text for text in texts)
    if is_numeric and _HEADING_OF_ROW_NUMBERS.fullmatch(letters(heading)):
        return Kind.ROW_NUMBERS
    return Kind.NAMES if is_heading_of_subjects(heading) or are_names(texts) else Kind.LABELS


def are_names(texts: Sequence[str]) -> bool:
    return len(set(texts) - {""}) > MOSTLY_DIFFERENT * len(texts)
