"""The rule: what is certain, what is in doubt, and what the file explains."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from rankindep_cli._design import Asked, detect
from rankindep_cli._reading import ReadOptions, read_study
from tests.support import noise

NOTHING = (), ()
SERIAL = (), ("serial",)


def design_of(data, x=None, asked=None, **annotations):
    study = read_study(data, ReadOptions(), x=x, **annotations)
    design = detect(study, Asked(is_screen=x is not None, **asked or {}))
    return design.adjustment, tuple(doubt.name for doubt in design.doubts)


def count(expected, generate, runs):
    rng = np.random.default_rng(0)
    return sum(design_of(generate(rng)) == expected for _ in range(runs))


def frame(values, **more):
    return pd.DataFrame(values).add_prefix("v").assign(**more)


def series(rng, n, p, memory=1):
    return lfilter([1], [1, -memory], rng.normal(size=(n, p)), axis=0)


def correlated(rng, n, p, correlation):
    shared = rng.normal(size=(n, 1))
    return np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * rng.normal(size=(n, p))


def days(n):
    return pd.date_range("2020-01-01", periods=n).astype(str)


def counts(n=80, p=30):
    rng = np.random.default_rng(0)
    depth = rng.lognormal(0, 0.6, n)
    return rng.poisson(depth[:, None] * rng.uniform(20, 80, p)), depth


WALKS = noise(120, 5).cumsum(axis=0)
SUBJECTS = np.random.default_rng(0).permutation(np.arange(180) % 30)
VISITS = noise(30, 8)[SUBJECTS] + noise(180, 8, 1)


# Rows in order.


@pytest.mark.parametrize(
    ("n", "p", "memory"), [(60, 200, 1), (100, 5, 1), (1000, 2, 1), (100, 50, 0.4), (17, 48, 0.5)]
)
def test_undated_series_are_in_doubt(n, p, memory):
    assert count(SERIAL, lambda rng: series(rng, n, p, memory), 30) >= 29


@pytest.mark.parametrize(
    "generate",
    [
        lambda rng: np.c_[np.arange(60), series(rng, 60, 5)],
        lambda rng: (rng.normal(size=(60, 4)) + 1.5).cumsum(axis=0),
        lambda rng: rng.poisson(5, (40, 5)).cumsum(axis=0),
        lambda rng: np.linspace(0, 6, 200)[:, None] + rng.normal(size=(200, 4)),
        lambda rng: np.where(np.arange(300)[:, None] < [0, 200, 200], np.nan, series(rng, 300, 3)),
        lambda rng: np.repeat(noise(20, 9), 100, axis=0) / 3 + rng.normal(size=(2000, 9)),
    ],
    ids=["a counter", "growth", "running totals", "noisy trends", "gaps", "slight but lasting"],
)
def test_series_are_seen_beside_a_column_that_only_rises_and_through_noise(generate):
    assert count(SERIAL, generate, 20) >= 18


def test_one_series_alone_does_no_harm():
    assert design_of(np.c_[WALKS[:, 0], noise(120, 4, 1)]) == NOTHING


@pytest.mark.parametrize("correlation", [0, 0.9, 1])
@pytest.mark.parametrize(("n", "p"), [(5, 2), (12, 3), (25, 10), (30, 500), (400, 10)])
def test_independent_rows_raise_nothing(n, p, correlation):
    assert count(NOTHING, lambda rng: correlated(rng, n, p, correlation), 100) >= 98


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("key", [np.positive, np.round, np.sign])
@pytest.mark.parametrize(("n", "correlation"), [(60, 0.95), (500, 0.8), (500, 0.99999)])
def test_sorting_by_a_column_explains_the_order(n, correlation, key, direction):
    def generate(rng):
        values = correlated(rng, n, 8, correlation)
        values[:, 0] = key(values[:, 0])
        return values[np.argsort(direction * values[:, 0], kind="stable")]

    assert count(NOTHING, generate, 25) >= 24


@pytest.mark.parametrize("spread", [0.02, 0.3])
@pytest.mark.parametrize("is_even", [True, False])
def test_noisy_curves_along_a_sorted_x_are_no_series(spread, is_even):
    def generate(rng):
        x = np.linspace(0, 1, 200) if is_even else np.sort(rng.random(200))
        curves = np.c_[x**2, np.sin(8 * np.pi * x), np.floor(4 * x), abs(x - 0.5)]
        return np.c_[x, curves + spread * rng.normal(size=curves.shape)]

    assert count(NOTHING, generate, 25) >= 24


@pytest.mark.parametrize("names", [["a", "b", "c"], [2, 0, 1]])
def test_blocks_of_a_category_explain_the_order_if_it_is_in_the_file(names):
    block = np.arange(90) // 30
    values = 2 * noise(3, 10)[block] + noise(90, 10, 1)
    assert design_of(frame(values, kind=np.array(names)[block])) == NOTHING
    assert design_of(values) == SERIAL


@pytest.mark.parametrize(
    "dates",
    [
        {"date": days(120)},
        {"Date": 43831 + np.arange(120)},
        {"year": 1900 + np.arange(120)},
        {"year": 1990 + np.arange(120) // 4, "quarter": 1 + np.arange(120) % 4},
    ],
    ids=["text", "spreadsheet", "years", "quarters"],
)
def test_dated_series_are_certain_in_any_order(dates):
    shuffled = frame(WALKS, **dates).sample(frac=1, random_state=0, ignore_index=True)
    assert design_of(shuffled) == (("serial",), ())
    assert design_of(frame(noise(120, 5), **dates)) == NOTHING


def panel(cities, **time):
    names = np.repeat([f"c{k}" for k in range(cities)], 120 // cities)
    [(heading, moments)] = time.items()
    stacked = frame(WALKS, city=names, **{heading: np.tile(moments, cities)})
    return stacked.sort_values(heading, ignore_index=True)


@pytest.mark.parametrize("cities", [3, 10])
def test_a_panel_is_a_series_for_each_label(cities):
    assert design_of(panel(cities, date=days(120 // cities))) == (("within", "serial"), ())


def test_a_panel_is_only_a_doubt_if_a_variable_differs_only_between_its_series():
    cities = panel(10, date=days(12))
    cities["height"] = noise(10, 1)[cities.city.str[1:].astype(int), 0]
    assert design_of(cities) == ((), ("serial", "subjects"))


def test_years_have_no_season():
    cities = panel(6, year=2000 + np.arange(20))
    cities[["v0", "v1"]] += 5 * (cities.year.to_numpy()[:, None] % 4 == 0)
    assert design_of(cities) == (("within", "serial"), ())


@pytest.mark.parametrize("form", ["%H:%M", "%H.%M.%S"])
def test_a_date_and_its_time_of_day_may_stand_in_two_columns(form):
    hours = pd.date_range("2020-01-01", periods=120, freq="h")
    logged = frame(WALKS, Date=hours.strftime("%Y-%m-%d"), Time=hours.strftime(form))
    assert design_of(logged.sample(frac=1, random_state=0)) == (("serial",), ())


def test_a_counter_beside_one_dated_series_is_its_time():
    assert design_of(frame(WALKS[:, :1], t=np.arange(120), date=days(120))) == NOTHING


# Labels.


@pytest.mark.parametrize(
    "label",
    [{"patient": SUBJECTS + 1001}, {"plot": SUBJECTS}, {"site": [f"s{k}" for k in SUBJECTS]}],
    ids=["an id", "a number", "text"],
)
def test_a_label_whose_rows_are_alike_is_in_doubt(label):
    assert design_of(frame(VISITS, **label)) == ((), ("subjects",))
    assert design_of(frame(noise(180, 8), **label)) == NOTHING


def test_a_number_with_fractions_is_a_label_only_if_it_stands_in_blocks():
    towns = frame(VISITS, smog=noise(30, 1, 2)[SUBJECTS, 0].round(3))
    assert design_of(towns) == NOTHING
    assert "subjects" in design_of(towns.iloc[np.argsort(SUBJECTS)].reset_index(drop=True))[1]


def test_types_of_cell_are_no_subjects_however_many():
    assert design_of(frame(VISITS, cell_type=[f"t{k}" for k in SUBJECTS])) == NOTHING


def test_a_number_that_variables_follow_smoothly_is_no_label():
    age = SUBJECTS + 20
    assert design_of(frame(noise(180, 8) + age[:, None] / 5, age=age, square=age**2)) == NOTHING


def test_x_that_is_constant_within_an_id_is_certain_and_within_another_label_in_doubt():
    arm = np.where(SUBJECTS % 2, "drug", "placebo")
    assert design_of(frame(VISITS, subject=SUBJECTS), arm) == (("average",), ())
    assert design_of(frame(VISITS, tank=[f"t{k}" for k in SUBJECTS]), arm) == ((), ("subjects",))


# Totals.


def test_shares_are_certain_and_counts_in_doubt():
    values, _ = counts()
    shares = values / values.sum(axis=1, keepdims=True)
    assert design_of(values) == ((), ("relative",))
    assert design_of(frame(shares.round(4), age=np.arange(80) * 7 % 50)) == (("relative",), ())


@pytest.mark.parametrize(
    "generate",
    [
        lambda rng: np.exp(correlated(rng, 100, 30, 0.6)),
        lambda rng: (correlated(rng, 200, 25, 0.4) + 3).round().clip(1, 5),
        lambda rng: (1.5 * correlated(rng, 200, 25, 0.4)).round().clip(0, 3),
        lambda rng: rng.poisson(4, (100, 40)),
        lambda rng: rng.random((100, 8)) + np.eye(8)[0] * 996,
        lambda rng: (
            np.c_[abs(4 + 2 * correlated(rng, 300, 10, 0.7)), rng.uniform(20, 90, (300, 3))] // 1
        ),
    ],
    ids=["measurements", "a questionnaire", "symptoms", "equal depths", "one large", "ratings"],
)
def test_other_positive_numbers_have_no_depth(generate):
    assert count(NOTHING, generate, 20) == 20


@pytest.mark.parametrize("highest", [1, 100], ids=["present or absent", "low counts"])
def test_small_whole_numbers_may_have_a_depth(highest):
    def generate(rng):
        return rng.poisson(rng.uniform(0.05, 1.2, (150, 1)), (150, 50)).clip(0, highest)

    assert count(((), ("relative",)), generate, 20) == 20


def test_a_flag_settles_only_its_own_question():
    values, depth = counts()
    assert design_of(values, given=noise(80, 1, 5)[:, 0]) == (("given",), ("relative",))
    assert design_of(values, given=np.log(depth)) == (("given",), ())
    assert design_of(values, given="@total") == (("given",), ("relative",))
    drifting = np.exp(noise(120, 20).cumsum(axis=0) / 10)
    assert design_of(drifting, asked={"relative": True}) == (("relative",), ("serial",))


# A screen's own x.


def test_a_screen_never_removes_its_own_x():
    values, _ = counts()
    assert design_of(frame(WALKS, date=days(120)), "@order") == NOTHING
    assert design_of(WALKS, np.repeat(["before", "after"], 60)) == NOTHING
    assert design_of(values, "@total") == NOTHING
    assert design_of(frame(VISITS, subject=SUBJECTS), "subject") == NOTHING
    kinds = np.array([f"k{k}" for k in SUBJECTS])
    assert design_of(frame(VISITS, cluster_id=SUBJECTS), kinds) == NOTHING
    stage = [f"s{k}" for k in np.digitize(VISITS[:, 0], np.linspace(-2, 2, 12))]
    assert design_of(frame(VISITS + VISITS[:, :1], stage=stage), "v0") == NOTHING


def test_a_screen_is_in_doubt_only_if_x_drifts_too():
    assert design_of(WALKS, "v1") == SERIAL
    assert design_of(WALKS, noise(120, 1, 3)[:, 0]) == NOTHING


@pytest.mark.parametrize("shape", [(1, 50), (2, 3), (3, 1)])
def test_tiny_tables_raise_nothing(shape):
    assert design_of(noise(*shape).cumsum(axis=0)) == NOTHING
