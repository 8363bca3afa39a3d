"""The test of a pair's partial correlation, given the neighbours of both."""

from math import sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, stdtr

from rankindep_cli._data.strata import less_group_means
from rankindep_cli._design.basis import terms_of
from rankindep_cli._laws.polychoric import Margins, latent_partial
from rankindep_cli._laws.widening import Widening
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.remembering import remembered
from .neighbours import EXPLAINED, Chosen, NormalScores

_CURVE = slice(2, 7)  # Of a covariate's terms, those of a spline beyond the straight line.
_ROWS_A_TERM = 4
_PLAIN = 5  # Over √n, about two standard errors of White's factor.
# The correction is for all the pairs, and coarse neighbours shift few of them. So a shift of a z
# by this much is harmless.
_SLIGHT = 0.3
_HOPELESS = 0.2  # With such a p-value a pair is no link, and needs no second test.


class Partial(NamedTuple):
    """A partial correlation, its p-value, and the number of rows that have all its variables."""

    value: float
    p: float
    rows: int


class Partials:
    """Tests pairs of variables.

    Args:
        scores: Those of the variables.
        margins: How the variables were cut into levels.
        widening: That of the pairs' null laws, if the variables are series.
    """

    def __init__(self, scores: NormalScores, margins: Margins, widening: Widening | None) -> None:
        self.scores = scores
        self._margins = margins
        self._widening = widening

    def test(self, a: int, b: int, given: Chosen) -> Partial:
        """Return the correlation of a and b given these others, by Student's test.

        A coarse neighbour may be all there is, or a rough reading of something finer. So the
        p-value is the larger of those under both readings.
        """
        others = sorted(given.every - {a, b})
        variables = [a, b, *others]
        is_used = self.scores.present[variables].all(axis=0)
        rows = int(is_used.sum())
        straight = self.scores.units[variables]
        curves = [self._curves(j) for j in others if j in given.curved]
        terms = np.vstack([straight, *curves])[: max(len(variables), rows // _ROWS_A_TERM)]
        freedom = rows - self.scores.groups[-1] - len(terms)
        if freedom < 1:
            return Partial(0.0, 1.0, rows)

        terms = terms.compress(is_used, axis=1)
        terms -= terms.mean(axis=1, keepdims=True)
        r, spread = _correlation_of_residuals(terms)
        factor = float(self._widening.of_pairs(*np.array([[a], [b]]))[0]) if self._widening else 1.0
        t = r * sqrt(freedom / (factor * spread * (1 - r * r + 1e-16)))
        p = 2 * float(stdtr(freedom, -abs(t)))
        if p < _HOPELESS and self._margins.is_coarse[others].any():
            z = latent_partial(terms[: len(variables)], self._margins.expansions[variables])
            z = np.sign(r) * z * sqrt(freedom / (rows * factor)) + _SLIGHT
            p = max(p, min(2 * float(ndtr(-z)), 1))
        return Partial(r, p, rows)

    @remembered
    def _curves(self, j: int) -> Floats:
        """Return the terms by which a neighbour may act along a curve, with 0 at a gap."""
        has = self.scores.present[j]
        curves = terms_of(self.scores.units[j, has])[_CURVE]
        result = np.zeros((len(curves), len(has)))
        result[:, has] = less_group_means(curves, self.scores.groups[has]) / sqrt(has.sum())
        return result


def _correlation_of_residuals(terms: Floats) -> tuple[float, float]:
    """Return that of the first two terms given the rest, and a factor for its variance.

    The factor is above 1 if both residuals are plainly larger in the same rows (White, 1980).
    """
    pair, others = terms[:2], terms[2:]
    products = others @ others.T + 1e-13 * np.eye(len(others))
    residuals = pair - np.linalg.solve(products, others @ pair.T).T @ others
    norms = np.linalg.norm(residuals, axis=1, keepdims=True)
    if norms.min() ** 2 < EXPLAINED:
        return 0.0, 1.0
    units = residuals / norms
    r = float(np.clip(units[0] @ units[1], -1, 1))
    beyond_the_other = units - r * units[::-1]
    n = terms.shape[1]
    spread = n * np.square(units[::-1] * beyond_the_other).sum() / (2 * (1 - r * r) + 1e-12)
    return r, spread if spread > 1 + _PLAIN / sqrt(n) else 1.0
