"""What the variables are fitted to, and which of those terms each one needs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.kernels.probit.scores import MEAN, SPREAD, TREND, Fit
from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask

Fitted = NDArray[np.floating]  # `[variable, row]`.

NO_TERM = -1


class Terms(NamedTuple):
    """What the variables are fitted to. Each takes the first few terms of each family.

    A *role* is `MEAN` or `SPREAD`.

    Attributes:
        basis: `[term, row]`.
        families: `[family, k]`, the place in the basis of each family's k-th term, or `NO_TERM`.
        prices: For each family, the squared t-statistic that further terms must average.
        least: `[variable, role, family]`, how many terms are always taken.
        is_open: `[variable, role, family]`, whether more may be.
        own: `[variable, role, k]`, the places of any terms that are a variable's own, or `NO_TERM`.
        most: No variable takes more of the families' terms than this for a role.
    """

    basis: Floats
    families: Ints
    prices: Floats
    least: Ints
    is_open: Mask
    own: Ints
    most: int

    def places(self, variables: Indices, taken: Ints) -> Ints:
        """Return `[variable, role, k]`: the places of the terms that they take, then `NO_TERM`.

        Args:
            variables: Some of the variables.
            taken: `[variable, role, family]`, how many terms each of those takes.
        """
        is_taken = np.arange(self.families.shape[1]) < taken[..., None]
        shared = np.where(is_taken, self.families, NO_TERM).reshape(len(variables), 2, -1)
        places = np.concatenate([self.own[variables], shared], axis=2)
        real_first = np.argsort(places == NO_TERM, axis=2, kind="stable")
        return np.take_along_axis(places, real_first[:, :, : self.width], axis=2)

    @property
    def width(self) -> int:
        """The most terms that a variable can have for a role."""
        return self.own.shape[2] + min(self.most, self.families.size)


def mean_of(fitted: Fitted, counts: NDArray[np.float32]) -> Floats:
    """Return each variable's mean, over the data's rows, of one of the fit's arrays.

    Args:
        fitted: That array.
        counts: How many of the data's cells each of its cells stands for.
    """
    return np.asarray((fitted * counts).sum(axis=1, dtype=float) / counts.sum(axis=1, dtype=float))


def terms_needed(fit: Fit, allowed: Terms, variables: Indices, taken: Ints) -> Ints:
    """Return `taken`, with further terms as far as they pay their price.

    The mean's terms are judged by their products with the trend scores. The spread's are judged by
    their products with the excess of the scores' squares, and only once the mean needs no more.
    """
    needed = taken.copy()
    if not len(allowed.families):
        return needed
    scores = fit.scores[TREND].astype(float)
    variances = fit.variances[TREND]
    is_open = allowed.is_open[variables]
    squares = _squared_statistics(fit, allowed, scores, variances)
    needed[:, MEAN] = _paying(squares, allowed, taken[:, MEAN], is_open[:, MEAN])

    dispersion = mean_of(scores**2, fit.counts) / (mean_of(variances, fit.counts) + 1e-12)
    excess = scores**2 - variances * dispersion[:, None]
    squares = _squared_statistics(fit, allowed, excess, excess**2)
    is_mean_settled = (needed[:, MEAN] == taken[:, MEAN]).all(axis=1, keepdims=True)
    may_grow = is_open[:, SPREAD] & is_mean_settled
    needed[:, SPREAD] = _paying(squares, allowed, taken[:, SPREAD], may_grow)
    return needed


def _squared_statistics(fit: Fit, allowed: Terms, residuals: Fitted, variances: Fitted) -> Floats:
    """Return `[variable, family, k]`: each term x's score test (Σ x r)² / (Σ x² var r + 1)."""
    terms = allowed.basis[: allowed.families.max() + 1]
    sums = (residuals * fit.counts) @ terms.T
    noise = (variances * fit.counts) @ np.square(terms).T
    return np.where(allowed.families == NO_TERM, 0, (sums**2 / (noise + 1))[:, allowed.families])


def _paying(squares: Floats, allowed: Terms, taken: Ints, is_open: Mask) -> Ints:
    """Return `[variable, family]`, the counts at which the new terms less their price gain most.

    Where there is no room for all, the families that gain most are served first.
    """
    is_new = np.arange(squares.shape[2]) >= taken[..., None]
    gains = np.cumsum(np.where(is_new, squares - allowed.prices[:, None], 0), axis=2)
    room = allowed.most - taken.sum(axis=1, keepdims=True)
    gains[is_new.cumsum(axis=2) > room[..., None]] = 0
    best = gains.max(axis=2)
    added = np.where(is_open & (best > 0), gains.argmax(axis=2) + 1 - taken, 0)

    order = np.argsort(-best, axis=1, kind="stable")
    so_far = np.take_along_axis(added, order, axis=1).cumsum(axis=1)
    has_room = np.take_along_axis(so_far, order.argsort(axis=1), axis=1) <= room
    return np.asarray(taken + added * has_room)
