"""Users' text stays text: it never steers a terminal, splits a field or runs as a formula."""

import re

# Control characters, line separators, and the marks that reorder text on screen.
UNPRINTABLE = "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]"
_FORMULA = re.compile(r"\s*[=+\-@]")
_NUMBER = re.compile(r"\s*[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def visible(text: str) -> str:
    r"""Write each unprintable character as Python does: \t, \n, \x1b."""
    return re.sub(UNPRINTABLE, lambda match: match[0].encode("unicode_escape").decode(), text)


def is_formula(text: str) -> bool:
    return bool(_FORMULA.match(text)) and not _NUMBER.fullmatch(text)


def field(text: str, separator: str, *, for_spreadsheet: bool) -> str:
    """Return one field of a delimited line. An apostrophe makes a spreadsheet show it as text."""
    text = visible(text)
    if for_spreadsheet and is_formula(text):
        text = "'" + text
    if '"' in text or separator in text:
        text = '"' + text.replace('"', '""') + '"'
    return text
