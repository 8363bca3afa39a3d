"""The methods bmb0, bmb1 and bmb2: the largest xi, against a block multiplier bootstrap.

The source is Olivares, Olma and Wilhelm, section 2. docs/reference/screening.md has the formulas.
"""

from dataclasses import replace
from math import sqrt

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.ranking import chunks
from rankindep_cli._pairs.coefficients import coefficient, null_variance
from rankindep_cli._runtime.arrays import Floats, Ranks
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import RankindepError, counted
from .maxima import draw_maxima, select_by_maxima
from .options import ScreenOptions
from .selection import Observed, Selection

# bmb2 divides by the spread of its blocks, so it needs two. A block of one term takes two rows.
LEAST_N = {"bmb0": 3, "bmb1": 3, "bmb2": 5}
_BMB2_SMALL_N = 500
_ROUGH_N = 10
_FEW_BLOCKS = 10


def select_by_bootstrap(
    ranks: Ranks, draws: int, options: ScreenOptions, resources: Resources
) -> Selection:
    """Take the ranks of the ys, and then of x."""
    x, ys = ranks[-1], ranks[:-1]
    p, n = ys.shape
    block_size = _block_size(n, options)
    by_x = np.argsort(x)
    xi, weights = np.empty(p), np.empty((p, block_count(n, block_size)), np.float32)
    for part in chunks(ys):
        in_order = ys[part].take(by_x, axis=1)
        xi[part], weights[part] = xi_and_weights(in_order, options.method, block_size)

    order = np.argsort(-xi, kind="stable")
    scale = sqrt(n if options.method == "bmb0" else n / scaled_variance(n))
    maxima = draw_maxima(weights[order], draws, options.seed, resources)
    observed = Observed(order, xi[order], xi[order], coefficient("xi").largest(n))
    selection = select_by_maxima(observed, maxima, options, scale)
    notes = _warnings(n, block_size, options) + selection.notes
    return replace(selection, notes=notes, block_size=block_size)


def _block_size(n: int, options: ScreenOptions) -> int:
    if options.block_size is None:
        return optimal_block_size(n)
    largest = (n - 1) // block_count(LEAST_N[options.method], 1) - 1
    if options.block_size > largest:
        raise RankindepError(
            f"--block-size {options.block_size} is too large for {options.method} with {n:,} "
            f"observations. Use at most {largest}, or leave it out for the best size, "
            f"{optimal_block_size(n)}."
        )
    return options.block_size


def _warnings(n: int, block_size: int, options: ScreenOptions) -> tuple[str, ...]:
    notes = []
    if options.method == "bmb2" and n < _BMB2_SMALL_N:
        notes.append(
            f"bmb2 rejects too often with as few as {n} observations. With 48 of them and "
            "thousands of unrelated variables, one screen in five finds something at level 0.05. "
            "Prefer bmb1."
        )
    if n < _ROUGH_N:
        notes.append(
            f"The bootstrap's p-values are rough with only {n} observations. "
            "Those of --method xi hold at any size."
        )
    blocks, best = block_count(n, block_size), optimal_block_size(n)
    if block_size > best and blocks < _FEW_BLOCKS:
        notes.append(
            f"--block-size {block_size} leaves the bootstrap only {counted(blocks, 'block')}, so "
            f"its p-values are unreliable. The best size for these data is {best}."
        )
    return tuple(notes)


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
    ranks: Ranks, method: str, block_size: int
) -> tuple[Floats, NDArray[np.float32]]:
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
