"""The best pair tail for each coefficient and n. None is simulated while a user waits."""

from bisect import bisect
from functools import lru_cache
from math import comb, sqrt

import numpy as np

from rankindep_cli._pairs.coefficients import coefficient, null_variance
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.wording import RankindepError
from .. import store
from ..caching import read_only
from .limits import extrapolated_tail
from .steps import DEPTH, Tail, rungs

# Below 32 a tail nears the end of its support before it is deep enough, and is not smooth in n.
SHIPPED_NS = (*range(2, 33), 36, 40, 44, 50, 60, 75, 100, 140, 200, 256)


@lru_cache(maxsize=32)
def pair_tail(name: str, n: int) -> Tail:
    """Return the null tail of one pair of n rows without ties.

    It depends neither on the seed nor on the cache folder.
    """
    tail = _best_tail(name, n)
    return Tail(read_only(tail.strengths), read_only(tail.chances))


def _best_tail(name: str, n: int) -> Tail:
    counted_to = coefficient(name).counted_to
    largest = counted_to or SHIPPED_NS[-1]
    if n > largest:
        return extrapolated_tail(name, n, pair_tail(name, largest), largest)
    if counted_to:
        return kendall_tail(n).cut()
    if n in SHIPPED_NS:
        return _shipped_tail(name, n)
    above = bisect(SHIPPED_NS, n)
    neighbours = SHIPPED_NS[above - 1 : above + 1]
    return interpolated_tail(name, n, {size: pair_tail(name, size) for size in neighbours})


def identity(name: str, n: int) -> store.Identity:
    """Return what names the file of a shipped tail."""
    return {"kind": "tail", "coefficient": name, "n": n}


def _shipped_tail(name: str, n: int) -> Tail:
    try:
        stored = store.read(store.SHIPPED / store.file_name(identity(name, n)))
    except (OSError, store.DamagedError) as error:
        raise RankindepError(f"{name}'s law at n = {n} is lost. Reinstall rankindep.") from error
    return Tail(stored.columns["strength"], stored.columns["chance"])


def kendall_tail(n: int) -> Tail:
    """Return the exact tail of |tau|, in O(n³) steps.

    Tau is 1 - 2 I / C(n, 2), where I is the number of inversions of a random permutation.
    """
    couples = comb(n, 2)
    inversions = np.arange(couples // 2, -1, -1)
    at_most = np.cumsum(_inversion_chances(n))[inversions]
    chances = np.minimum(2 * at_most, 1.0)
    chances[0] = 1.0
    strengths = (couples - 2 * inversions) / couples
    is_held = chances > 0  # The others are too small for a float.
    return Tail(strengths[is_held], chances[is_held])


def _inversion_chances(n: int) -> Floats:
    """Return the chance of each number of inversions, from 0 to C(n, 2).

    The k-th item adds from 0 to k - 1 inversions, all equally likely (Kendall, 1938). So each new
    chance is the mean of k old ones, which is a difference of two running sums. Only the lower
    half is found in that way, and then mirrored. There the sums rise steeply, so their differences
    keep the relative precision of the smallest chances.
    """
    chances = np.ones(1)
    for k in range(2, n + 1):
        size = comb(k, 2) + 1
        lower = np.cumsum(np.append(chances, np.zeros(k))[: (size + 1) // 2])
        lower[k:] = lower[k:] - lower[:-k]
        upper = lower[: size // 2][::-1]
        chances = np.concatenate([lower, upper]) / k
    return chances


def interpolated_tail(name: str, n: int, known: dict[int, Tail]) -> Tail:
    """Return the tail at n from those at a smaller and a larger n.

    Each quantile, in standard deviations, is taken to be linear in 1/n (Cornish and Fisher, 1938).

    Args:
        name: The coefficient.
        n: The number of rows wanted.
        known: Two tails that reach `DEPTH`, by their numbers of rows.
    """
    chances = np.maximum(rungs(), DEPTH)

    def scores_at(size: int) -> Floats:
        tail = known[size]
        quantiles = np.interp(-np.log(chances), -np.log(tail.chances), tail.strengths)
        return quantiles / sqrt(null_variance(name, size))

    low, high = sorted(known)
    weight = (1 / n - 1 / high) / (1 / low - 1 / high)
    scores = weight * scores_at(low) + (1 - weight) * scores_at(high)
    return Tail.of_quantiles(scores * sqrt(null_variance(name, n)), chances)
