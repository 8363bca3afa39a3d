"""`screen --period`, and what a screen against time claims without it."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, sparse

import rankindep_cli as ri
from rankindep_cli._laws.cycles import CycleModel
from rankindep_cli._laws.noise import Noises
from tests.support import index, margin, noise, output_of

HOURS = np.arange(48.0)
PEAKS = np.arange(1, 24, 3)


def genes(times, p=60, seed=0):
    """The first eight have an amplitude of 3, and peak at `PEAKS`."""
    values = noise(len(times), p, seed)
    values[:, :8] += 3 * np.cos(2 * np.pi * (times[:, None] - PEAKS) / 24)
    return values


def found(result):
    return sorted(map(index, result.variables["name"].to_pylist()))


UNEVEN = np.random.default_rng(0).uniform(0, 72, 50)
REPLICATED = np.tile(np.arange(0.0, 48, 4), 3)
ANIMALS = np.arange(36) // 12
COVARIATE = noise(48, 1, 3)
TWICE = np.repeat(HOURS, 2)


@pytest.mark.parametrize(
    ("times", "values", "options"),
    [
        (HOURS, genes(HOURS), {}),
        (HOURS, genes(HOURS), {"serial": True, "stepdown": True}),
        (HOURS, genes(HOURS) + HOURS[:, None] / 15, {}),
        (HOURS, np.where(noise(48, 60, 1) > 1.2, np.nan, genes(HOURS)), {}),
        (HOURS, genes(HOURS) + 2 * COVARIATE, {"given": COVARIATE[:, 0]}),
        (UNEVEN, genes(UNEVEN), {}),
        (REPLICATED, genes(REPLICATED), {}),
        (REPLICATED, genes(REPLICATED) + 20 * ANIMALS[:, None], {"within": ANIMALS}),
        (TWICE, genes(TWICE), {"average": TWICE.astype(int)}),
        (pd.date_range("2024-03-01", periods=48, freq="h"), genes(HOURS), {}),
    ],
)
def test_cycles_are_found_with_their_peaks_and_amplitudes(times, values, options):
    result = ri.screen(times, values, period=24, **options)
    assert found(result) == list(range(8))
    assert (result.method, result.period) == ("cycle", 24)
    for variable in result.variables.to_pylist():
        assert variable["peak"] == pytest.approx(PEAKS[index(variable["name"])], abs=1)
        assert variable["amplitude"] == pytest.approx(3, abs=0.8)


def test_p_values_and_peaks_rest_on_ranks_alone_and_on_no_order_of_the_rows():
    values = genes(HOURS)
    order = np.random.default_rng(0).permutation(48)
    plain = ri.screen(HOURS, values, period=24).every_variable
    other = ri.screen(HOURS[order], np.exp(values[order]), period=24).every_variable
    assert plain["name"] == other["name"]
    for column in ("p_adjusted", "peak", "value"):
        np.testing.assert_allclose(plain[column], other[column], rtol=1e-6)


def test_another_period_finds_nothing():
    assert not ri.screen(HOURS, genes(HOURS), period=12).reject


def test_a_variable_whose_times_cannot_show_the_cycle_has_no_peak():
    values = genes(HOURS)
    values[HOURS % 12 > 0, 0] = np.nan
    last = ri.screen(HOURS, values, period=24).every_variable.to_pylist()[-1]
    assert (last["name"], last["p_unadjusted"], last["peak"]) == ("v1", 1, None)


@pytest.mark.parametrize("n", [24, 48])
@pytest.mark.parametrize(
    "generate",
    [
        lambda white: white,
        lambda white: signal.lfilter([1], [1, -0.5], white, axis=0),
        lambda white: white.cumsum(axis=0),
        lambda white: white + np.arange(len(white))[:, None],
        lambda white: white + 5 * np.linspace(0, 1, len(white))[:, None] ** 2,
    ],
    ids=["white", "autoregression", "walk", "steep line", "bend"],
)
def test_noise_and_drifts_seldom_fake_a_cycle(generate, n):
    runs = 40
    results = [ri.screen(HOURS[:n], generate(noise(n, 100, k)), period=24) for k in range(runs)]
    assert np.mean([each.reject for each in results]) <= 0.05 + margin(0.05, runs)


@pytest.mark.parametrize("times", [np.tile(HOURS[:24], 10), np.tile(HOURS[::-2], 4)])
def test_times_that_start_again_may_be_several_series(times):
    values = signal.lfilter([1], [1, -0.8], noise(len(times), 200), axis=0)
    values[:, 0] += 5 * np.cos(2 * np.pi * times / 24)
    result = ri.screen(times, values, period=24)
    assert result.plan.doubts == ("serial",) and found(result) == [0]
    laps = np.arange(len(times)) // 24
    assert not ri.screen(times, values, period=24, within=laps).plan.doubts


def test_one_short_random_walk_seldom_fakes_a_cycle():
    runs = 300
    walks = noise(24, runs).cumsum(axis=0).T
    false = [ri.screen(HOURS[:24], walk[:, None], period=24).reject for walk in walks]
    assert np.mean(false) <= 0.05 + margin(0.05, runs)


@pytest.mark.parametrize("period", [24, None])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_a_depth_that_has_a_cycle_gives_no_count_one(form, period):
    rng = np.random.default_rng(0)
    depths = np.exp(np.cos(2 * np.pi * HOURS / 24))[:, None]
    levels = np.exp(np.r_[np.full(8, 3), rng.normal(0, 1.5, 292)] + genes(HOURS, 300) / 3)
    result = ri.screen(HOURS, form(rng.poisson(depths * levels)), period=period)
    assert result.plan.doubts == ("relative",)
    assert set(found(result)) <= set(range(8)) and result.n_rejected >= 3


def test_the_filter_and_the_fit_are_generalised_least_squares():
    rng = np.random.default_rng(0)
    bounds = np.array([0, 14, 30])
    times = np.concatenate([np.sort(rng.integers(40, size=k)) for k in (14, 16)]).astype(float)
    model = CycleModel.of(times, bounds, 24, [rng.normal(size=30)])
    values = rng.normal(size=(2, 30))
    values[1, [0, 7, 20]] = np.nan
    fits = model.fit(values)
    noises = model.noises
    groups = np.repeat([0, 1], [14, 16])

    def by_definition(y, trend, kind):
        has = ~np.isnan(y)
        steps = noises.carried[:, kind]
        lasting = np.array(
            [[steps[min(i, j) + 1 : max(i, j) + 1].prod() for j in range(30)] for i in range(30)]
        )
        covariance = noises.shares[kind] * lasting + (1 - noises.shares[kind]) * np.eye(30)
        covariance += model.terms[:3].T * trend @ model.terms[:3]
        covariance = covariance[np.ix_(has, has)]
        terms = np.vstack([groups == 0, groups == 1, model.terms[3:]])[:, has].T
        root = np.linalg.cholesky(covariance)
        terms, y = np.linalg.solve(root, terms), np.linalg.solve(root, y[has])
        slopes, [left], *_ = np.linalg.lstsq(terms, y)
        [without] = np.linalg.lstsq(terms[:, :-2], y)[1]
        freedom = has.sum() - terms.shape[1]
        volume = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(terms.T @ terms)[1]
        return *slopes[-2:], left / without, freedom, -(freedom * np.log(left) + volume) / 2

    kinds = len(noises.shares)
    for background in range(0, 3 * kinds, 7):
        for j, y in enumerate(values):
            expected = by_definition(y, model.trends[background // kinds], background % kinds)
            slopes, *rest = (each[background, j] for each in fits)
            np.testing.assert_allclose([*slopes, *rest], expected, rtol=1e-5)
    assert np.allclose(model.fit(values[:1]).unexplained[:, 0], fits.unexplained[:, 0])


def test_a_drift_fades_with_the_time_between_two_rows_and_ends_with_its_group():
    carried = Noises.at(np.array([0.0, 1, 2, 4, 4, 5, 0, 1]), np.array([0, 6, 8])).carried
    assert np.allclose(carried[3], carried[1] ** 2)
    assert (carried[4] == 1).all() and not carried[[0, 6]].any()


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        (HOURS / 10, {}, "needs about a whole cycle"),
        (HOURS * 12, {}, "at least three points of the cycle"),
        ([f"ZT{hour % 6}" for hour in range(48)], {}, "numbers or dates"),
        (HOURS, {"method": "rho"}, "Leave out method="),
    ],
)
def test_what_cannot_show_a_cycle_is_refused(times, options, message):
    with pytest.raises(ri.RankindepError, match=message):
        ri.screen(times, genes(HOURS), period=24, **options)


def test_only_a_period_lets_the_report_speak_of_a_cycle(tmp_path):
    frame = pd.DataFrame(genes(HOURS)).add_prefix("gene").assign(hour=HOURS)
    frame.to_csv(file := tmp_path / "genes.csv", index=False)
    plot, page = tmp_path / "genes.svg", tmp_path / "genes.html"
    command = "screen", file, "--x", "hour", "--plot", plot, "--html", page

    report = output_of(*command, "--period", 24)
    assert report.startswith("8 of 60 variables have a cycle of length 24 in hour")
    assert "2 from 0 to 6" in report and "Amplitude" in report
    assert "in the order of their peaks" in plot.read_text() and "Halberg" in page.read_text()

    report = " ".join(output_of(*command).split())
    assert "variables change over time (hour)" in report
    assert "by a trend, a wave or a drift" in report
    assert "in the order of their peaks" in plot.read_text()
