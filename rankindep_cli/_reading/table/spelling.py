"""How numbers and missing values are spelled. The patterns suit both `re` and Arrow's RE2."""

import re
from functools import lru_cache

USUAL_MISSING = ("NA", "NaN", "nan")
# These can also be honest labels, as in none/drug or -/+.
MISSING_OR_LABEL = ("None", "none", "NONE", "-", "null", "Null", "NULL")
MISSING_WORDS = (
    *USUAL_MISSING,
    *MISSING_OR_LABEL,
    *("na", "N/A", "n/a", "N/a", "N.A.", "n.a.", "<NA>", "NAN", "Nan", "-nan", "NaT", "\\N"),
    *(".", "..", "?", "--", "---", "–", "—", "missing", "Missing", "MISSING", "(null)"),
    *("#N/A", "#NA", "#DIV/0!", "#VALUE!", "#NUM!", "#NULL!", "#REF!"),
)
TRUE_WORDS = ("TRUE", "True", "true")
FALSE_WORDS = ("FALSE", "False", "false")

SPACES = " \u00a0\u202f\u2009"
CURRENCIES = "$€£¥₹"
OTHER_MARK = {".": ",", ",": "."}


def _unsigned(mark: str) -> str:
    return rf"(?:[0-9]+[{mark}]?[0-9]*|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?"


def plain_number(mark: str) -> str:
    """A number as a program writes it, with `mark` as the decimal mark."""
    return rf"[+-]?(?:{_unsigned(mark)}|(?i:inf|infinity))"


def formatted_number(mark: str) -> str:
    """A number as a spreadsheet may show it: 1,234.5 or −3 or 12% or $5 or (7.50) or 7.50-."""
    group = f"[{OTHER_MARK[mark]}{SPACES}'’]"
    thousands = rf"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+"
    lakhs = rf"[1-9][0-9]?(?:[{OTHER_MARK[mark]}][0-9]{{2}})+[{OTHER_MARK[mark]}][0-9]{{3}}"
    grouped = rf"(?:{thousands}|{lakhs})(?:[{mark}][0-9]*)?"
    fortran = rf"[0-9]*[{mark}][0-9]+[dD][+-][0-9]+"
    digits = rf"(?:{grouped}|{_unsigned(mark)}|{fortran}|∞)".replace("[+-]", "[+−-]")
    before, after = f"[{CURRENCIES}][{SPACES}]*", f"(?:[{SPACES}]?[%{CURRENCIES}])?"
    signed = rf"(?:[+−–-]?(?:{before})?|{before}[+−–-])"
    in_accounts = rf"(?:{before})?(?:\((?:{before})?{digits}{after}\)|{digits}-)"
    return f"{signed}{digits}{after}|{in_accounts}"


_USUAL_NUMBER = re.compile("|".join([plain_number("."), *TRUE_WORDS, *FALSE_WORDS]))
# Slow to compile, and most files never need it.
_RARE_NUMBER = "|".join([plain_number(","), formatted_number("."), formatted_number(",")])


@lru_cache(maxsize=1 << 14)  # The first rows of a file are judged several times.
def looks_numeric(text: str) -> bool:
    """Whether the text is a number under either decimal mark."""
    if not 0 < len(text) < 400:
        return False
    if _USUAL_NUMBER.fullmatch(text):
        return True
    return not text[0].isalpha() and re.fullmatch(_RARE_NUMBER, text) is not None


def rough_value(text: str) -> float | None:
    """The value of a simply written number under either decimal mark, for guessing a layout."""
    try:
        return float(text.replace(",", ".")) if looks_numeric(text) else None
    except ValueError:
        return None
