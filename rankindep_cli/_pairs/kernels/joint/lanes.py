"""The joint pass for n up to 256: O(n²) comparisons, made for 64 pairs at once.

A lane holds one pair: its y-ranks, as bytes, in the order of its x. Pairs are packed into lanes
across the rows and draws of a tile, so a triangular or narrow tile wastes none.
"""

from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from .. import sums as S
from ..jit import helper, kernel
from ..layout import Size, Slowness, empty_planes, in_lanes
from ..sums import apply_weights, invert
from ..vectors import LANES, aligned_zeros, full, load, padded, store, where, widen

MAX_N = 256
_RUN = 22  # Points compared before widening. Their running counts add up to 253, within a byte.


def joint(xs: Ranks, ys: Ranks, widths: Ints, weights: Floats) -> Floats:
    """Return `[coefficient, draw, x, y]` from the sums of `sums.py`, exactly for n ≤ 256."""
    n = xs.shape[2]
    out = empty_planes(len(weights), len(xs), widths, ys.shape[1])
    _joint(
        xs,
        in_lanes(ys, padded(ys.shape[1], 8) + LANES, np.uint8),
        widths,
        weights,
        out,
        np.empty(n, np.uint32),
        aligned_zeros((n + 1, 3 * LANES), np.uint8),  # An odd number of cache lines spreads best.
        aligned_zeros((n + 1, LANES), np.uint8),
        aligned_zeros((n + 1, LANES), np.uint16),
        aligned_zeros((S.CONSTANT, LANES), np.float64),
        aligned_zeros((len(weights), LANES), np.float64),
        np.empty(LANES, np.uintp),
        out.reshape(len(weights), -1),
        1,
    )
    return out


def cost(size: Size, slowness: Slowness) -> float:
    pair = (5 + 0.25 * size.n + 0.0052 * size.n**2) * slowness.vectors
    return size.n * (1.5 * size.height + 0.3 * size.width) + size.pairs * pair


@helper
def _count_run(packed: Any, stop: int, length: int, s: Any, t: Any, one: int) -> Any:
    """Return c and v of two points, with y-ranks s and t, within the run before x-rank `stop`.

    The lower points' x-ranks add up to `stop` times their count, less the sum of the running
    counts, so a comparison takes no multiplication and nothing wider than a byte.
    """
    s_count = s_running = t_count = t_running = full(LANES, 0, np.uint8)
    for j in range(-length, 0):
        earlier = load(packed, (stop + j, 0), LANES)
        s_count = where(earlier < s, s_count + one, s_count)
        t_count = where(earlier < t, t_count + one, t_count)
        s_running += s_count
        t_running += t_count
    s_sum = widen(s_count, np.uint16) * stop - widen(s_running, np.uint16)
    t_sum = widen(t_count, np.uint16) * stop - widen(t_running, np.uint16)
    return s_count, s_sum, t_count, t_sum


@helper
def _count_lower_left(n: int, packed: Any, counts: Any, rank_sums: Any, one: int) -> None:
    """Find each point's c and v, two points at a time to keep the processor busy."""
    for r in range(0, n, 2):
        s, t = load(packed, (r, 0), LANES), load(packed, (r + 1, 0), LANES)
        odd = r % _RUN
        s_c, s_v, t_c, t_v = _count_run(packed, odd, odd, s, t, one)
        for stop in range(odd + _RUN, r + 1, _RUN):
            run = _count_run(packed, stop, _RUN, s, t, one)
            s_c, s_v, t_c, t_v = s_c + run[0], s_v + run[1], t_c + run[2], t_v + run[3]
        store(counts, (r, 0), s_c)
        store(rank_sums, (r, 0), s_v)
        store(counts, (r + 1, 0), where(s < t, t_c + 1, t_c))
        store(rank_sums, (r + 1, 0), where(s < t, t_v + r, t_v))


@helper
def _add_up(n: int, packed: Any, counts: Any, rank_sums: Any, sums: Any) -> None:
    """Add up the points in 32-bit lanes. Only FALLING outgrows them, so it is kept in halves."""
    for first in range(0, LANES, 16):
        c1 = rs1 = cc = c_r_plus_s = crs = low = high = mixed = full(16, 0, np.uint32)
        for r in range(n):
            s = widen(load(packed, (r, first), 16), np.uint32)
            c = widen(load(counts, (r, first), 16), np.uint32)
            v = widen(load(rank_sums, (r, first), 16), np.uint32)
            rs = s * r
            r_plus_s = s + r
            falling = rs * (rs - r_plus_s + 1)
            c1 += c
            rs1 += rs
            cc += c * c
            c_r_plus_s += c * r_plus_s
            crs += c * rs
            low += falling & 0xFFFF
            high += falling >> 16
            mixed += s * (rs + v + v)
        store(sums, (S.C, first), widen(c1, np.float64))
        store(sums, (S.RS, first), widen(rs1, np.float64))
        store(sums, (S.CC, first), widen(cc, np.float64))
        store(sums, (S.C_R_PLUS_S, first), widen(c_r_plus_s, np.float64))
        store(sums, (S.CRS, first), widen(crs, np.float64))
        store(sums, (S.FALLING, first), widen(high, np.float64) * 65536 + widen(low, np.float64))
        store(sums, (S.MIXED, first), widen(mixed, np.float64))


@kernel
def _joint(
    xs: Any,
    rows: Any,
    widths: Any,
    weights: Any,
    out: Any,
    order: Any,
    packed: Any,
    counts: Any,
    rank_sums: Any,
    sums: Any,
    values: Any,
    places: Any,
    flat: Any,
    one: int,  # Were this a constant, LLVM would turn each masked addition into two instructions.
) -> None:
    draws, height, n = xs.shape
    left = 0
    for x in range(height):
        left += draws * widths[x]
    filled = 0
    for draw in range(draws):
        for x in range(height):
            invert(xs, draw, x, order)
            y = 0
            while y < widths[x]:
                taken = min(LANES - filled, widths[x] - y)
                for r in range(n):
                    store(packed, (r, filled), load(rows, (draw, 0, order[r], y), LANES))
                for k in range(taken):
                    places[np.uintp(filled + k)] = (draw * height + x) * out.shape[3] + y + k
                y += taken
                filled += taken
                left -= taken
                if filled == LANES or left == 0:
                    _count_lower_left(n, packed, counts, rank_sums, one)
                    _add_up(n, packed, counts, rank_sums, sums)
                    apply_weights(n, sums, weights, values)
                    for coefficient in range(len(weights)):
                        for k in range(filled):
                            flat[coefficient, places[k]] = values[coefficient, k]
                    filled = 0
