"""The way from a share to the normal score of its p-value, for a problem of any size."""

from math import sqrt

import numpy as np
from scipy.special import betainc, betaincinv

from rankindep_cli._runtime.arrays import Floats, Ints
from ..distributions import scores_of
from ..tails.steps import Tail
from .counting import counted_tail
from .splitting import split_tail

# In so many rows and so few groups, two values can stand for the scores.
_MANY_ROWS = 2000
_FEW_GROUPS = 50
_RANKS_KURTOSIS = 1.8  # That of untied ranks.

# A problem is shrunk until it has about so many scores other than the commonest.
_MOST_SPLIT = 100
_FEWEST_COUNTED = 50
_MOST_COUNTED = 500
_IN_THE_SMALLEST = 5  # Between those two limits, the ones that the smallest group must expect.

_SLACK = 0.99  # Sparse variables that share a law have their steps at slightly different shares.
_BEYOND_ANY_LEVEL = 6  # A curve that reaches this score was cut off, and has not ended.
_FAR = 100  # Such a curve goes on to so many times its last score.


def kruskal_curve(sizes: Ints, scores: Floats) -> Floats:
    """Return `[2, :]`: rising shares from 0, and the normal scores of their p-values.

    A large problem is shrunk, its law is found, and that is scaled back up.

    Args:
        sizes: The number of rows in each group.
        scores: The variable's scores, in any order. With gaps they are fewer than the rows.
    """
    rows = len(scores)
    groups = min(len(sizes), rows)
    is_counted = rows >= _MANY_ROWS and groups <= _FEW_GROUPS
    if is_counted:
        uncommon = _matching_ones(scores)
        wanted = _IN_THE_SMALLEST * sizes.sum() // sizes.min()
        most = np.clip(wanted, _FEWEST_COUNTED, _MOST_COUNTED)
    else:
        uncommon = rows - np.unique(scores, return_counts=True)[1].max()
        most = _MOST_SPLIT

    kept_rows = min(rows, max(round(rows * most / uncommon), 2 * groups))
    kept_sizes = _shrunk_sizes(sizes[:groups], kept_rows)
    if is_counted:
        tail = counted_tail(kept_sizes, round(uncommon * kept_rows / rows))
    else:
        tail = split_tail(kept_sizes, _shrunk_scores(scores, kept_rows))

    is_shrunk = kept_rows < rows
    if is_shrunk:
        shares, found = _scaled_up(tail, groups, kept_rows, rows, has_short_tails=is_counted)
    else:
        shares = tail.strengths
        found = scores_of(tail.chances)
    if 2 * uncommon < rows:
        shares = shares / _SLACK
    if is_shrunk or found[-1] > _BEYOND_ANY_LEVEL:  # The strongest variables still need an order.
        shares = np.append(shares, shares[-1] * _FAR**2)
        found = np.append(found, found[-1] * _FAR)
    return np.array([np.append(0, shares), np.append(0, found)])


def _matching_ones(scores: Floats) -> int:
    """Return how many ones, among zeros, are as skewed as these scores.

    A share q of ones has the squared skewness s = (1 - 2q)² / (q (1 - q)), so that
    q = (1 - √(s / (s + 4))) / 2. Scores with two long tails go by their kurtosis instead.
    """
    z = (scores - scores.mean()) / scores.std()
    skewness = np.mean(z * z * z)
    kurtosis = np.mean(z * z * z * z)
    squared = max(skewness * skewness, kurtosis - _RANKS_KURTOSIS)
    return max(round(len(scores) * (1 - sqrt(squared / (squared + 4))) / 2), 1)


def _shrunk_sizes(sizes: Ints, rows: int) -> Ints:
    """Return sizes in about the same proportions, which add up to `rows` and are at least 1."""
    weights = sizes - 0.999  # Each group's rows beyond its first, and never all 0.
    spare = np.rint(np.cumsum(weights) / weights.sum() * (rows - len(sizes)))
    return 1 + np.diff(spare, prepend=0).astype(np.int64)


def _shrunk_scores(scores: Floats, rows: int) -> Floats:
    """Return so many evenly spaced quantiles of the scores, centred."""
    places = ((np.arange(rows) + 0.5) * len(scores) / rows).astype(int)
    quantiles = np.sort(scores)[places]
    return quantiles - quantiles.mean()


def _scaled_up(
    tail: Tail, groups: int, kept_rows: int, rows: int, *, has_short_tails: bool
) -> tuple[Floats, Floats]:
    """Return shares and their normal scores in all the `rows`, from the law in `kept_rows`.

    For m normal scores in k groups, the share has the law Beta((k - 1) / 2, (m - k) / 2). Each
    share moves to the one that is as likely under that law in all the rows. What the true score
    differs by from that law's is shrunk by √(kept_rows / rows), as a skewness would be.

    Args:
        tail: The shrunk problem's law.
        groups: The number of groups.
        kept_rows: The shrunk problem's rows.
        rows: The whole problem's.
        has_short_tails: Whether two values stood for the scores. Then no score may pass the beta
            law's, since the true scores' tails may be longer.
    """
    between = (groups - 1) / 2
    by_beta = betainc((kept_rows - groups) / 2, between, 1 - tail.strengths).clip(1e-250, 1)
    shares = 1 - betaincinv((rows - groups) / 2, between, by_beta)
    normal = scores_of(by_beta)
    found = scores_of(tail.chances)
    if has_short_tails:
        found = np.minimum(found, normal)
    found = found + (normal - found) * (1 - sqrt(kept_rows / rows))
    return shares, np.maximum.accumulate(found)
