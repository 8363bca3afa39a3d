"""Errors, notes and cautions, and how numbers, names and lists read in them."""

import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context
from difflib import get_close_matches
from typing import Any

# Control characters, line separators, and the marks that reorder text on screen.
UNPRINTABLE = "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]"
_LONGEST_QUOTE = 60
_LEAST_P_SHOWN = 1e-14  # No law is that accurate any further out.


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(words: Sequence[str], joiner: str = "and") -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} {joiner} {words[-1]}"


def duration(nanoseconds: float) -> str:
    amount = nanoseconds / 1e9
    for unit, next_unit in (("second", 60), ("minute", 60), ("hour", 24), ("day", 365)):
        if amount < 2 * next_unit:
            return counted(max(1, round(amount)), unit)
        amount /= next_unit
    return counted(round(amount), "year") if amount < 1e6 else "a million years or more"


def size_text(size: float) -> str:
    if size >= 1e9:
        return f"{size / 1e9:,.1f} GB"
    return f"{size / 1e6:,.0f} MB" if size >= 5e6 else f"{max(size, 0) / 1e3:,.0f} kB"


def p_text(p: float, is_bound: bool = False) -> str:
    """Return a p-value. A tiny one becomes a bound, and a bound is rounded up to stay true."""
    digits = 3 if p >= 0.01 else 2
    if not is_bound and p > _LEAST_P_SHOWN:
        return f"{p:.{digits}g}"
    upward = Context(digits, ROUND_CEILING).create_decimal(f"{max(p, _LEAST_P_SHOWN):.6g}")
    return f"≤ {float(upward):.{digits}g}"


def visible(text: str) -> str:
    r"""Write each unprintable character as Python does: \t, \n, \x1b."""
    return re.sub(UNPRINTABLE, lambda match: match[0].encode("unicode_escape").decode(), text)


def quote(text: str) -> str:
    """Quote the user's text, with control characters escaped and a long middle cut out."""
    if len(text) > _LONGEST_QUOTE:
        text = f"{text[: _LONGEST_QUOTE // 2]}...{text[-_LONGEST_QUOTE // 2 :]}"
    return repr(text)


def quote_some(names: Sequence[str], most: int = 5) -> str:
    """Quote the first few names, and count the others."""
    shown = ", ".join(quote(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def as_flag(flag: str, *names: str) -> str:
    """A flag with its values, as it can be pasted into a shell."""
    values = names if any("," in name for name in names) else [",".join(names)]
    return " ".join(f"{flag} {shlex.quote(v) if v.isprintable() else quote(v)}" for v in values)


def as_list(items: Iterable[str]) -> str:
    return ",".join('"{}"'.format(t.replace('"', '""')) if {*t} & {*',"'} else t for t in items)


def number_text(value: float) -> str:
    """Write a number as a person would: 4 rather than 4.0."""
    return repr(float(value)).removesuffix(".0")


def first_line(error: BaseException) -> str:
    """Quote the gist of another library's error."""
    return repr(str(error).partition("\n")[0][:120] or type(error).__name__)


def share_text(part: int, whole: int) -> str:
    if 100 * part < whole:
        return "under 1%"
    return "over 99%" if 99 * whole < 100 * part < 100 * whole else f"{part / whole:.0%}"


@dataclass(frozen=True)
class Caution:
    """A note that changes what the verdict means. A report shows it beside the verdict.

    Most put the guarantee on false findings in doubt. One that is only about power `voids` nothing.
    """

    text: str
    voids: bool = True

    def __str__(self) -> str:
        return self.text


Note = str | Caution


def reworded(note: Note, text: str) -> Note:
    """Return the same kind of note, in other words."""
    return replace(note, text=text) if isinstance(note, Caution) else text


def published(notes: Sequence[Note]) -> dict[str, Any]:
    """Return a result's `notes`, which are all of them, and its `cautions`."""
    cautions = [note for note in notes if isinstance(note, Caution)]
    return {
        "notes": tuple(map(str, notes)),
        "cautions": tuple(map(str, cautions)),
        "_is_in_doubt": any(each.voids for each in cautions),
    }


class RankindepError(Exception):
    """A wrong call or unusable input. The message names the cause and the way out."""


class TooLargeError(RankindepError):
    """The work is past a limit, or would not fit in memory."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a sentence, with a leading space, that suggests the nearest known word, or ''."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.5)
    return f" Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""
