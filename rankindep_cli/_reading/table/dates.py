"""Dates and times written as text."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np

from rankindep_cli._runtime.wording import Note, RankindepError, quote

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}(?:[ T,].*)?|\d{{4}}[-/]\d\d|\d+:\d\d(?::\d\d.*| ?[ap]m)?"
    rf"|\d\d?[- ]{_MONTH}[- ]\d{{2,4}}.*|{_MONTH}[- ](?:\d\d?,? )?\d{{4}}.*",
    re.IGNORECASE,
)
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?([ap]m)?", re.IGNORECASE)

_DAY_FIRST = ("%d/%m/%Y", "%d/%m/%y", "%d-%m-%Y", "%d.%m.%Y", "%d.%m.%y")
_MONTH_FIRST = ("%m/%d/%Y", "%m/%d/%y", "%m-%d-%Y")
_UNMISTAKABLE = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y-%m", "%Y/%m"),
    *("%d-%b-%Y", "%d-%b-%y", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y"),
    *("%b %Y", "%B %Y", "%b-%Y"),
)
_DAY_AND_TIME = re.compile(r"(.*?)(?: +(\d+:.*|\d+\.\d\d\.\d\d))?")


def looks_like_date(text: str) -> bool:
    return _DATE.fullmatch(text) is not None


def parse_clock_times(texts: Sequence[str]) -> list[float] | None:
    """Hours since midnight, or None unless all texts are times such as 9:30 or 2:15:00 PM."""
    hours = []
    for text in texts:
        if not (clock := _CLOCK.fullmatch(text)):
            return None
        hour = int(clock[1])
        if clock[4]:
            hour = hour % 12 + 12 * (clock[4].lower() == "pm")
        hours.append(hour + int(clock[2]) / 60 + float(clock[3] or 0) / 3600)
    return hours


def parse_dates(texts: Sequence[str], notes: list[Note]) -> list[float] | None:
    """Seconds since 1970, or None unless all texts are dates of one form. UTC is assumed."""
    if not all(map(looks_like_date, texts)):
        return None
    with suppress(ValueError):
        return _kept_apart(texts, [_seconds(datetime.fromisoformat(text)) for text in texts])
    if seconds := _parse_any(texts, _UNMISTAKABLE):
        return seconds
    by_day, by_month = _parse_any(texts, _DAY_FIRST), _parse_any(texts, _MONTH_FIRST)
    if by_day and by_month and by_day != by_month:
        example = next(t for t, a, b in zip(texts, by_day, by_month, strict=True) if a != b)
        if (np.argsort(by_day, kind="stable") != np.argsort(by_month, kind="stable")).any():
            raise RankindepError(
                f"The date {quote(example)} could have the day or the month first, and the order "
                "of the observations depends on which. Write the dates as year-month-day, or if "
                "the observations are in time order, give --x @order."
            )
        notes.append(
            f"Dates such as {quote(example)} were read with the day first. With the month first "
            "their order, and so the result, would be the same."
        )
    return by_day or by_month


def likely_seconds(texts: Sequence[str]) -> list[float] | None:
    """As `parse_dates`, for hints. If day and month could be swapped, the texts' order decides."""
    try:
        return parse_dates(texts, [])
    except RankindepError:
        readings = (_parse_any(texts, forms) or [] for forms in (_DAY_FIRST, _MONTH_FIRST))
        return next((each for each in readings if sorted(each) in (each, each[::-1])), None)


def _kept_apart(texts: Sequence[str], seconds: list[float]) -> list[float]:
    """Moments within one microsecond become neighbouring floats, in their true order."""
    if len(set(seconds)) == len(seconds):
        return seconds
    rests = [float(f"0.{m[1]}") if (m := re.search(r"\.\d{6}(\d+)", t)) else 0.0 for t in texts]
    moments = list(zip(seconds, rests, strict=True))
    value_of, last = {}, -math.inf
    for moment in sorted(set(moments)):
        value_of[moment] = last = max(moment[0], math.nextafter(last, math.inf))
    return [value_of[moment] for moment in moments]


def _parse_any(texts: Sequence[str], forms: Sequence[str]) -> list[float] | None:
    """By the first form that fits all. strptime is slow, so it sees each day only once."""
    parts = [m.groups("0:00") for t in texts if (m := _DAY_AND_TIME.fullmatch(t.replace(",", "")))]
    days = {day for day, _ in parts}
    clocks = (t if ":" in t else t.replace(".", ":") for _, t in parts)
    hours = parse_clock_times([re.sub(r":(?=\d\b)", ":0", clock) for clock in clocks])
    for form in forms if hours and len(hours) == len(texts) else ():
        with suppress(ValueError):
            start = {day: _seconds(datetime.strptime(day, form)) for day in days}
            return [
                start[day] + 3600 * hour for (day, _), hour in zip(parts, hours or (), strict=True)
            ]
    return None


def _seconds(moment: datetime) -> float:
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
