"""The best pair tail for each coefficient and n. None has to be simulated while a user waits."""

from bisect import bisect
from functools import lru_cache
from math import comb, sqrt

import numpy as np

from rankindep_cli._pairs.coefficients import coefficient, null_variance, strength
from rankindep_cli._pairs.compute import compute
from rankindep_cli._runtime.arrays import Ranks
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Note, RankindepError
from ..store import Identity, Store, cache_folder
from .steps import DEPTH, Tail, merge_equal, rungs, sample_tail

MAX_ENUMERATED_N = 9

# Below 32 a tail nears the end of its support before it is deep enough, and is not smooth in n.
SHIPPED_NS = (*range(MAX_ENUMERATED_N + 1, 33), 36, 40, 44, 50, 60, 75, 100, 140, 200, 256)


def pair_tail(name: str, n: int, resources: Resources, notes: list[Note]) -> Tail:
    """Return the null tail of one pair. It has its own fixed seed, so `--seed` leaves it alone."""
    largest = coefficient(name).counted_to or SHIPPED_NS[-1]
    if n > largest:
        from .limits import extrapolated_tail

        return extrapolated_tail(name, n, pair_tail(name, largest, resources, notes), largest)
    if coefficient(name).counted_to:
        return _kendall(n)
    if n > MAX_ENUMERATED_N and n not in SHIPPED_NS:
        above = bisect(SHIPPED_NS, n)
        known = {k: pair_tail(name, k, resources, notes) for k in SHIPPED_NS[above - 1 : above + 1]}
        return interpolated_tail(name, n, known)

    store = Store(cache_folder(resources.cache_dir), notes)
    stored = store.load_shipped(identity(name, n)) or store.load(identity(name, n))
    if stored:
        return Tail(stored["strength"], stored["chance"])
    if n > MAX_ENUMERATED_N:
        raise RankindepError(f"The shipped law of {name} at n = {n} is lost. Reinstall rankindep.")
    tail = enumerated_tail(name, n)
    store.save(identity(name, n), {"strength": tail.strengths, "chance": tail.chances})
    return tail


def identity(name: str, n: int) -> Identity:
    return {"kind": "tail", "coefficient": name, "n": n}


@lru_cache(maxsize=4)
def _kendall(n: int) -> Tail:
    return kendall_tail(n).cut()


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


def enumerated_tail(name: str, n: int) -> Tail:
    """Return a coefficient's tail over all n! permutations."""
    ys = all_permutations(n)
    values = compute(ys[None, :1], ys[None], [name])[name][0, 0, : len(ys)]
    return sample_tail(merge_equal(strength(name, values)))


def all_permutations(n: int) -> Ranks:
    rows = np.zeros((1, 0), np.int32)
    for size in range(n):
        rows = np.concatenate([np.insert(rows, place, size, axis=1) for place in range(size + 1)])
    return rows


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
