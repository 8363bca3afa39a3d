"""When two names of observations are the same. Each function spells such names alike."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from decimal import Decimal

Spelling = Callable[[str], str]

_ALIGNMENT_FILE = re.compile(r"\.(bam|sam|cram|cel)(\.gz)?$", re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?\d+(\.\d*)?([eE]\+\d\d?)?")
_GROUPED_NUMBER = re.compile(r"[1-9]\d{0,2}([, ]\d{3})+")
_MIDNIGHT = re.compile(r"[ T]0?0:00(:00(\.0+)?)?(Z| ?UTC|\+00:?00)?$")
_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")


def exactly(name: str) -> str:
    return name


def loosely(name: str) -> str:
    """Drop the folder and extension of an alignment file, the case, and what R would change."""
    if _ALIGNMENT_FILE.search(name):
        file_name = re.split(r"[/\\]", name)[-1]
        name = file_name.removesuffix(".gz").rpartition(".")[0]
    name = re.sub(r"^X(?=\d)", "", name)
    return re.sub(r"[\W_]", ".", name).lower()


def as_meant(name: str) -> str:
    """Spell alike 101, 0101 and 101.0; S1 and s01; and a date with or without midnight."""
    number = _as_number(name)
    if number is not None:
        return number
    if ":" in name:
        with suppress(ValueError):
            name = datetime.fromisoformat(name).isoformat()
    return _LEADING_ZEROS.sub("", loosely(_MIDNIGHT.sub("", name)))


def _as_number(name: str) -> str | None:
    """Return a number's shortest digits, or None if the name is no number."""
    is_grouped = _GROUPED_NUMBER.fullmatch(name)
    plain = re.sub("[, ]", "", name) if is_grouped else name.replace(",", ".")
    plain = plain.removeprefix("X")
    if not _NUMBER.fullmatch(plain):
        return None
    digits = f"{Decimal(plain):f}"
    return digits.rstrip("0").rstrip(".") if "." in digits else digits
