"""A pair tail at any n between two whose tails are known."""

from math import sqrt

import numpy as np

from rankindep_cli._nulls.tails.steps import DEPTH, Tail, rungs
from rankindep_cli._pairs.coefficients import null_variance


def interpolated_tail(name: str, n: int, known: dict[int, Tail]) -> Tail:
    """Return the tail at n from the two `known`, which reach `DEPTH`.

    Each quantile, in standard deviations, is taken to be linear in 1/n (Cornish and Fisher).
    """
    chances = np.maximum(rungs(), DEPTH)
    (low, below), (high, above) = (
        (size, np.interp(-np.log(chances), -np.log(tail.chances), tail.strengths))
        for size, tail in sorted(known.items())
    )
    share = (1 / n - 1 / high) / (1 / low - 1 / high)
    scores = share * below / sqrt(null_variance(name, low))
    scores += (1 - share) * above / sqrt(null_variance(name, high))
    return Tail.of_quantiles(scores * sqrt(null_variance(name, n)), chances)
