"""The methods bmb0, bmb1 and bmb2: the largest xi, a block multiplier bootstrap, and a stepdown."""

from dataclasses import replace
from math import sqrt

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._analysis.screening.blocks import (
    block_count,
    optimal_block_size,
    scaled_variance,
    xi_and_weights,
)
from rankindep_cli._analysis.screening.maxima import draw_maxima
from rankindep_cli._analysis.screening.options import ScreenOptions
from rankindep_cli._analysis.screening.selection import Observed, Selection
from rankindep_cli._analysis.screening.stepdown import select_by_maxima
from rankindep_cli._data.ranking import chunks
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import counted

# bmb2 divides by the spread of its blocks, so it needs two. A block of one term takes two rows.
LEAST_N = {"bmb0": 3, "bmb1": 3, "bmb2": 5}
_BMB2_SMALL_N = 500
_ROUGH_N = 10
_FEW_BLOCKS = 10


def select_by_bootstrap(
    ranks: NDArray[np.int32], draws: int, options: ScreenOptions, resources: Resources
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
