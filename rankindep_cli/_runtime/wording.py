"""Errors, notes and cautions, and how numbers, names and lists read in them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context
from difflib import get_close_matches
from typing import Protocol, TypedDict, runtime_checkable

# Control characters, line separators, and the marks that reorder text on screen.
UNPRINTABLE = "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]"
_LONGEST_QUOTE = 60  # In characters, so that a message with a quote still fits a line or two.
_LONGEST_GIST = 120
_LEAST_P_SHOWN = 1e-14  # No law is that accurate any further out.
_LEAST_LIKENESS = 0.5  # Below difflib's 0.6, which misses one wrong letter in a word of two.
_NEXT_UNIT_HAS = {"second": 60, "minute": 60, "hour": 24, "day": 365}


def counted(number: int, noun: str) -> str:
    """Write a number with its noun: 1 pair, or 1,200 pairs."""
    plural = "" if number == 1 else "s"
    return f"{number:,} {noun}{plural}"


def listed(words: Sequence[str], joiner: str = "and") -> str:
    """Join words as a sentence does: a, b and c."""
    *others, last = words
    if not others:
        return last
    return f"{', '.join(others)} {joiner} {last}"


def duration(nanoseconds: float) -> str:
    """Write a time in the largest unit of which it has at least two."""
    amount = nanoseconds / 1e9
    for unit, in_next_unit in _NEXT_UNIT_HAS.items():
        if amount < 2 * in_next_unit:
            return counted(max(1, round(amount)), unit)
        amount /= in_next_unit
    if amount < 1e6:
        return counted(round(amount), "year")
    return "a million years or more"


def size_text(size: float) -> str:
    """Write a number of bytes in kB, MB or GB."""
    if size >= 1e9:
        return f"{size / 1e9:,.1f} GB"
    if size >= 5e6:
        return f"{size / 1e6:,.0f} MB"
    return f"{max(size, 0) / 1e3:,.0f} kB"


def p_text(p: float, is_bound: bool = False) -> str:
    """Return a p-value. A tiny one becomes a bound, and a bound is rounded up to stay true."""
    digits = 3 if p >= 0.01 else 2
    if not is_bound and p > _LEAST_P_SHOWN:
        return f"{p:.{digits}g}"
    bound = f"{max(p, _LEAST_P_SHOWN):.6g}"  # Without the float's noise, which would round up.
    upward = Context(digits, ROUND_CEILING).create_decimal(bound)
    return f"≤ {float(upward):.{digits}g}"


def visible(text: str) -> str:
    r"""Write each unprintable character as Python does: \t, \n, \x1b."""
    return re.sub(UNPRINTABLE, lambda match: match[0].encode("unicode_escape").decode(), text)


def quote(text: str) -> str:
    """Quote the user's text, with control characters escaped and a long middle cut out."""
    if len(text) > _LONGEST_QUOTE:
        half = _LONGEST_QUOTE // 2
        text = f"{text[:half]}...{text[-half:]}"
    return repr(text)


def quote_some(names: Sequence[str], most: int = 5) -> str:
    """Quote the first few names, and count the others."""
    shown = ", ".join(quote(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def as_list(items: Iterable[str]) -> str:
    """Join items by commas. As in CSV, one with a comma or a quote stands in double quotes."""
    fields = []
    for item in items:
        if "," in item or '"' in item:
            item = '"' + item.replace('"', '""') + '"'
        fields.append(item)
    return ",".join(fields)


def number_text(value: float) -> str:
    """Write a number as a person would: 4 rather than 4.0."""
    return repr(float(value)).removesuffix(".0")


def first_line(error: BaseException) -> str:
    """Quote the gist of another library's error."""
    line = str(error).partition("\n")[0]
    return repr(line[:_LONGEST_GIST] or type(error).__name__)


def share_text(part: int, whole: int) -> str:
    """Write a share in percent, without rounding a few to none or nearly all to all."""
    if 100 * part < whole:
        return "under 1%"
    if 99 * whole < 100 * part < 100 * whole:
        return "over 99%"
    return f"{part / whole:.0%}"


@dataclass(frozen=True)
class _BesideVerdict:
    """A note that a report shows beside the verdict, and not at its end."""

    text: str

    def __str__(self) -> str:
        return self.text


class Assumption(_BesideVerdict):
    """What was assumed or left out unasked, and shapes the verdict. It is one short sentence."""


class Caution(_BesideVerdict):
    """A warning that something which is there could go unseen."""


Note = str | Assumption | Caution


def reworded(note: Note, text: str) -> Note:
    """Return the same kind of note, in other words."""
    return text if isinstance(note, str) else replace(note, text=text)


class PublishedNotes(TypedDict):
    """The fields that a result has for its notes."""

    notes: tuple[str, ...]
    assumptions: tuple[str, ...]
    cautions: tuple[str, ...]


def published(notes: Sequence[Note]) -> PublishedNotes:
    """Return a result's `notes`, which are all of them, and those of each special kind."""
    return {
        "notes": tuple(map(str, notes)),
        "assumptions": tuple(note.text for note in notes if isinstance(note, Assumption)),
        "cautions": tuple(note.text for note in notes if isinstance(note, Caution)),
    }


@runtime_checkable
class HasNotes(Protocol):
    """A result with those fields."""

    @property
    def notes(self) -> tuple[str, ...]: ...
    @property
    def assumptions(self) -> tuple[str, ...]: ...
    @property
    def cautions(self) -> tuple[str, ...]: ...


def routine_notes(result: HasNotes) -> list[str]:
    """Return the notes that do not stand beside the verdict."""
    return [note for note in result.notes if note not in (*result.assumptions, *result.cautions)]


class RankindepError(Exception):
    """A wrong call or unusable input. The message names the cause and the way out."""


class TooLargeError(RankindepError):
    """The work is past a limit, or would not fit in memory."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a sentence, with a leading space, that suggests the nearest known word, or ''."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=_LEAST_LIKENESS)
    return f" Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""
