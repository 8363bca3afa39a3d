"""--serial: dates, differences, pooled memory, and the widening for what is left."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import rankindep_cli as ri
from rankindep_cli._data.matrix import Matrix, Study
from rankindep_cli._design import Asked, Handling, apply, detect
from rankindep_cli._design.autoregression import pooled_memory
from rankindep_cli._laws.widening import Widening
from rankindep_cli._reading.table.dates import likely_seconds
from tests.support import noise

QUICK = {"serial": True, "null": "formula"}


def walks(n=60, p=3, seed=0):
    steps = noise(n, p, seed)
    steps[:, 1] += steps[:, 0]
    return pd.DataFrame(steps.cumsum(axis=0)).add_prefix("s")


def shuffled(frame):
    return frame.sample(frac=1, random_state=0).reset_index(drop=True)


def innovations_of(values):
    study = Study(Matrix(values.T, tuple(f"v{j}" for j in range(values.shape[1]))))
    return apply(detect(study, Asked(serial=True)), study, Handling(keep_columns=True))


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("1990Q2", "1990-04-01"),
        ("1990-q4", "1990-10-01"),
        ("Q3 2001", "2001-07-01"),
        ("2020M07", "2020-07-01"),
        ("1985m1", "1985-01-01"),
        ("2024-W05", "2024-01-29"),
        ("2021W53", "2022-01-03"),
    ],
)
def test_a_period_stands_for_its_first_day(text, day):
    assert likely_seconds([text]) == [pd.Timestamp(day).timestamp()]


@pytest.mark.parametrize("text", ["1990Q5", "2020M13", "Q1", "M2000", "0012W3"])
def test_other_codes_are_no_dates(text):
    assert likely_seconds([text]) is None


@pytest.mark.parametrize(("freq", "form"), [("Q", "%YQ%q"), ("M", "%YM%m"), ("D", "%Y-%m-%d")])
@pytest.mark.parametrize("disorder", [shuffled, lambda frame: frame[::-1].reset_index(drop=True)])
def test_dated_rows_give_one_result_in_any_order(freq, form, disorder):
    frame = walks()
    frame.insert(0, "when", pd.period_range("2001", periods=60, freq=freq).strftime(form))
    expected, found = ri.test(frame, **QUICK), ri.test(disorder(frame), **QUICK)
    assert expected.n_rejected == 1 and found.pairs.equals(expected.pairs)
    assert "Sorted the rows by 'when', oldest first." in found.notes and not found.cautions


def test_a_panel_is_sorted_by_its_years_and_refused_without_its_groups():
    firms = [walks(20, seed=k).assign(firm=f"f{k}", year=range(2000, 2020)) for k in range(6)]
    panel = pd.concat(firms, ignore_index=True)
    options = QUICK | {"exclude": "year"}
    expected = ri.test(panel, within="firm", **options)
    assert expected.n_rejected == 1
    assert ri.test(shuffled(panel), within="firm", **options).pairs.equals(expected.pairs)
    with pytest.raises(ri.RankindepError, match="add within='firm'"):
        ri.test(panel, **options)


def test_a_smooth_series_gives_up_two_rows_and_its_shocks():
    shocks = noise(80, 4)
    sample = innovations_of(shocks.cumsum(axis=0).cumsum(axis=0))
    assert sample.n == 78
    for found, true in zip(sample.values, shocks[2:].T, strict=True):
        assert stats.spearmanr(found, true).statistic > 0.9


def test_short_series_pool_their_memory_unless_it_differs():
    def slopes(memories):
        series = [
            signal.lfilter([1], [1, -r], e)[50:]
            for r, e in zip(memories, noise(300, 67), strict=True)
        ]
        return np.array([stats.linregress(each[:-1], each[1:]).slope for each in series])

    rows = np.full(300, 16)
    alike = slopes(np.full(300, 0.5))
    assert alike.mean() < 0.4
    assert pooled_memory(alike, rows, 1) == pytest.approx(0.5, abs=0.15)
    unlike = pooled_memory(slopes(np.repeat([-0.7, 0.7], 150)), rows, 1)
    assert (unlike[:150].mean(), unlike[150:].mean()) == pytest.approx((-0.7, 0.7), abs=0.15)


def test_the_widening_is_bartletts_factor_times_that_of_the_spells():
    n = 400
    values = signal.lfilter([1], [1, -0.6], noise(n, 2), axis=0)
    values[150:200] *= 4
    sample = innovations_of(noise(n + 1, 2))
    widening = Widening.of(type(sample)(**vars(sample) | {"values": values.T}))
    u, v = stats.zscore(stats.rankdata(values, axis=0)).T / np.sqrt(n)
    memory = 1 + 2 * sum((u[k:] @ u[:-k]) * (v[k:] @ v[:-k]) for k in range(1, 41))
    spells = (
        n * np.convolve(u**2, np.ones(9) / 9, "same") @ np.convolve(v**2, np.ones(9) / 9, "same")
    )
    assert min(memory, spells) > 1.1
    assert widening.of_pairs([0], [1])[0] == pytest.approx(memory * spells, rel=0.05)
    assert widening.of_all([0], [1])[0, 0] == pytest.approx(widening.mean())


def test_what_the_autoregression_misses_widens_p_values_and_intervals(monkeypatch):
    yearly = np.tile(noise(24, 2), (10, 1)) + noise(240, 2, 1) / 2

    def pair():
        return ri.corr(yearly, serial=True, pairs=True).pairs.to_pylist()[0]

    widened = pair()
    monkeypatch.setattr(Widening, "of", lambda sample: None)
    plain = pair()
    assert widened["value"] == plain["value"] and widened["p_unadjusted"] > plain["p_unadjusted"]
    assert widened["high"] - widened["low"] > 1.15 * (plain["high"] - plain["low"])
