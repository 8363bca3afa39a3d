"""The sums over a pair's points from which its coefficients follow, and steps the kernels share.

Point i has x-rank r and y-rank s, both from 0. Among the points below it and to its left, c is
their count and v the sum of their x-ranks. Each coefficient of the joint pass is an affine
function of the sums named here, with the weights of `joint_weights`.
"""

from functools import lru_cache
from math import comb, perm

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Integers, Ranks
from .jit import helper
from .vectors import Vector, lane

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
STAR_WEIGHT = 36
STAR_NUMERATOR = "numerator of tau-star"  # A whole number, so its sums can be exact.
JOINT = ("tau", "rho", "d", "r", "tau-star", "w-tau", STAR_NUMERATOR)


@lru_cache(maxsize=64)
def joint_weights(names: tuple[str, ...], n: int, without_star: bool = False) -> Floats:
    """Return `[coefficient, term]`. A value is (Σ weight × sum + `CONSTANT`) / `DIVISOR`.

    The weights are integers, so while the sums are exact, a value is rounded only by its one
    division, and equal values are equal floats whichever kernel made them.

    Args:
        names: The coefficients, which are among `JOINT`.
        n: The number of observations.
        without_star: Leave STAR out of `STAR_NUMERATOR`, for a caller that adds it later.
    """
    couples = comb(n, 2)
    tau = {C: 2, CONSTANT: -couples, DIVISOR: couples}
    rho = {RS: 12, CONSTANT: -3 * n * (n - 1) ** 2, DIVISOR: n**3 - n}
    d = {FALLING: 30, Q: 30 * (n - 2), DIVISOR: perm(n, 5)}
    tau_star = {Q: 18, STAR: STAR_WEIGHT, CONSTANT: 4 * n * perm(n, 3), DIVISOR: perm(n, 4)}
    numerator = tau_star | {STAR: 0 if without_star else STAR_WEIGHT, DIVISOR: 1}

    # R = (5 tau* - 3 D) / 2.
    r = {term: 5 * (n - 4) * tau_star.get(term, 0) - 3 * d.get(term, 0) for term in range(DIVISOR)}
    r[DIVISOR] = 2 * perm(n, 5)

    # W's numerator is (2 Σc - couples)² - Σ(4c + n - 1 - 2r - 2s)² + couples.
    w_tau = {
        C_SQUARED: 4,
        C: -4 * couples - 8 * (n - 1),
        CC: -16,
        C_R_PLUS_S: 16,
        RS: -8,
        CONSTANT: couples * (couples + 1) + (n - 5) * perm(n, 2) // 3,
        DIVISOR: couples * comb(n - 2, 2),
    }

    by_name = dict(zip(JOINT, (tau, rho, d, r, tau_star, w_tau, numerator), strict=True))
    weights = np.zeros((len(names), DIVISOR + 1))
    for row, name in enumerate(names):
        for term, weight in by_name[name].items():
            weights[row, term] = float(weight)
    return weights


@helper
def invert(ranks: Ranks, draw: int, column: int, order: Integers) -> None:
    """Set `order[r]` to the observation whose rank in `ranks[draw, column]` is r."""
    for i in range(ranks.shape[2]):
        order[np.uint32(ranks[draw, column, i])] = i


@helper
def add_lanes(vector: Vector) -> float:
    """Add eight lanes, in an order that no processor changes."""
    even = (lane(vector, 0) + lane(vector, 4)) + (lane(vector, 2) + lane(vector, 6))
    odd = (lane(vector, 1) + lane(vector, 5)) + (lane(vector, 3) + lane(vector, 7))
    return even + odd
