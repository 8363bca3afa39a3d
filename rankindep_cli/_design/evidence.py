"""Measures of how alike rows are, pooled over the variables.

They look at no more than some evenly spaced variables, so their cost stays small.
"""

from math import ceil, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.ranking import Scalar, mid_ranks
from rankindep_cli._data.strata import less_group_means
from rankindep_cli._runtime.arrays import Floats, Indices

MOST_VARIABLES = 200


class Between(NamedTuple):
    """The share of a typical variable's variance that lies between groups, and its z-score."""

    share: float
    z: float


def some_of(variables: NDArray[Scalar]) -> NDArray[Scalar]:
    """Return enough of these variables, or of their positions, evenly spaced."""
    return variables[:: max(1, ceil(len(variables) / MOST_VARIABLES))]


def unit_length(scores: Floats) -> Floats:
    """Scale each variable to length 1, unless it is all zeros."""
    return scores / np.maximum(np.linalg.norm(scores, axis=1, keepdims=True), 1e-9)


def unit_ranks(values: Floats) -> Floats:
    """Return mid-ranks, centred and of length 1, with 0 at a gap. Their products are rhos."""
    return unit_length(np.nan_to_num(mid_ranks(values) - 0.5))


def _overlap(scores: Floats) -> float:
    """Return the variance of a mean over these variables, over that of one. It is 1/p at best."""
    return float(np.mean(np.square(scores @ scores.T)))


def share_between(scores: Floats, groups: Indices, base: Indices) -> Between:
    """Return the mean share of variance that lies between groups, beyond a base and chance.

    In independent rows, one variable's share has about the mean c and the variance 2c(1 - c)/d.
    Here d is the rows' degrees of freedom within the base, and c the groups' share of those.

    Args:
        scores: `[variable, row]`, without gaps.
        groups: Each row's group.
        base: Each row's coarser group, whose differences do not count.
    """
    base_count = len(np.unique(base))
    free = len(groups) - base_count
    between = len(np.unique(groups)) - base_count
    scores = unit_length(less_group_means(scores, base))
    if not 0 < between < free or not scores.any():
        return Between(0.0, 0.0)
    scores = scores[scores.any(axis=1)]
    within = less_group_means(scores, groups)
    chance = between / free
    excess = 1 - float(np.square(within).sum(axis=1).mean()) - chance
    of_one = 2 * chance * (1 - chance) / free
    variance = of_one * max(_overlap(unit_length(within)), 1 / len(scores))
    return Between(share=excess / (1 - chance), z=excess / sqrt(variance))
