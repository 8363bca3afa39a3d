"""The doubt that rows follow one another, as prices and trends do.

Two unrelated series that each drift look dependent to every test here. One such variable does no
harm, since the ranks of the others are still uniform, so the doubt needs two.

Sorting independent rows by one variable gives a trend to all that depend on it, and changes no
test. So in a sorted file, only what a trend with independent noise cannot explain counts.
"""

from math import ceil, sqrt
from statistics import NormalDist

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.ranking import chunks, rank
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import crossed, less_group_means
from rankindep_cli._runtime.arrays import Floats, Ranks
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Caution
from ..design import DesignOption
from ..evidence import CLEAR, MOST_VARIABLES, is_harmful, overlap, some_of, unit_ranks
from ..serial import is_one_way
from .doubt import Doubt

# The chance that any variable of independent rows passes a check, by the union bound, which holds
# however the variables depend on each other.
_FALSE_ALARM = 1e-3
_PLAIN = 0.5  # The least serial correlation that counts as plain, however many rows there are.
_PLAIN_Z_OF_X = 3  # x is one variable, so it needs no union bound.
_MILD = 0.15  # A typical serial correlation below this does no harm.
_LEAST_ROWS_FOR_MILD = 10
_MOST_CELLS = 1 << 20  # A larger sample is judged by some of its variables.

# A variable whose rank moves by less than this from row to row, in a sorted file, is close to a
# function of the sort key. One that moves more is rough.
_SMALL_STEP = 5
# A random walk turns at half of its rows, and a trend with independent noise at up to two thirds.
_WALKING = 0.55
# Turns are pooled over more than so many variables, if most drift and this share are rough.
_MANY_VARIABLES = 10
_ROUGH_SHARE = 0.25
# Up to so many whole-number variables, and this share of all, may be running ids.
_FEW_IDS = 4
_SHARE_OF_IDS = 1 / 3
# If x is the time, up to this share of the variables may be smooth functions of it.
_SHARE_OF_CURVES = 0.1


def drift_doubt(sample: Sample, ranks: Ranks | None) -> Doubt | None:
    """Look for variables that resemble their own previous row.

    Args:
        sample: The sample. If it has an x, that must follow the order of the rows too.
        ranks: Its variables' ranks with broken ties, or None to rank some of them here.
    """
    if sample.x is not None:
        return _doubt_of_screen(sample, sample.x)
    if ranks is None:
        ranks = _some_ranks(sample)
    is_dated = any(is_one_way(np.diff(dates.values)) for dates in sample.dates)
    count = _count_drifting(ranks, is_dated=is_dated)
    if not is_dated and 2 <= count <= min(_FEW_IDS, _SHARE_OF_IDS * len(ranks)):
        count = _count_without_ids(sample, ranks)
    if count < 2 and _is_mildly_serial(sample, ranks, is_dated=is_dated):
        count = len(ranks)
    if count < 2:
        return None
    return _doubt_of_series(_extent(count, len(ranks), sample))


def is_explained_by(label: Predictor, sample: Sample) -> bool:
    """Tell whether rows follow one another only because a label's batches are stacked."""
    batches = crossed(label.values)
    left = less_group_means(unit_ranks(some_of(sample.values)), batches)
    lagged = (left[:, 1:] * left[:, :-1]).sum(axis=1) / (np.square(left).sum(axis=1) + 1e-12)
    bias = (batches.max() + 1) / sample.n  # Taking out the means lowers the correlation by this.
    return bool(np.mean(lagged) + bias < _MILD)


def _doubt_of_screen(sample: Sample, x: Predictor) -> Doubt | None:
    if sample.n < 3:
        return None
    x_ranks = rank(x.values[None], 0, bounds=sample.bounds).ranks
    if not _serial_correlation(x_ranks)[0] > max(_PLAIN, _PLAIN_Z_OF_X / sqrt(sample.n)):
        return None
    ranks = _some_ranks(sample)
    is_time = _any_is_sorted(x_ranks)
    count = _count_drifting(np.vstack([ranks, x_ranks]))
    if count < 2 or (is_time and count < _SHARE_OF_CURVES * len(ranks)):
        return None
    extent = _extent(min(count, len(ranks)), len(ranks), sample)
    if is_time:
        advice = (
            "A series that wanders seems to depend on time. Screen its changes from row to row."
        )
        return Doubt(_caution(extent, advice))
    return _doubt_of_series(extent)


def _doubt_of_series(extent: str) -> Doubt:
    advice = f"If the rows are a time series, add {option('serial', True)}."
    return Doubt(_caution(extent, advice), DesignOption.SERIAL)


def _caution(extent: str, advice: str) -> Caution:
    return Caution(
        f"The rows look serially dependent: in {extent} each value resembles the one before, as in "
        "prices or trends. The tests assume independent rows, so every p-value overstates the "
        f"evidence. {advice}"
    )


def _extent(count: int, looked_at: int, sample: Sample) -> str:
    """Say how many of all the variables drift, if `count` of those looked at do."""
    p = len(sample.names)
    return f"{round(count * p / looked_at):,} of {p:,} variables"


def _some_values(sample: Sample) -> Floats:
    """Return evenly spaced variables, by which the rows of a large sample are judged."""
    return sample.values[:: ceil(sample.values.size / _MOST_CELLS)]


def _some_ranks(sample: Sample) -> Ranks:
    return rank(_some_values(sample), 0, bounds=sample.bounds).ranks


def _count_without_ids(sample: Sample, ranks: Ranks) -> int:
    """Count again, where variables of whole numbers may be running ids and must wander to count."""
    values = sample.values[:] if len(ranks) == len(sample.names) else _some_values(sample)
    has_fractions = np.array([(variable > np.floor(variable)).any() for variable in values])
    return max(_count_drifting(ranks[has_fractions]), _count_drifting(ranks, is_sorted=True))


def _count_drifting(ranks: Ranks, *, is_dated: bool = False, is_sorted: bool = False) -> int:
    """Count the variables that plainly resemble their own previous row.

    Args:
        ranks: `[variable, row]`.
        is_dated: Whether the rows are in the order of their dates, so that a trend counts too.
        is_sorted: Whether to take the rows as sorted even if no variable is in order.
    """
    p, n = ranks.shape
    if p < 2 or n < 3:
        return 0
    z = -NormalDist().inv_cdf(_FALSE_ALARM / p)
    # Independent values turn at 2/3 of the inner rows, with the variance (16n - 29)/90.
    fewest_turns = 2 * (n - 2) / 3 - z * sqrt((16 * n - 29) / 90)
    drifting = rough = wandering = all_turns = 0
    for part in chunks(ranks):
        suspects = ranks[part][_serial_correlation(ranks[part]) > max(_PLAIN, z / sqrt(n))]
        steps = np.diff(suspects).astype(float)
        turns = (steps[:, 1:] * steps[:, :-1] < 0).sum(axis=1)
        is_rough = np.abs(steps).mean(axis=1) > _SMALL_STEP
        drifting += len(suspects)
        rough += int(is_rough.sum())
        wandering += int((is_rough & (turns < fewest_turns)).sum())
        all_turns += int(turns.sum())
        is_sorted = is_sorted or _any_is_sorted(suspects)
    if is_dated or not is_sorted:
        return drifting

    # Each variable may turn too often to be sure of, while together they do not.
    can_pool = p > _MANY_VARIABLES and drifting > p / 2 and rough > _ROUGH_SHARE * p
    if can_pool and all_turns < _WALKING * drifting * (n - 2):
        return drifting
    return wandering


def _is_mildly_serial(sample: Sample, ranks: Ranks, *, is_dated: bool) -> bool:
    """Tell whether a typical variable has a serial correlation r that is small, but does harm.

    The z-score of two unrelated series of that kind has the variance (1 + r²)/(1 - r²).
    """
    n = ranks.shape[1]
    some = ranks[:: 1 + max(ranks.size // _MOST_CELLS, len(ranks) // MOST_VARIABLES)]
    if len(some) < 2 or n < _LEAST_ROWS_FOR_MILD:
        return False
    typical = float(np.sort(_serial_correlation(some))[:-1].mean())  # One alone does no harm.
    if typical < _MILD or not is_harmful((1 + typical**2) / (1 - typical**2), sample):
        return False
    if typical < CLEAR * sqrt(overlap(unit_ranks(some.astype(float))) / n):
        return False
    if is_dated:
        return True
    parts = (ranks[part] for part in chunks(ranks))
    return not any(_any_is_sorted(part[_serial_correlation(part) > _PLAIN]) for part in parts)


def _serial_correlation(ranks: Ranks) -> Floats:
    """Return 1 - (mean squared step) / (its null mean), whose null variance is just under 1/n."""
    n = ranks.shape[1]
    return 1 - np.square(np.diff(ranks), dtype=float).mean(axis=1) / (n * (n + 1) / 6)


def _any_is_sorted(ranks: Ranks) -> bool:
    """Tell whether the rows are in rising or falling order of some variable."""
    highest = ranks.shape[1] - 1
    return any(_ascends(variable) or _ascends(highest - variable) for variable in ranks)


def _ascends(ranks: Ranks) -> bool:
    """Tell whether one variable is in ascending order, apart from ties broken at random.

    Its rows then fall into blocks, each holding the next t ranks in random order, where a squared
    step averages t(t+1)/6. A drifting series takes far smaller steps inside its blocks.
    """
    is_end = np.maximum.accumulate(ranks) == np.arange(len(ranks))
    t = np.diff(np.flatnonzero(is_end), prepend=-1).astype(np.float64)
    inner_steps = np.diff(ranks)[~is_end[:-1]].astype(np.float64)
    return bool(np.square(inner_steps).sum() >= (1 - _PLAIN) * ((t**3 - t) / 6).sum())
