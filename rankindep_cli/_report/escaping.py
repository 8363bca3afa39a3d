"""Users' text stays text: it never steers a terminal, splits a field or runs as a formula."""

import re

from rankindep_cli._runtime.wording import visible

_FORMULA = re.compile(r"\s*[=+\-@]")
_NUMBER = re.compile(r"\s*[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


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
