"""Sums of products of scores, for sparse variables whose rows fall into a few classes.

A cell's score depends only on its row's class and on its level, and nearly every level is 0. So
Σ a b is what it would be with every x at level 0, plus a correction for x's stored cells.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Ranks, Singles
from ..jit import helper, kernel, unsigned
from ..vectors import WORDS, aligned_zeros, load, padded, store

_ROWS = 256  # So many rows of 256 ys stay in the cache, if their length is no power of two.
_LANES = 4 * WORDS


class Pool(NamedTuple):
    """Sparse variables, and how their cells map to the rows of a fit.

    Attributes:
        starts, rows, levels: The levels `[variable, row]`, as a CSR array.
        classes: Each row's class.
        width: A cell's *place* in the fit is its class × this + its level.
    """

    starts: Ints
    rows: Ranks
    levels: NDArray[np.uint8]
    classes: Ranks
    width: int


def corrections(pool: Pool, xs: Indices, ys: Indices, of_x: Singles, of_y: Singles) -> Floats:
    """Return `[x, y]`, padded: Σ (a less a at level 0) b, where a is x's score and b is y's.

    The sum is rounded to float64 in the order of the rows, at any n.

    Args:
        pool: All the variables.
        xs, ys: Those of the tile.
        of_x, of_y: `[variable, place]`, the scores a and b.
    """
    width = padded(len(ys))
    classes = of_y.shape[1] // pool.width
    at_zero = aligned_zeros((classes, width), np.float64)
    at_zero[:, : len(ys)] = of_y[ys, :: pool.width].T
    panel = aligned_zeros((_ROWS, width + 8), np.float64)
    out = aligned_zeros((len(xs), width), np.float64)
    _add(pool, xs, ys, of_x, of_y, at_zero, panel, out)
    return out


@kernel
def _add(
    pool: Pool,
    xs: Ranks,
    ys: Ranks,
    of_x: Singles,
    of_y: Singles,
    at_zero: Floats,
    panel: Floats,
    out: Floats,
) -> None:
    """Make a run of the ys' rows dense, and pass each x's stored cells over it.

    Args:
        pool, xs, ys, of_x, of_y: As for `corrections`.
        at_zero: `[class, y]`, the score b at level 0.
        panel: `[row, y]`, room for the run.
        out: Zeros, to which the corrections are added.
    """
    starts, rows, levels, classes, width = pool
    x_next = starts[xs]  # Each variable's first cell that is still to come.
    y_next = starts[ys]
    changes = np.empty(_ROWS)
    for top in range(0, len(classes), _ROWS):
        stop = min(top + _ROWS, len(classes))
        _fill_panel(pool, ys, of_y, at_zero, top, stop, y_next, panel)
        for x in range(len(xs)):
            variable = xs[x]
            first = k = x_next[x]
            while k < starts[variable + 1] and rows[k] < stop:
                zero_place = classes[rows[k]] * width
                score = np.float64(of_x[variable, zero_place + levels[k]])
                changes[k - first] = score - of_x[variable, zero_place]
                k += 1
            x_next[x] = k
            if k == first:
                continue
            for y in range(0, len(ys), _LANES):
                total = load(out, (x, y), _LANES)
                for i in range(unsigned(k - first)):
                    row = rows[unsigned(first) + i] - top
                    total += load(panel, (row, y), _LANES) * changes[i]
                store(out, (x, y), total)


@helper
def _fill_panel(
    pool: Pool,
    ys: Ranks,
    of_y: Singles,
    at_zero: Floats,
    top: int,
    stop: int,
    y_next: Ints,
    panel: Floats,
) -> None:
    """Write the ys' scores in the rows from `top` to `stop`, and move `y_next` past those."""
    starts, rows, levels, classes, width = pool
    for row in range(top, stop):
        for y in range(0, len(ys), _LANES):
            store(panel, (row - top, y), load(at_zero, (classes[row], y), _LANES))
    for y in range(len(ys)):
        variable = ys[y]
        k = y_next[y]
        while k < starts[variable + 1] and rows[k] < stop:
            panel[rows[k] - top, y] = of_y[variable, classes[rows[k]] * width + levels[k]]
            k += 1
        y_next[y] = k
