"""The null law of Kruskal and Wallis's share, given the groups' sizes and a variable's scores."""

from functools import lru_cache
from typing import Any

import numpy as np

from rankindep_cli._pairs.kernels.jit import helper, kernel
from rankindep_cli._runtime.arrays import Floats, Ints
from .distributions import scores_of
from .ties.counting import log_factorials

_PARTICLES = 1000
_MOST_MOVING = 100  # Scores other than the commonest.
_MANY_ROWS, _FEW_GROUPS = 2000, 50  # Where two values stand for the scores.
_IN_THE_SMALLEST = 5  # The ones that the smallest group must expect, once a problem is shrunk.
_POINTS = 500
_HALVINGS = 44
_SLACK = 0.99  # Variables that share a law have their steps at slightly different shares.


def kruskal_curve(sizes: Ints, scores: Floats) -> Floats:
    """Return `[2, :]`: rising shares from 0, and the normal scores of their p-values.

    The law is found by multilevel splitting over the ways of dealing the scores out. In many rows,
    two values with the scores' skewness stand for them, and their law is counted. A large problem
    is shrunk first, and what that shows beyond the beta law of normal scores is shrunk back by the
    root of the sizes' ratio.
    """
    m, k = len(scores), min(len(sizes), len(scores))
    is_counted, most = m >= _MANY_ROWS and k <= _FEW_GROUPS, _MOST_MOVING
    if is_counted:
        most = np.clip(_IN_THE_SMALLEST * sizes.sum() // sizes.min(), 50, 500)
        # Scores with two long tails go by their kurtosis, which is 1.8 for untied ranks.
        z = (scores - scores.mean()) / scores.std()
        skew = max(np.mean(z * z * z) ** 2, np.mean(z * z * z * z) - 1.8)
        moving = max(round(m * (1 - np.sqrt(skew / (skew + 4))) / 2), 1)
    else:
        moving = m - np.unique(scores, return_counts=True)[1].max()
    small = min(m, max(round(m * most / moving), 2 * k))
    spare = np.rint(np.cumsum(sizes[:k] - 0.999) / (sizes[:k] - 0.999).sum() * (small - k))
    groups = 1 + np.diff(spare, prepend=0).astype(np.int64)
    if is_counted:
        shares, chances = _counted(groups, round(moving * small / m))
    else:
        sample = np.sort(scores)[((np.arange(small) + 0.5) * m / small).astype(int)]
        shares, chances = _split(tuple(groups), tuple(sample - sample.mean()))
    found = scores_of(chances)
    if small < m:
        from scipy.special import betainc, betaincinv

        by_beta = betainc((small - k) / 2, (k - 1) / 2, 1 - shares).clip(1e-250, 1)
        shares = 1 - betaincinv((m - k) / 2, (k - 1) / 2, by_beta)
        normal = scores_of(by_beta)
        found = np.minimum(found, normal) if is_counted else found  # Two values have short tails.
        found = np.maximum.accumulate(found + (normal - found) * (1 - (small / m) ** 0.5))
    if 2 * moving < m:
        shares = shares / _SLACK
    if found[-1] > 6 or small < m:  # Past any p-value, variables still need an order.
        shares, found = np.append(shares, shares[-1] * 1e4), np.append(found, found[-1] * 1e2)
    return np.array([np.append(0, shares), np.append(0, found)])


def _counted(sizes: Ints, count: int) -> tuple[Floats, Floats]:
    """Return rising shares and their chances, for so many ones among zeros."""
    m, dealt = sizes.sum(), np.arange(count + 1)
    rate, logs = count / m, log_factorials(int(m))
    shares = (
        np.expm1(np.linspace(0, np.log1p(min(count / sizes.min(), 1) * m / 3), _POINTS)) * 4 / m
    )
    tails = np.zeros((_POINTS, count + 1))
    tails[0, 0] = 1
    for size in sizes:
        k = dealt[: size + 1]
        odds = (
            logs[size] - logs[k] - logs[size - k] + k * np.log(rate) + (size - k) * np.log1p(-rate)
        )
        terms = (k - size * rate) ** 2 / (size * count * (1 - rate))
        _add_group(shares, terms, np.exp(odds), tails, tails := np.zeros(tails.shape))
    chances = tails[:, -1] / tails[0, -1]
    # The law ends where every one is in the smallest groups. The grid blurs that last step.
    least = max(
        np.prod((np.maximum(sizes.min() - dealt[:-1], 1)) / (m - dealt[:-1])), 0.5**_HALVINGS
    )
    shown = slice(1, 1 + np.count_nonzero(chances >= least))
    blur = 1 + (shares[-1] / shares[-2] - 1) * min(1, 8 / count) * 2
    return shares[shown] * blur, np.maximum(chances[shown], least)


@kernel
def _add_group(shares: Any, terms: Any, chances: Any, before: Any, after: Any) -> None:
    """`before[t, c]` is the chance that the groups so far hold c ones and reach the t-th share."""
    for k in range(len(terms)):
        low = 0
        for t in range(len(shares) if chances[k] > 1e-20 else 0):
            rest = max(shares[t] - terms[k], 0.0)
            while low < len(shares) - 2 and shares[low + 1] <= rest:
                low += 1
            upper = chances[k] * (rest - shares[low]) / (shares[low + 1] - shares[low])
            lower = chances[k] - upper
            for c in range(np.uint64(before.shape[1] - k)):
                after[t, c + np.uint64(k)] += lower * before[low, c] + upper * before[low + 1, c]


@lru_cache(maxsize=256)
def _split(groups: tuple[int, ...], values: tuple[float, ...]) -> tuple[Floats, Floats]:
    """Return rising shares, and the chance that each is reached."""
    sizes, scores = np.array(groups), np.array(values)
    distinct, counts = np.unique(scores, return_counts=True)
    common, k = distinct[counts.argmax()], len(sizes)
    moving = (scores[scores != common] - common) / np.linalg.norm(scores)
    rng, labels = np.random.default_rng(0), np.repeat(np.arange(k), sizes)
    places = [rng.choice(len(labels), len(moving), replace=False) for _ in range(_PARTICLES)]
    dealt, bases = labels[np.array(places)], sizes * common / np.linalg.norm(scores)
    floor, chance, shares, chances = 0.0, 1.0, [], []
    met = np.empty((8, _PARTICLES))
    while True:
        _wander(dealt, moving, sizes, bases, floor - 1e-10, rng.integers(1 << 62), met)
        seen, times = np.unique(met.round(11), return_counts=True)
        tail = np.cumsum(times[::-1])[::-1] / met.size
        cut = max(1, int((tail >= 0.5).sum()) - 1)
        survivors = np.flatnonzero(met[-1] >= np.append(seen, np.inf)[cut] - 1e-10)
        shown = np.unique(np.linspace(0, cut - 1, 6).astype(int))
        shares.append(seen[shown])
        chances.append(chance * tail[shown])
        if not len(survivors) or chance < 0.5**_HALVINGS:
            return np.concatenate(shares), np.concatenate(chances)
        floor, chance = seen[cut], chance * tail[cut]
        dealt = dealt[np.resize(rng.permutation(survivors), _PARTICLES)]


@helper
def _next(state: int, bound: int) -> tuple[int, int]:
    """Step a linear congruential generator, and draw a number below `bound` from its top bits."""
    state = state * 0x5851F42D4C957F2D + 0x14057B7EF767814F
    return state, ((state >> 33) & 0x7FFFFFFF) * bound >> 31


@kernel
def _wander(
    dealt: Any, moving: Any, sizes: Any, bases: Any, floor: float, state: int, met: Any
) -> None:
    """Swap scores between groups while the share stays at `floor` or above, and record it."""
    count, m = len(moving), 0
    sums, free = np.empty(len(sizes)), np.empty(len(sizes), np.int64)
    for size in sizes:
        m += size
    for particle in range(len(dealt)):
        for group in range(len(sizes)):
            sums[group], free[group] = bases[group], sizes[group]
        for i in range(count):
            sums[dealt[particle, i]] += moving[i]
            free[dealt[particle, i]] -= 1
        share = 0.0
        for group in range(len(sizes)):
            share += sums[group] ** 2 / sizes[group]
        for turn in range(len(met)):
            for step in range(count // 3 + 4):
                state, i = _next(state, count)
                state, j = _next(state, m if step % 2 else 6)
                j = j if step % 2 else (i + 1 + j) % count  # Near scores can swap at any floor.
                a, b = dealt[particle, i], dealt[particle, min(j, count - 1)]
                change = moving[i] - (moving[j] if j < count else 0)
                if j >= count:  # One of the commonest scores, which are only counted.
                    b, passed = 0, count + free[0]
                    while passed <= j:
                        b += 1
                        passed += free[b]
                gain = change * (
                    (change - 2 * sums[a]) / sizes[a] + (change + 2 * sums[b]) / sizes[b]
                )
                if a != b and share + gain >= floor:
                    share += gain
                    sums[a], sums[b] = sums[a] - change, sums[b] + change
                    dealt[particle, i] = b
                    if j < count:
                        dealt[particle, j] = a
                    else:
                        free[a], free[b] = free[a] + 1, free[b] - 1
            met[turn, particle] = share
