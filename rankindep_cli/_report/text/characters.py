"""Text as standard output can show it: its signs in Unicode, or spelled in ASCII."""

import sys

from rankindep_cli._runtime.wording import visible

BARS = "▁▂▃▄▅▆▇█"

_IN_ASCII = str.maketrans(
    {
        "≤": "<=",
        "≥": ">=",
        "≠": "!=",
        "←": "<-",
        "→": "->",
        "…": "...",
        "•": "*",
        "─": "-",
        "²": "^2",
        **dict(zip(BARS, "_.,-=+*#", strict=True)),
    }
)


def spelled(text: str) -> str:
    """Spell out the signs, unless standard output takes Unicode."""
    # There may be no standard output at all, and a stream in memory has no encoding.
    encoding = sys.stdout.encoding if sys.stdout else None
    if encoding is None or encoding.lower().startswith("utf"):
        return text
    return text.translate(_IN_ASCII)


def as_shown(text: str) -> str:
    """Return one line's text as it will be printed, so that a layout can measure it."""
    return visible(spelled(text))
