"""A user's score functions, for Han, Chen and Liu's maximum of linear rank statistics.

Standardised, their statistic is the correlation of f(rank / (n + 1)) in one column with
g(rank / (n + 1)) in a later one. Whatever the scores, its null variance is 1 / (n - 1).
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from rankindep_cli._data.matrix import Floats
from rankindep_cli._runtime.errors import RankindepError


def unit_scores(function: Callable[[Any], Any], name: str, n: int) -> Floats:
    points = np.arange(1, n + 1) / (n + 1)
    if not callable(function):
        raise RankindepError(f"{name} must be a function on (0, 1), such as scipy.stats.norm.ppf.")
    try:
        scores = np.asarray(function(points.copy()), float)
    except (TypeError, ValueError):  # A function of one number at a time.
        scores = np.array([function(point) for point in points.tolist()], float)
    if scores.shape != points.shape or not np.isfinite(scores).all() or np.ptp(scores) == 0:
        raise RankindepError(
            f"{name} must give one finite score for each rank / (n + 1), and not all the same."
        )
    scores = scores - scores.mean()
    return scores / np.linalg.norm(scores)
