"""Partial correlations of the normal variables that coarse ones are taken to be cut from.

A variable's score is a step function of its normal variable. With c_k the coefficients of that
function in Hermite's polynomials, two scores have the correlation Σ c_k c'_k ρ^k (Mehler, 1866).
Solving that for ρ gives the polychoric correlation. The variance of what is made of several such
is that of the rows' influence.
"""

from math import atanh, pi, sqrt
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtri

from rankindep_cli._data.ranking import rank
from rankindep_cli._runtime.arrays import Floats, Mask

_COARSE = 0.01  # The share of variance in ties, for about ten equally common values.
_DEGREES = np.arange(1, 25)
_MOST = 0.99  # The series is too slow for a higher correlation.
_NEWTON_STEPS = 8
_RIDGE = 1e-6


class Margins(NamedTuple):
    """Which variables have few values, and `[variable, degree]`, the c_k of each one's scores."""

    is_coarse: Mask
    expansions: Floats

    @classmethod
    def of(cls, values: Floats) -> Self:
        is_coarse = rank(values, 0).tie_shares > _COARSE
        expansions = np.tile(1.0 * (_DEGREES == 1), (len(values), 1))
        for j in np.flatnonzero(is_coarse):
            expansions[j] = _expansion(values[j])
        return cls(is_coarse, expansions)


def _expansion(values: Floats) -> Floats:
    """A step of 1 at z has c_k = φ(z) h_(k-1)(z) / √k, for the orthonormal polynomials h."""
    counts = np.unique(values[~np.isnan(values)], return_counts=True)[1]
    shares = counts / counts.sum()
    cuts = ndtri(shares.cumsum()[:-1])
    scores = ndtri(shares.cumsum() - shares / 2)
    deviation = sqrt(shares @ (scores - shares @ scores) ** 2) + 1e-12
    steps = np.diff(scores) / deviation * np.exp(-(cuts**2) / 2) / sqrt(2 * pi)

    polynomials = [np.zeros(len(cuts)), np.ones(len(cuts))]
    for k in _DEGREES[:-1]:
        polynomials.append((cuts * polynomials[-1] - sqrt(k - 1) * polynomials[-2]) / sqrt(k))
    return np.asarray(np.array(polynomials[1:]) @ steps / np.sqrt(_DEGREES))


def latent_partial(scores: Floats, expansions: Floats) -> float:
    """Return Fisher's z of the first two variables' latent correlation, given the others.

    Args:
        scores: `[variable, row]`, centred.
        expansions: Those of the same variables.
    """
    count, n = scores.shape
    scores = scores / (scores.std(axis=1, keepdims=True) + 1e-12)
    seen = scores @ scores.T / n
    latent, slopes = _solved(seen, expansions[:, None] * expansions)
    np.fill_diagonal(latent, 1 + _RIDGE)

    # Each of the two residuals is a weighted sum of the variables.
    regressions = np.linalg.solve(latent[2:, 2:], latent[2:, :2])
    residuals = np.vstack([np.eye(2), -regressions]).T
    variances = (residuals @ latent * residuals).sum(axis=1, keepdims=True)
    if variances.min() <= _RIDGE:  # The others leave nothing, or the correlations do not agree.
        return 0.0
    first, second = residuals / np.sqrt(variances)
    partial = float(np.clip(first @ latent @ second, -_MOST, _MOST))

    # How the partial correlation moves with each latent one, and so with each seen one.
    gradient = np.outer(first, second - partial * first) + np.outer(
        second, first - partial * second
    )
    weights = gradient / (2 * slopes) * (1 - np.eye(count))
    # A row moves a correlation r by s s' - r (s² + s'²) / 2.
    influence = (weights @ scores * scores).sum(axis=0) - (weights * seen).sum(axis=1) @ scores**2
    return atanh(partial) * (1 - partial**2) * sqrt(n) / (float(influence.std()) + 1e-12)


def _solved(seen: Floats, products: Floats) -> tuple[Floats, Floats]:
    """Return the ρ at which each series is what was seen, and the series' slope there."""
    latent = np.clip(seen, -_MOST, _MOST)
    for _ in range(_NEWTON_STEPS):
        terms = products * latent[..., None] ** (_DEGREES - 1)
        slopes = np.maximum(terms @ _DEGREES, 1e-3)
        latent = np.clip(latent + (seen - terms.sum(axis=2) * latent) / slopes, -_MOST, _MOST)
    return latent, slopes
