"""The sums over a pair's points from which its coefficients follow, and steps the kernels share.

Point i has x-rank r and y-rank s, both from 0. Among the points below it and to its left, c is
their count and v the sum of their x-ranks. Each coefficient of the joint pass is an affine
function of the sums named here, with the weights of `joint_weights`.

Every tile kernel takes `xs[draw, x, :]` and `ys[draw, y, :]`, permutations of 0..n-1 as int32,
and fills `out[..., draw, x, y]` for at least every y below `widths[x]`.
"""

from functools import lru_cache
from math import comb, perm
from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Floats
from .jit import helper
from .vectors import lane

C = 0  # Σ c
RS = 1  # Σ r s
CC = 2  # Σ c²
C_R_PLUS_S = 3  # Σ c (r + s)
FALLING = 4  # Σ r (r - 1) s (s - 1)
C_SQUARED = 5  # (Σ c)²
Q = 6  # Σ c ((n - 3)(c - 1) - 2 (r - 1)(s - 1)), which is all that D and tau* need of c itself.
STAR = 7  # Σ s (2 c r - r - r s - 2 v), which is all that tau* needs beside Q.
CONSTANT = 8  # In a row of weights, the constant term and then the divisor follow the sums'.
DIVISOR = 9

# With r (r - 1) cut in two at this multiple, FALLING is two exact sums for n ≤ 8,192.
FALLING_SPLIT = 8192
FIRST_EIGHT = np.arange(8.0)
STAR_WEIGHT = 36
STAR_NUMERATOR = "numerator of tau-star"  # A whole number, so its sums can be exact.
JOINT = ("tau", "rho", "d", "r", "tau-star", "w-tau", STAR_NUMERATOR)


@lru_cache(maxsize=64)
def joint_weights(names: tuple[str, ...], n: int, without_star: bool = False) -> Floats:
    """Return a row of weights for each of `names`, which are among `JOINT`.

    `without_star` leaves STAR out of `STAR_NUMERATOR`, for a caller that adds it later.

    The weights are integers, so while the sums are exact, a value is rounded only by its one
    division, and equal values are equal floats whichever kernel made them.
    """
    couples = comb(n, 2)
    d = {FALLING: 30, Q: 30 * (n - 2), DIVISOR: perm(n, 5)}
    tau_star = {Q: 18, STAR: STAR_WEIGHT, CONSTANT: 4 * n * perm(n, 3), DIVISOR: perm(n, 4)}
    r = {k: 5 * (n - 4) * tau_star.get(k, 0) - 3 * d.get(k, 0) for k in range(DIVISOR)}
    rows = {
        "tau": {C: 2, CONSTANT: -couples, DIVISOR: couples},
        "rho": {RS: 12, CONSTANT: -3 * n * (n - 1) ** 2, DIVISOR: n**3 - n},
        "d": d,
        "tau-star": tau_star,
        STAR_NUMERATOR: tau_star | {DIVISOR: 1, STAR: 0 if without_star else STAR_WEIGHT},
        "r": r | {DIVISOR: 2 * perm(n, 5)},  # (5 tau* - 3 D) / 2
        "w-tau": {  # (2 Σc - couples)² - Σ(4c + n - 1 - 2r - 2s)² + couples
            C_SQUARED: 4,
            C: -4 * couples - 8 * (n - 1),
            CC: -16,
            C_R_PLUS_S: 16,
            RS: -8,
            CONSTANT: couples * (couples + 1) + (n - 5) * perm(n, 2) // 3,
            DIVISOR: couples * comb(n - 2, 2),
        },
    }
    return np.array([[float(rows[name].get(k, 0)) for k in range(DIVISOR + 1)] for name in names])


@helper
def invert(ranks: Any, draw: int, column: int, order: Any) -> None:
    """Set `order[r]` to the observation whose rank in this column is r."""
    for i in range(ranks.shape[2]):
        order[np.uint32(ranks[draw, column, i])] = i


@helper
def add_lanes(v: Any) -> float:
    """Add eight lanes, in an order that no processor changes."""
    low = (lane(v, 0) + lane(v, 4)) + (lane(v, 2) + lane(v, 6))
    return low + ((lane(v, 1) + lane(v, 5)) + (lane(v, 3) + lane(v, 7)))
