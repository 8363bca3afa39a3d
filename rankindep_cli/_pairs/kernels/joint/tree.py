"""The joint pass for any n, in O(n log n): a prefix-sum tree whose nodes are vectors.

Level l of the tree holds, for each block of 8^l y-ranks, the weight of the points seen so far in
the earlier blocks of the same node of eight. A query reads one number a level, and an insertion
adds to one vector a level. A point's weight packs its count and its x-rank into one word.
"""

from math import ceil, log2
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from rankindep_cli._runtime.arrays import Floats, Integers, Ints, Ranks
from .. import sums as S
from ..jit import helper, kernel, unsigned
from ..layout import Size, empty_planes
from ..sums import add_lanes, invert
from ..vectors import add_to, aligned_zeros, full, load, padded, store, widen

MAX_NARROW_N = 2048  # c < 2^11 and v < n²/2 ≤ 2^21, so a weight fits 32 bits.
MAX_PACKED_N = 2_900_000  # c < 2^22 and v < n²/2 < 2^42. Beyond, each takes its own sweep.

_FIRST, _STEP = range(2)  # The columns of `_Packing.ramps`.
_R, _HIGH, _LOW = range(3)  # The rows of `_rank_terms`.


class Tree(NamedTuple):
    """Room for a `sweep`.

    Attributes:
        nodes: All the levels, one after another. The last is the root, a single node.
        starts: Where each level starts.
        later: For each of a node's eight slots in turn, a mask of the slots after it.
    """

    nodes: Integers
    starts: tuple[np.uint64, ...]
    later: Integers


class _Packing(NamedTuple):
    """How one sweep or two find each point's c and v.

    Attributes:
        ramps: For each sweep, the weight of the first point, and the step from one to the next.
        count_bits: With one sweep, so many low bits of what it finds are c, and the others v.
    """

    ramps: Integers
    count_bits: int


def joint(xs: Ranks, ys: Ranks, widths: Ints, weights: Floats) -> Floats:
    """Return a plane for each coefficient, from the sums of `sums.py`.

    c and v are exact for any n below 2^31. The sums grow as n⁵, past any machine integer, so
    they are float64: exact up to n = 1,000, and good to about 1e-12 in a coefficient beyond.

    Args:
        xs, ys: `[draw, column, :]`, permutations.
        widths: For each x, the number of its ys.
        weights: From `joint_weights`.
    """
    n = xs.shape[2]
    packing = _packing(n, needs_v=bool(weights[:, S.STAR].any()))
    dtype = packing.ramps.dtype
    found = aligned_zeros((len(packing.ramps), padded(n, 8)), dtype)
    out = empty_planes(len(weights), len(xs), widths, ys.shape[1])
    _joint(xs, ys, widths, weights, packing, _rank_terms(n), empty_tree(n, dtype), found, out)
    return out


def cost(size: Size, weights: Floats) -> float:
    """Return the nanoseconds of one draw."""
    n = size.n
    is_wide = n > MAX_NARROW_N and weights[:, S.STAR].any()
    levels = ceil(log2(max(n, 9)) / 3)
    a_point = 0.4 + (1.45 if is_wide else 0.9) * levels
    misses = 1 + max(0.0, log2(n / 16_000)) ** 2 / 20
    return n * (size.height + size.pairs * a_point) * misses + 40 * size.pairs


def empty_tree(n: int, dtype: DTypeLike) -> Tree:
    """Return a tree for the ranks below n, whose weights have this unsigned type."""
    starts = [0]
    slots = max(n, 9)
    while slots > 8:
        starts.append(starts[-1] + padded(slots, 8))
        slots = padded(slots, 8) // 8
    nodes = aligned_zeros((starts[-1] + 8,), dtype)
    later = aligned_zeros((8, 8), dtype)
    later[np.triu_indices(8, 1)] = np.iinfo(later.dtype).max
    return Tree(nodes, tuple(np.uint64(start) for start in starts), later.ravel())


def _packing(n: int, needs_v: bool) -> _Packing:
    if not needs_v:
        return _Packing(np.array([[1, 0]], np.uint32), count_bits=31)
    if n <= MAX_NARROW_N:
        return _Packing(np.array([[1, 1 << 11]], np.uint32), count_bits=11)
    if n <= MAX_PACKED_N:
        return _Packing(np.array([[1, 1 << 22]], np.uint64), count_bits=22)
    return _Packing(np.array([[1, 0], [0, 1]], np.uint64), count_bits=0)


def _rank_terms(n: int) -> Floats:
    """Return, for each x-rank, r and the two parts of r (r - 1). See `FALLING_SPLIT`."""
    r = np.arange(padded(n, 8))
    falling = r * (r - 1)
    low = falling % S.FALLING_SPLIT
    return np.array([r, falling - low, low], np.float64)


@kernel
def _joint(
    xs: Ranks,
    ys: Ranks,
    widths: Ints,
    weights: Floats,
    packing: _Packing,
    rank_terms: Floats,
    tree: Tree,
    found: Integers,
    out: Floats,
) -> None:
    """Sweep each pair, add up its points, and weigh the sums.

    Args:
        xs, ys, widths, weights: As for `joint`.
        packing: The sweeps to make.
        rank_terms: From `_rank_terms`.
        tree: Room for a sweep.
        found: `[sweep, r]`, room for what they find, with zeros as padding.
        out: The planes to fill.
    """
    draws, height, n = xs.shape
    ramps = packing.ramps
    order = np.empty(n, np.uint32)
    ranks = np.zeros(found.shape[1], np.int32)
    sums = np.empty(S.CONSTANT)
    for draw in range(draws):
        for x in range(height):
            invert(xs, draw, x, order)
            for y in range(widths[x]):
                for r in range(n):
                    ranks[r] = ys[draw, unsigned(y), order[r]]
                for k in range(len(ramps)):
                    sweep(n, ranks, tree, ramps[k, _FIRST], ramps[k, _STEP], found[k])
                _add_up(n, ranks, found, packing.count_bits, rank_terms, sums)
                for k in range(len(weights)):
                    total = weights[k, S.CONSTANT]
                    for term in range(S.CONSTANT):
                        total += sums[term] * weights[k, term]
                    out[k, draw, x, y] = total / weights[k, S.DIVISOR]


@helper
def sweep(n: int, ranks: Ranks, tree: Tree, first: int, step: int, found: Integers) -> None:
    """Set `found[r]` to the total weight of the points below and to the left of point r.

    Args:
        n: The number of points.
        ranks: Their y-ranks, in x's order.
        tree: Room, in whatever state.
        first, step: Point r has the weight `first + r * step`.
        found: Receives the totals.
    """
    nodes, starts, later = tree
    root = full(8, 0, nodes.dtype)  # Every point changes it, so it must not wait on memory.
    for k in range(0, len(nodes), 8):
        store(nodes, k, root)
    root_start = starts[-1]
    weight = full(8, first, nodes.dtype)
    steps = full(8, step, nodes.dtype)
    for r in range(n):
        block = np.uint64(np.uint32(ranks[r]))
        below = np.uint64(0)
        for level in range(len(starts) - 1):
            slot = block & np.uint64(7)
            below += nodes[starts[level] + block]
            node = starts[level] + (block - slot)
            add_to(nodes, node, weight & load(later, slot * np.uint64(8), 8))
            block >>= np.uint64(3)
        found[r] = below + nodes[root_start + block]
        root += weight & load(later, block * np.uint64(8), 8)
        store(nodes, root_start, root)
        weight += steps


@helper
def _add_up(
    n: int, ranks: Ranks, found: Integers, count_bits: int, rank_terms: Floats, sums: Floats
) -> None:
    """Add up the points into `sums`. The padding has s = c = v = 0 and adds nothing."""
    zero = full(8, 0, np.float64)
    sum_c = sum_rs = sum_cc = sum_c_r_plus_s = sum_crs = zero
    falling_high = falling_low = rest_of_star = zero
    for first in range(0, len(ranks), 8):
        r = load(rank_terms, (_R, first), 8)
        s = widen(load(ranks, first, 8), np.float64)
        word = load(found, (0, first), 8)
        if len(found) == 1:
            c = widen(word & ((1 << count_bits) - 1), np.float64)
            v = widen(word >> count_bits, np.float64)
        else:
            c = widen(word, np.float64)
            v = widen(load(found, (1, first), 8), np.float64)
        rs = r * s
        s_falling = s * (s - 1)
        sum_c += c
        sum_rs += rs
        sum_cc += c * c
        sum_c_r_plus_s += c * (r + s)
        sum_crs += c * rs
        falling_high += s_falling * load(rank_terms, (_HIGH, first), 8)
        falling_low += s_falling * load(rank_terms, (_LOW, first), 8)
        rest_of_star += s * (rs + v + v)

    sums[S.C] = add_lanes(sum_c)
    sums[S.RS] = add_lanes(sum_rs)
    sums[S.CC] = add_lanes(sum_cc)
    sums[S.C_R_PLUS_S] = add_lanes(sum_c_r_plus_s)
    sums[S.FALLING] = add_lanes(falling_high) + add_lanes(falling_low)
    sums[S.C_SQUARED] = sums[S.C] * sums[S.C]
    crs = add_lanes(sum_crs)
    inner = crs - sums[S.C_R_PLUS_S] + sums[S.C]  # Σ c (r - 1)(s - 1)
    sums[S.Q] = (sums[S.CC] - sums[S.C]) * (n - 3) - inner * 2
    sums[S.STAR] = crs * 2 - (sums[S.RS] + add_lanes(rest_of_star))
