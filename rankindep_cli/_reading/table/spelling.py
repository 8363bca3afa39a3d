"""How numbers and missing values are spelled. The patterns suit both `re` and Arrow's RE2."""

import re
from collections.abc import Collection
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

_LONGEST_NUMBER = 400  # The largest double has 309 digits.


def _unsigned(mark: str, exponent_signs: str = "+-") -> str:
    return rf"(?:[0-9]+[{mark}]?[0-9]*|[{mark}][0-9]+)(?:[eE][{exponent_signs}]?[0-9]+)?"


def plain_number(mark: str) -> str:
    """Return the pattern of a number as a program writes it, with this decimal mark."""
    return rf"[+-]?(?:{_unsigned(mark)}|(?i:inf|infinity))"


def formatted_number(mark: str) -> str:
    """Return the pattern of a number as a spreadsheet may show it, with this decimal mark.

    That covers 1,234.5 and −3 and 12% and $5, and the accountant's (7.50) and 7.50-.
    """
    other = OTHER_MARK[mark]
    thousands = rf"[1-9][0-9]{{0,2}}(?:[{other}{SPACES}'’][0-9]{{3}})+"
    lakhs = rf"[1-9][0-9]?(?:[{other}][0-9]{{2}})+[{other}][0-9]{{3}}"
    grouped = rf"(?:{thousands}|{lakhs})(?:[{mark}][0-9]*)?"
    fortran = rf"[0-9]*[{mark}][0-9]+[dD][+−-][0-9]+"
    digits = rf"(?:{grouped}|{_unsigned(mark, '+−-')}|{fortran}|∞)"

    currency = f"[{CURRENCIES}][{SPACES}]*"
    sign_and_currency = rf"(?:[+−–-]?(?:{currency})?|{currency}[+−–-])"
    unit = f"(?:[{SPACES}]?[%{CURRENCIES}])?"
    in_accounts = rf"(?:{currency})?(?:\((?:{currency})?{digits}{unit}\)|{digits}-)"
    return f"{sign_and_currency}{digits}{unit}|{in_accounts}"


_USUAL_NUMBER = re.compile("|".join([plain_number("."), *TRUE_WORDS, *FALSE_WORDS]))
# It is slow to compile, and most files never need it.
_RARE_NUMBER = "|".join([plain_number(","), formatted_number("."), formatted_number(",")])


@lru_cache(maxsize=1 << 14)  # The first rows of a file are judged several times.
def looks_numeric(text: str) -> bool:
    """Whether the text is a number under either decimal mark."""
    if not 0 < len(text) < _LONGEST_NUMBER:
        return False
    if _USUAL_NUMBER.fullmatch(text):
        return True
    return not text[0].isalpha() and re.fullmatch(_RARE_NUMBER, text) is not None


def is_word(text: str) -> bool:
    """Whether the text is not empty, not a missing value, and not a number."""
    return bool(text) and not looks_numeric(text) and text not in MISSING_WORDS


def rough_value(text: str) -> float | None:
    """Return the value of a simply written number under either decimal mark, or None."""
    if not looks_numeric(text):
        return None
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def without_end_zeros(text: str) -> str:
    """Write 2.50 as 2.5, and 2.0 as 2."""
    return re.sub(r"^(-?\d+)(?:[.,]0+|([.,]\d*[1-9])0+)$", r"\1\2", text)


def are_sub_numbers(texts: Collection[str]) -> bool:
    """Whether the zeros at their ends count, as they do where 1.10 is the tenth after 1.1."""
    return any(re.fullmatch(r"[1-9]\d*\.10", text) and text[:-1] in texts for text in texts)
