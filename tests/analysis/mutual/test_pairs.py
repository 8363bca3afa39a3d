"""Which pairs are listed, in what order, and with which p-values."""

import numpy as np
import pyarrow.parquet as pq
import pytest
from scipy import stats

import rankindep_cli as ri
from rankindep_cli._analysis.listing import sorting
from rankindep_cli._laws.tails.lookup import pair_tail
from tests import naive
from tests.support import factor_data, index, noise


def tail_p(name, n, strengths):
    return pair_tail(name, n).p(strengths)


def listed(result):
    return {(index(pair["a"]), index(pair["b"])): pair for pair in result.pairs.to_pylist()}


@pytest.mark.parametrize(("method", "coef", "column"), [
    ("hcl-tau", "tau", "max_abs_tau"), ("dhs-d", "d", "max_d"), ("ld-z-d", "d", "max_d"),
])  # fmt: skip
def test_a_pair_gets_the_p_value_it_would_give_as_the_maximum(method, coef, column):
    data = factor_data(50, 50)
    draws = pq.read_table(ri.build_table(50, 50).path)[column].to_numpy()
    values = ri.corr(data, coef=coef).values
    strengths = np.abs(values) if coef == "tau" else values
    p = (1 + (draws >= strengths[:, :, None] - 1e-12).sum(axis=2)) / 5000
    found = listed(ri.test(data, method=method))
    assert 50 < len(found) < 1000
    assert set(found) == set(zip(*np.nonzero(np.triu(p <= 0.05, 1)), strict=True))
    for place, pair in found.items():
        assert (pair["value"], pair["p_adjusted"]) == (values[place], p[place])
        assert pair["p_is_bound"] == (p[place] == 1 / 5000)
        assert pair["p_unadjusted"] == tail_p(coef, 50, strengths[place])
    order = [strengths[place] for place in found]
    assert order == sorted(order, reverse=True)


def test_a_sum_says_whose_pairs_it_lists():
    result = ri.test(factor_data(50, 50), method="ld-s-tau-star")
    assert result.results[0].pairs_from == "dhs-tau-star"
    assert any("those of dhs-tau-star" in note for note in result.notes)


def test_kendalls_own_p_value_is_the_exact_one():
    data = factor_data(25, 12)
    found = listed(ri.test(data, method="hcl-tau"))
    assert len(found) > 3
    for (a, b), pair in found.items():
        exact = stats.kendalltau(data[:, a], data[:, b], method="exact").pvalue
        assert pair["p_unadjusted"] == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize(("method", "coef"), [("hcl-tau", "tau"), ("dhs-r", "r")])
def test_fdr_is_benjamini_and_hochberg_on_the_pairs_own_p_values(method, coef):
    data = factor_data(50, 300)
    a, b = np.triu_indices(300, 1)
    values = ri.corr(data, coef=coef).values[a, b]
    expected = stats.false_discovery_control(
        tail_p(coef, 50, np.abs(values) if coef == "tau" else values)
    )
    found = listed(ri.test(data, method=method, control="fdr", draws=19, alpha=0.02))
    passing = np.flatnonzero(expected <= 0.02)
    assert 1000 < len(found) == len(passing) < 40_000
    np.testing.assert_allclose(
        [found[a[k], b[k]]["p_adjusted"] for k in passing], expected[passing]
    )


@pytest.mark.parametrize("control", ["fwer", "fdr"])
def test_omnibus_lists_each_pair_once_and_xi_in_its_direction(control):
    data = noise(100, 50)
    data[:, 3] = np.cos(8 * data[:, 40])
    data[:, 30] = np.cos(8 * data[:, 7])
    data[:, 11] += 3 * data[:, 10]
    found = listed(ri.test(data, control=control, alpha=0.01))
    assert set(found) == {(40, 3), (7, 30), (10, 11)}
    for a, b in [(40, 3), (7, 30)]:
        assert found[a, b]["coefficient"] == "xi"
        assert found[a, b]["value"] == pytest.approx(naive.xi(data[:, a], data[:, b]))


@pytest.mark.parametrize("method", ["omnibus", "hcl-tau"])
@pytest.mark.parametrize("control", ["fwer", "fdr"])
def test_top_threads_and_spilling_change_nothing(method, control, monkeypatch, tmp_path):
    data, options = factor_data(50, 400), {"method": method, "control": control}
    whole = ri.test(data, threads=1, **options)
    assert whole.n_rejected == len(whole.pairs) > 3000
    monkeypatch.setattr(sorting, "_BATCH", 100)
    few = ri.test(data, top=7, threads=2, **options)
    assert few.n_rejected == whole.n_rejected
    assert few.pairs.equals(whole.pairs.slice(0, 7))

    monkeypatch.setattr(sorting, "RECORDS_IN_MEMORY", 700)
    assert len(ri.test(data, top=150, out=tmp_path / "pairs.parquet", **options).pairs) == 150
    written = pq.read_table(tmp_path / "pairs.parquet").drop_columns("method")
    assert written["p_adjusted"].equals(whole.pairs["p_adjusted"])
    np.testing.assert_array_equal(np.abs(written["value"]), np.abs(whole.pairs["value"]))
    by_name = [("a", "ascending"), ("b", "ascending")]
    assert written.sort_by(by_name).equals(whole.pairs.sort_by(by_name))


def moving_average(n, p, seed):
    shocks = noise(n, p + 2, seed)
    return shocks[:, 2:] + shocks[:, 1:-1] + shocks[:, :-2]


def test_band_ignores_near_pairs_and_finds_a_far_one():
    data = moving_average(100, 30, 0)
    assert ri.test(data, band=1, method="dhs-d").reject
    assert not ri.test(data, band=2, method="dhs-d").reject
    data[:, 20] += 2 * data[:, 4]
    result = ri.test(data, band=2)
    strongest = result.pairs.to_pylist()[0]
    assert (strongest["a"], strongest["b"], result.p_source) == ("v5", "v21", "pair-tail")
    assert result.p_value == pytest.approx(27 * 28 / 2 * strongest["p_unadjusted"])


def test_band_counts_the_files_columns_even_if_one_is_left_out():
    data = noise(50, 4)
    data[:, 1], data[:, 2] = 7, data[:, 0]
    assert set(listed(ri.test(data, band=1))) == {(0, 2)}
    assert not ri.test(data, band=2).reject
