"""Sums of products of scores, for sparse variables whose rows fall into a few classes.

A cell's score depends only on its row's class and on its level, and nearly every level is 0. So
Σ a b is what it would be with every x at level 0, plus a correction for x's stored cells. That sum
runs in the order of the rows, at any n.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Ranks
from ..jit import kernel
from ..vectors import WORDS, aligned_zeros, load, padded, store

_ROWS = 256  # So many rows of 256 ys stay in the cache, if their length is no power of two.
_LANES = 4 * WORDS


class Pool(NamedTuple):
    """The levels `[variable, row]` in CSR form, and each row's class. The fit's row for a class
    and a level is class × `width` + level."""

    starts: NDArray[np.int64]
    rows: Ranks
    levels: NDArray[np.uint8]
    classes: Ranks
    width: int


def corrections(pool: Pool, xs: Ranks, ys: Ranks, of_x: NDArray[Any], of_y: NDArray[Any]) -> Floats:
    """Return `[x, y]`: Σ (a less a at level 0) b. `of_x` and `of_y` are `[variable, place]`."""
    out = aligned_zeros((len(xs), padded(len(ys))), np.float64)
    panel = aligned_zeros((_ROWS, out.shape[1] + 8), np.float64)
    bases = aligned_zeros((of_y.shape[1] // pool.width, out.shape[1]), np.float64)
    bases[:, : len(ys)] = of_y[ys, :: pool.width].T
    _add(pool, (xs, of_x), (ys, of_y, bases), panel, out)
    return out


@kernel
def _add(pool: Any, x_side: Any, y_side: Any, panel: Any, out: Any) -> None:
    """Make a run of the ys' rows dense in the `panel`, and pass each x's stored cells over it."""
    (starts, rows, levels, classes, width), (xs, of_x), (ys, of_y, bases) = pool, x_side, y_side
    x_next, y_next, changes = starts[xs], starts[ys], np.empty(_ROWS)
    for top in range(0, len(classes), _ROWS):
        stop = min(top + _ROWS, len(classes))
        for row in range(top, stop):
            for y in range(0, len(ys), _LANES):
                store(panel, (row - top, y), load(bases, (classes[row], y), _LANES))
        for y in range(len(ys)):
            k = y_next[y]
            while k < starts[ys[y] + 1] and rows[k] < stop:
                panel[rows[k] - top, y] = of_y[ys[y], classes[rows[k]] * width + levels[k]]
                k += 1
            y_next[y] = k
        for x in range(len(xs)):
            first = k = x_next[x]
            while k < starts[xs[x] + 1] and rows[k] < stop:
                at = classes[rows[k]] * width
                changes[k - first] = np.float64(of_x[xs[x], at + levels[k]]) - of_x[xs[x], at]
                k += 1
            x_next[x] = k
            for y in range(0, len(ys) if k > first else 0, _LANES):
                total = load(out, (x, y), _LANES)
                for i in range(np.uint64(k - first)):
                    row = rows[np.uint64(first) + i] - top
                    total += load(panel, (row, y), _LANES) * changes[i]
                store(out, (x, y), total)
