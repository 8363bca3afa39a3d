"""`test --lags`: leads, echoes, and a series' own past."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import rankindep_cli as ri
from rankindep_cli._analysis.lags.correlogram import LEVEL, SPREAD, Correlogram
from rankindep_cli._data.matrix import Matrix, Study
from rankindep_cli._data.sample import Sample
from rankindep_cli._design.serial import with_times
from tests.support import margin, noise, output_of

N = 240
GROUPS = np.arange(N) // 20


def remembering(shocks, memory=0.6):
    return signal.lfilter([1], [1, -memory], shocks, axis=0)


def series(seed=0):
    """a leads b by two rows, and c goes with d."""
    shocks = noise(N, 4, seed)
    shocks[2:, 1] += 0.8 * shocks[:-2, 0]
    shocks[:, 3] += 0.8 * shocks[:, 2]
    return pd.DataFrame(remembering(shocks), columns=[*"abcd"])


def with_faint_copies(values, seed):
    return np.hstack([values, 0.3 * values + noise(*values.shape, seed)])


def findings(result):
    return [(pair["a"], pair["b"], pair["lag"]) for pair in result.pairs.to_pylist()]


def links(result):
    return [(a, b, lag) for a, b, lag in findings(result) if a != b]


PLANTED = [("a", "b", 2), ("c", "d", 0)]
COVARIATE = noise(N, 1, 5)


@pytest.mark.parametrize(
    ("change", "options"),
    [
        (lambda frame: frame, {}),
        (lambda frame: frame, {"control": "fdr"}),
        (lambda frame: frame, {"stronger_than": 0.15}),
        (lambda frame: frame, {"method": "dhs-d"}),
        (lambda frame: frame.cumsum(), {}),
        (lambda frame: (0.7 * frame).round(), {}),
        (lambda frame: frame.mask(noise(N, 4, 1) > 1.3), {}),
        (lambda frame: frame.mask(noise(N, 4, 1) > 1.5), {"missing": "drop-rows"}),
        (lambda frame: frame + 9 * GROUPS[:, None], {"within": GROUPS}),
        (lambda frame: frame + 4 * np.sin(np.arange(N) * np.pi / 6)[:, None], {"season": 12}),
        (lambda frame: frame + COVARIATE, {"given": COVARIATE[:, 0]}),
    ],
)
def test_each_pair_is_listed_once_at_its_lag_and_before_the_own_pasts(change, options):
    result = ri.test(change(series()), lags=4, **options)
    assert findings(result)[:2] == links(result) == PLANTED
    assert result.serial and result.lags == 4 and result.reject


def test_a_leads_tau_is_that_of_the_shifted_innovations():
    shocks = noise(2000, 2)
    shocks[3:, 0] -= shocks[:-3, 1]
    [lead] = ri.test(shocks, lags=3).pairs.to_pylist()
    assert (lead["a"], lead["b"], lead["lag"], lead["shape"]) == ("v2", "v1", 3, "falling")
    tau = stats.kendalltau(shocks[:-3, 1], shocks[3:, 0]).statistic
    assert lead["tau"] == pytest.approx(tau, abs=0.02)
    assert lead["tau_low"] < tau < lead["tau_high"]


def test_a_curved_lead_is_found():
    shocks = noise(N, 3)
    shocks[1:, 2] += 2 * shocks[:-1, 0] ** 2
    [lead] = ri.test(shocks, lags=2).pairs.to_pylist()
    assert (lead["a"], lead["b"], lead["lag"], lead["shape"]) == ("v1", "v3", 1, "u")


def test_either_of_two_tables_may_lead_and_no_own_past_counts(tmp_path):
    frame = series()
    graph = tmp_path / "leads.graphml"
    result = ri.test(frame[["b", "c"]], against=frame[["a", "d"]], lags=3, out=graph)
    assert findings(result) == PLANTED
    assert result.pairs["a_table"].to_pylist() == [2, 1]
    assert set(nx.read_graphml(graph).edges()) == {("2:a", "1:b"), ("1:c", "2:d")}


def test_no_lag_reaches_from_one_series_of_a_panel_into_the_next():
    values = noise(N * 2, 2)
    groups = np.arange(N * 2) // 8
    values[8::8, 1] = values[9::8, 1] = 9 * values[7:-1:8, 0]
    assert not links(ri.test(values, lags=2, within=groups))


def test_skipped_dates_count_in_a_lag_and_name_its_unit(tmp_path):
    shocks = noise(600, 2)
    shocks[12:, 1] += shocks[:-12, 0]
    days = pd.date_range("2020-01-01", periods=600, name="day")
    frame = pd.DataFrame(shocks, days, ["rain", "flood"])[np.arange(600) % 12 > 0]
    frame.to_csv(file := tmp_path / "river.csv")
    assert "rain leads flood by 12 days" in output_of("test", file, "--lags", 13)


def test_the_firsts_of_the_months_are_months(tmp_path):
    months = [f"{row % 12 + 1}/1/{2000 + row // 12}" for row in range(N)]
    series().assign(date=months).to_csv(file := tmp_path / "monthly.csv", index=False)
    assert "a leads b by 2 months" in output_of("test", file, "--lags", 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    "generate",
    [
        lambda seed: noise(150, 5, seed).cumsum(axis=0),
        lambda seed: remembering(noise(150, 5, seed) + noise(150, 1, seed + 999)),
        lambda seed: noise(300, 5, seed) + 0.3 * remembering(noise(300, 1, seed + 999), 0.9),
        lambda seed: with_faint_copies(remembering(noise(300, 3, seed), -0.85), seed + 999),
    ],
    ids=["walks", "shared shocks", "a faint factor with a memory", "zigzags"],
)
def test_drifts_and_echoes_seldom_make_a_lead(generate):
    runs = 150
    false = [any(lag for *_, lag in links(ri.test(generate(k), lags=3))) for k in range(runs)]
    assert np.mean(false) <= 0.05 + margin(0.05, runs)


def test_a_wave_that_shows_at_every_lag_is_no_lead():
    """Both series have an odd law in the same years."""
    for seed in range(5):
        values = noise(700, 2, seed)
        values[:350] = np.sign(values[:350]) + 0.05 * noise(350, 2, seed + 9)
        assert not any(lag for *_, lag in links(ri.test(values, lags=6)))


def test_one_series_is_tested_in_level_and_in_spread():
    shocks = noise(1000, 1)[:, 0]
    assert not ri.test(shocks, lags=6).reject
    [level] = ri.test(shocks + 0.5 * np.roll(shocks, 4), lags=6).pairs.to_pylist()
    assert (level["a"], level["b"], level["lag"], level["coefficient"]) == ("v1", "v1", 4, "rho")
    [spread] = ri.test(shocks * np.exp(np.sin(np.arange(1000) / 30)), lags=6).pairs.to_pylist()
    assert spread["coefficient"] == "spread"


@pytest.mark.parametrize(
    ("generate", "options"),
    [
        (lambda rng: rng.normal(size=120), {}),
        (lambda rng: rng.poisson(0.5, 120), {}),
        (lambda rng: rng.normal(size=600), {"within": np.arange(600) // 6}),
    ],
    ids=["normal", "counts that often repeat", "short groups"],
)
def test_noise_seldom_follows_its_own_past(generate, options):
    runs = 100
    results = [ri.test(generate(np.random.default_rng(k)), lags=2, **options) for k in range(runs)]
    assert np.mean([each.reject for each in results]) <= 0.05 + margin(0.05, runs)


def test_the_correlogram_is_that_of_the_definition():
    values = noise(60, 2).T.round(1)
    sample = with_times(Sample.of(Study(Matrix(values, ("a", "b")))))
    ranks = stats.rankdata(values, axis=1) - 30.5
    spreads = ranks**2 - (ranks**2).mean(axis=1, keepdims=True)
    found = Correlogram(sample)(
        np.array([LEVEL, SPREAD]), np.zeros(2, int), np.ones(2, int), range(-2, 3)
    )
    for (a, b), row in zip((ranks, spreads), found.values, strict=True):
        for lag, value in zip(range(-2, 3), row, strict=True):
            rows = [t for t in range(60) if 0 <= t - lag < 60]
            x, y = a[np.subtract(rows, lag)], b[rows]
            assert value == pytest.approx(x @ y / np.sqrt((x @ x) * (y @ y)))


def test_a_lead_must_hold_with_the_depth_that_is_in_doubt():
    rng = np.random.default_rng(0)
    shocks = noise(N, 14)
    shocks[2:, 1] += shocks[:-2, 0]
    counts = rng.poisson(np.exp(4 + shocks / 3 + noise(N, 1, 1) / 4))
    result = ri.test(counts, lags=2)
    assert result.plan.doubts == ("relative",) and result.n_doubtful > 20
    assert links(result) == [("v1", "v2", 2)]


def test_every_output_has_the_lag(tmp_path):
    series().to_csv(file := tmp_path / "series.csv", index=False)
    plot, page = tmp_path / "lags.svg", tmp_path / "lags.html"
    report = output_of("test", file, "--lags", 3, "--plot", plot, "--html", page)
    assert report.startswith("Found 1 lead, 1 link at the same time and 4 series that follow")
    assert "a leads b by 2 rows" in report and "c goes with d at the same time" in report
    assert "rows by which a leads" in plot.read_text()
    assert "a, 2 rows earlier" in page.read_text() and "Haugh (1976)" in page.read_text()
    [answer] = json.loads(output_of("test", file, "--lags", 3, "--format", "json"))["results"]
    assert answer["pairs"][0]["lag"] == 2
    header, first, *rest = output_of("test", file, "--lags", 3, "--format", "tsv").splitlines()
    assert header.startswith("a\tb\tlag\t") and first.startswith("a\tb\t2\t") and len(rest) == 5


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (12, {}, "Give at most lags=2"),
        (N, {"method": "mao-tau"}, "one method that names pairs"),
        (N, {"draws": 99}, "Leave out null=, draws= and band="),
    ],
)
def test_what_cannot_be_done_is_refused(rows, options, message):
    with pytest.raises(ri.RankindepError, match=message):
        ri.test(series()[:rows], lags=3, **options)


def test_one_series_without_lags_is_told_of_them():
    with pytest.raises(ri.RankindepError, match="only noise, test with lags="):
        ri.test(noise(50, 1))


@pytest.mark.parametrize("decimals", [9, 0])
def test_the_mean_tau_is_that_of_all_the_pairs(decimals):
    frame = pd.DataFrame(noise(40, 7) + noise(40, 1, 1)).round(decimals)
    expected = frame.corr("kendall").to_numpy()[np.triu_indices(7, 1)].mean()
    assert ri.test(frame, null="formula").mean_tau == pytest.approx(expected)
    assert ri.test(frame, method="hcl-rho").mean_tau is None


def test_the_report_on_a_panel_gives_the_mean_tau(tmp_path):
    years = pd.Index(range(1990, 2020), name="year")
    frame = pd.DataFrame(noise(30, 5), years).add_prefix("region")
    frame.to_csv(file := tmp_path / "residuals.csv")
    assert "Mean tau" in output_of("test", file, "--null", "formula")


def test_a_season_that_a_growing_series_lacks_costs_it_little():
    shocks = noise(480, 2)
    shocks[:, 1] += 0.6 * shocks[:, 0]
    levels = np.exp((0.01 + shocks / 200).cumsum(axis=0))
    plain, seasonal = (ri.test(levels, serial=True, season=k, null="formula") for k in (None, 12))
    assert seasonal.pairs["tau"][0].as_py() == pytest.approx(
        plain.pairs["tau"][0].as_py(), abs=0.04
    )
