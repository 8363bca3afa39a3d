"""The law of the share for a variable of zeros and ones, counted group by group.

With c ones among m rows, and the rate r = c / m, a group of n rows that holds k ones adds

    (k - n r)² / (n c (1 - r))

to the share. Let each row be a one with chance r, independently. Then the groups' terms are
independent, and their sum's tail can be built up one group at a time, on a grid of shares. Given
that there are c ones in all, that tail is the law over all deals.
"""

import numpy as np

from rankindep_cli._pairs.kernels.jit import kernel
from rankindep_cli._runtime.arrays import Floats, Ints
from ..last_bits import TOLERANCE
from ..tails.steps import Tail
from ..ties.counting import log_factorials
from .splitting import LEAST_CHANCE

_POINTS = 500  # In the grid of shares.
_NEGLIGIBLE = 1e-20  # A group's number of ones that is less likely than this is skipped.
_BLUR = 2  # The steps of the grid by which interpolation can misplace a jump of the law.
_FEW_ONES = 8  # With more, the law's jumps are smaller, and so is that error.


def counted_tail(sizes: Ints, ones: int) -> Tail:
    """Return the share's tail, for groups of these sizes and so many ones among zeros."""
    rows = int(sizes.sum())
    rate = ones / rows
    shares = _grid(sizes, ones)
    tails = np.zeros((_POINTS, ones + 1))
    tails[0, 0] = 1
    for size in sizes:
        held = np.arange(min(size, ones) + 1)
        terms = (held - size * rate) ** 2 / (size * ones * (1 - rate))
        tails = _with_group(tails, shares, terms, _binomial(held, size, rate, rows))
    chances = tails[:, -1] / tails[0, -1]

    # The grid blurs the law's last step, whose chance is known. Several points can have just that
    # chance, up to rounding.
    least = max(_chance_of_all_in_smallest(sizes, ones), LEAST_CHANCE)
    shown = slice(1, 1 + np.count_nonzero(chances >= least * (1 - TOLERANCE)))
    grid_step = shares[-1] / shares[-2] - 1
    caution = 1 + grid_step * min(1, _FEW_ONES / ones) * _BLUR
    return Tail(shares[shown] * caution, np.maximum(chances[shown], least))


def _grid(sizes: Ints, ones: int) -> Floats:
    """Return shares from 0 to beyond the largest: evenly spaced at first, and then in ratio."""
    rows = sizes.sum()
    largest = min(ones / sizes.min(), 1)
    return np.expm1(np.linspace(0, np.log1p(largest * rows / 3), _POINTS)) * 4 / rows


def _binomial(held: Ints, size: int, rate: float, rows: int) -> Floats:
    """Return the chance of each number of ones in a group of this size, out of so many rows."""
    logs = log_factorials(rows)
    ways = logs[size] - logs[held] - logs[size - held]
    return np.exp(ways + held * np.log(rate) + (size - held) * np.log1p(-rate))


def _chance_of_all_in_smallest(sizes: Ints, ones: int) -> float:
    """Return the chance that the ones fill the smallest group first, where the law ends."""
    dealt = np.arange(ones)
    return float(np.prod(np.maximum(sizes.min() - dealt, 1) / (sizes.sum() - dealt)))


@kernel
def _with_group(tails: Floats, shares: Floats, terms: Floats, chances: Floats) -> Floats:
    """Return the tails after one more group.

    Args:
        tails: `[point, c]`, the chance that the groups so far hold c ones and reach that share.
        shares: The grid. Between two of its points, a tail is taken to be straight.
        terms: What the new group adds to the share, for each number of ones that it may hold.
        chances: The chance of each of those numbers.
    """
    after = np.zeros(tails.shape)
    for held in range(len(terms)):
        if chances[held] <= _NEGLIGIBLE:
            continue
        low = 0
        for point in range(len(shares)):
            rest = max(shares[point] - terms[held], 0.0)  # The earlier groups must reach this.
            while low < len(shares) - 2 and shares[low + 1] <= rest:
                low += 1
            upper = chances[held] * (rest - shares[low]) / (shares[low + 1] - shares[low])
            lower = chances[held] - upper
            # An unsigned index cannot count from the end, which lets the loop be vectorised.
            for earlier in range(np.uint64(tails.shape[1] - held)):
                reached = lower * tails[low, earlier] + upper * tails[low + 1, earlier]
                after[point, earlier + np.uint64(held)] += reached
    return after
