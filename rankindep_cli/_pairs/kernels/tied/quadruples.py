"""Bergsma and Dassios's tau* of one pair with any ties, in O(n log n).

Cut the rows at some x into those on the left (L) and on the right (R), and read them in order of y.
Two of each make a concordant set if they read LL|RR or RR|LL, and a discordant one if they read
LR|LR, with either couple in any order. The bar is a rise in y. Such words can be counted for two
stretches of y apart, and then joined. So a binary tree over y's levels keeps the count while the
rows move from right to left.

A set belongs to the level of its second lowest x. Those of a level are the sets that appear when
its rows, having left the right side, join the left one.
"""

from typing import NamedTuple

from rankindep_cli._runtime.arrays import Floats, Ints
from ..jit import helper, unsigned

# What a node counts in its stretch of y: single rows, and couples with a rise between them.
_L, _R, _LL, _LR, _RL, _RR = range(6)
# Words that lack only a higher or a lower row of one side, and whole ones. A concordant word
# counts 2, and a discordant one -1.
_LACKS_HIGH_L, _LACKS_HIGH_R, _LACKS_LOW_L, _LACKS_LOW_R, _WHOLE = range(6, 11)
FIELDS = 11
_ROOT = 1  # Node k has the children 2k and 2k + 1. The leaves are the later half.


class Cells(NamedTuple):
    """The cells of a table that have any rows, one run of equal xs after another.

    Attributes:
        starts: Where each run's cells start, and the last one's end.
        ys, sizes: Each cell's code of y, and its number of rows.
    """

    starts: Ints
    ys: Ints
    sizes: Ints


@helper
def star_numerator(cells: Cells, runs: int, levels: int, tree: Floats) -> float:
    """Return the 2 C - D of `cells.star_term`. It is exact to n = 20,000, and then to 14 digits.

    Args:
        cells: The table.
        runs: Its number of runs.
        levels: More than any of its ys.
        tree: Room, `[4 * levels, FIELDS]`.
    """
    depth = 0
    while 1 << depth < levels:
        depth += 1
    for node in range(2 << depth):
        for field in range(FIELDS):
            tree[node, field] = 0
    _change(tree, depth, cells, 0, cells.starts[runs], _R, 1)

    total = 0.0
    for run in range(runs):
        start = cells.starts[run]
        stop = cells.starts[run + 1]
        _change(tree, depth, cells, start, stop, _R, -1)
        total -= tree[_ROOT, _WHOLE]
        _change(tree, depth, cells, start, stop, _L, 1)
        total += tree[_ROOT, _WHOLE]
    return total


@helper
def _change(
    tree: Floats, depth: int, cells: Cells, start: int, stop: int, side: int, sign: int
) -> None:
    """Add some cells to one side, or take them away, and count again the nodes above them."""
    leaves = 1 << depth
    for k in range(start, stop):
        tree[leaves + cells.ys[k], side] += sign * cells.sizes[k]
    if (stop - start) * depth > leaves:
        for node in range(leaves - 1, 0, -1):
            _join(tree, unsigned(node))
        return
    for k in range(start, stop):
        for height in range(1, depth + 1):
            _join(tree, unsigned((leaves + cells.ys[k]) >> height))


@helper
def _join(tree: Floats, node: int) -> None:
    """Count a node's words: those within either child, and those that span the two."""
    own = tree[node]
    low = tree[node + node]
    high = tree[node + node + unsigned(1)]
    for field in range(FIELDS):
        own[field] = low[field] + high[field]

    low_l = low[_L]
    low_r = low[_R]
    high_l = high[_L]
    high_r = high[_R]
    own[_LL] += low_l * high_l
    own[_LR] += low_l * high_r
    own[_RL] += low_r * high_l
    own[_RR] += low_r * high_r

    own[_LACKS_HIGH_R] += low_l * ((low_l - 1) * high_r - low_r * high_l)
    own[_LACKS_HIGH_R] += low_l * (2 * high[_LR] - high[_RL]) - low_r * high[_LL]
    own[_LACKS_HIGH_L] += low_r * ((low_r - 1) * high_l - low_l * high_r)
    own[_LACKS_HIGH_L] += low_r * (2 * high[_RL] - high[_LR]) - low_l * high[_RR]
    own[_LACKS_LOW_R] += high_l * ((high_l - 1) * low_r - high_r * low_l)
    own[_LACKS_LOW_R] += high_l * (2 * low[_RL] - low[_LR]) - high_r * low[_LL]
    own[_LACKS_LOW_L] += high_r * ((high_r - 1) * low_l - high_l * low_r)
    own[_LACKS_LOW_L] += high_r * (2 * low[_LR] - low[_RL]) - high_l * low[_RR]

    rising = low_l * (low_l - 1) * high_r * (high_r - 1)
    falling = low_r * (low_r - 1) * high_l * (high_l - 1)
    own[_WHOLE] += (rising + falling) / 2 - low_l * low_r * high_l * high_r
    own[_WHOLE] += low[_LACKS_HIGH_L] * high_l + low[_LACKS_HIGH_R] * high_r
    own[_WHOLE] += low_l * high[_LACKS_LOW_L] + low_r * high[_LACKS_LOW_R]
