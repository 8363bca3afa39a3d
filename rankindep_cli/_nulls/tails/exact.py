"""Pair tails that can be counted: Kendall's at any moderate n, and every one at very small n."""

from math import comb

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._nulls.tails.steps import Tail, merge_equal, sample_tail
from rankindep_cli._pairs.coefficients import strength
from rankindep_cli._pairs.compute import compute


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


def all_permutations(n: int) -> NDArray[np.int32]:
    rows = np.zeros((1, 0), np.int32)
    for size in range(n):
        rows = np.concatenate([np.insert(rows, place, size, axis=1) for place in range(size + 1)])
    return rows
