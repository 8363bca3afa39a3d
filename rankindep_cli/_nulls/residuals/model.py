"""Each variable's ordinal probit, and the residuals that it leaves.

A variable is cut into levels, and taken as the levels of a normal variable whose mean and spread
follow a basis. Each is fitted on its own, so no other column can change its residuals.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from rankindep_cli._data.ranking import chunks, codes_of, rank
from rankindep_cli._data.strata import group_numbers
from rankindep_cli._pairs.kernels.probit import fitting
from rankindep_cli._pairs.kernels.probit.fitting import FAR
from rankindep_cli._pairs.kernels.probit.scores import Fit, score
from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask, Ranks
from rankindep_cli._runtime.memory import require_memory
from rankindep_cli._runtime.resources import Resources

LEVELS = 16  # They hold 98% of what a normal variable can tell.
_MOST_LEVELS, _ROWS_A_LEVEL = 96, 4
_NEAR_COPY = 3.0  # From this ratio of a variable's spread to its error's, those are too few.
_BYTES_A_CELL = 60
_STREAM = int.from_bytes(b"given")
_HEAVIEST = 2  # Times a typical slope.
_PLAIN = 5.5  # The z of a pair that is left out. It is beyond any cut-off for so few variables.
_FEW = 500  # Among more variables, no pair is a noticeable part of a sum.
_ROUNDS = 8


class Terms(NamedTuple):
    """What the variables are fitted to: a `Fit`'s `basis`, `bases` and least `terms`."""

    basis: Floats
    bases: Ints
    counts: Ints
    price: float

    def some(self, variables: slice | Indices) -> "Terms":
        return self._replace(bases=self.bases[variables], counts=self.counts[variables])


@dataclass(frozen=True, eq=False)
class Residuals:
    """A fit of `values[variable, row]`.

    Attributes:
        is_tied: Which variables have so many ties that their residuals need noise to be ranked.
        is_coarse: Those, and any whose residuals' ranks would suffer from gaps, groups or misfit.
    """

    values: Floats
    fit: Fit
    is_tied: Mask
    is_coarse: Mask
    has_ties: bool

    @classmethod
    def of(cls, values: Floats, allowed: Terms, bounds: Ints, resources: Resources) -> "Residuals":
        p, n = values.shape
        require_memory(_BYTES_A_CELL * p * n, f"Adjusting {p:,} variables", "Use fewer variables.")
        most = int(np.clip(n // _ROWS_A_LEVEL, LEVELS, _MOST_LEVELS))
        fit = _empty_fit(allowed, most)
        is_tied, is_coarse, has_ties = np.zeros((3, p), bool)

        def some(part: slice) -> None:
            ranked = rank(values[part], 0, keep_ties=True, keep_gaps=True)
            found = _fitted(ranked.codes_or_ranks, allowed.some(part), bounds, most)
            _copy(found, fit, part)
            is_near = _spreads(found) > _NEAR_COPY
            is_coarse[part] = ranked.is_coarse | (ranked.gap_shares > 0) | is_near
            is_tied[part], has_ties[part] = ranked.is_coarse, ranked.tied_cells > 0

        parts = list(chunks(values))
        with resources.progress.bar("Adjusting", len(parts), 2000 * p * n) as advance:
            for _ in resources.map(some, parts):
                advance(1)
        return cls(values, fit, is_tied, is_coarse | (len(bounds) > 2), bool(has_ties.any()))

    def errors(self, seed: int, *, are_free: bool = False) -> Floats:
        """Return each cell's normal error: the middle of those that its value allows.

        A tied variable's are drawn among those, or its equal values would fall in the covariates'
        order. `are_free` also draws back the degrees of freedom that fitting took.
        """
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))
        fit, result = self.fit, np.empty(self.values.shape)
        for part in chunks(self.values):
            codes = codes_of(self.values[part])
            low, high = _latent_ends(codes, fit.levels[part], fit.cuts[part], _spreads(fit, part))
            a, b = ((end - fit.means[part]) / fit.scales[part] for end in (low, high))
            places = np.where(self.is_tied[part, None], rng.random(a.shape), 0.5)
            sign = np.where(a + b > 0, -1, 1)  # The lower tail keeps its precision.
            drawn = sign * ndtri(ndtr(sign * a) * (1 - places) + ndtr(sign * b) * places)
            errors = np.clip(drawn, a, b)
            if are_free:
                terms = fit.basis[fit.bases[part, 0]]
                noise = rng.standard_normal((len(a), 1, terms.shape[1])) / np.sqrt(a.shape[1])
                noise *= np.arange(terms.shape[1]) < fit.terms[part, :1, None]
                errors += (noise @ terms)[:, 0]
            is_flat = fit.cuts[part, 1:2] == FAR
            result[part] = np.where(codes < 0, np.nan, np.where(is_flat, 0, errors))
        return result


def _empty_fit(allowed: Terms, levels: int) -> Fit:
    p, n = len(allowed.bases), allowed.basis.shape[2]
    return Fit(
        levels=np.empty((p, n), np.int8),
        basis=allowed.basis,
        bases=allowed.bases.copy(),
        terms=allowed.counts.copy(),
        cuts=np.empty((p, levels + 1)),
        means=np.empty((p, n), np.float32),
        scales=np.empty((p, n), np.float32),
        scores=np.empty((2, p, n), np.float32),
        variances=np.empty((2, p, n), np.float32),
        is_normal=np.empty((2, p), bool),
    )


def _copy(some: Fit, whole: Fit, variables: slice | Indices) -> None:
    for name in ("levels", "terms", "cuts", "means", "scales"):
        getattr(whole, name)[variables] = getattr(some, name)
    for name in ("scores", "variances", "is_normal"):
        getattr(whole, name)[:, variables] = getattr(some, name)


def _fitted(codes: Ranks, allowed: Terms, bounds: Ints, most: int) -> Fit:
    """Fit every variable, and again those that turn out to need more levels or more terms."""
    whole, todo = _empty_fit(allowed, most), np.arange(len(codes))
    counts, sizes = np.full(len(codes), LEVELS), allowed.counts.copy()
    while len(todo):
        fit = _empty_fit(allowed.some(todo), most)
        fit.levels[:], fit.cuts[:] = _cut(codes[todo], counts[todo], most)
        fit.terms[:] = sizes[todo]
        fitting.fit(fit, group_numbers(bounds))
        score(fit, bounds)
        _copy(fit, whole, todo)

        finer = np.minimum(LEVELS * _spreads(fit) / 1.5, most).astype(int)
        is_near = (_spreads(fit) > _NEAR_COPY) & (finer > 1.5 * counts[todo])
        is_near &= codes[todo].max(axis=1) >= counts[todo]
        counts[todo[is_near]], sizes[todo] = finer[is_near], _terms_needed(fit, allowed.price)
        todo = todo[is_near | (sizes[todo] > fit.terms).any(axis=1)]
    return whole


def _spreads(fit: Fit, part: slice = slice(None)) -> Floats:
    """Return the standard deviation of each normal variable, in units of its typical error."""
    return np.sqrt(1 + fit.means[part].var(axis=1, dtype=float))


def _terms_needed(fit: Fit, price: float) -> Ints:
    """Take further terms as far as they pay their price, for the mean and then for the spread."""
    scores, variances = fit.scores[0, :, None].astype(float), fit.variances[0, :, None]
    excess = scores**2 - variances
    excess -= (
        variances * excess.sum(axis=2, keepdims=True) / (variances.sum(2, keepdims=True) + 1e-9)
    )
    needed = fit.terms.copy()
    if not fit.basis.shape[1]:
        return needed
    for k, (cells, noise) in enumerate([(scores, variances), (excess, excess**2)]):
        is_shared = (fit.bases[:, k] == fit.bases[0, k]).all()
        terms = fit.basis[fit.bases[: 1 if is_shared else None, k]].swapaxes(1, 2)
        squares = ((cells @ terms) ** 2 / (noise @ terms**2 + 1))[:, 0]
        is_new = np.arange(terms.shape[2]) >= needed[:, k, None]
        gains = np.cumsum(np.where(is_new, squares - price, 0), axis=1)
        needed[:, k] = np.where(gains.max(axis=1) > 0, gains.argmax(axis=1) + 1, needed[:, k])
    needed[:, 1] = np.where(needed[:, 0] > fit.terms[:, 0], fit.terms[:, 1], needed[:, 1])
    return needed


def _shares(codes: NDArray[np.integer], size: int) -> Floats:
    """Return `[variable, k]`, the share of a variable's values whose codes are below k."""
    flat = codes + 1 + np.arange(len(codes))[:, None] * (size + 1)
    counts = np.bincount(flat.ravel(), minlength=len(codes) * (size + 1)).reshape(len(codes), -1)
    counts[:, 0] = 0
    return counts.cumsum(axis=1) / np.maximum(counts.sum(axis=1, keepdims=True), 1)


def _cut(codes: Ranks, counts: NDArray, most: int) -> tuple[NDArray, Floats]:
    """Return levels, evenly spaced in normal scores unless the values are few, and their cuts."""
    shares = _shares(codes, codes.shape[1])
    middles = np.take_along_axis(shares[:, 1:] + shares[:, :-1], codes, axis=1) / 2
    count = counts[:, None]
    reach = -ndtri(0.3 / count)
    spaced = np.clip((ndtri(middles) / reach + 1) / 2 * (count - 2) + 1, 0, count - 1).astype(int)
    levels = np.where((codes.max(axis=1, keepdims=True) < count) | (codes < 0), codes, spaced)
    shares = _shares(levels, most)
    is_used = np.diff(shares) > 0
    levels = np.where(codes < 0, -1, np.take_along_axis(is_used.cumsum(axis=1) - 1, levels, axis=1))
    shares = np.sort(np.where(is_used, shares[:, :-1], 1), axis=1)
    cuts = np.clip(ndtri(np.pad(shares, ((0, 0), (0, 1)), constant_values=1)), -FAR, FAR)
    cuts[:, 0] = -FAR
    return levels, cuts


def _latent_ends(codes: NDArray, levels: NDArray, cuts: Floats, spreads: Floats) -> Floats:
    """Return the ends of each value's stretch of the normal variable, by interpolating the cuts."""
    by_code = ndtri(_shares(codes, codes.shape[1])).clip(-8, 8)
    by_level = ndtri(_shares(levels, cuts.shape[1] - 1)).clip(-8, 8)
    low, high, left, right = (
        np.take_along_axis(each, np.maximum(levels, 0) + k, axis=1)
        for each in (by_level, cuts)
        for k in (0, 1)
    )
    left = np.where(left > -FAR, left, right - (high - low) * spreads[:, None])
    right = np.where(right < FAR, right, left + (high - low) * spreads[:, None])
    ends = np.array([np.take_along_axis(by_code, np.maximum(codes, 0) + k, 1) for k in (0, 1)])
    return left + (ends - low) / np.maximum(high - low, 1e-9) * (right - left)


def leaks_of(slopes: Floats, scores: NDArray, variances: NDArray) -> Floats:
    """Return u and h, where the sizes' error gives unrelated variables the correlation u h' + h u'.

    That error reaches a variable by its slope u. Each h is set so that the products of its trend
    scores with all the others', weighted by their slopes, add up to what that predicts. Plainly
    related pairs are left out of the sums, as in SparCC (Friedman and Alm, 2012), or each would be
    spread over its variables' other pairs.
    """
    weights = np.minimum(slopes, _HEAVIEST * np.median(slopes[slopes >= slopes.mean() / 2]))
    own = variances.mean(axis=1) * weights
    if not (whole := own @ slopes) > 0:
        return np.zeros((2, len(slopes)))
    scale = whole / (variances @ (weights * slopes @ variances) + 1e-9)
    rest = np.maximum(whole - 2 * own * slopes, whole / 4)

    def solve(sums: Floats) -> Floats:
        shared = own @ (sums * scale / rest) / (1 + own @ (slopes / rest))
        return np.asarray((sums * scale - slopes * shared) / rest)

    sums = scores @ (weights @ scores) - weights * np.square(scores).sum(axis=1)
    found = solve(sums)
    if len(slopes) <= _FEW:
        products, information = (each @ each.T.astype(float) for each in (scores, variances))
        for step in range(1, _ROUNDS + 1):
            excess = products - (np.outer(slopes, found) + np.outer(found, slopes)) * information
            np.fill_diagonal(excess, 0)
            z = np.abs(excess) / np.sqrt(information + 1e-9)
            # The strongest go first: in many rows, what they spread makes other pairs look plain.
            is_plain = z > max(_PLAIN, z.max() / 2**step)
            found = solve(sums - np.where(is_plain, excess, 0) @ weights)
    return np.array([slopes, found])
