"""The joint pass for any n, in O(n log n): a prefix-sum tree whose nodes are vectors.

Level l of the tree holds, for each block of 8^l y-ranks, the weight of the points seen so far in
the earlier blocks of the same node of eight. A query reads one number a level, and an insertion
adds to one vector a level. A point's weight packs its count and its x-rank into one word.
"""

from math import ceil, log2
from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from .. import sums as S
from ..jit import helper, kernel
from ..layout import Size, empty_planes
from ..sums import add_lanes, invert
from ..vectors import aligned_zeros, full, load, padded, store, widen

MAX_NARROW_N = 2048  # c < 2^11 and v < n²/2 ≤ 2^21, so a weight fits 32 bits.
MAX_PACKED_N = 2_900_000  # c < 2^22 and v < n²/2 < 2^42. Beyond, each takes its own sweep.


def joint(xs: Ranks, ys: Ranks, widths: Ints, weights: Floats) -> Floats:
    """Return `[coefficient, draw, x, y]` from the sums of `sums.py`.

    c and v are exact for any n below 2^31. The sums grow as n⁵, past any machine integer, so
    they are float64: exact up to n = 1,000, and good to about 1e-12 in a coefficient beyond.
    """
    n = xs.shape[2]
    out = empty_planes(len(weights), len(xs), widths, ys.shape[1])
    dtype, count_bits = "uint64", 22
    ramps = [[1, 1 << count_bits]] if n <= MAX_PACKED_N else [[1, 0], [0, 1]]
    if not weights[:, S.STAR].any():  # Nothing else needs v.
        dtype, count_bits, ramps = "uint32", 31, [[1, 0]]
    elif n <= MAX_NARROW_N:
        dtype, count_bits, ramps = "uint32", 11, [[1, 1 << 11]]
    r = np.arange(padded(n, 8))
    low = r * (r - 1) % S.FALLING_SPLIT
    found, of_r = aligned_zeros((len(ramps), len(r)), dtype), np.array([r, r * (r - 1) - low, low])
    sweeps = np.array(ramps, dtype), found, count_bits
    _joint(xs, ys, widths, weights, out, empty_tree(n, dtype), sweeps, of_r.astype(np.float64))
    return out


def empty_tree(n: int, dtype: str) -> tuple[Any, ...]:
    """Return the nodes, where each level starts, and a mask of the slots after each of eight.

    The last level is the root. As a tuple's length is known when compiling, they are unrolled.
    """
    starts, nodes, later = [0], max(n, 9), aligned_zeros((8, 8), dtype)
    while nodes > 8:
        starts.append(starts[-1] + padded(nodes, 8))
        nodes = padded(nodes, 8) // 8
    later[np.triu_indices(8, 1)] = np.iinfo(dtype).max
    return aligned_zeros((starts[-1] + 8,), dtype), tuple(map(np.uint64, starts)), later.ravel()


def cost(size: Size, weights: Floats) -> float:
    n = size.n
    is_wide = n > MAX_NARROW_N and weights[:, S.STAR].any()
    point = 0.4 + (1.45 if is_wide else 0.9) * ceil(log2(max(n, 9)) / 3)
    misses = 1 + max(0.0, log2(n / 16_000)) ** 2 / 20
    return n * (size.height + size.pairs * point) * misses + 40 * size.pairs


@helper
def sweep(n: int, ranks: Any, parts: Any, ramp: Any, found: Any) -> None:
    """Set `found[r]` to the weight below and left of point r. Weights rise along a ramp."""
    tree, starts, later = parts
    root = full(8, 0, tree.dtype)  # Every point changes it, so it must not wait on memory.
    for k in range(0, len(tree), 8):
        store(tree, k, root)
    top = starts[-1]
    weight = full(8, ramp[0], tree.dtype)
    step = full(8, ramp[1], tree.dtype)
    for r in range(n):
        block = np.uint64(np.uint32(ranks[r]))
        below = np.uint64(0)
        for level in range(len(starts) - 1):
            slot = block & np.uint64(7)
            below += tree[starts[level] + block]
            node = starts[level] + (block - slot)
            store(tree, node, load(tree, node, 8) + (weight & load(later, slot * np.uint64(8), 8)))
            block >>= np.uint64(3)
        found[r] = below + tree[top + block]
        root += weight & load(later, block * np.uint64(8), 8)
        store(tree, top, root)
        weight += step


@helper
def _add_up(ranks: Any, found: Any, count_bits: int, of_r: Any, sums: Any, n: int) -> None:
    """Add up the points into `sums`. The padding has s = c = v = 0 and adds nothing."""
    c1 = rs1 = cc = c_r_plus_s = crs = high = low = mixed = full(8, 0, np.float64)
    for first in range(0, len(ranks), 8):
        r, s = load(of_r, (0, first), 8), widen(load(ranks, first, 8), np.float64)
        word = load(found, (0, first), 8)
        if len(found) == 1:
            c = widen(word & (1 << count_bits) - 1, np.float64)
            v = widen(word >> count_bits, np.float64)
        else:
            c = widen(word, np.float64)
            v = widen(load(found, (1, first), 8), np.float64)
        rs, falling = r * s, s * (s - 1)
        c1 += c
        rs1 += rs
        cc += c * c
        c_r_plus_s += c * (r + s)
        crs += c * rs
        high += falling * load(of_r, (1, first), 8)
        low += falling * load(of_r, (2, first), 8)
        mixed += s * (rs + v + v)
    sums[S.C], sums[S.RS], sums[S.CC] = add_lanes(c1), add_lanes(rs1), add_lanes(cc)
    sums[S.C_R_PLUS_S] = add_lanes(c_r_plus_s)
    sums[S.FALLING] = add_lanes(high) + add_lanes(low)
    sums[S.C_SQUARED] = sums[S.C] * sums[S.C]
    inner = add_lanes(crs) - sums[S.C_R_PLUS_S] + sums[S.C]
    sums[S.Q] = (sums[S.CC] - sums[S.C]) * (n - 3) - inner * 2
    sums[S.STAR] = add_lanes(crs) * 2 - (sums[S.RS] + add_lanes(mixed))


@kernel
def _joint(
    xs: Any, ys: Any, widths: Any, weights: Any, out: Any, tree: Any, sweeps: Any, of_r: Any
) -> None:
    ramps, found, count_bits = sweeps
    draws, height, n = xs.shape
    order, ranks = np.empty(n, np.uint32), np.zeros(of_r.shape[1], np.int32)
    sums = np.empty(S.CONSTANT)
    for draw in range(draws):
        for x in range(height):
            invert(xs, draw, x, order)
            for y in range(widths[x]):
                for r in range(n):
                    ranks[r] = ys[draw, np.uintp(y), order[r]]
                for row in range(len(ramps)):
                    sweep(n, ranks, tree, ramps[row], found[row])
                _add_up(ranks, found, count_bits, of_r, sums, n)
                for k in range(len(weights)):
                    total = weights[k, S.CONSTANT]
                    for term in range(S.CONSTANT):
                        total += sums[term] * weights[k, term]
                    out[k, draw, x, y] = total / weights[k, S.DIVISOR]
