"""--season, and what else a calendar does to a series."""

import numpy as np
import pandas as pd
import pytest

import rankindep_cli as ri
from benchmarks.untidy.studies import seasonal, series
from tests.support import noise

QUICK = {"serial": True, "method": "hcl-rho", "null": "formula", "threads": 1}


def noted(result, text):
    return any(text in note for note in result.notes)


def dated(period, n, height=2, p=6):
    e = noise(n, p)
    e[:, 1] += e[:, 0]
    return seasonal(period, height, 0.5 * bool(height))(np.random.default_rng(0), e)[0]


@pytest.mark.parametrize(("period", "n"), [(4, 80), (7, 140), (12, 120), (24, 240)])
def test_the_season_is_found_and_leaves_the_one_true_pair(period, n):
    assert ri.test(dated(period, n), as_is=True, **QUICK).n_rejected > 1
    for options in {"season": period}, {}, {"serial": False}:
        result = ri.test(dated(period, n), **QUICK | options)
        assert (result.pairs["a"].to_pylist(), result.pairs["b"].to_pylist()) == (["v1"], ["v2"])
        assert result.season == period
    assert ri.test(dated(period, n, height=0), **QUICK).season is None


def test_only_a_season_that_the_dates_allow_is_found():
    frame = dated(7, 140)
    assert ri.test(frame.drop(columns="date"), **QUICK).season == 7
    monthly = frame.assign(date=dated(12, 140)["date"])
    shuffled = frame.assign(date=np.random.default_rng(0).permutation(frame["date"]))
    assert not any(ri.test(each, **QUICK).season for each in (monthly, shuffled))


def test_a_skipped_date_does_not_shift_the_season():
    frame = dated(12, 180).drop(index=[31, 32, 77, 140]).reset_index(drop=True)
    assert ri.test(frame, season=12, **QUICK).n_rejected <= 2
    assert ri.test(frame.drop(columns="date"), season=12, **QUICK).n_rejected > 5


def test_weekends_get_a_season_of_their_own():
    hours = np.arange(24 * 21)
    rush = 3 * (hours % 24 == 8) + 3 * (hours % 24 == 17)
    for shape, differs in (rush * (hours // 24 % 7 < 5), True), (rush, False):
        result = ri.test(2 * shape[:, None] + noise(len(hours), 8), season=24, **QUICK)
        assert (noted(result, "weekends"), result.reject) == (differs, False)


def test_closed_days_and_repeated_dates_are_dropped_and_counted():
    frame = series(1, dated=True)(None, noise(100, 4))[0]
    clean, repeated = ri.test(frame, **QUICK), frame.loc[np.sort(np.r_[:100, 5:100:5])]
    closed = repeated.drop(columns="date").to_numpy()
    result = ri.test(closed, **QUICK)
    assert result.p_value == clean.p_value and noted(result, "Dropped 19 rows that only repeated")
    revised = repeated.reset_index(drop=True)
    revised.loc[revised["date"].duplicated(keep="last"), "v1"] += 1
    result = ri.test(revised, **QUICK)
    assert result.p_value == clean.p_value and noted(result, "19 rows whose date is repeated")


def test_low_counts_may_stay_as_they_are():
    result = ri.test(np.random.default_rng(0).poisson(0.3, (200, 3)), **QUICK)
    assert result.n == 199


@pytest.mark.parametrize("form", ["%b %Y", "%Y%m%d"])
def test_rows_are_sorted_by_month_names_and_by_numbers(form):
    frame = dated(12, 60, height=0)
    frame["date"] = pd.to_datetime(frame["date"]).dt.strftime(form)
    frame["date"] = frame["date"].map(int if form[1] == "Y" else str)
    in_order = ri.test(frame, exclude="date", **QUICK)
    shuffled = ri.test(frame.sort_values("v1", ignore_index=True), exclude="date", **QUICK)
    assert noted(shuffled, "Sorted the rows") and not noted(in_order, "Sorted the rows")
    assert shuffled.p_value == in_order.p_value


@pytest.mark.parametrize(
    ("options", "message"),
    [({"season": 12}, "Add .*serial"), ({"serial": True, "season": 24}, "at least 72 rows")],
)
def test_refusals(options, message):
    with pytest.raises(ri.RankindepError, match=message):
        ri.test(noise(60, 3), **options)
