"""Dates and times written as text."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from functools import partial
from itertools import product

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from rankindep_cli._reading.table import buffers
from rankindep_cli._reading.table.cells import TEXT, Cells
from rankindep_cli._runtime.arrow import to_numpy
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import Note, quote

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
_TIMES = ("", " %H:%M", " %H:%M:%S", " %H:%M:%S.%f", " %H.%M.%S", " %I:%M %p", " %I:%M:%S %p")
_YEAR_1000 = -30_610_224_000_000_000  # In microseconds since 1970.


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
    if seconds := _parse_all(texts, datetime.fromisoformat):
        return _kept_apart(texts, seconds)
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


def quick_seconds(cells: Cells) -> NDArray[np.float64] | None:
    """Seconds since 1970 of a row or column of dates, or None if their order is unclear.

    Arrow's parser is far quicker than Python's but lets 31 February pass, so this is for hints.
    """
    is_text = cells.kinds == TEXT
    texts = buffers.take(cells.words, cells.word_at[is_text])
    readings = [to_numpy(moments, np.int64) / 1e6 for moments in _readings(texts)]
    in_order = [r for r in readings if (np.diff(r) >= 0).all() or (np.diff(r) <= 0).all()]
    if not in_order and len({each.tobytes() for each in readings}) != 1:
        return None
    seconds = np.full(len(is_text), np.nan)
    seconds[is_text] = (in_order or readings)[0]
    return seconds


def _readings(texts: pa.Array) -> Iterator[pa.Array]:
    """The texts as timestamps, in each form that fits them all."""
    try:
        yield texts.cast(pa.timestamp("us"))
        return
    except pa.ArrowInvalid:
        texts = pc.replace_substring(texts, ",", "")
    has_year = re.search(r"\d{4}", texts[0].as_py()) is not None
    for form, time in product((*_UNMISTAKABLE, *_DAY_FIRST, *_MONTH_FIRST), _TIMES):
        if ("%Y" in form) == has_year:
            parse = partial(pc.strptime, format=form + time, unit="us", error_is_null=True)
            first = parse(texts[:1])[0]  # In "Apr 2001", Arrow would find a day of the year 1.
            fits = first.is_valid and first.value > _YEAR_1000
            if fits and not (moments := parse(texts)).null_count:
                yield moments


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
    for form in forms:
        if seconds := _parse_all(texts, partial(_parse_with_time, form)):
            return seconds
    return None


def _parse_with_time(form: str, text: str) -> datetime:
    for time in _TIMES:
        try:
            return datetime.strptime(text.replace(",", ""), form + time)
        except ValueError:
            continue
    raise ValueError(text)


def _parse_all(texts: Sequence[str], parse: Callable[[str], datetime]) -> list[float] | None:
    try:
        moments = [parse(text) for text in texts]
    except ValueError:
        return None
    return [(m if m.tzinfo else m.replace(tzinfo=UTC)).timestamp() for m in moments]
