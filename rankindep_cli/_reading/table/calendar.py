"""Dates that are written as numbers: 20240331, 202403, 2024.25, or a spreadsheet's 45382."""

import re

import numpy as np

from rankindep_cli._runtime.arrays import Floats
from .cells import are_whole
from .headings import letters

_DATE_HEADING = re.compile(r"(?i:date|date[ _.]?time|time[ _.]?stamp|.*[ _.]date)|.*[a-z]Date")
_YEAR_HEADINGS = ("year", "yr")
_TIME_HEADINGS = (*_YEAR_HEADINGS, "month", "day", "time", "period")
# What may stand beside a year, and the highest value of each.
PARTS_OF_A_YEAR = {"quarter": 4, "qtr": 4, "month": 12, "day": 31}

_FIRST_YEAR = 1800
_LAST_YEAR = 2200
SECONDS_A_DAY = 86_400.0
_SECONDS_A_YEAR = 365.25 * SECONDS_A_DAY
_SPREADSHEET_DAYS = (10_000, 80_000)  # From 1927 to 2119.
_DAYS_TO_1970 = 25_569  # By a spreadsheet's count.
_UNIX_SECONDS = (1e8, 5e9)


def is_heading_of_times(heading: str) -> bool:
    """Whether numbers under this heading may be dates, or parts of them."""
    is_word = letters(heading) in (*_TIME_HEADINGS, *PARTS_OF_A_YEAR)
    return is_word or _DATE_HEADING.fullmatch(heading) is not None


def are_years(numbers: Floats, heading: str) -> bool:
    is_headed_so = letters(heading) in _YEAR_HEADINGS or _DATE_HEADING.fullmatch(heading)
    return bool(is_headed_so) and _lie_in(numbers, _FIRST_YEAR, _LAST_YEAR)


def is_part_of_a_year(numbers: Floats, heading: str) -> bool:
    highest = PARTS_OF_A_YEAR.get(letters(heading), 0)
    return _lie_in(numbers, 1, highest) and are_whole(numbers[~np.isnan(numbers)])


def as_seconds(numbers: Floats, heading: str) -> Floats | None:
    """Return seconds since 1970, if the numbers are dates. Whole years that repeat are not."""
    for days in (numbers, numbers * 100):  # The day 00 stands for the first.
        if _lie_in(days / 10_000, _FIRST_YEAR, _LAST_YEAR):
            return _seconds_of(days // 10_000, days // 100 % 100, days % 100)
    if letters(heading) in _TIME_HEADINGS or _DATE_HEADING.fullmatch(heading):
        mostly_differ = len(np.unique(numbers)) > len(numbers) / 2
        if _lie_in(numbers, _FIRST_YEAR, _LAST_YEAR) and mostly_differ:
            return (numbers - 1970) * _SECONDS_A_YEAR
    if not _DATE_HEADING.fullmatch(heading):
        return None
    if _lie_in(numbers, *_SPREADSHEET_DAYS):
        return (numbers - _DAYS_TO_1970) * SECONDS_A_DAY
    return numbers if _lie_in(numbers, *_UNIX_SECONDS) else None


def seconds_of_parts(years: Floats, parts: dict[str, Floats]) -> Floats | None:
    """Join years with their months or quarters, and any days. `parts` goes by `PARTS_OF_A_YEAR`."""
    if "month" in parts:
        return _seconds_of(years, parts["month"], parts.get("day", np.ones(len(years))))
    quarters = parts.get("quarter", parts.get("qtr"))
    return None if quarters is None else _seconds_of(years, 3 * quarters - 2, np.ones(len(years)))


def _lie_in(numbers: Floats, low: float, high: float) -> bool:
    present = numbers[~np.isnan(numbers)]
    return bool(len(present) and low <= present.min() and present.max() <= high)


def _seconds_of(years: Floats, months: Floats, days: Floats) -> Floats | None:
    is_known = ~np.isnan(years + months + days)
    if not (_lie_in(months, 1, 12) and _lie_in(days, 0, 31) and are_whole(days[is_known])):
        return None
    months_since = np.where(is_known, (years - 1970) * 12 + months - 1, 0).astype(np.int64)
    month_starts = months_since.astype("datetime64[M]").astype("datetime64[s]").astype(np.int64)
    return np.where(is_known, month_starts + np.maximum(days - 1, 0) * SECONDS_A_DAY, np.nan)
