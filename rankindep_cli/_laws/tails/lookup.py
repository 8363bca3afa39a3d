"""The best pair tail for each coefficient and n. None is simulated while a user waits."""

from bisect import bisect
from functools import lru_cache
from math import comb, sqrt

import numpy as np

from rankindep_cli._pairs.coefficients import coefficient, null_variance
from rankindep_cli._runtime.wording import RankindepError
from .. import store
from .steps import DEPTH, Tail, rungs

# Below 32 a tail nears the end of its support before it is deep enough, and is not smooth in n.
SHIPPED_NS = (*range(2, 33), 36, 40, 44, 50, 60, 75, 100, 140, 200, 256)


@lru_cache(maxsize=32)
def pair_tail(name: str, n: int) -> Tail:
    """Return the null tail of one pair. It has its own fixed seed, so `--seed` leaves it alone."""
    largest = coefficient(name).counted_to or SHIPPED_NS[-1]
    if n > largest:
        from .limits import extrapolated_tail

        return extrapolated_tail(name, n, pair_tail(name, largest), largest)
    if coefficient(name).counted_to:
        return kendall_tail(n).cut()
    if n not in SHIPPED_NS:
        above = bisect(SHIPPED_NS, n)
        known = {k: pair_tail(name, k) for k in SHIPPED_NS[above - 1 : above + 1]}
        return interpolated_tail(name, n, known)
    try:
        stored = store.read(store.SHIPPED / store.file_name(identity(name, n)))[1]
    except (OSError, store.DamagedError) as error:
        raise RankindepError(f"{name}'s law at n = {n} is lost. Reinstall rankindep.") from error
    return Tail(stored["strength"], stored["chance"])


def identity(name: str, n: int) -> store.Identity:
    return {"kind": "tail", "coefficient": name, "n": n}


def kendall_tail(n: int) -> Tail:
    """Return the tail of |tau|, in O(n³): inversions are a sum of uniforms on 0..k, for k < n.

    Only the lower half of their law is kept. There the running sums rise steeply, so their
    differences keep the relative precision of the smallest chances.
    """
    couples = comb(n, 2)
    chances = np.ones(1)
    for k in range(2, n + 1):
        size = comb(k, 2) + 1
        lower = np.cumsum(np.append(chances, np.zeros(k))[: (size + 1) // 2])
        lower[k:] -= lower[:-k].copy()
        chances = np.concatenate([lower, lower[: size // 2][::-1]]) / k
    inversions = np.arange(couples // 2, -1, -1)
    both_sides = np.minimum(2 * np.cumsum(chances)[inversions], 1.0)
    both_sides[0] = 1.0
    held = both_sides > 0
    return Tail((couples - 2 * inversions[held]) / couples, both_sides[held])


def interpolated_tail(name: str, n: int, known: dict[int, Tail]) -> Tail:
    """Return the tail at n from the two `known`, which reach `DEPTH`.

    Each quantile, in standard deviations, is taken to be linear in 1/n (Cornish and Fisher).
    """
    chances = np.maximum(rungs(), DEPTH)
    (low, below), (high, above) = (
        (size, np.interp(-np.log(chances), -np.log(tail.chances), tail.strengths))
        for size, tail in sorted(known.items())
    )
    share = (1 / n - 1 / high) / (1 / low - 1 / high)
    scores = share * below / sqrt(null_variance(name, low))
    scores += (1 - share) * above / sqrt(null_variance(name, high))
    return Tail.of_quantiles(scores * sqrt(null_variance(name, n)), chances)
