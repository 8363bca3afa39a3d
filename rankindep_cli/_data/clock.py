"""The unit of time in which dated rows are counted, such as the month of monthly data."""

from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats

_DAY = 86_400
_YEAR = 365.2425 * _DAY
_SHORT = 0.9  # February is so short a month.


class Unit(NamedTuple):
    """A unit of time.

    Attributes:
        origin: NumPy's code for the longer span, a day or a year, from whose start it is counted.
    """

    name: str
    seconds: float
    origin: str

    def start_before(self, dates: Floats) -> np.datetime64:
        """Return the midnight or New Year before the first of some dates, in seconds since 1970."""
        first = np.datetime64(int(np.nanmin(dates)), "s")
        return first.astype(f"datetime64[{self.origin}]").astype("datetime64[D]")


_UNITS = (
    Unit("year", _YEAR, "Y"),
    Unit("quarter", _YEAR / 4, "Y"),
    Unit("month", _YEAR / 12, "Y"),
    Unit("week", 7 * _DAY, "Y"),
    Unit("day", _DAY, "D"),
    Unit("hour", 3600, "D"),
    Unit("minute", 60, "D"),
    Unit("second", 1, "D"),
)


def usual_step(dates: Floats) -> float:
    """Return the median number of seconds from one date to the next, or 0 if there is no next."""
    steps = np.diff(np.unique(dates[~np.isnan(dates)]))
    return float(np.median(steps)) if len(steps) else 0


def unit_of(step: float) -> Unit:
    """Return the longest unit that fits in a step of so many seconds."""
    return next((unit for unit in _UNITS if step >= _SHORT * unit.seconds), _UNITS[-1])
