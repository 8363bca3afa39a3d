"""The warning that rows follow one another, as prices and trends do.

Two unrelated series that each drift look dependent to every test here. One such variable does no
harm, since the ranks of the others are still uniform, so the warning needs two.
"""

from math import sqrt
from statistics import NormalDist

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.ranking import chunks, rank
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import less_group_means
from rankindep_cli._runtime.arrays import Floats, Ranks
from rankindep_cli._runtime.wording import Caution
from .confounding import CLEAR, is_harmful, overlap, some_of, unit_ranks

# The chance that any variable of independent rows passes a check, by the union bound, which holds
# however the variables depend on each other.
_FALSE_ALARM = 1e-3
# The least serial correlation that counts as plain, however many rows there are.
_PLAIN = 0.5
# A variable whose rank moves by less than this from row to row, in a sorted file, is close to a
# function of the sort key.
_SMALL_STEP = 5
# A random walk turns at half of its rows, and a trend with independent noise at up to two thirds.
_WALKING = 0.55
_MILD = 0.15  # A typical serial correlation below this does no harm.
_FEW_IDS = 4
_MOST_CELLS = 1 << 20


def serial_dependence_note(sample: Sample, ranks: Ranks, *, serial: bool) -> Caution | None:
    """Return a warning if two variables plainly resemble their own previous row, or most mildly."""
    is_dated = any(each.is_date and _is_in_order(each.values) for each in sample.labels)
    count = _count_drifting(ranks, is_dated=is_dated)
    if 2 <= count <= min(_FEW_IDS, len(ranks) / 3) and not is_dated:  # They may be running ids.
        rows = sample.values if len(ranks) == len(sample.names) else _some_values(sample)
        is_whole = np.array([not (row > np.floor(row)).any() for row in rows])
        count = max(_count_drifting(ranks[~is_whole]), _count_drifting(ranks, is_sorted=True))
    if count < 2 and not serial and _is_mildly_serial(sample, ranks, is_dated):
        count = len(ranks)
    if count < 2:
        return None
    count, p = round(count * len(sample.names) / len(ranks)), len(sample.names)
    if serial:
        return Caution(
            f"Even after --serial, in {count:,} of {p:,} variables each value is close to "
            "the one before, so the p-values overstate the evidence."
        )
    return _warning(count, p, "If the rows are a time series, add --serial.")


def is_explained_by(label: Predictor, sample: Sample) -> bool:
    """Tell whether rows follow one another only because a label's batches are stacked."""
    codes = np.unique(label.values, return_inverse=True)[1]
    left = less_group_means(unit_ranks(some_of(sample.values)), codes)
    lagged = (left[:, 1:] * left[:, :-1]).sum(axis=1) / (np.square(left).sum(axis=1) + 1e-12)
    return bool(np.mean(lagged) + (codes.max() + 1) / sample.n < _MILD)


def _is_in_order(values: Floats) -> bool:
    return not ((np.diff(values) > 0).any() and (np.diff(values) < 0).any())


def _is_mildly_serial(sample: Sample, ranks: Ranks, is_dated: bool) -> bool:
    """Pool the variables. Two series with the serial correlation r have z² of (1 + r²)/(1 - r²)."""
    n, some = ranks.shape[1], ranks[:: 1 + max(ranks.size // _MOST_CELLS, len(ranks) // 200)]
    if len(some) < 2 or n < 10:
        return False
    typical = float(np.sort(_serial_correlation(some))[:-1].mean())
    if typical < _MILD or not is_harmful((1 + typical**2) / (1 - typical**2), sample):
        return False
    if typical < CLEAR * sqrt(overlap(unit_ranks(some.astype(float))) / n):
        return False
    keys = np.vstack([ranks[k][_serial_correlation(ranks[k]) > _PLAIN] for k in chunks(ranks)])
    return is_dated or not (_any_ascends(keys) or _any_ascends(n - 1 - keys))


def some_ranks(sample: Sample) -> Ranks:
    return rank(_some_values(sample), 0, bounds=sample.bounds).ranks


def _some_values(sample: Sample) -> Floats:
    """Return evenly spaced variables, by which the rows of a large sample are judged."""
    return sample.values[:: -(-sample.values.size // _MOST_CELLS)]


def drift_note(sample: Sample, *, serial: bool) -> Caution | None:
    """Return the warning of a screen, which needs x to follow the order of the rows too."""
    assert sample.x is not None
    if serial or sample.n < 3:
        return None
    x = rank(sample.x.values[None], 0, bounds=sample.bounds).ranks
    if not _serial_correlation(x)[0] > max(_PLAIN, 3 / sqrt(sample.n)):
        return None
    ys = some_ranks(sample)
    is_time = _any_ascends(x) or _any_ascends(sample.n - 1 - x)
    count = _count_drifting(np.vstack([ys, x]))
    if count < (max(2, len(ys) / 10) if is_time else 2):  # A few may be smooth functions of x.
        return None
    advice = "If the rows are a time series, add --serial."
    if is_time:
        advice = (
            "A series that wanders seems to depend on time. Screen its changes from row to row."
        )
    return _warning(
        round(min(count, len(ys)) * len(sample.values) / len(ys)), len(sample.values), advice
    )


def _warning(count: int, p: int, advice: str) -> Caution:
    return Caution(
        f"The rows look serially dependent: in {count:,} of {p:,} variables each value resembles "
        "the one before, as in prices or trends. The tests assume independent rows, so every "
        f"p-value overstates the evidence. {advice}"
    )


def _count_drifting(ranks: Ranks, *, is_dated: bool = False, is_sorted: bool = False) -> int:
    p, n = ranks.shape
    if p < 2 or n < 3:
        return 0
    z = -NormalDist().inv_cdf(_FALSE_ALARM / p)
    serial = wandering = rough = turns = 0
    for part in chunks(ranks):
        suspects = ranks[part][_serial_correlation(ranks[part]) > max(_PLAIN, z / sqrt(n))]
        serial += len(suspects)
        steps = np.diff(suspects).astype(float)
        turned = (steps[:, 1:] * steps[:, :-1] < 0).sum(axis=1)
        is_rough = np.abs(steps).mean(axis=1) > _SMALL_STEP
        # Independent values turn at 2/3 of the inner rows, with variance (16n - 29)/90.
        too_few = turned < 2 * (n - 2) / 3 - z * sqrt((16 * n - 29) / 90)
        wandering += int((too_few & is_rough).sum())
        rough += int(is_rough.sum())
        turns += int(turned.sum())
        is_sorted = is_sorted or _any_ascends(suspects) or _any_ascends(n - 1 - suspects)

    if is_dated:
        return serial
    # Sorting independent rows by one variable gives a trend to all that depend on it, and changes
    # no test. There, only what a trend with independent noise cannot explain counts.
    if is_sorted and 2 * serial > p and turns < _WALKING * serial * (n - 2) and 4 * rough > p > 10:
        return serial  # Each turns too often to be sure of, but together they do not.
    return wandering if is_sorted else serial


def _serial_correlation(ranks: Ranks) -> Floats:
    """Return 1 - (mean squared step) / (its null mean), whose null variance is just under 1/n."""
    n = ranks.shape[1]
    return 1 - np.square(np.diff(ranks), dtype=float).mean(axis=1) / (n * (n + 1) / 6)


def _any_ascends(ranks: Ranks) -> bool:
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
