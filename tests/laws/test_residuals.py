"""The kernels of the adjustment, each against its definition."""

from itertools import product

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from rankindep_cli._data.ranking import codes_of
from rankindep_cli._laws.probit.model import Residuals, Terms
from rankindep_cli._pairs.kernels.probit import fitting, scores
from rankindep_cli._pairs.kernels.probit.saddlepoint import LOST_ROWS, own_scores
from rankindep_cli._runtime.resources import Resources
from tests.support import noise

FIRST = np.zeros(1, np.intp)


def fixed_terms(basis, mean, spread):
    """Two variables take so many of these terms, and no more."""
    least = np.tile([[mean], [spread]], (2, 1, 1))
    family = np.arange(len(basis))[None]
    return Terms(basis, family, np.ones(1), least, least < 0, np.empty((2, 2, 0), int), len(basis))


def fitted(edges, n=60, groups=1, gaps=0.0, link=0.0, seed=0):
    """Two variables cut at these edges, whose mean and spread follow a covariate."""
    z, e = noise(n, 1, seed)[:, 0], noise(2, n, seed + 1)
    e[1] += link * e[0]
    values = np.digitize(0.7 * z + np.exp(z / 4) * e + np.arange(n) * groups // n % 2, edges) * 1.0
    values[np.random.default_rng(seed).random(values.shape) < gaps] = np.nan
    basis = fixed_terms(np.array([z, z**2 - 1]), mean=2, spread=1)
    bounds = np.arange(groups + 1) * (n // groups)
    return Residuals.of(codes_of(values), basis, bounds, Resources(1)).fit, bounds


def naive_law(fit, j, row):
    """Each level's chance, trend score and bend score, by quadrature."""
    cuts = fit.cuts[j, : fit.levels[j].max() + 2]
    ends = np.clip((cuts - fit.means[j, row]) / fit.scales[j, row], -9, 9)
    chances = np.diff(stats.norm.cdf(ends))

    def means(f):
        def weighted(e):
            return f(e) * np.exp(-e * e / 2) / np.sqrt(2 * np.pi)

        parts = [integrate.quad(weighted, *ends[k : k + 2])[0] for k in range(len(chances))]
        return np.array(parts) / chances

    trend = means(lambda e: e).clip(-scores.MOST_ERROR, scores.MOST_ERROR)
    bend = means(lambda e: -scores.BEND_SCALE * np.exp(-e * e / 2))
    trend, bend = trend - chances @ trend, bend - chances @ bend
    return chances, trend, bend - trend * (chances @ (trend * bend)) / (chances @ trend**2)


def less_its_fit(values, weights, fit, bounds):
    groups = np.repeat(np.eye(len(bounds) - 1), np.diff(bounds), axis=0)
    design, root = np.column_stack([groups, *fit.basis]), np.sqrt(weights)
    return values - design @ np.linalg.lstsq(design * root[:, None], values * root, None)[0]


@pytest.mark.parametrize(("edges", "groups", "gaps"), [([0.5], 1, 0), ([-1, 0, 1, 2], 3, 0.1)])
def test_the_fit_maximises_the_penalised_likelihood(edges, groups, gaps):
    fit, bounds = fitted(edges, groups=groups, gaps=gaps)
    levels, k, terms = fit.levels[0], len(edges), fit.basis
    give = 1 + np.ptp(fit.cuts[0, 1 : k + 1]) ** 2 / 16

    def parts(v):
        offsets = np.repeat(v[k + 3 :], np.diff(bounds)) if groups > 1 else 0
        return v[k : k + 2] @ terms + offsets, np.exp(v[k + 2] * terms[0])

    def loss(v):
        cuts, (mean, scale) = np.r_[-np.inf, v[:k], np.inf], parts(v)
        chances = stats.norm.cdf(cuts[levels + 1], mean, scale)
        chances -= stats.norm.cdf(cuts[levels], mean, scale)
        ridge = fitting.MEAN_RIDGE * (v[k : k + 2] ** 2).sum()
        ridge += fitting.OFFSET_RIDGE * (v[k + 3 :] ** 2).sum()
        ridge = ridge / give + fitting.SPREAD_RIDGE * v[k + 2] ** 2
        return ridge / 2 - np.log(chances[levels >= 0].clip(1e-99)).sum()

    best = optimize.minimize(loss, np.r_[edges, np.zeros(3 + groups * (groups > 1))]).x
    np.testing.assert_allclose(fit.cuts[0, 1 : k + 1], best[:k], atol=0.01)
    np.testing.assert_allclose([fit.means[0], fit.scales[0]], parts(best), atol=0.01)


@pytest.mark.parametrize(("groups", "gaps"), [(1, 0), (2, 0.1)])
def test_scores_are_conditional_means_less_their_regression(groups, gaps):
    fit, bounds = fitted([-0.5, 0.5, 1.5], groups=groups, gaps=gaps)
    has, laws = fit.levels[0] >= 0, [naive_law(fit, 0, row) for row in range(60)]
    for kind in range(2):
        variances = np.array([law[0] @ law[1 + kind] ** 2 for law in laws])
        seen = np.array([law[1 + kind][k] for law, k in zip(laws, fit.levels[0], strict=True)])
        expected = less_its_fit(seen / variances, variances * has, fit, bounds) * variances * has
        np.testing.assert_allclose(fit.variances[kind, 0], variances * has, atol=1e-5)
        np.testing.assert_allclose(fit.scores[kind, 0], expected, atol=0.01)


def test_two_levels_have_no_bend():
    assert not fitted([0.5])[0].scores[1].any()


@pytest.mark.parametrize(("edges", "kind", "seed"), [*product([[1.5], [0.5, 2]], [0], range(3))])
def test_the_saddlepoint_gives_the_tail_of_draws_from_the_fitted_laws(edges, kind, seed):
    n = 80
    fit, bounds = fitted(edges, n, link=0.9, seed=seed)
    assert not fit.is_normal[kind, 0]
    cells, found = np.arange(2 * n, dtype=np.int32).reshape(2, n), np.zeros(1)
    own_scores(fit, bounds, (cells, kind, FIRST), (cells, 0, FIRST + 1), 0.0, False, found)

    variances, seen = fit.variances[kind, 0], fit.scores[kind, 0]
    factors = less_its_fit(fit.scores[0, 1], variances, fit, bounds)
    rng, sums = np.random.default_rng(0), np.zeros(200_000)
    for row, factor in enumerate(factors):
        law = naive_law(fit, 0, row)
        sums += factor * rng.choice(law[1 + kind], len(sums), p=law[0] / law[0].sum())
    z = stats.norm.isf(np.mean(sums >= factors @ seen))
    z /= np.sqrt(max(1, (seen @ seen) / variances.sum()))
    share = min(z * z / n, (factors @ seen) ** 2 / (factors @ factors * (seen @ seen)))
    expected = z * np.sqrt(-(n - 2 - LOST_ROWS) / n * np.log1p(-share) / share)
    assert found[0] == pytest.approx(expected, abs=0.12)


def test_untied_variables_get_students_test_of_the_partial_correlation():
    n, z = 100, noise(100, 1, 5)[:, 0]
    e = noise(2, n) + 0.7 * noise(1, n, 1)
    bounds = np.array([0, n])
    basis = fixed_terms(z[None].copy(), mean=1, spread=0)
    fit = Residuals.of(codes_of(np.exp(z + e)), basis, bounds, Resources(1)).fit
    cells, found = np.arange(2 * n, dtype=np.int32).reshape(2, n), np.zeros(1)
    own_scores(fit, bounds, (cells, 0, FIRST), (cells, 0, FIRST + 1), 0.0, False, found)
    r = np.corrcoef(fit.scores[0])[0, 1]
    t = r * np.sqrt((n - 3) / (1 - r * r))
    assert found[0] == pytest.approx(stats.norm.isf(stats.t.sf(t, n - 3)), abs=0.03)
    assert r == pytest.approx(np.corrcoef(e)[0, 1], abs=0.05)
