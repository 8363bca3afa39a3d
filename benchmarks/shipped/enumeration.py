"""A pair tail over every permutation, for the fewest rows."""

import numpy as np

from rankindep_cli._laws.tails.steps import Tail
from rankindep_cli._pairs.coefficients import strength
from rankindep_cli._pairs.compute import compute
from rankindep_cli._runtime.arrays import Floats, Ranks

MAX_ENUMERATED_N = 9  # There are 362,880 permutations.
_DECIMALS = 12  # Equal strengths can differ beyond these, by the order of their arithmetic.


def enumerated_tail(name: str, n: int) -> Tail:
    """Return a coefficient's tail over all n! permutations."""
    return sample_tail(strengths_of(name, all_permutations(n)))


def all_permutations(n: int) -> Ranks:
    """Return one permutation of 0 to n - 1 in each row."""
    rows = np.zeros((1, 0), np.int32)
    for item in range(n):
        rows = np.concatenate([np.insert(rows, place, item, axis=1) for place in range(item + 1)])
    return rows


def strengths_of(name: str, permutations: Ranks) -> Floats:
    """Return the strength of each permutation against the rising order, with equal ones equal."""
    count, n = permutations.shape
    rising = np.arange(n, dtype=np.int32)
    values = compute(rising[None, None], permutations[None], [name])[name][0, 0, :count]
    return np.round(strength(name, values), _DECIMALS)


def sample_tail(strengths: Floats) -> Tail:
    """Return the tail of equally likely strengths."""
    distinct, counts = np.unique(strengths, return_counts=True)
    return Tail(distinct, np.cumsum(counts[::-1])[::-1] / strengths.size)
