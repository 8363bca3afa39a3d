"""Quarters, months and weeks as statistical offices write them, such as 1990Q1 or 2024-W05."""

import re
from datetime import date, timedelta

_YEAR = r"(?P<year>(?:1[6-9]|2[01])\d\d)"
_PERIOD = r"(?P<unit>[QMW])(?P<number>\d\d?)"
_SHAPES = (
    re.compile(rf"{_YEAR}[-:/ _]?{_PERIOD}", re.IGNORECASE),  # 1990Q1 or 2024-W05
    re.compile(rf"{_PERIOD}[-:/ _]{_YEAR}", re.IGNORECASE),  # Q1 1990
)
_MONTHS_A_QUARTER = 3


def first_day(text: str) -> str | None:
    """Return the day on which such a period starts, as 1990-01-01, or None for any other text."""
    period = next(filter(None, (shape.fullmatch(text) for shape in _SHAPES)), None)
    if period is None:
        return None
    year = int(period["year"])
    number = int(period["number"])
    try:
        match period["unit"].upper():
            case "Q":
                start = date(year, _MONTHS_A_QUARTER * (number - 1) + 1, 1)
            case "M":
                start = date(year, number, 1)
            case _:  # Not every calendar is ISO's, so a week 0 or 53 may be in any year.
                start = date.fromisocalendar(year, 1, 1) + timedelta(weeks=number - 1)
    except ValueError:
        return None
    return start.isoformat()
