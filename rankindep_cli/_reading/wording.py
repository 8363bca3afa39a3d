"""Pieces of the notes and messages about a file."""

from collections.abc import Sequence

_LONGEST_QUOTE = 60


def quote(text: str) -> str:
    """Quote the user's text, with control characters escaped and a long middle cut out."""
    if len(text) > _LONGEST_QUOTE:
        text = f"{text[: _LONGEST_QUOTE // 2]}...{text[-_LONGEST_QUOTE // 2 :]}"
    return repr(text)


def listing(names: Sequence[str], most: int = 5) -> str:
    """Quote the first few names, and count the others."""
    shown = ", ".join(quote(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def number_text(value: float) -> str:
    """Write a number as a person would: 4 rather than 4.0."""
    return repr(float(value)).removesuffix(".0")


def size_text(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{max(size, 0) / 1e6:,.0f} MB"


def first_line(error: BaseException) -> str:
    """Quote the gist of another library's error."""
    return repr(str(error).partition("\n")[0][:120] or type(error).__name__)
