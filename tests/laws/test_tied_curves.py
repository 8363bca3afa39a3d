"""The null laws of tau*, D, R and xi with ties, against shuffles and the untied laws."""

import numpy as np
import pytest
from scipy import stats

import rankindep_cli as ri
from benchmarks.untidy.trials import formula_size, own_p_values
from rankindep_cli._laws.distributions import count_tail, normal_tail
from rankindep_cli._laws.tails.lookup import pair_tail
from rankindep_cli._laws.ties.quadratic import quadratic_curve
from rankindep_cli._pairs.coefficients import null_variance
from rankindep_cli._pairs.quadratic import untied_deviation
from tests.support import margin, noise

SIZES = {
    "untied": [1] * 60,
    "five levels": [30, 15, 9, 4, 2],
    "binary": [48, 12],
    "mostly zeros": [48] + [1] * 12,
    "rare at both ends": [4, 52, 4],
}


def shuffles(kind, copies, seed):
    column = np.repeat(np.arange(len(SIZES[kind])), SIZES[kind]) * 1.0
    return np.random.default_rng(seed).permuted(np.tile(column, (copies, 1)), axis=1).T


@pytest.mark.parametrize("coef", ["tau-star", "d", "r", "xi"])
@pytest.mark.parametrize(
    ("x", "y", "least"),
    [
        ("untied", "five levels", 0.4),
        ("five levels", "five levels", 0.4),
        ("binary", "mostly zeros", 0.2),
        ("mostly zeros", "mostly zeros", 0.2),
        ("rare at both ends", "rare at both ends", 0),
    ],
)
def test_a_small_p_value_is_about_as_rare_as_it_says(coef, x, y, least):
    p_values = own_p_values(shuffles(x, 400, 0), shuffles(y, 400, 1), coef, 0.01)
    for level in 0.01, 0.001:
        assert least <= np.mean(p_values <= level) / level < 2.5


@pytest.mark.parametrize("name", ["tau-star", "d", "r"])
@pytest.mark.parametrize("n", [40, 150])
def test_one_tie_leaves_the_untied_law_nearly_as_it_is(name, n):
    rows = np.ones(n, int)
    curve = quadratic_curve(name, rows, np.append(2, rows[2:]), effort=0)
    tail = pair_tail(name, n)
    for level in 1e-2, 1e-5, 1e-8:
        z = tail.critical(level) / null_variance(name, n) ** 0.5 * untied_deviation(name, n)
        assert 0.6 < 2 * normal_tail(np.interp(z, *curve)) / level < 1.6


@pytest.mark.parametrize("coef", ["tau-star", "d", "r"])
def test_two_binary_variables_get_fishers_p_value(coef):
    x = np.repeat([0, 1], [180, 20])
    y = np.repeat([0, 1, 0, 1], [170, 10, 12, 8])
    [pair] = ri.corr(np.c_[x, y], coef=coef, pairs=True).pairs.to_pylist()
    exact = stats.fisher_exact([[170, 10], [12, 8]]).pvalue
    assert pair["p_unadjusted"] == pytest.approx(exact, rel=0.1)


def test_a_counts_tail_lies_between_poissons_and_a_gamma_law():
    mean = 4
    counts = np.arange(6, 16)
    z = (counts - mean) / mean**0.5
    skewness = np.full(len(z), mean**-0.5)
    by_steps = count_tail(z, skewness, 0 * z) / stats.poisson.sf(counts - 1, mean)
    assert ((by_steps > 0.9) & (by_steps < 1.3)).all()
    chi_square = stats.chi2.sf(3 + z * 6**0.5, 3)
    assert count_tail(z, 0 * z, 0 * z + (8 / 3) ** 0.5) == pytest.approx(chi_square, rel=0.01)


def test_the_maxima_and_the_sums_hold_their_level_on_counts():
    data = np.floor(np.exp(noise(100, 30) - 0.5))
    sizes = formula_size(data, ["dhs-tau-star", "dhs-d", "ld-z-tau-star", "omnibus"], 1000)
    assert all(0.015 < size < 0.05 + margin(0.05, 1000) for size in sizes)


def test_kept_ties_find_far_more_than_broken_ones():
    data = noise(200, 40)
    data[:, 1::2] = 0.6 * data[:, ::2] + 0.8 * data[:, 1::2]
    kept, broken, by_tau = (
        ri.test(data > 0.8, method=method, ties=ties, null="formula").n_rejected
        for method, ties in [
            ("dhs-tau-star", "auto"),
            ("dhs-tau-star", "random"),
            ("hcl-tau", "auto"),
        ]
    )
    assert kept >= 0.8 * by_tau and kept > 1.5 * broken


def test_a_wave_is_found_in_rounded_values_with_gaps():
    data = noise(600, 6)
    data[:, 1] = np.sin(4 * data[:, 0]) + 0.3 * data[:, 1]
    data = np.where(noise(600, 6, 1) > 1.3, np.nan, (3 * data).round())
    result = ri.test(data, method="dhs-tau-star", null="formula")
    assert [(row["a"], row["b"], row["shape"]) for row in result.pairs.to_pylist()] == [
        ("v1", "v2", "wave")
    ]
