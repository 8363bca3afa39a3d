"""Names, and lists of names, in the many forms in which a caller may give them."""

import csv
from collections.abc import Iterable


def valid_unicode(text: str) -> str:
    """Escape the lone surrogates that Python makes of undecodable bytes. No file can hold them."""
    if text.isascii():
        return text
    return text.encode(errors="backslashreplace").decode()


def label_text(label: object) -> str:
    """Return a frame's name for a row or column as text, with the levels of a tuple joined."""
    if label is None:
        return ""
    if isinstance(label, tuple):
        return join_levels(map(label_text, label))
    return valid_unicode(str(label))


def join_levels(levels: Iterable[str]) -> str:
    """Make one name of several, as 'Close_AAPL' of 'Close' and 'AAPL'."""
    return "_".join(level for level in levels if level)


def as_texts(items: object) -> tuple[str, ...]:
    """Take a lone name or number as a list of one, rather than as a list of its characters."""
    if items is None:
        return ()
    if isinstance(items, str) or not isinstance(items, Iterable):
        return (label_text(items),)
    return tuple(label_text(item if isinstance(item, tuple) else str(item)) for item in items)


def split_list(text: str) -> tuple[str, ...]:
    """Split a comma-separated list. An item that holds a comma stands in double quotes."""
    line = " ".join(text.splitlines())
    items = next(csv.reader([line], skipinitialspace=True))
    return tuple(item.strip() for item in items)


def split_names(text: str) -> list[str]:
    """Split at every comma, and drop the empty names. Text of nothing else is one name."""
    names = [name.strip() for name in text.split(",") if name.strip()]
    return names or [text]
