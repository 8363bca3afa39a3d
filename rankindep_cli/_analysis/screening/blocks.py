"""Chatterjee's xi of each variable, and the block sums that its bootstrap multiplies.

The source is Olivares, Olma and Wilhelm, "A Powerful Bootstrap Test of Independence in High
Dimensions", section 2. The formulas are in docs/screening.md.
"""

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.coefficients import null_variance


def scaled_variance(n: int) -> float:
    """Return the variance of sqrt(n) xi under independence."""
    return n * null_variance("xi", n)


def block_count(n: int, block_size: int) -> int:
    return (n - 1) // (block_size + 1)


def optimal_block_size(n: int) -> int:
    """Return the q that minimises the mean squared error of the bootstrap's variance."""

    def error(q: int) -> float:
        spread = {1: 7 / 20, 2: 1353 / 2800}.get(q, 8 / 25 + 88 / (175 * q) - 229 / (700 * q * q))
        return spread / block_count(n, q) + (0.4 + 0.1 / q - scaled_variance(n)) ** 2

    # The minimum lies within 1 of the cube root of n/16.
    return min(range(1, min(round(n ** (1 / 3)), n - 2) + 1), key=error)


def xi_and_weights(
    ranks: NDArray[np.int32], method: str, block_size: int
) -> tuple[NDArray[np.float64], NDArray[np.float32]]:
    """Return each row's xi, and weights w such that Σ e[k] w[k] is its bootstrap value.

    The columns of `ranks` are in the order of x.
    """
    p, n = ranks.shape
    q, b = block_size, block_count(n, block_size)
    r = ranks + 1.0
    jumps = np.abs(np.diff(r, axis=1))
    xi = 1 - 3 * jumps.sum(axis=1) / (n * n - 1)

    # n² W is a whole number, so blocks that are equal on paper are equal here.
    terms = 2 * n * n - 3 * n * jumps - 6 * r[:, :-1] * (n - r[:, :-1])
    sums = terms[:, : b * (q + 1)].reshape(p, b, q + 1)[:, :, :q].sum(axis=2)
    if method == "bmb2":
        sums -= sums.mean(axis=1, keepdims=True)
        length = np.sqrt(np.square(sums).sum(axis=1, keepdims=True))
        weights = np.divide(sums, length, out=np.zeros_like(sums), where=length > 0)
    else:
        weights = sums / (n * n * np.sqrt(b * (q if method == "bmb0" else 0.4 * q + 0.1)))
    return xi, weights.astype(np.float32)
