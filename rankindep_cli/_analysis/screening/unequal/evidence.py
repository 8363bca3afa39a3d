"""From the variables' contrasts to their p-values and coefficients."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from rankindep_cli._laws.distributions import normal_tail, scores_of
from rankindep_cli._laws.kruskal import kruskal_curve
from rankindep_cli._laws.ties.patterns import rounded_counts
from rankindep_cli._measures.best_of import BestOf
from rankindep_cli._measures.residuals import on_scale_of
from rankindep_cli._pairs.coefficients import SCREEN_WEIGHTS, coefficient
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from .contrasts import STEP, Contrasts

TINY = 1e-12


class Evidence(NamedTuple):
    """What was found of some of a screen's variables. The others' entries mean nothing.

    Attributes:
        applies: Which those are.
        scores: The normal score of each one's p-value.
        values: Its coefficient, or None if those of the ranks are to stay.
        parts: Its place in `SCREEN_WEIGHTS`: whether it has a trend, a bend or waves.
        areas: `[variable, group]`, about its AUC in each of x's groups, if x has groups.
        note: What the reader should know.
    """

    applies: Mask
    scores: Floats
    values: Floats | None
    parts: Indices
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


def best_of(name: str, tested: Sequence[Tested]) -> tuple[Floats, Floats | None, Indices]:
    """Return the `scores`, `values` and `parts` of the evidence."""
    scores = tested[0].scores
    parts = np.zeros(len(scores), np.intp)
    if len(tested) > 1:
        weights = dict(list(SCREEN_WEIGHTS.items())[: len(tested)])
        p_values = (2 * normal_tail(each.scores) for each in tested)
        by_part = dict(zip(weights, p_values, strict=True))
        p, parts = BestOf(weights).best(by_part)
        scores = scores_of(p)
    return scores, _values(name, tested, parts), parts


def _values(name: str, tested: Sequence[Tested], parts: Indices) -> Floats | None:
    """Groups and waves have the share of variance they explain, and a curve its correlation."""
    kind = coefficient(name)
    shares = [np.minimum(np.square(each.correlations).sum(axis=1), 1) for each in tested]
    if kind.compares_groups:
        return shares[0]
    curves = [each.correlations.sum(axis=1).clip(-1, 1) for each in tested[:2]]
    values = np.choose(parts, [*curves, *shares[2:]])
    if name == "tau":
        return on_scale_of(values, is_rho=False).value
    return values if kind.is_monotone or kind.on_fine else None
