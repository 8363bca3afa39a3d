import numpy as np
import pytest
from scipy import stats

from benchmarks.shipped.enumeration import all_permutations
from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._laws.distributions import overlap
from rankindep_cli._laws.tails.lookup import pair_tail
from rankindep_cli._nulls import moments
from rankindep_cli._nulls.draws import Experiment, FreeRanks
from rankindep_cli._nulls.laws import FromOnePair, Simulated
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._nulls.terms import Term
from rankindep_cli._pairs.pair_sets import Triangle
from tests.support import against_one, shuffled


def draws_and_data(method, n, p):
    experiment = Experiment(FreeRanks.of(n, p, method.coefficients), 0)
    return experiment.draw(range(199)), experiment.draw(range(199, 500))


def test_a_draw_equal_to_the_observed_value_counts_however_it_is_rounded():
    law = Simulated(
        METHODS["dhs-d"], Shape(9, Triangle(3)), {"max_d": np.array([0.1, 0.3, 0.3, 0.5])}
    )
    observed = np.array([0.1 + 0.2, 0.3, 0.7 - 0.4, 0.3001, 0.6])
    np.testing.assert_array_equal(law.p_value({"max_d": observed}), [0.8, 0.8, 0.8, 0.4, 0.2])


@pytest.mark.parametrize("n", [8, 60])
def test_omnibus_ranks_the_data_among_the_draws_as_one_more_draw(n):
    method = METHODS["omnibus"]
    table, data = draws_and_data(method, n, 6)
    found = Simulated(method, Shape(n, Triangle(6)), table).p_value(data)
    literal = []
    for k in range(len(found)):
        scores = []
        for part in method.parts:
            pooled = np.append(table[part.statistic.column], data[part.statistic.column][k])
            scores.append((pooled[None, :] >= pooled[:, None] - 1e-12).mean(axis=1) / part.weight)
        least = np.min(scores, axis=0)
        literal.append(np.mean(least <= least[-1] + 1e-12))
    assert (found >= np.array(literal) - 1e-12).all()
    assert np.isclose(found, literal).mean() > 0.9  # They part only where a draw ties the data.


def test_adaptive_compares_the_least_limit_p_value_with_each_draws():
    method, shape = METHODS["adaptive-tau"], Shape(12, Triangle(5))
    table, data = draws_and_data(method, 12, 5)

    def least(aggregates):
        both = [METHODS[name].parts[0].statistic for name in ("hcl-tau", "mao-tau")]
        return np.min([s.p_asymptotic(aggregates[s.column], shape) for s in both], axis=0)

    expected = (1 + (least(table) <= least(data)[:, None] + 1e-12).sum(axis=1)) / 200
    np.testing.assert_allclose(Simulated(method, shape, table).p_value(data), expected)


TERMS = [("sumsq", name) for name in ("tau", "rho", "rho-hat", "tau-star", "d")]
TERMS += [("sum", "w-tau"), ("sum", "w-rho-hat")]


@pytest.mark.parametrize(("kind", "name"), TERMS)
def test_exact_moments_of_a_term(kind, name):
    term = Term(name, is_square=kind == "sumsq")

    def terms(ys):
        values = against_one(np.arange(ys.shape[1], dtype=np.int32), ys, name)
        return values**2 if kind == "sumsq" else values

    for n in (6, 7, 8, 9):
        every = terms(all_permutations(n))
        assert every.mean() == pytest.approx(term.mean(n), abs=1e-13)
        assert every.var() == pytest.approx(term.variance(n), rel=1e-10)
    sample = terms(shuffled(0, 400_000, 30))
    assert sample.var() == pytest.approx(term.variance(30), rel=0.1)


@pytest.mark.parametrize(("kind", "name", "n"), [
    ("sum", "tau", 20), ("sum", "tau", 150), ("sumsq", "tau", 12), ("sum", "tau-star", 100),
])  # fmt: skip
def test_skewness_of_a_sum(kind, name, n):
    table = Experiment(FreeRanks.of(n, 20, [name]), 1).draw(range(30_000))
    sample = table[f"{kind}_{name.replace('-', '_')}"]
    assert stats.skew(sample) == pytest.approx(
        moments.Moments(n, 20).skewness(Term(name, is_square=kind == "sumsq")), abs=0.06
    )


@pytest.mark.parametrize("correlation", [0.3, 0.95])
def test_the_overlap_of_two_normal_tails(correlation):
    a, b = np.array([0.5, 0.02, 1e-3]), np.array([0.5, 0.006, 0.3])
    law = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]])
    both = law.cdf(stats.norm.ppf(np.column_stack([a, b])))
    np.testing.assert_allclose(a * b + overlap(a, b, correlation), both, atol=2e-5)


def test_omnibus_without_a_table_allows_for_its_correlated_sums():
    method, shape = METHODS["omnibus"], Shape(50, Triangle(400))
    table = Experiment(FreeRanks.of(50, 10, method.coefficients), 1).draw(range(20_000))
    found = moments.Moments(50, 10).correlation(Term("tau", is_square=True), Term("tau-star"))
    assert found == pytest.approx(
        np.corrcoef(table["sumsq_tau"], table["sum_tau_star"])[0, 1], abs=0.01
    )

    law = FromOnePair(method, shape, lambda name: pair_tail(name, 50))
    part, raw = method.parts[-1], np.linspace(-80, 120, 2000)
    p, own = law.adjusted_p(part, raw), law.own_p(part.statistic, raw)
    sidak = 1 - np.prod([1 - own * other.weight for other in method.parts], axis=0)
    assert (np.diff(p) <= 1e-15).all() and (p >= own * (1 - 1e-12)).all()
    near = (sidak > 0.01) & (sidak < 0.1)
    assert near.any() and (p[near] < 0.97 * sidak[near]).all()
