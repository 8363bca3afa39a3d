"""A pair tail over every permutation, for the fewest rows."""

import numpy as np

from rankindep_cli._laws.tails.steps import Tail
from rankindep_cli._pairs.coefficients import strength
from rankindep_cli._pairs.compute import compute
from rankindep_cli._runtime.arrays import Floats, Ranks

MAX_ENUMERATED_N = 9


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


def merge_equal(strengths: Floats) -> Floats:
    """Round away the last bits, in which equal strengths can differ."""
    return np.round(strengths, 12)


def sample_tail(strengths: Floats) -> Tail:
    """Return the tail of equally likely strengths."""
    distinct, counts = np.unique(strengths, return_counts=True)
    return Tail(distinct, np.cumsum(counts[::-1])[::-1] / strengths.size)
