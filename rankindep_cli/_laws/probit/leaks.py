"""The correlation that the error in the rows' sizes gives to variables that are unrelated.

That error reaches variable i by its slope u_i, and gives a pair the correlation u_i h_j + h_i u_j.
Each h is set so that the products of its variable's trend scores with all the others', weighted by
their slopes, add up to what that predicts. Plainly related pairs are left out of the sums, as in
SparCC (Friedman and Alm, 2012), or each would be spread over its variables' other pairs.

That is like measuring each variable against the weighted mean of all, which real relations can
move too. So the mean counts only as far as the sizes' error explains it, and a variable whose
spread it would raise is scaled back.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.ranking import chunks
from rankindep_cli._runtime.arrays import Floats

Cells = NDArray[np.floating]  # `[variable, row]`. A `Lazy` serves too.

_HEAVIEST = 2  # No variable weighs more than so many times a typical slope.
_PLAIN = 5.5  # The z of a pair that is left out. It is beyond any cut-off for so few variables.
_FEW = 500  # Among more variables, no pair is a noticeable part of a sum.
_ROUNDS = 8  # Each halves the z from which pairs are left out, down to `_PLAIN`.
_DOUBT = 4  # Times its estimate, the most that the variance of the sizes' error is taken to be.
_CELLS_AT_ONCE = 1 << 24  # In one factor of a matrix product.
_TINY = 1e-9  # Added to a divisor that is 0 for a constant variable.


class _Moments(NamedTuple):
    """Each variable's product with the weighted sum of all, its mean, and its sum of squares."""

    with_all: Floats
    means: Floats
    squares: Floats


@dataclass(frozen=True, eq=False)
class _Equations:
    """The linear equations for h, one for each variable i: rest_i h_i + u_i Σ own_j h_j = sum_i.

    Attributes:
        slopes: u.
        own: Each variable's weight, times the mean variance of its scores.
        rest: What the other variables have of Σ own u.
        scale: What turns a variable's sum of products into the sum_i of its equation.
    """

    slopes: Floats
    own: Floats
    rest: Floats
    scale: Floats

    def solve(self, sums: Floats) -> Floats:
        """Return h. The matrix is diagonal plus rank one, so Sherman and Morrison's rule serves."""
        scaled = sums * self.scale
        shared = self.own @ (scaled / self.rest) / (1 + self.own @ (self.slopes / self.rest))
        return np.asarray((scaled - self.slopes * shared) / self.rest)


def leaks_of(slopes: Floats, scores: Cells, variances: Cells, error: float) -> Floats:
    """Return `[3, variable]`: u, h, and the factor that scales each variable back.

    Args:
        slopes: How strongly each variable follows the log of the size.
        scores: The variables' trend scores.
        variances: Those of the scores, under the fit.
        error: The variance of the error in the log of a size.
    """
    typical = np.median(slopes[slopes >= slopes.mean() / 2])
    weights = np.minimum(slopes, _HEAVIEST * typical)
    information = _moments(variances, weights * slopes)
    own = information.means * weights
    whole = own @ slopes
    if not whole > 0:  # No variable follows the sizes, so nothing leaks.
        return np.outer([0, 0, 1], np.ones(len(slopes)))
    equations = _Equations(
        slopes=slopes,
        own=own,
        rest=np.maximum(whole - 2 * own * slopes, whole / 4),
        scale=whole / (information.with_all + _TINY),
    )

    observed = _moments(scores, weights)
    spread = weights @ observed.with_all  # The sum of squares of the weighted sum of all.
    explained = scores.shape[1] * error * whole**2 + weights**2 @ observed.squares
    trust = (_DOUBT * explained / spread) ** 2 if spread > _DOUBT * explained else 1.0
    sums = trust * observed.with_all - weights * observed.squares
    if len(slopes) <= _FEW:
        leaks = _without_plain_pairs(equations, sums, trust * weights, scores, variances)
    else:
        leaks = equations.solve(sums)

    pulls = trust * slopes * information.means / whole
    growth = pulls * (pulls * spread - 2 * observed.with_all) / (observed.squares + _TINY)
    return np.array([slopes, leaks, 1 / np.sqrt(1 + np.maximum(growth, 0))])


def _without_plain_pairs(
    equations: _Equations, sums: Floats, weights: Floats, scores: Cells, variances: Cells
) -> Floats:
    """Solve for h, with what plainly related pairs have beyond their leak taken out of the sums.

    The strongest go first: in many rows, what they spread makes other pairs look plain.
    """
    products = _products(scores)
    information = _products(variances)
    leaks = equations.solve(sums)
    for turn in range(1, _ROUNDS + 1):
        correlations = np.outer(equations.slopes, leaks) + np.outer(leaks, equations.slopes)
        excess = products - correlations * information
        np.fill_diagonal(excess, 0)
        z = np.abs(excess) / np.sqrt(information + _TINY)
        is_plain = z > max(_PLAIN, z.max() / 2**turn)
        leaks = equations.solve(sums - np.where(is_plain, excess, 0) @ weights)
    return leaks


def _moments(values: Cells, weights: Floats) -> _Moments:
    weighted_sum = sum(weights[part] @ values[part] for part in chunks(values))
    moments = _Moments(*np.empty((len(_Moments._fields), len(values))))
    for part in chunks(values):
        some = values[part]
        moments.with_all[part] = some @ weighted_sum
        moments.means[part] = some.mean(axis=1)
        moments.squares[part] = np.square(some).sum(axis=1)
    return moments


def _products(values: Cells) -> Floats:
    """Return `values @ values.T` in double precision, a few variables at a time."""
    p, n = values.shape
    step = 1 + _CELLS_AT_ONCE // n
    parts = [slice(first, first + step) for first in range(0, p, step)]
    products = np.empty((p, p))
    for rows in parts:
        some = values[rows].astype(float)
        for columns in parts:
            products[rows, columns] = some @ values[columns].T
    return products
