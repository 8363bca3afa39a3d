"""The warning that rows follow one another, as prices and trends do.

Two unrelated series that each drift look dependent to every test here. One such variable does no
harm, since the ranks of the others are still uniform, so the warning needs two.
"""

from math import sqrt
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.ranking import chunks

# The chance that any variable of independent rows passes a check, by the union bound, which holds
# however the variables depend on each other.
_FALSE_ALARM = 1e-3
# The least serial correlation that counts as plain, however many rows there are.
_PLAIN = 0.5
# A variable whose rank moves by less than this from row to row, in a sorted file, is close to a
# function of the sort key.
_SMALL_STEP = 5


def serial_dependence_note(ranks: NDArray[np.int32]) -> str | None:
    """Return a warning if at least two variables plainly resemble their own previous row."""
    p, n = ranks.shape
    if p < 2 or n < 3:
        return None
    z = -NormalDist().inv_cdf(_FALSE_ALARM / p)
    serial = wandering = 0
    is_sorted = False
    for part in chunks(ranks):
        suspects = ranks[part][_serial_correlation(ranks[part]) > max(_PLAIN, z / sqrt(n))]
        serial += len(suspects)
        wandering += int(_wanders(suspects, z).sum())
        is_sorted = is_sorted or _any_ascends(suspects) or _any_ascends(n - 1 - suspects)

    # Sorting independent rows by one variable gives a trend to all that depend on it, and changes
    # no test. There, only what a trend with independent noise cannot explain counts.
    count = wandering if is_sorted else serial
    if count < 2:
        return None
    return (
        f"The rows look serially dependent: in {count:,} of {p:,} variables each value is close "
        "to the one before, as in prices or trends. The tests assume independent rows, so every "
        "p-value overstates the evidence. Test the changes from row to row (returns) instead."
    )


def _steps(ranks: NDArray[np.int32]) -> NDArray[np.float64]:
    return np.diff(ranks, axis=1).astype(np.float64)


def _serial_correlation(ranks: NDArray[np.int32]) -> NDArray[np.float64]:
    """Return 1 - (mean squared step) / (its null mean), whose null variance is just under 1/n."""
    n = ranks.shape[1]
    return 1 - np.square(_steps(ranks)).mean(axis=1) / (n * (n + 1) / 6)


def _wanders(ranks: NDArray[np.int32], z: float) -> NDArray[np.bool_]:
    """Tell which variables change direction too seldom to be a trend plus independent noise.

    Independent values turn at 2/3 of the inner rows, with variance (16n - 29)/90 in the count. A
    random walk turns at half of them.
    """
    n = ranks.shape[1]
    steps = _steps(ranks)
    turns = (steps[:, 1:] * steps[:, :-1] < 0).sum(axis=1)
    too_few = turns < 2 * (n - 2) / 3 - z * sqrt((16 * n - 29) / 90)
    return too_few & (np.abs(steps).mean(axis=1) > _SMALL_STEP)


def _any_ascends(ranks: NDArray[np.int32]) -> bool:
    """Tell whether some variable is in ascending order, apart from ties broken at random.

    Its rows then fall into blocks, each holding the next t ranks in random order, where a squared
    step averages t(t+1)/6. A drifting series takes far smaller steps inside its blocks.
    """
    n = ranks.shape[1]
    for variable in ranks:
        ends = np.maximum.accumulate(variable) == np.arange(n)
        t = np.diff(np.flatnonzero(ends), prepend=-1).astype(np.float64)
        inner_steps = np.diff(variable)[~ends[:-1]].astype(np.float64)
        if np.square(inner_steps).sum() >= (1 - _PLAIN) * ((t**3 - t) / 6).sum():
            return True
    return False
