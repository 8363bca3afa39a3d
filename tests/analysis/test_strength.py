"""Intervals, --stronger-than and compare."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rankindep_cli as ri
from rankindep_cli._laws.strength import Estimator
from tests.support import EXAMPLE, factor_data, index, margin, noise, output_of

STUDY = EXAMPLE.with_name("study.csv")


def estimates(x, y):
    """Of each row of x with the same row of y."""
    count, n = x.shape
    return Estimator(np.vstack([x, y]), np.array([0, n]))(
        np.arange(count), np.arange(count) + count
    )


def normal_pairs(tau, count, n, seed=0):
    r, x = np.sin(np.pi / 2 * tau), noise(count, n, seed)
    return x, r * x + np.sqrt(1 - r * r) * noise(count, n, seed + 1)


def rare_pairs(count, n, seed=0):
    """Binary, with a fifth ones and a tau-b of 0.6."""
    cells = np.random.default_rng(seed).choice(4, (count, n), p=[0.736, 0.064, 0.064, 0.136])
    return cells // 2 * 1.0, cells % 2 * 1.0


def untidy(n=60, p=14, seed=0):
    data = np.round(factor_data(n, p, seed) * np.linspace(0.6, 9, p))
    return np.where(np.random.default_rng(seed).random(data.shape) < 0.05, np.nan, data)


def ends(result):
    return [(index(pair["a"]), index(pair["b"])) for pair in result.pairs.to_pylist()]


@pytest.mark.parametrize("n", [24, 100])
@pytest.mark.parametrize("kind", ["normal", "rare"])
def test_intervals_cover(kind, n):
    low, high = estimates(
        *(normal_pairs(0.6, 4000, n) if kind == "normal" else rare_pairs(4000, n))
    ).interval(0.05)
    assert 0.935 < np.mean(((low <= 0.6) & (high >= 0.6))[~np.isnan(low)]) < 0.985


def test_a_handful_of_values_that_agree_are_weak_evidence():
    x, y = rare_pairs(20_000, 24)
    found = estimates(x, y)
    assert np.mean(found.found[1] < 1e-9) > 0.02  # The jackknife alone would be sure of these.
    assert np.mean(found.p_beyond(0.6) <= 1e-3) <= 1e-3
    assert np.mean(found.p_differs(estimates(*rare_pairs(20_000, 100, 1))) <= 1e-3) <= 2e-3


@pytest.mark.parametrize(("edges", "n", "tau"), [([-1.3, -0.5, 0.25, 1], 20, 0.3), ([0], 60, 0.4)])
def test_coarse_pairs_have_no_heavy_tail(edges, n, tau):
    """Five levels with five, and two levels with a continuous variable."""

    def coarse(count, n):
        x, y = normal_pairs(tau, count, n)
        return np.searchsorted(edges, x) * 1.0, np.searchsorted(edges, y) * 1.0 if edges[1:] else y

    true = stats.kendalltau(*coarse(1, 400_000)).statistic
    assert np.mean(estimates(*coarse(40_000, n)).p_beyond(true) <= 1e-3) < 1.7e-3


def test_a_perfect_relation_in_many_rows_has_a_narrow_interval():
    x = noise(1, 2000)
    low, high = estimates(x, x).interval(0.05)
    assert 0.995 < low[0] < high[0] == 1


def test_what_goes_to_a_cluster_holds_ranks_but_no_values():
    values = noise(3, 50)
    estimator = Estimator(values, np.array([0, 50]))
    before = estimator(np.array([0, 1]), np.array([1, 2])).found
    sent = pickle.dumps(estimator)
    assert values[0].tobytes() not in sent
    assert np.array_equal(pickle.loads(sent)(np.array([0, 1]), np.array([1, 2])).found, before)


def test_size_and_power_at_the_threshold():
    at, above = (estimates(*normal_pairs(tau, 4000, 100)) for tau in (0.3, 0.4))
    assert 0.035 < np.mean(at.p_beyond(0.3) <= 0.05) < 0.05 + margin(0.05, 4000)
    knowing = np.mean(above.value - 0.3 > 1.645 * at.value.std())
    assert np.mean(above.p_beyond(0.3) <= 0.05) > knowing - 0.05


def test_every_listed_pair_has_its_tau_whatever_found_it():
    data = untidy()
    data[:, 6] = np.abs(data[:, 13] - np.nanmedian(data[:, 13]))
    result = ri.test(data, null="formula", alpha=0.1)
    assert len(set(result.pairs["coefficient"].to_pylist())) > 1
    for (a, b), pair in zip(ends(result), result.pairs.to_pylist(), strict=True):
        tau = stats.kendalltau(data[:, a], data[:, b], nan_policy="omit").statistic
        low, high = estimates(data.T[[a]], data.T[[b]]).interval(0.1)
        assert (pair["tau"], pair["tau_low"], pair["tau_high"]) == pytest.approx((tau, *low, *high))
        assert pair["tau_low"] < tau < pair["tau_high"]


@pytest.mark.parametrize("coef", ["tau", "rho"])
def test_corr_has_intervals_around_its_values(coef):
    data = untidy()
    data[:, 3] = 1
    pairs = ri.corr(data, coef=coef, pairs=True).pairs.to_pandas()
    assert (pairs["low"].isna() == pairs["value"].isna()).all() and pairs["low"].isna().sum() == 13
    pairs = pairs.dropna()
    assert ((pairs["low"] < pairs["value"]) & (pairs["value"] < pairs["high"])).all()
    assert "low" not in ri.corr(data, coef="xi", pairs=True).pairs.column_names


def expected_pairs(p_values, control):
    """The places that a correction at 0.05 rejects."""
    if control == "fdr":
        return set(np.flatnonzero(stats.false_discovery_control(p_values) <= 0.05))
    return set(np.flatnonzero(1 - (1 - p_values) ** len(p_values) <= 0.05))


@pytest.mark.parametrize("control", ["fwer", "fdr"])
def test_the_lists_are_those_of_every_pairs_own_p_value(control):
    """The scan runs the jackknife only where it could matter."""
    first, second = untidy(120, 20), untidy(90, 20, 5) * np.repeat([1, -1], 10)
    a, b = np.triu_indices(20, 1)
    one, other = (estimates(data.T[a], data.T[b]) for data in (first, second))
    for result, p_values in (
        (ri.test(first, stronger_than=0.25, control=control), one.p_beyond(0.25)),
        (
            ri.compare(np.vstack([first, second]), np.arange(210) >= 120, control=control),
            one.p_differs(other),
        ),
    ):
        place_of = {pair: k for k, pair in enumerate(zip(a, b, strict=True))}
        found = [place_of[pair] for pair in ends(result)]
        assert set(found) == expected_pairs(p_values, control) and 4 < len(found) < len(a)
        own = np.maximum(p_values[found], 1e-14)
        assert result.pairs["p_unadjusted"].to_pylist() == pytest.approx(own, rel=1e-6)
        assert result.reject and result.n_rejected == len(found)


def test_stronger_than_compares_within_groups_and_between_tables():
    batch = np.repeat([0, 1], 150)
    data = noise(300, 4) + 5 * batch[:, None]
    data[:, 3] += 2 * data[:, 0]
    assert ri.test(data, stronger_than=0.3, as_is=True).n_rejected == 6
    assert ends(ri.test(data, stronger_than=0.3, within=batch)) == [(0, 3)]
    assert ends(ri.test(data[:, :2], against=data[:, 2:], stronger_than=0.3, within=batch)) == [
        (0, 1)
    ]


def test_stronger_than_takes_series_by_their_innovations():
    steps = noise(400, 5)
    steps[:, 1] += 2 * steps[:, 0]
    walks = (steps + 0.3).cumsum(axis=0)
    assert ri.test(walks, stronger_than=0.4, as_is=True).n_rejected > 5
    assert ends(ri.test(walks, stronger_than=0.4, serial=True)) == [(0, 1)]


@pytest.mark.parametrize(
    "options",
    [
        {"method": "dhs-d"},
        {"null": "simulated"},
        {"draws": 99},
        {"ties": "random"},
        {"stronger_than": 1},
    ],
)
def test_stronger_than_refuses_what_it_cannot_mean(options):
    with pytest.raises(ri.RankindepError, match="stronger_than="):
        ri.test(noise(30, 3), **{"stronger_than": 0.3} | options)


def test_a_long_list_proposes_a_threshold_that_shortens_it(tmp_path):
    np.savetxt(path := tmp_path / "data.csv", factor_data(150, 40), delimiter=",")
    text = output_of("test", path, "--null", "formula")
    threshold = float(re.search(r"--stronger-than\s+(0\.\d+)", text)[1])
    assert (
        10
        <= ri.test(path, stronger_than=threshold).n_rejected
        <= 150
        < ri.test(path, null="formula").n_rejected
    )
    assert "--stronger-than" not in output_of("test", EXAMPLE)


def test_compare_finds_the_changed_link_and_writes_it(tmp_path):
    files = {
        "out": tmp_path / "o.csv",
        "out_variables": tmp_path / "v.csv",
        "plot": tmp_path / "p.svg",
    }
    result, frame = ri.compare(STUDY, "status", **files), pd.read_csv(STUDY)
    pair = result.pairs.to_pylist()[0]
    assert (result.levels, result.sizes, result.n) == (("control", "patient"), (120, 120), 240)
    assert (pair["a"], pair["b"]) == ("hormone5", "enzyme1")
    taus = [
        stats.kendalltau(rows["hormone5"], rows["enzyme1"]).statistic
        for _, rows in frame.groupby("status")
    ]
    assert (pair["tau_1"], pair["tau_2"], pair["difference"]) == pytest.approx(
        (*taus, taus[0] - taus[1])
    )
    assert len(pd.read_csv(files["out"])) == result.n_rejected
    changed = pd.read_csv(files["out_variables"]).set_index("name")["partners"]
    assert changed.idxmax() == "enzyme1" and changed.sum() == 2 * result.n_rejected
    assert files["plot"].stat().st_size > 10_000
    text = " ".join(output_of("compare", STUDY, "--by", "status").split())
    assert text.startswith("Some links differ between 'control' and 'patient'")
    assert "most changed links enzyme1 (" in text


def test_compare_ignores_each_groups_margins_and_its_own_covariate_slopes():
    age, is_second = noise(400, 1, 9), np.arange(400) >= 150
    data = noise(400, 6, 1) + age * np.where(is_second, 0.2, 2)[:, None]
    data[is_second] = np.exp(data[is_second]) + 10
    assert ri.compare(data, is_second).n_rejected == 15
    assert not ri.compare(data, is_second, given=age[:, 0]).reject


def test_compare_leaves_out_what_one_group_cannot_use():
    data = factor_data(80, 5)
    data[:40, 1] = 3
    result = ri.compare(data, np.arange(80) // 40)
    assert result.p == 4 and any(
        note.startswith("In '0': Left out 1 variable") for note in result.notes
    )


def test_the_advice_on_three_levels_picks_two():
    frame = pd.DataFrame(noise(90, 3), columns=list("abc")).assign(site=["n", "s, low", "w"] * 30)
    with pytest.raises(ri.RankindepError, match="'site' has 3 levels") as caught:
        ri.compare(frame, "site")
    where = re.search(r"where='(.*)'\.", str(caught.value))[1]
    assert ri.compare(frame, "site", where=where).levels == ("n", "s, low")
    with pytest.raises(ri.RankindepError, match="at least 8 observations in each group"):
        ri.compare(noise(30, 3), np.arange(30) < 5)
