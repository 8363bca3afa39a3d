"""--relative: counts of unequal depth, and shares of a total."""

import numpy as np
import pytest

import rankindep_cli as ri
from benchmarks.untidy import designs
from benchmarks.untidy.studies import sequenced
from benchmarks.untidy.trials import mean_of
from rankindep_cli._design.counts.sizes import two_way_fit
from rankindep_cli._laws.probit.leaks import leaks_of
from tests.support import margin, noise

QUICK = {"null": "formula", "threads": 1}


def counts(form="counts", n=100, p=30, **model):
    """Only v1 and v2 are related."""
    e = noise(n, p)
    e[:, 1] = 0.9 * e[:, 0] + 0.4 * e[:, 1]
    return sequenced(form, **{"dominant": 0.5} | model)(np.random.default_rng(0), e)[0]


def listed(result):
    return [(pair["a"], pair["b"]) for pair in result.pairs.to_pylist()]


@pytest.mark.parametrize(
    ("form", "model"),
    [("counts", {}), ("counts", {"depths": 0}), ("shares", {"reads": 30}), ("amounts", {})],
)
def test_the_one_true_pair_is_found_with_the_flag_and_without(form, model):
    data = counts(form, n=400, **model)
    assert ri.test(data, as_is=True, **QUICK).n_rejected > 5
    assert listed(ri.test(data, **QUICK)) == [("v1", "v2")]
    after = ri.test(data, relative=True, **QUICK)
    assert (listed(after), after.relative, after.cautions) == ([("v1", "v2")], True, ())
    assert (after.plan.adjustment, after.given) == (("relative",), ())


def test_the_depth_of_cells_shows_although_most_genes_are_rare():
    rng = np.random.default_rng(0)
    means = np.r_[np.full(20, 1.0), np.full(180, 0.004)] * rng.lognormal(0, 0.6, (600, 1))
    assert ri.test(rng.poisson(means), method="hcl-rho", **QUICK).plan.doubts == ("relative",)


def test_scaling_the_rows_changes_nothing():
    data = counts("amounts")
    one = ri.corr(data, coef="rho", relative=True).values
    other = ri.corr(data * np.exp(noise(100, 1, 3)), coef="rho", relative=True).values
    assert one[0, 1] > 0.6
    assert np.abs(one - other).max() < 0.1 < np.abs(one - ri.corr(data, coef="rho").values).max()


def test_the_seed_changes_no_finding():
    one, other = (ri.test(counts(reads=5), relative=True, seed=k, **QUICK) for k in (0, 1))
    assert one.n_rejected and one.pairs.equals(other.pairs)


def test_a_screen_does_not_take_the_depth_of_a_group_for_a_finding():
    is_deep = np.arange(100) < 50
    data = counts(dominant=0) * np.where(is_deep, 3, 1)[:, None]
    data[is_deep, 5] *= 4
    arm = np.where(is_deep, "drug", "placebo")
    for result in ri.screen(arm, data, relative=True), ri.screen(arm, data):
        assert result.variables["name"].to_pylist() == ["v6"]


def test_only_the_table_with_the_counts_is_relative():
    data, other = counts(), noise(100, 3, 7)
    other[:, 0] += 4 * np.log(data[:, 4] / np.exp(np.log(data + 1).mean(axis=1)))
    result = ri.test(data, against=other, relative=True, **QUICK)
    assert [pair["a"] for pair in result.pairs.to_pylist()] == ["v5"]
    turned = ri.test(np.exp(other), against=data, relative=True, **QUICK)
    assert turned.pairs["p_unadjusted"].to_pylist() == pytest.approx(
        result.pairs["p_unadjusted"].to_pylist(), rel=0.1
    )


def test_an_empty_row_is_dropped_and_counted():
    data = counts()
    data[3] = 0
    result = ri.test(data, relative=True, **QUICK)
    assert result.n == 99 and "Dropped 1 row with nothing counted." in result.notes


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (noise(30, 8), {"relative": True}, "before any logarithm"),
        (np.exp(noise(30, 4)), {"relative": True}, "at least 5 variables"),
        (counts("amounts").round(5), {"given": "@total", "as_is": True}, "use relative=True"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(ri.RankindepError, match=message):
        ri.test(data, **options)


def test_a_rows_size_is_not_moved_by_one_wild_variable():
    truth, logs = noise(1, 200, 1)[0], noise(30, 200) / 2
    logs[0] = 6 + 4 * logs[0]
    values = np.exp(logs + truth)
    sizes, _, error = two_way_fit(values)
    assert np.var(sizes - truth) == pytest.approx(0.25 / 29, rel=0.3)
    assert error == pytest.approx(0.25 / 29, rel=0.3)
    assert np.var(np.log(values.sum(axis=0)) - truth) > 1


def test_leaks_predict_the_correlations_of_centred_rows_and_ignore_a_true_pair():
    e = noise(12, 20_000)
    e[1] = 0.8 * e[0] + 0.6 * e[1]
    scores = e - e.mean(axis=0)
    scores /= scores.std(axis=1, keepdims=True)
    u, h, _ = leaks_of(np.ones(12), scores, np.ones_like(scores), 1 / 12)
    left = np.corrcoef(scores) - np.outer(u, h) - np.outer(h, u)
    pairs = np.triu_indices(12, 1)
    assert np.corrcoef(scores)[pairs][1:].max() < -0.05
    assert np.abs(left[pairs][1:]).max() < 0.03 and left[0, 1] > 0.7


def test_rare_variables_that_rise_together_do_not_relate_the_others():
    rng = np.random.default_rng(3)
    sizes, factor = rng.lognormal(0, 0.3, (2, 40, 1))
    unrelated = np.tile(np.repeat([0.5, 2000], [500, 40]), (40, 1))
    values = rng.poisson(sizes * np.hstack([unrelated, factor**3 * np.full(460, 0.7)]))
    found = listed(ri.test(values, relative=True, top=0, **QUICK))
    assert found and min(int(name[1:]) for pair in found for name in pair) > 540


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Counts", "Rarefied, half in three", "Shares, half in three"])
def test_size_and_power(name):
    case = designs.RELATIVE[name]
    false, found = mean_of(100, lambda *run: designs.outcome(case, case.remedy, *run))
    assert found >= 0.8 and false <= 0.05 + margin(0.05, 100, errors=2.5)


def test_large_counts_that_vary_only_by_counting_share_no_spread():
    def lists_a_pair(seed):
        rng = np.random.default_rng(seed)
        counts = rng.poisson(rng.lognormal(0, 0.6, (300, 1)) * np.linspace(20, 60, 30))
        return ri.test(counts, relative=True, null="formula", alpha=0.01).n_rejected > 0

    assert sum(map(lists_a_pair, range(5))) <= 1


@pytest.mark.slow
def test_sizes_from_a_few_small_counts_give_no_false_bends():
    def rejects(seed):
        rng = np.random.default_rng(seed)
        means = np.exp(rng.normal(0, 0.6, (1500, 1)) + rng.normal(-1.6, 1.2, 120))
        cells = rng.poisson(means * rng.gamma(2, 0.5, means.shape))
        return ri.test(cells, relative=True, as_is=True).reject

    runs = 150
    assert np.mean([rejects(seed) for seed in range(runs)]) <= 0.05 + margin(0.05, runs)
