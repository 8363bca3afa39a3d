"""Putting each variable in the order of what its covariates leave unexplained.

A variable is taken as an unknown rising function of a normal one, whose mean is a sum of splines
of the covariates. A tied value only says in which interval that normal lies. The splines' weights
are drawn from their posterior, which gives back the degrees of freedom that fitting took, and each
residual is drawn inside its interval, so that tied values do not fall in the covariates' order.
The variable's own values are then put in the order of the residuals, and its ties stay.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from rankindep_cli._data.matrix import Floats
from rankindep_cli._data.ranking import chunks, rank
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import group_numbers
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import counted

_STREAM = int.from_bytes(b"given")
_ROWS_A_TERM = 4
_SCORING_STEPS = 5
_RIDGE = 0.05  # Of one row's information. It keeps a rare value from being fitted perfectly.
_ROWS_A_BIN = 100
_MISFIT = 0.07  # The most that a simpler basis may shift a typical pair's z.


def adjusted(variables: Floats, sample: Sample, seed: int, resources: Resources) -> Floats:
    """Return these variables of the sample, each with its values in a new order."""
    bounds, covariates = sample.bounds, np.array([each.values for each in sample.covariates])
    bases = [_basis(covariates, bounds, terms) for terms in _term_counts(covariates, bounds)]
    parts = list(chunks(variables))

    def some(k: int) -> Floats:
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM, k)))
        values = variables[parts[k]]
        ends = _intervals(values)
        basis = _simplest(bases, _inside(*ends)[0], bounds)
        residuals = _residuals(ends, basis, bounds, rng)
        residuals = _standardised(_standardised(residuals, basis), basis)
        residuals[np.isnan(values)] = np.nan
        for covariate in covariates:
            residuals = _ranked_in_strata(residuals, covariate, bounds, rng)
        return _reordered(values, residuals, bounds)

    result = np.empty_like(variables)
    for part, values in zip(parts, resources.map(some, range(len(parts))), strict=True):
        result[part] = values
    return result


def _term_counts(covariates: Floats, bounds: NDArray[np.int64]) -> list[int]:
    """Return rising numbers of terms a covariate, as far as the rows bear them."""
    count, n = covariates.shape
    free = n - (len(bounds) - 1)
    terms = min(round(n**0.3) + 2, 14, free // (_ROWS_A_TERM * count))
    if terms < min(2, max(len(np.unique(each)) - 1 for each in covariates)):
        beyond = " beyond one for each group" * (len(bounds) > 2)
        raise RankindepError(
            f"Allowing for {counted(count, 'covariate')} takes at least "
            f"{2 * _ROWS_A_TERM * count + 1} rows{beyond}, and there are {free + 1:,}. Give fewer "
            "to --given, or use --within for a covariate with few values."
        )
    return sorted({min(terms, count) for count in (2, 3, 4, 6, 9, 14)})


def _simplest(bases: list[Floats], scores: Floats, bounds: NDArray[np.int64]) -> Floats:
    """Return the first basis that fits as well as the last, on average and for every variable."""
    p, n = scores.shape
    explained = [np.square(scores @ basis).sum(axis=1) / n for basis in bases]
    left = np.square(_centred(scores, bounds)).sum(axis=1) - explained[-1]
    noise = np.maximum(left, 1e-9) / (n - bases[-1].shape[1] - len(bounds) + 2)
    for basis, some in zip(bases, explained, strict=True):
        terms = bases[-1].shape[1] - basis.shape[1]
        excess = (explained[-1] - some) / noise - terms
        if excess.mean() <= _MISFIT * np.sqrt(n) and excess.max() <= 3 * np.log(p) + terms + 10:
            break
    return basis


def _centred(values: Floats, bounds: NDArray[np.int64]) -> Floats:
    means = np.add.reduceat(values, bounds[:-1], axis=1) / np.diff(bounds)
    return values - means[:, group_numbers(bounds)]


def _basis(covariates: Floats, bounds: NDArray[np.int64], terms: int) -> Floats:
    """Return `[row, term]`: cubic splines of each covariate's normal scores, centred in groups."""
    n, columns = covariates.shape[1], []
    for scores in ndtri(sum(_shares(covariates)) / 2):
        knots = np.quantile(np.unique(scores), np.linspace(0, 1, max(terms - 1, 2))[1:-1])
        columns += [scores**power for power in range(1, min(terms, 3) + 1)]
        columns += [np.abs(scores - knot) ** 3 for knot in knots]
    basis = _centred(np.array(columns), bounds)
    directions, lengths, _ = np.linalg.svd(basis.T, full_matrices=False)
    directions = directions[:, lengths > 1e-7 * np.sqrt(n)]
    signs = np.sign(np.linspace(1, 2, n) ** 3 @ directions)  # LAPACK's own vary.
    return np.column_stack([np.ones(n), directions * signs * np.sqrt(n)])


def _shares(values: Floats) -> tuple[Floats, Floats]:
    """Return the shares of a variable's values that are below each one, and at most each one."""
    codes = rank(values, 0, keep_ties=True, keep_gaps=True)
    places = codes.codes_or_ranks + 1
    p, n = values.shape
    flat = places + np.arange(0, p * (n + 1), n + 1)[:, None]
    counts = np.bincount(flat.ravel(), minlength=p * (n + 1)).reshape(p, -1)
    counts[:, 0] = 0
    upto = counts.cumsum(axis=1)
    return (upto - counts).take(flat) / upto[:, -1:], upto.take(flat) / upto[:, -1:]


def _intervals(values: Floats) -> tuple[Floats, Floats]:
    """Return the ends of each value's stretch of the standard normal. A gap has all of it."""
    low, high = _shares(values)
    high[np.isnan(values)] = 1
    return np.clip(ndtri(low), -30, 30), np.clip(ndtri(high), -30, 30)


def _residuals(
    ends: tuple[Floats, Floats], basis: Floats, bounds: NDArray[np.int64], rng: np.random.Generator
) -> Floats:
    """Fit the normal's mean and spread by Newton's method, and draw the residuals."""
    low, high = ends
    (p, n), terms, groups = low.shape, basis.shape[1], group_numbers(bounds)
    squares = (basis[:, :, None] * basis[:, None, :]).reshape(n, -1)
    weights, offsets, spread = np.zeros((p, terms)), np.zeros((p, len(bounds) - 1)), np.ones((p, 1))
    lost = terms + len(bounds) - 2
    for step in range(_SCORING_STEPS + 1):
        fitted = weights @ basis.T + offsets[:, groups]
        if step:
            low, high = (_with_skewness(end, fitted, spread) for end in ends)
        mean, variance = _inside((low - fitted) / spread, (high - fitted) / spread)
        information = 1 - variance
        matrix = (information @ squares).reshape(p, terms, terms) + _RIDGE * np.eye(terms)
        pull = mean @ basis - _RIDGE * weights / spread
        change = np.linalg.solve(matrix, pull[:, :, None])[:, :, 0]
        weights += change * spread
        mean -= information * (change @ basis.T)
        if len(bounds) > 2:
            held = np.add.reduceat(information, bounds[:-1], axis=1) + _RIDGE
            shift = np.add.reduceat(mean, bounds[:-1], axis=1) / held
            offsets += shift * spread
            mean -= information * shift[:, groups]
        if step < _SCORING_STEPS:
            spread *= np.sqrt(
                ((mean**2 + variance).sum(axis=1, keepdims=True) + 1) / (n - lost + 1)
            )
            spread = spread.clip(0.02, 2)
    roots = np.linalg.cholesky(matrix).swapaxes(1, 2)
    weights += np.linalg.solve(roots, rng.standard_normal((p, terms, 1)))[:, :, 0] * spread
    fitted = weights @ basis.T + offsets[:, groups]
    a, b, sign = _turned((low - fitted) / spread, (high - fitted) / spread)
    return sign * np.clip(ndtri(ndtr(a) + rng.random((p, n)) * (ndtr(b) - ndtr(a))), a, b)


def _with_skewness(scores: Floats, fitted: Floats, spread: Floats) -> Floats:
    """Bend normal scores to the skewness that the fit implies, as curved effects give."""
    centred = fitted - fitted.mean(axis=1, keepdims=True)
    variance = (centred * centred).mean(axis=1, keepdims=True) + spread**2
    bend = (
        np.clip(
            (centred * centred * centred).mean(axis=1, keepdims=True) / variance**1.5 / 3, -0.6, 0.6
        )
        + 1e-9
    )
    inner = np.clip(scores, -4, 4)
    return (
        (np.expm1(bend * inner) - np.expm1(bend**2 / 2)) / bend * np.exp(-0.75 * bend**2)
        + scores
        - inner
    )


def _turned(a: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
    """Mirror the intervals that lie above 0, since the lower tail keeps its precision."""
    sign = np.where(a + b > 0, -1.0, 1.0)
    return np.minimum(sign * a, sign * b), np.minimum(sign * a, sign * b) + (b - a), sign


def _inside(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Return the mean and variance of a standard normal that lies between a and b."""
    a, b, sign = _turned(a, b)
    mass = (ndtr(b) - ndtr(a)) * np.sqrt(2 * np.pi)
    is_far = mass < 1e-200
    at_a, at_b = (np.exp(-end * end / 2) / np.where(is_far, 1, mass) for end in (a, b))
    mean = np.where(is_far, b, at_a - at_b)
    return sign * mean, np.where(is_far, 0, 1 + a * at_a - b * at_b - mean * mean).clip(0, 1)


def _standardised(residuals: Floats, basis: Floats) -> Floats:
    """Divide by a smooth fit of the residuals' size.

    Only what the variables have in common there can make them look dependent. So each fit is
    shrunk toward their mean, and that toward none, by the share of it that is noise.
    """
    sizes = np.abs(residuals) / np.abs(residuals).mean(axis=1, keepdims=True)
    (p, n), terms = sizes.shape, basis[:, 1:]
    fits, noise = sizes @ terms / n, sizes.var() / n

    def shrunk(fit: Floats, variance: float) -> Floats:
        return fit * max(0.0, 1 - variance / max(float(np.mean(fit**2)), 1e-300))

    common = fits.mean(axis=0)
    weights = shrunk(common, noise / p) + shrunk(fits - common, noise)
    return residuals / np.exp(np.clip(weights @ terms.T, -1.5, 1.5))


def _ranked_in_strata(
    residuals: Floats, covariate: Floats, bounds: NDArray[np.int64], rng: np.random.Generator
) -> Floats:
    """Rank within runs of similar covariates, so that nothing else about them follows it."""
    n = len(covariate)
    bins = min(n // _ROWS_A_BIN, round(np.sqrt(n) / 2))
    if bins < 2:
        return residuals
    order = np.argsort(covariate, kind="stable")
    edges = np.unique(
        np.searchsorted(covariate[order], covariate[order][np.arange(bins) * n // bins])
    )
    ranked = np.empty_like(residuals)
    ranked[:, order] = rank(
        residuals[:, order], int(rng.integers(2**63)), bounds=np.append(edges, n)
    ).ranks
    return np.where(np.isnan(residuals), np.nan, ranked)


def _reordered(values: Floats, residuals: Floats, bounds: NDArray[np.int64]) -> Floats:
    """Return each group's values, moved into the order of its residuals. Gaps stay in place."""
    groups = np.broadcast_to(group_numbers(bounds), values.shape)
    result = np.empty_like(values)
    in_order = np.take_along_axis(values, np.lexsort((values, groups)), axis=1)
    np.put_along_axis(result, np.lexsort((residuals, groups)), in_order, axis=1)
    return result
