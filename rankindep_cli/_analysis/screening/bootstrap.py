"""The methods bmb0, bmb1 and bmb2: the largest xi, against a block multiplier bootstrap."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rankindep_cli._data.ranking import chunks
from rankindep_cli._nulls.bootstrap import (
    Studentising,
    block_count,
    bootstrap_maxima,
    optimal_block_size,
    xi_and_weights,
)
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import RankindepError, counted
from ..problem import Problem
from .options import ScreenOptions
from .selection import Observed, Selection, select_by_maxima

_BMB2_SMALL_N = 500  # Below it, bmb2 rejects too often.
_ROUGH_N = 10
_FEW_BLOCKS = 10


def select_by_bootstrap(
    problem: Problem, options: ScreenOptions, resources: Resources
) -> Selection:
    studentising = Studentising(options.method)
    ranks = problem.scan.columns.ranks[0]
    by_x = np.argsort(ranks[-1])
    ys = ranks[:-1]
    p, n = ys.shape
    block_size = _block_size(n, studentising, options.block_size)

    xi = np.empty(p)
    weights = np.empty((p, block_count(n, block_size)), np.float32)
    for part in chunks(ys):
        in_order = ys[part].take(by_x, axis=1)
        xi[part], weights[part] = xi_and_weights(in_order, studentising, block_size)
    order = np.argsort(-xi, kind="stable")
    observed = Observed(order, xi[order], xi[order], problem.largest("xi"))

    maxima = bootstrap_maxima(weights[order], problem.plan.draws, options.seed, resources)
    selection = select_by_maxima(observed, maxima, options, scale=studentising.scale(n))
    notes = tuple(_warnings(n, studentising, block_size))
    return replace(selection, notes=notes, block_size=block_size)


def _block_size(n: int, studentising: Studentising, asked: int | None) -> int:
    if asked is None:
        return optimal_block_size(n)
    largest = (n - 1) // studentising.least_blocks - 1
    if asked > largest:
        raise RankindepError(
            f"{option('block_size', asked)} is too large for {studentising.value} with {n:,} "
            f"observations. Use at most {largest}, or leave it out for the best size, "
            f"{optimal_block_size(n)}."
        )
    return asked


def _warnings(n: int, studentising: Studentising, block_size: int) -> Iterator[str]:
    if studentising is Studentising.BY_BLOCKS and n < _BMB2_SMALL_N:
        yield (
            f"bmb2 rejects too often with as few as {n} observations. With 48 of them and "
            "thousands of unrelated variables, one screen in five finds something at level 0.05. "
            "Prefer bmb1."
        )
    if n < _ROUGH_N:
        yield (
            f"The bootstrap's p-values are rough with only {n} observations. "
            f"Those of {option('method', 'xi')} hold at any size."
        )
    blocks = block_count(n, block_size)
    best = optimal_block_size(n)
    if block_size > best and blocks < _FEW_BLOCKS:
        yield (
            f"{option('block_size', block_size)} leaves the bootstrap only "
            f"{counted(blocks, 'block')}, so its p-values are unreliable. The best size for these "
            f"data is {best}."
        )
