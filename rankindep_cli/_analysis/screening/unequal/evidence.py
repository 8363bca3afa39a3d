"""From the variables' contrasts to their p-values and coefficients."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from rankindep_cli._laws.distributions import scores_of
from rankindep_cli._laws.kruskal import kruskal_curve
from rankindep_cli._laws.ties.patterns import rounded_counts
from rankindep_cli._measures.residuals import on_scale_of
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.arrays import Floats, Mask
from .contrasts import STEP, Contrasts

TINY = 1e-12


class Evidence(NamedTuple):
    """What was found of some of a screen's variables. The others' entries mean nothing.

    Attributes:
        applies: Which those are.
        scores: `[way, variable]`, the normal score of each p-value. Omnibus has up to three ways,
            which stand for its first looks: a trend, a bend and waves.
        values: The coefficients likewise, or None if those of the ranks are to stay.
        areas: `[variable, group]`, about its AUC in each of x's groups, if x has groups.
        note: What the reader should know.
    """

    applies: Mask
    scores: Floats
    values: Floats | None
    areas: Floats
    note: str


class Tested(NamedTuple):
    """Each variable's normal score for one way, and `[variable, contrast]`, its correlations."""

    scores: Floats
    correlations: Floats


def normal_scores(squares: Floats, telling_rows: Floats, way: Contrasts) -> Floats:
    """Judge what a way explains of each variable.

    Args:
        squares: Each one's chi-square.
        telling_rows: (Σ s)² / Σ s² of scores s that start at 0. A variable goes by the law of
            ranks that are tied in all but so many rows, so a rare one is never taken for normal.
        way: Its contrasts.
    """
    n = way.sizes.sum()
    keys = np.minimum(rounded_counts(n, STEP)[telling_rows.round().clip(1, n).astype(int)], n)
    scores = np.empty(len(squares))
    for telling in np.unique(keys):
        zeros = n - telling
        ranks = np.append(np.full(zeros, (zeros - 1) / 2), np.arange(zeros, n))
        curve = kruskal_curve(way.sizes, ranks - ranks.mean())
        scores[keys == telling] = np.interp(squares[keys == telling] / (n - 1), *curve)
    if way.is_smooth:  # Its tails may be longer than those of groups.
        return np.minimum(scores, scores_of(chdtrc(max(len(way.axes), 1), squares)))
    return scores


def by_way(name: str, tested: Sequence[Tested]) -> tuple[Floats, Floats | None]:
    """Return the `scores` and the `values` of the evidence."""
    return np.array([each.scores for each in tested]), _values(name, tested)


def _values(name: str, tested: Sequence[Tested]) -> Floats | None:
    """Groups and waves have the share of variance they explain, and a curve its correlation."""
    kind = coefficient(name)
    shares = [np.minimum(np.square(each.correlations).sum(axis=1), 1) for each in tested]
    if kind.compares_groups:
        return np.array(shares)
    curves = [each.correlations.sum(axis=1).clip(-1, 1) for each in tested[:2]]
    values = np.array([*curves, *shares[2:]])
    if name == "tau":
        return on_scale_of(values, is_rho=False).value
    return values if kind.is_monotone or kind.on_fine else None
