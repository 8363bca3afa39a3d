"""The ways in which a source may name its observations, and when two names are the same."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from enum import Enum, auto
from functools import cached_property

import numpy as np

from rankindep_cli._runtime.wording import quote
from ..table.cells import NUMBER, TEXT, Cells
from ..table.labels import is_counter_or_id
from ..table.names import is_heading_of_subjects, letters

Spelling = Callable[[str], str]
_NUMBER = re.compile(r"[+-]?\d+(\.\d*)?([eE]\+\d\d?)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([, ]\d{3})+")
_MIDNIGHT = re.compile(r"[ T]0?0:00(:00(\.0+)?)?(Z| ?UTC|\+00:?00)?$")
_HEADING_OF_ROW_NUMBERS = re.compile(r"|unnamed0|index|level0|row|rownames?|x|1")


class Kind(Enum):
    CHOSEN = auto()  # By --id.
    NAMES = auto()  # Words that mostly differ, or whatever is headed as ids are.
    LABELS = auto()  # Words that repeat.
    NUMBERS = auto()  # Numbers that mostly differ, and may as well be a variable.
    ROW_NUMBERS = auto()  # Numbers without a heading, as pandas and R write them.
    POSITIONS = auto()  # 0, 1, 2, ..., which is not written, but is what pandas would go by.


@dataclass(eq=False)
class Naming:
    """A text for each observation. `line` is where it stands, if it would be taken for data.

    It `is_own` if it is the source's row names or header. `place` stands in for a heading, and
    `beside` are the headings of the source's first columns.
    """

    texts: list[str]
    heading: str
    kind: Kind
    line: int | None = None
    is_index: bool = False
    place: str = "the row names"
    is_own: bool = False
    beside: Sequence[str] = ()
    _spelled: dict[Spelling, set[str]] = field(default_factory=dict, init=False)

    def __str__(self) -> str:
        if self.heading:
            return quote(self.heading)
        return "the row numbers" if self.kind is Kind.ROW_NUMBERS else self.place

    def spelled(self, spell: Spelling = str) -> set[str]:
        """Its different names. None are left by a spelling that would make two of them alike."""
        if not self._spelled:
            self._spelled[str] = set(self.texts) - {""}
        if spell not in self._spelled:
            names = set(map(spell, self._spelled[str]))
            self._spelled[spell] = names if len(names) == len(self._spelled[str]) else set()
        return self._spelled[spell]

    @cached_property
    def is_unique(self) -> bool:
        return len(self.spelled()) == len(self.texts) - self.texts.count("")

    @cached_property
    def is_counter(self) -> bool:
        """Whether it counts the rows in order, from 0 or 1."""
        texts = list(filter(None, self.texts))
        first = next(iter(texts), "")
        return first in ("0", "1") and all(t == str(k) for k, t in enumerate(texts, int(first)))

    @property
    def is_id(self) -> bool:
        """Whether it is surely meant to name the observations."""
        if self.kind is Kind.ROW_NUMBERS:
            return not self.is_counter
        return self.kind in (Kind.CHOSEN, Kind.NAMES)


def line_naming(
    cells: Cells, heading: str, line: int | None, is_no_data: bool, is_shared: bool = False
) -> Naming | None:
    """None for numbers that are not like ids. `is_shared` if the other source has the heading."""
    numbers = cells.numbers[cells.kinds >= NUMBER]
    is_text = is_no_data or (cells.kinds == TEXT).sum() > len(numbers)
    if not is_text and not (heading and len(numbers)):
        return None
    if is_text or (is_heading_of_subjects(heading) and (numbers == np.round(numbers)).all()):
        texts = cells.texts()
        return Naming(texts, heading, kind_of_names(texts, heading), None if is_text else line)
    distinct = np.unique(numbers)
    is_like_ids = is_counter_or_id(distinct) or (is_shared and len(distinct) == len(numbers) >= 5)
    if is_like_ids and len(distinct) > 0.7 * len(numbers):
        return Naming(cells.texts(), heading, Kind.NUMBERS, line)
    return None


def kind_of_names(texts: Sequence[str], heading: str) -> Kind:
    """The kind of a line that is known to be no variable."""
    is_numeric = all(text.isdecimal() or not text for text in texts)
    if is_numeric and _HEADING_OF_ROW_NUMBERS.fullmatch(letters(heading)):
        return Kind.ROW_NUMBERS
    return Kind.NAMES if is_heading_of_subjects(heading) or are_names(texts) else Kind.LABELS


def are_names(texts: Sequence[str]) -> bool:
    return len(set(texts) - {""}) > 0.7 * len(texts)


def loosely(name: str) -> str:
    """A name without the folder and extension of an alignment file, case, or R's changes."""
    if re.search(r"\.(bam|sam|cram|cel)(\.gz)?$", name, re.IGNORECASE):
        name = re.split(r"[/\\]", name)[-1].removesuffix(".gz").rpartition(".")[0]
    return re.sub(r"[\W_]", ".", re.sub(r"^X(?=\d)", "", name)).lower()


def as_meant(name: str) -> str:
    """The same for 101, 0101 and 101.0, for S1 and s01, and for a date with or without midnight."""
    number = re.sub("[, ]", "", name) if _GROUPED.fullmatch(name) else name.replace(",", ".")
    if _NUMBER.fullmatch(number := number.removeprefix("X")):
        digits = f"{Decimal(number):f}"
        return digits.rstrip("0").rstrip(".") if "." in digits else digits
    if ":" in name:
        with suppress(ValueError):
            name = datetime.fromisoformat(name).isoformat()
    return re.sub(r"(?<!\d)0+(?=\d)", "", loosely(_MIDNIGHT.sub("", name)))
