import dataclasses
import json

import numpy as np
import pytest

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._runtime.wording import RankindepError
from tests.analysis.screening.support import rhythms, rows, screen

COLUMNS = ["name", "value", "p_adjusted", "step", "p_unadjusted", "p_is_bound"]


def noted(result, text):
    return any(text in note for note in result.notes)


def test_the_result_is_plain_and_lists_the_strongest():
    x, ys = rhythms(60, 80)
    result = screen(x, ys, method="bmb1", top=3)
    fields = {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}
    del fields["variables"], fields["_details"], fields["plan"]
    assert {type(value) for value in fields.values()} <= {int, float, bool, str, tuple, type(None)}
    assert json.loads(json.dumps(fields, allow_nan=False))["draws"] == 9999
    assert (result.p_value, result.p_is_bound, result.p_source) == (1e-4, True, "simulated")
    assert result.notes == result.assumptions
    assert "p_value<=0.0001" in repr(result)

    assert result.variables.column_names == COLUMNS
    assert result.variables.to_pylist() == [
        {c: row[c] for c in COLUMNS} for row in rows(result)[:3]
    ]
    assert screen(x, ys, top=0).variables.num_rows == result.n_rejected > 3
    result._details.every_variable.validate(full=True)
    values = [row["value"] for row in rows(result)]
    assert values == sorted(values, reverse=True) and len(values) == 80
    assert all((row["step"] is None) != row["rejected"] for row in rows(result))
    strongest = [int(row["name"]) for row in rows(result)[:4]]
    analysed = result._details.values[result._details.selection.observed.order[:4]]
    assert np.array_equal(np.sort(analysed), np.sort(ys[strongest]))


def test_nothing_found_gives_an_empty_table():
    result = screen(range(50), np.random.default_rng(0).normal(size=(20, 50)), stepdown=True)
    assert (result.reject, result.steps, result.variables.num_rows) == (False, (), 0)
    assert result.p_value > 0.05 and result.statistic <= result.critical_value


@pytest.mark.parametrize(
    ("missing", "lost", "p"),
    [("auto", [0], 4), ("random", [], 4), ("drop-rows", [0, 5], 4), ("drop-columns", [0], 3)],
)
def test_missing_modes_keep_x_and_the_ys_aligned(missing, lost, p):
    x, ys = rhythms(40, 5)
    ys[0], ys[4] = x, 7
    x[0] = ys[1, 5] = np.nan
    result = screen(x, ys, missing=missing)
    assert (result.n, result.p) == (40 - len(lost), p)
    details = result._details
    copy_of_x = details.values[details.selection.observed.order[0]]
    assert np.array_equal(np.sort(copy_of_x), np.sort(np.delete(ys[0], lost)))
    has_x = ~np.isnan(details.x.values)
    assert np.array_equal(details.x.values[has_x], copy_of_x[has_x]) and has_x.sum() >= 38
    assert noted(result, "Left out 1 variable with the same value")
    assert noted(result, "is missing" if lost else "1 missing value of x")


def test_x_and_a_y_tied_alike_do_not_share_their_tie_breaking():
    tied = np.r_[1, np.zeros(299)]
    result = screen(tied, [tied], method="bmb1")
    assert abs(rows(result)[0]["value"]) < 0.15
    assert noted(result, "2 different values in 300 rows") and noted(result, "as groups")


@pytest.mark.parametrize(
    ("n", "options", "text"),
    [
        (48, {"method": "bmb2"}, "bmb2 rejects too often"),
        (6, {"method": "bmb1"}, "even the largest possible xi could not be selected"),
        (6, {"method": "bmb1"}, "rough with only 6 observations"),
        (48, {"block_size": 20}, "only 2 blocks"),
        (48, {"draws": 99}, "Raise draws="),
    ],
)
def test_warnings(n, options, text):
    assert noted(screen(*rhythms(n, 500), **options), text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "taustar"}, "Did you mean 'tau-star'"),
        ({"ties": "keep", "block_size": 2}, "no use with .* ties='keep'"),
        ({"control": "fdr", "stepdown": True}, "cannot go with control='fdr'"),
        ({"control": "fdr", "draws": 99}, "no use with .* control='fdr'"),
        ({"method": "tau", "block_size": 2}, "block_size= has no use with method='tau'"),
        ({"draws": 18}, "draws=19 or more"),
        ({"alpha": 1e-9, "method": "bmb1"}, "Use method='xi'"),
        ({"draws": 10**9}, "at most 1,000,000"),
        ({"block_size": 19}, "at most 18"),
        ({"block_size": 9, "method": "bmb2"}, "at most 8"),
    ],
)
def test_options_that_make_no_sense(options, message):
    with pytest.raises(RankindepError, match=message):
        screen(*rhythms(20, 3), **options)


def test_the_fewest_draws_can_reject():
    assert screen(range(50), [range(50)], draws=19, method="bmb1").p_value == 0.05
    assert screen(range(50), [range(50)], draws=19).reject
    assert screen(range(50), [range(50)], draws=999, alpha=0.001).reject


GROUP = Predictor(np.array([0.0, 1, 1]), "group", levels=("control", "treated"))
DAY = Predictor(np.array([0.0, 86400, 86400]), "day", is_date=True)


@pytest.mark.parametrize(
    ("x", "ys", "options", "message"),
    [
        ([1, 2], [[1, 2]], {}, "at least 3 observations, but there are 2"),
        ([1, 2, 3, 4], [[1, 2, 4, 3]], {"method": "bmb2"}, "at least 5"),
        ([1, 2, np.nan], [[1, 2, 3]], {}, "once rows with missing values are dropped"),
        ([1, 2, np.nan], [[1, 2, 3]], {"missing": "error"}, "no value in observation 3"),
        ([1, 2, 3], [[1, np.nan, 3]], {"missing": "error"}, "no value in observation 2"),
        ([np.nan] * 3, [[1, 2, 3]], {}, "has no values"),
        ([5, 5, 5], [[1, 2, 3]], {}, "same value in every row"),
        ([1, 2, 3], [[4, 4, 4]], {}, "No variable is left"),
        ([1, 2, 2], [[1, 2, 3]], {"ties": "error"}, "the value 2 occurs 2 times"),
        (GROUP, [[1, 2, 3]], {"ties": "error"}, "'treated' occurs 2 times"),
        (DAY, [[1, 2, 3]], {"ties": "error"}, "1970-01-02"),
    ],
)
def test_unusable_data(x, ys, options, message):
    with pytest.raises(RankindepError, match=message):
        screen(x, ys, **options)
