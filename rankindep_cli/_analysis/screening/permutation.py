"""Screening with ties kept: tie-aware coefficients, against the maxima of shuffles of x.

Shuffling x leaves each y's ties, and the ys' dependence on each other, as they are. This is
Westfall and Young's max-T procedure.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._analysis.screening.maxima import TailMaxima
from rankindep_cli._analysis.screening.options import DEFAULT_DRAWS, ScreenOptions
from rankindep_cli._analysis.screening.selection import Selection
from rankindep_cli._analysis.screening.stepdown import select_by_maxima
from rankindep_cli._data.matrix import Floats
from rankindep_cli._nulls.tails.steps import ROUNDING, strength
from rankindep_cli._pairs.compute import pair_cost
from rankindep_cli._pairs.kernels.shuffles import null_ranks
from rankindep_cli._pairs.ties import Tied, tie_aware
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import duration

_UNASKED_WORK = 6e11  # Nanoseconds on one core: five minutes on two.


def select_by_permutation(
    x: Tied, ys: Tied, options: ScreenOptions, resources: Resources
) -> Selection:
    _, p, n = ys.ranks.shape
    name, draws = options.coefficient, options.draws or DEFAULT_DRAWS
    side = int(np.clip(2**19 // n, 1, 128))
    work = draws * p * (4 * pair_cost([name], n, 2 * side, 2 * min(p, side)) + 10)
    if options.draws is None and work > _UNASKED_WORK:
        raise RankindepError(
            f"--ties keep must shuffle x, and {draws:,} draws would take about "
            f"{duration(work / 2)} on two cores. Give --draws {draws} to wait for them, or fewer, "
            "or use --ties random."
        )

    parts = [slice(first, first + side) for first in range(0, p, side)]
    values = np.concatenate([tie_aware(name, x, ys.columns(part))[0, 0] for part in parts])
    order = np.argsort(-strength(name, values), kind="stable")
    strengths, ys = strength(name, values[order]), ys.columns(order)

    def records(first: int) -> tuple[NDArray[np.int64], Floats]:
        orders = null_ranks(options.seed, n, 1, range(first, min(first + side, draws)))[:, 0]
        shuffles = Tied(x.ranks[0, 0][orders][None], x.mirrored[0, 0][orders][None])
        keys, found = _records(name, shuffles, ys, parts)
        return keys + first * p, found

    pieces, firsts = [], range(0, draws, side)
    with resources.progress.bar(f"Shuffling x {draws:,} times", len(firsts), work) as advance:
        for piece in resources.map(records, firsts):
            pieces.append(piece)
            advance(1)
    keys, found = (np.concatenate(arrays) for arrays in zip(*pieces, strict=True))
    selection = select_by_maxima(
        strengths,
        TailMaxima(keys, found, draws, p),
        options,
        order=order,
        values=values[order],
        scale=1,
        largest=1,
        rounding=ROUNDING,
    )
    if name == options.method:
        return selection
    note = f"The bootstrap does not hold with ties kept, so shuffles of x decide for {name}."
    return replace(selection, notes=(*selection.notes, note))


def _records(name: str, xs: Tied, ys: Tied, parts: list[slice]) -> tuple[NDArray[np.int64], Floats]:
    """Return the keys and values of `TailMaxima`: each strength that beats all the later ys'."""
    p = ys.ranks.shape[1]
    best = np.full(xs.ranks.shape[1], -np.inf)
    keys, found = [], []
    for part in reversed(parts):
        plane = strength(name, tie_aware(name, xs, ys.columns(part))[0])
        draws = np.flatnonzero(plane.max(axis=1) > best)
        backward = np.column_stack([best[draws], plane[draws, ::-1]])
        running = np.maximum.accumulate(backward, axis=1)
        k, from_end = np.nonzero(running[:, 1:] > running[:, :-1])
        keys.append(draws[k] * p + part.start + plane.shape[1] - 1 - from_end)
        found.append(running[k, from_end + 1])
        best[draws] = running[:, -1]
    order = np.argsort(np.concatenate(keys))
    return np.concatenate(keys)[order], np.concatenate(found)[order]
