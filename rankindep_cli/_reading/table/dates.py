"""Dates and times written as text.

dateutil reads each day. It takes one text at a time, and swaps a day and a month that it cannot
otherwise read, so the order of the two is settled here, once for a whole column.
"""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
from dateutil import parser

from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note, RankindepError, quote
from .periods import first_day

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
# dateutil would also make a date of '5' or of 'May'.
_DATE_SHAPES = (
    r"\d{1,4}([-/.])\d\d?\1\d{1,4}(?:[ T,].*)?",  # 2024-03-31 or 31/03/24 10:00
    r"\d{4}[-/]\d\d",  # 2024-03
    r"\d+:\d\d(?::\d\d.*| ?[ap]m)?",  # 9:30
    rf"\d\d?[- ]{_MONTH}[- ]\d{{2,4}}.*",  # 31-Mar-24
    rf"{_MONTH}[- ](?:\d\d?,? )?\d{{4}}.*",  # Mar 2024 or March 31, 2024
)
_DATE = re.compile("|".join(_DATE_SHAPES), re.IGNORECASE)
_CLOCK = re.compile(
    r"(?P<hour>\d+):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d+)?))? ?(?P<half>[ap]m)?",
    re.IGNORECASE,
)
_DAY_AND_TIME = re.compile(r"(?P<day>.*?)(?: +(?P<time>\d+:.*?|\d+\.\d\d\.\d\d)(?: ?UTC)?)?", re.S)
# With dashes and a year of two digits, as in 24-03-01, the year is as likely to come first.
_YEAR_LAST = re.compile(r"(?P<first>\d\d?)([/.-])(?P<second>\d\d?)\2(?:\d{4}|(?<!-)\d\d)")
_UNMISTAKABLE = re.compile(r"\d{4}[-/.]\d\d?(?:[-/.]\d\d?)?|[\d -]*[a-z]+[\d -]+", re.IGNORECASE)

_FIRST_OF_A_MONTH = datetime(2000, 1, 1)  # It gives 'Mar 2024' its day.
_FIRST_SHORT_YEAR = 1969  # As in POSIX.
SECONDS_AN_HOUR = 3600


class _FixedCentury(parser.parserinfo):
    """By itself dateutil puts a year such as '70' near today's, so its meaning would drift."""

    def convertyear(self, year: int, century_specified: bool = False) -> int:
        if century_specified or year >= 100:
            return year
        return _FIRST_SHORT_YEAR + (year - _FIRST_SHORT_YEAR) % 100


_PARSER = parser.parser(_FixedCentury())


class _Readings(NamedTuple):
    """Some dates in seconds, under each order of day and month in which they are all valid."""

    day_first: list[float] | None = None
    month_first: list[float] | None = None


def looks_like_date(text: str) -> bool:
    return _DATE.fullmatch(text) is not None or first_day(text) is not None


def parse_clock_times(texts: Sequence[str]) -> list[float] | None:
    """Return hours since midnight, or None unless all texts are like 9:30 or 2:15:00 PM.

    Unlike dateutil it takes 24:00, which ends a logger's day, and elapsed times such as 36:15.
    """
    hours = []
    for text in texts:
        clock = _CLOCK.fullmatch(text)
        if clock is None:
            return None
        hour = int(clock["hour"])
        if clock["half"]:
            hour %= 12
            if clock["half"].lower() == "pm":
                hour += 12
        seconds = float(clock["second"] or 0)
        hours.append(hour + int(clock["minute"]) / 60 + seconds / SECONDS_AN_HOUR)
    return hours


def parse_dates(texts: Sequence[str], notes: list[Note]) -> list[float] | None:
    """Return seconds since 1970, or None unless all texts are dates. UTC is assumed.

    Raises:
        RankindepError: If the dates' order depends on whether the day or the month comes first.
    """
    by_day, by_month = _readings(texts)
    if not by_day or not by_month or by_day == by_month:
        return by_day or by_month
    example = next(text for text, a, b in zip(texts, by_day, by_month, strict=True) if a != b)
    if not _are_in_one_order(by_day, by_month):
        raise RankindepError(
            f"The date {quote(example)} could have the day or the month first, and the order "
            "of the observations depends on which. Write the dates as year-month-day, or if "
            f"the observations are in time order, give {option('x', '@order')}."
        )
    seconds = _more_regular(by_day, by_month)
    first, other = ("day", "month") if seconds is by_day else ("month", "day")
    notes.append(
        f"Dates such as {quote(example)} were read with the {first} first. With the {other} first "
        "their order would be the same."
    )
    return seconds


def likely_seconds(texts: Sequence[str]) -> list[float] | None:
    """As `parse_dates`, for dates that nobody asked for, and without its error.

    Where the order of day and month matters, only a reading that leaves the texts sorted counts.
    """
    by_day, by_month = _readings(texts)
    if not by_day or not by_month:
        return by_day or by_month
    if _are_in_one_order(by_day, by_month):
        return _more_regular(by_day, by_month)
    for seconds in (by_day, by_month):
        if sorted(seconds) in (seconds, seconds[::-1]):
            return seconds
    return None


def _more_regular(by_day: list[float], by_month: list[float]) -> list[float]:
    """The firsts of the months are not the first twelve days of each January."""

    def longest_step(seconds: list[float]) -> float:
        steps = np.diff(np.unique(seconds))
        return float(steps.max() / np.median(steps)) if len(steps) else 1

    return by_month if longest_step(by_day) > 2 * longest_step(by_month) else by_day


def _are_in_one_order(first: list[float], second: list[float]) -> bool:
    return np.array_equal(np.argsort(first, kind="stable"), np.argsort(second, kind="stable"))


def _readings(texts: Sequence[str]) -> _Readings:
    if not all(map(looks_like_date, texts)):
        return _Readings()
    texts = [first_day(text) or text for text in texts]
    with suppress(ValueError):  # ISO 8601, which may have a time zone and nanoseconds.
        seconds = _kept_apart(texts, [_seconds(parser.isoparse(text)) for text in texts])
        return _Readings(seconds, seconds)

    # Other forms take dateutil ten times as long, so it sees each day only once, without its times.
    parts = [_split_day_and_time(text) for text in texts]
    hours = parse_clock_times([time for _, time in parts])
    if hours is None:
        return _Readings()
    days = [day for day, _ in parts]
    return _Readings(
        day_first=_moments(days, hours, day_first=True),
        month_first=_moments(days, hours, day_first=False),
    )


def _split_day_and_time(text: str) -> tuple[str, str]:
    """Split '10/03/2004, 18.00.00' into '10/03/2004' and '18:00:00'."""
    parts = _DAY_AND_TIME.fullmatch(text.replace(",", ""))
    assert parts is not None  # Any text may be a day without a time.
    return parts["day"], with_colons(parts["time"] or "0:00")


def with_colons(time: str) -> str:
    """Write the time '18.00.00' as '18:00:00', and '9:5' as '9:05'."""
    if ":" not in time:
        time = time.replace(".", ":")
    return re.sub(r":(?=\d\b)", ":0", time)


def _moments(days: list[str], hours: list[float], *, day_first: bool) -> list[float] | None:
    """Return the seconds at these hours of these days, if all are valid in this order."""
    distinct = set(days)
    try:
        if all(map(_UNMISTAKABLE.fullmatch, distinct)):
            midnights = {day: _PARSER.parse(day, _FIRST_OF_A_MONTH) for day in distinct}
        else:
            midnights = {day: _parse_year_last(day, day_first=day_first) for day in distinct}
    except (ValueError, OverflowError):
        return None
    starts = {day: _seconds(midnight) for day, midnight in midnights.items()}
    return [starts[day] + SECONDS_AN_HOUR * hour for day, hour in zip(days, hours, strict=True)]


def _parse_year_last(day: str, *, day_first: bool) -> datetime:
    """Read a day such as 01/02/2024 in this order only. With points, the day is always first."""
    numbers = _YEAR_LAST.fullmatch(day)
    if numbers is None or ("." in day and not day_first):
        raise ValueError(day)
    written = (int(numbers["first"]), int(numbers["second"]))
    moment = _PARSER.parse(day, _FIRST_OF_A_MONTH, dayfirst=day_first)
    read = (moment.day, moment.month) if day_first else (moment.month, moment.day)
    if read != written:
        raise ValueError(day)
    return moment


def _kept_apart(texts: Sequence[str], seconds: list[float]) -> list[float]:
    """Make neighbouring floats of moments within one microsecond, in their true order."""
    if len(set(seconds)) == len(seconds):
        return seconds
    moments = list(zip(seconds, map(_below_a_microsecond, texts), strict=True))
    value_of = {}
    last = -math.inf
    for second, rest in sorted(set(moments)):
        last = max(second, math.nextafter(last, math.inf))
        value_of[second, rest] = last
    return [value_of[moment] for moment in moments]


def _below_a_microsecond(text: str) -> float:
    digits = re.search(r"\.\d{6}(\d+)", text)
    return float(f"0.{digits[1]}") if digits else 0.0


def _seconds(moment: datetime) -> float:
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=UTC)
    return moment.timestamp()
