"""The joint pass for any n, in O(n log n): a prefix-sum tree whose nodes are vectors.

Level l of the tree holds, for each block of 8^l y-ranks, the weight of the points seen so far in
the earlier blocks of the same node of eight. A query reads one number a level, and an insertion
adds to one vector a level. A point's weight packs its count and its x-rank into one word.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels import sums as S
from rankindep_cli._pairs.kernels.jit import helper, kernel
from rankindep_cli._pairs.kernels.sums import add_lanes, apply_weights, invert
from rankindep_cli._pairs.kernels.vectors import (
    LANES,
    aligned_zeros,
    full,
    load,
    padded,
    store,
    widen,
)

_COUNT_BITS = 22
MAX_PACKED_N = 2_900_000  # c < 2^22 and v < n²/2 < 2^42. Beyond, each takes its own sweep.


def joint(
    xs: NDArray[np.int32],
    ys: NDArray[np.int32],
    widths: NDArray[np.int64],
    weights: NDArray[np.float64],
    out: NDArray[np.float64],
) -> None:
    """Fill `out[coefficient, draw, x, y]` from the sums of `sums.py`.

    c and v are exact for any n below 2^31. The sums grow as n⁵, past any machine integer, so
    they are float64: exact up to n = 1,000, and good to about 1e-12 in a coefficient beyond.
    """
    n = xs.shape[2]
    starts = [0]
    blocks = n
    while blocks > 1:
        starts.append(starts[-1] + padded(blocks, 8))
        blocks = padded(blocks, 8) // 8
    later = aligned_zeros((8, 8), np.uint64)
    later[np.triu_indices(8, 1)] = np.iinfo(np.uint64).max
    is_packed = n <= MAX_PACKED_N
    _joint(
        xs,
        ys,
        widths,
        weights,
        out,
        np.empty(n, np.uint32),
        np.zeros(padded(n, 8), np.uint32),
        aligned_zeros((starts[-1],), np.uint64),
        np.array(starts[:-1], np.uint64),
        later,
        aligned_zeros((1 if is_packed else 2, padded(n, 8)), np.uint64),
        np.array([[1, 1 << _COUNT_BITS]] if is_packed else [[1, 0], [0, 1]], np.uint64),
        np.arange(8.0),
        np.zeros((S.CONSTANT, LANES)),
        np.zeros((len(weights), LANES)),
    )


@helper
def _sweep(
    n: int, ranks: Any, tree: Any, starts: Any, later: Any, ramps: Any, found: Any, row: int
) -> None:
    """Set `found[row, r]` to the weight below and left of point r. Weights rise along a ramp."""
    for k in range(0, len(tree), 8):
        store(tree, k, full(8, 0, np.uint64))
    weight = full(8, ramps[row, 0], np.uint64)
    step = full(8, ramps[row, 1], np.uint64)
    for r in range(n):
        block = np.uint64(ranks[r])
        below = np.uint64(0)
        for level in range(len(starts)):
            place = starts[level] + block
            slot = block & np.uint64(7)
            below += tree[place]
            node = place - slot
            store(tree, node, load(tree, node, 8) + (weight & load(later, (slot, 0), 8)))
            block >>= np.uint64(3)
        found[row, r] = below
        weight += step


@helper
def _add_up(ranks: Any, found: Any, first_eight: Any, sums: Any, k: int) -> None:
    """Add up the points into `sums[:, k]`. The padding has s = c = v = 0 and adds nothing."""
    c1 = rs1 = cc = c_r_plus_s = crs = falling = mixed = full(8, 0, np.float64)
    r = load(first_eight, 0, 8)
    for first in range(0, len(ranks), 8):
        s = widen(load(ranks, first, 8), np.float64)
        word = load(found, (0, first), 8)
        if len(found) == 1:
            c = widen(word & (1 << _COUNT_BITS) - 1, np.float64)
            v = widen(word >> _COUNT_BITS, np.float64)
        else:
            c = widen(word, np.float64)
            v = widen(load(found, (1, first), 8), np.float64)
        rs = r * s
        c1 += c
        rs1 += rs
        cc += c * c
        c_r_plus_s += c * (r + s)
        crs += c * rs
        falling += rs * (rs - (r + s) + 1)
        mixed += s * (rs + v + v)
        r += 8
    sums[S.C, k] = add_lanes(c1)
    sums[S.RS, k] = add_lanes(rs1)
    sums[S.CC, k] = add_lanes(cc)
    sums[S.C_R_PLUS_S, k] = add_lanes(c_r_plus_s)
    sums[S.CRS, k] = add_lanes(crs)
    sums[S.FALLING, k] = add_lanes(falling)
    sums[S.MIXED, k] = add_lanes(mixed)


@kernel
def _joint(
    xs: Any,
    ys: Any,
    widths: Any,
    weights: Any,
    out: Any,
    order: Any,
    ranks: Any,
    tree: Any,
    starts: Any,
    later: Any,
    found: Any,
    ramps: Any,
    first_eight: Any,
    sums: Any,
    values: Any,
) -> None:
    draws, height, n = xs.shape
    for draw in range(draws):
        for x in range(height):
            invert(xs, draw, x, order)
            for first in range(0, widths[x], LANES):
                taken = min(LANES, widths[x] - first)
                for k in range(taken):
                    for r in range(n):
                        ranks[r] = ys[draw, np.uintp(first + k), order[r]]
                    for row in range(len(ramps)):
                        _sweep(n, ranks, tree, starts, later, ramps, found, row)
                    _add_up(ranks, found, first_eight, sums, k)
                apply_weights(sums, weights, values)
                for coefficient in range(len(weights)):
                    for k in range(taken):
                        out[coefficient, draw, x, first + k] = values[coefficient, k]
