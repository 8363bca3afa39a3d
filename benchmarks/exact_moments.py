"""Prove the formulas for Var(U²) in `_nulls/moments.py`: python benchmarks/exact_moments.py

A coefficient times its divisor is a sum over the points, in x's order, of a term that depends only
on the set of y-ranks used so far. So its moments over all n! permutations follow exactly from a
recursion over those 2^n sets. They are polynomials in n of degree at most 16, and so a formula
of that form that is right from the least n to n = 17 is right at every n.
"""

from fractions import Fraction
from math import factorial, isclose, perm
from typing import Any

import numpy as np

from rankindep_cli._nulls.terms import Term
from rankindep_cli._pairs.coefficients import least_n

LARGEST_N = 17


def term(name: str, n: int, r: int, s: int, c: Any, w: Any) -> tuple[Any, int]:
    """Return point (r, s)'s term and the divisor. c and w count and add the lower earlier ranks."""
    tau, rho = 4 * c - (n - 1), 12 * r * s - 3 * (n - 1) ** 2 + 0 * c
    if name == "d":
        falling = r * (r - 1) * s * (s - 1) + (n - 2) * (n - 3) * c * (c - 1)
        return 30 * (falling - 2 * (n - 2) * (r - 1) * (s - 1) * c), perm(n, 5)
    if name == "tau-star":
        mixed = (r + s) * c + r * s * (c - 1 - r) - 2 * r * w
        return 4 * perm(n, 3) + 18 * c * ((n - 3) * c - (n - 1)) + 36 * mixed, perm(n, 4)
    linear = {
        "tau": (tau, perm(n, 2)),
        "rho": (rho, n**3 - n),
        "rho-hat": (rho - 3 * tau, perm(n, 3)),
    }
    return linear[name]


def square_variance(name: str, n: int) -> Fraction:
    sets = np.arange(1 << n)
    holds = [(sets >> s) & 1 for s in range(n)]
    sizes = sum(holds)
    powers = np.zeros((5, len(sets)), object)  # Σ (partial sum)^k over the orders of each set.
    powers[0, 0] = 1
    for r in range(n):
        layer = np.flatnonzero(sizes == r)
        c, w = np.zeros((2, len(layer)), int)
        for s in range(n):
            is_free = holds[s][layer] == 0
            step, divisor = term(name, n, r, s, c[is_free], w[is_free])
            moved = powers[:, layer[is_free]]
            for done in range(4):  # The binomial theorem, by Pascal's triangle.
                moved[done + 1 :] += step.astype(object) * moved[done:-1]
            powers[:, layer[is_free] | 1 << s] += moved
            c, w = c + holds[s][layer], w + s * holds[s][layer]
    second, fourth = (Fraction(powers[k, -1], factorial(n) * divisor**k) for k in (2, 4))
    return fourth - second**2


if __name__ == "__main__":
    for coefficient in ("tau", "rho", "rho-hat", "tau-star", "d"):
        for size in range(least_n(coefficient), LARGEST_N + 1):
            exact, ours = (
                square_variance(coefficient, size),
                Term(coefficient, is_square=True).variance(size),
            )
            if not isclose(exact, ours, rel_tol=1e-14):
                raise SystemExit(f"{coefficient} at n = {size}: {float(exact)}, not {ours}")
        print(f"{coefficient}: exact up to n = {LARGEST_N}")
