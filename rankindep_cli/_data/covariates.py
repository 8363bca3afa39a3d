"""Putting each variable in the order of what its covariates leave unexplained.

A variable is taken as an unknown rising function of a normal one, whose mean is a sum of splines
of the covariates. A tied value only says in which interval that normal lies. The splines' weights
are drawn from their posterior, which gives back the degrees of freedom that fitting took, and each
residual is drawn inside its interval, so that tied values do not fall in the covariates' order.
The variable's own values are then handed out in the order of the residuals, and its ties stay.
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
_SCORING_STEPS = 4
_RIDGE = 0.05  # Of one row's information. It keeps a rare value from being fitted perfectly.
_ROWS_A_BIN = 100


def adjusted(variables: Floats, sample: Sample, seed: int, resources: Resources) -> Floats:
    """Return these variables of the sample, each with its values in a new order."""
    bounds, covariates = sample.bounds, np.array([each.values for each in sample.covariates])
    basis = _basis(covariates, bounds)
    parts = list(chunks(variables))

    def some(k: int) -> Floats:
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM, k)))
        values = variables[parts[k]]
        residuals = _residuals(*_intervals(values), basis, bounds, rng)
        residuals[np.isnan(values)] = np.nan
        for covariate in covariates:
            residuals = _levelled(residuals, covariate, bounds, rng)
        return _handed_out(values, residuals, bounds)

    result = np.empty_like(variables)
    for part, values in zip(parts, resources.map(some, range(len(parts))), strict=True):
        result[part] = values
    return result


def _basis(covariates: Floats, bounds: NDArray[np.int64]) -> Floats:
    """Return `[row, term]`: cubic splines of each covariate's normal scores, centred in groups."""
    count, n = covariates.shape
    free = n - (len(bounds) - 1)
    terms = min(round(n**0.3) + (n >= 300), 12, free // (_ROWS_A_TERM * count))
    if terms < min(2, max(len(np.unique(each)) - 1 for each in covariates)):
        beyond = " beyond one for each group" * (len(bounds) > 2)
        raise RankindepError(
            f"Allowing for {counted(count, 'covariate')} takes at least "
            f"{2 * _ROWS_A_TERM * count + 1} rows{beyond}, and there are {free + 1:,}. Give fewer "
            "to --given, or use --within for a covariate with few values."
        )
    columns = []
    for scores in ndtri(sum(_shares(covariates)) / 2):
        knots = np.quantile(np.unique(scores), np.linspace(0, 1, max(terms - 1, 2))[1:-1])
        columns += [scores**power for power in range(1, min(terms, 3) + 1)]
        columns += [np.abs(scores - knot) ** 3 for knot in knots]
    basis = np.array(columns)
    basis -= (np.add.reduceat(basis, bounds[:-1], axis=1) / np.diff(bounds))[
        :, group_numbers(bounds)
    ]
    directions, lengths, _ = np.linalg.svd(basis.T, full_matrices=False)
    directions = directions[:, lengths > 1e-7 * np.sqrt(n)]
    signs = np.sign(np.linspace(1, 2, n) ** 3 @ directions)  # LAPACK's own vary.
    return np.column_stack([np.ones(n), directions * signs * np.sqrt(n)])


def _shares(values: Floats) -> tuple[Floats, Floats]:
    """Return the shares of a variable's values that are below each one, and at most each one."""
    codes = rank(values, 0, keep_ties=True, keep_gaps=True)
    places = (codes.ranks if codes.codes is None else codes.codes) + 1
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
    low: Floats, high: Floats, basis: Floats, bounds: NDArray[np.int64], rng: np.random.Generator
) -> Floats:
    """Fit the normal's mean and spread by Newton's method, and draw the residuals."""
    (p, n), terms, groups = low.shape, basis.shape[1], group_numbers(bounds)
    squares = (basis[:, :, None] * basis[:, None, :]).reshape(n, -1)
    weights, offsets, spread = np.zeros((p, terms)), np.zeros((p, len(bounds) - 1)), np.ones((p, 1))
    lost = terms + len(bounds) - 2
    for step in range(_SCORING_STEPS + 1):
        fitted = weights @ basis.T + offsets[:, groups]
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


def _levelled(
    residuals: Floats, covariate: Floats, bounds: NDArray[np.int64], rng: np.random.Generator
) -> Floats:
    """Rank within runs of similar covariates, so that no spread or skewness follows it either."""
    n = len(covariate)
    bins = min(n // _ROWS_A_BIN, round(np.sqrt(n) / 2))
    if bins < 2:
        return residuals
    order = np.argsort(covariate, kind="stable")
    edges = np.unique(
        np.searchsorted(covariate[order], covariate[order][np.arange(bins) * n // bins])
    )
    levelled = np.empty_like(residuals)
    levelled[:, order] = rank(
        residuals[:, order], int(rng.integers(2**63)), bounds=np.append(edges, n)
    ).ranks
    return np.where(np.isnan(residuals), np.nan, levelled)


def _handed_out(values: Floats, residuals: Floats, bounds: NDArray[np.int64]) -> Floats:
    """Return each group's values, moved into the order of its residuals. Gaps stay in place."""
    groups = np.broadcast_to(group_numbers(bounds), values.shape)
    result = np.empty_like(values)
    in_order = np.take_along_axis(values, np.lexsort((values, groups)), axis=1)
    np.put_along_axis(result, np.lexsort((residuals, groups)), in_order, axis=1)
    return result
