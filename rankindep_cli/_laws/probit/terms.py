"""What the variables are fitted to, and how many of those terms each one needs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels.probit.scores import Fit
from rankindep_cli._runtime.arrays import Floats, Ints

Fitted = NDArray[np.floating]  # `[variable, row]`.

TREND = 0  # The first axis of a fit's scores and variances.

# The last axis of `bases` and of the counts of terms.
MEAN = 0
SPREAD = 1


class Terms(NamedTuple):
    """What the variables are fitted to.

    Attributes:
        basis: `[which, term, row]`, one or more sets of terms, the most needed first.
        bases: `[variable, MEAN or SPREAD]`, which of those sets serves.
        counts: `[variable, MEAN or SPREAD]`, how many of its first terms are always taken.
        price: The squared t-statistic that further terms must average, to be taken too.
    """

    basis: Floats
    bases: Ints
    counts: Ints
    price: float


def mean_of(fitted: Fitted, counts: NDArray[np.float32]) -> Floats:
    """Return each variable's mean, over the data's rows, of one of the fit's arrays.

    Args:
        fitted: That array.
        counts: How many of the data's cells each of its cells stands for.
    """
    return np.asarray((fitted * counts).sum(axis=1, dtype=float) / counts.sum(axis=1, dtype=float))


def terms_needed(fit: Fit, price: float) -> Ints:
    """Return the counts of terms, with further ones as far as they pay their price.

    The mean's terms are judged by their products with the trend scores. The spread's are judged by
    their products with the excess of the scores' squares, and only once the mean needs no more.
    """
    needed = fit.terms.copy()
    if not fit.basis.shape[1]:
        return needed
    scores = fit.scores[TREND].astype(float)
    variances = fit.variances[TREND]
    needed[:, MEAN] = _paying_terms(fit, MEAN, scores, variances, price)

    dispersion = mean_of(scores**2, fit.counts) / (mean_of(variances, fit.counts) + 1e-12)
    excess = scores**2 - variances * dispersion[:, None]
    for_spread = _paying_terms(fit, SPREAD, excess, excess**2, price)
    is_mean_settled = needed[:, MEAN] == fit.terms[:, MEAN]
    needed[is_mean_settled, SPREAD] = for_spread[is_mean_settled]
    return needed


def _paying_terms(fit: Fit, role: int, residuals: Fitted, variances: Fitted, price: float) -> Ints:
    """Return the count of terms at which the new ones' score tests, less their price, add up most.

    A term x has the squared statistic (Σ x r)² / (Σ x² var r + 1), for the residuals r.
    """
    bases = fit.bases[:, role]
    if (bases == bases[0]).all():  # One basis is broadcast, which saves a copy for each variable.
        bases = bases[:1]
    terms = fit.basis[bases].swapaxes(1, 2)
    sums = (residuals * fit.counts)[:, None] @ terms
    noise = (variances * fit.counts)[:, None] @ terms**2
    squares = (sums**2 / (noise + 1))[:, 0]

    taken = fit.terms[:, role]
    is_new = np.arange(terms.shape[2]) >= taken[:, None]
    gains = np.cumsum(np.where(is_new, squares - price, 0), axis=1)
    return np.where(gains.max(axis=1) > 0, gains.argmax(axis=1) + 1, taken)
