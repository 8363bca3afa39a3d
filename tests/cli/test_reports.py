"""What the text reports say, and where."""

import re
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest

import rankindep_cli as ri
from rankindep_cli._report.text import inspection, mutual, screening
from rankindep_cli._runtime.option_names import on_command_line
from tests.support import ROOT, index, noise

EXAMPLES = ROOT / "examples"
QUICK = {"null": "asymptotic", "top": 20}
TRENDS = {"up": np.arange(24.0), "down": -np.arange(24.0), "gapped": np.r_[np.nan, 1:24]}


def flowing(text):
    """The text on one line, so that a test does not depend on where it wraps."""
    return " ".join(text.split())


def report_of_test(data, **options):
    return flowing(mutual.render(ri.test(data, **options)))


def report_of_screen(x, ys, **options):
    return flowing(screening.render(ri.screen(x, ys, draws=199, **options)))


def test_the_headline_says_that_all_pairs_are_related():
    text = report_of_test(noise(100, 50) + 3 * noise(100, 1, 1), **QUICK)
    assert "All 1,225 pairs are related. The strongest 20 are rising." in text
    assert "All 50 variables have a partner, in 1 group" in text


def test_the_headline_gives_the_share_of_the_pairs_and_their_shape():
    x = noise(200, 25)
    text = report_of_test(np.hstack([x, x**2 + noise(200, 25, 1) / 5]), null="asymptotic")
    assert "25 of the 1,225 pairs (2%) are clearly related. All are U-shaped." in text


def test_nothing_found_says_what_could_have_been():
    text = report_of_test(noise(100, 50, 3), method="hcl-tau")
    assert text.startswith("No evidence ")
    assert re.search(r"need a tau of about 0\.3\d \(a correlation of 0\.4\d\)", text)


def test_a_sum_can_find_dependence_and_name_no_pair():
    text = report_of_test(noise(50, 50) + 0.3 * noise(50, 1, 1), method="ld-z-tau")
    assert "not all independent" in text
    assert "No single pair is strong enough to name: many count together." in text


def test_a_monotone_pair_found_by_another_coefficient_is_shown_by_tau():
    data = noise(40, 1) + noise(40, 30, 1) / 1.5
    result = ri.test(data, null="asymptotic")
    pair = next(
        pair
        for pair in result.pairs.to_pylist()
        if pair["coefficient"] != "tau" and pair["shape"] == "rising"
    )
    tau = ri.corr(data).values[index(pair["a"]), index(pair["b"])]
    assert f" {pair['a']} {pair['b']} {tau:.3f} " in flowing(mutual.render(result))


def test_assumptions_stand_under_the_verdict_and_routine_notes_last():
    text = report_of_test(EXAMPLES / "prices.csv", method="hcl-tau", **QUICK)
    places = [
        text.index(part) for part in ("The rows are dated", "Dependent pairs", "• The column")
    ]
    assert places == sorted(places)
    assert text.count("The rows are dated") == 1


@pytest.mark.parametrize("length", [12, 18, 40, 70])
def test_long_names_stay_whole_and_apart(length):
    x, y, z = (letter * length for letter in "xyz")
    data = dict(zip([x, y, z], noise(3, 50) + 3 * noise(1, 50, 1), strict=True))
    text = mutual.render(ri.test(data, **QUICK))
    assert max(len(line) for line in text.splitlines()) <= 80
    listed = re.findall(r"([xyz]{5,})\s+(?:with )?([xyz]{5,})\s+0\.\d{3} ", text)
    assert sorted(listed) == [(x, y), (x, z), (y, z)]


def test_two_tables_and_the_rows_conditions_are_in_the_verdict():
    x, age = noise(2, 80)
    first = {"a": x, "b": noise(1, 80, 1)[0], "age": age}
    second = {"a": np.where(age > 1, np.nan, x), "c": noise(1, 80, 2)[0]}
    text = report_of_test(first, against=second, given="age", method="hcl-tau", draws=99)
    assert text.startswith("The two tables are not independent, given age (p ")
    assert "p = 2 variables, against 2 more" in text
    assert "1 of the 4 pairs is clearly related" in text
    shared_rows = (age <= 1).sum()
    assert re.search(rf"a a \S+ \S+ to \S+ {shared_rows} ≤", text)


@pytest.mark.parametrize(
    ("caller", "advice"),
    [
        (nullcontext, ["out='FILE' writes", "out_variables='FILE' writes", "stronger_than=0."]),
        (on_command_line, ["--out FILE writes", "--out-variables FILE", "--stronger-than 0."]),
    ],
    ids=["library", "shell"],
)
def test_advice_names_options_as_the_reader_would_type_them(caller, advice):
    result = ri.test(noise(100, 50) + 3 * noise(100, 1, 1), method="hcl-tau", top=5)
    with caller():
        text = flowing(mutual.render(result))
    for words in advice:
        assert words in text
    assert ("--" in text) == (caller is on_command_line)


@pytest.fixture
def beyond_the_draws():
    """A result whose statistic is larger than that of every draw."""
    return ri.test(noise(100, 50) + noise(100, 1, 1), method="hcl-tau")


def report_with(result, **fields):
    """The report of a result whose one method gave these fields."""
    answer = replace(result.results[0], **fields)
    return flowing(mutual.render(replace(result, results=(answer,))))


def test_beyond_the_draws_the_formula_stands_beside_them(beyond_the_draws):
    text = report_with(beyond_the_draws)
    assert re.search(r"≤ 0.0002 simulated, 4,999 draws ← decides \S* ?\S+e-\d+ by formula", text)
    assert "e-300" not in text
    assert "the best pair has |tau| 0." in text


def test_where_the_formula_takes_over_the_draws_stand_beside_it(beyond_the_draws):
    text = report_with(beyond_the_draws, p_value=1e-7, p_source="pair-tail", _by_formula=None)
    assert re.search(r"1e-07 by formula, [^←]*← decides ≤ 0.0002 from 4,999 draws", text)


@pytest.mark.parametrize("draws", [0, None])
def test_a_formula_alone_is_shown_without_draws_and_without_a_mark(draws):
    result = ri.test(noise(100, 50, 3), method="hcl-tau", null="formula")
    text = report_with(result, draws=draws, p_simulated=None, p_asymptotic=None)
    assert re.search(r"p-value [\d.]+ by formula, from one pair's law at this n$", text)
    assert "draws" not in text


def test_with_ties_kept_a_maximum_is_shown_as_the_z_of_its_p_value():
    only_the_first = np.arange(200) < 1
    text = report_of_test({"a": only_the_first, "b": only_the_first}, method="hcl-tau", draws=999)
    assert "the best pair has z 2.81," in text  # Whose two-sided p-value is 1 / 200.


def test_a_screen_of_two_groups_is_a_rank_sum_test_with_medians():
    text = report_of_screen(np.repeat(["cold", "warm"], 12), TRENDS)
    assert "the rank-sum test" in text
    assert "Higher in: warm (2), cold (1)." in text
    assert re.search(r"up 0.8\d+ 24 \S+ \S+ \S+e-07 warm 5.5/17.5", text)


def test_a_screen_of_a_few_groups_is_a_kruskal_wallis_test_with_medians():
    text = report_of_screen(np.repeat(["b", "c", "a"], 8), TRENDS)
    assert "Kruskal-Wallis test of 3 groups" in text
    assert "a 19.5/3.5/11.5" in text


def test_many_groups_without_an_order_are_not_drawn_along_x():
    text = report_of_screen(np.repeat(list("fedcba"), 4), TRENDS)
    assert "Highest in" in text
    assert "Along x" not in text


def test_a_trend_over_many_values_is_drawn_along_x():
    text = report_of_screen(np.repeat(range(8), 3), TRENDS, method="rho")
    assert "a trend over 8 values" in text
    assert "Rising with it: 2. Falling: 1." in text
    assert "Along x" in text
    assert "Highest in" not in text


def test_one_variable_is_spoken_of_in_the_singular():
    x, y = noise(2, 30)
    text = report_of_screen(x, {"y": y}, method="tau")
    assert text.startswith("No evidence that the one variable depends on ")
    text = flowing(inspection.render(ri.inspect({"x": x, "y": y, "flat": 0 * x})))
    assert "1 of the variables has some, and 1 never varies" in text
