"""What the text reports say, and where."""

import re
from dataclasses import replace

import numpy as np
import pytest

import rankindep_cli as ri
from rankindep_cli._report.text import mutual, screening
from tests.support import ROOT, index, noise

EXAMPLES = ROOT / "examples"
QUICK = {"null": "asymptotic", "top": 20}


def report(data, **options):
    return mutual.render(ri.test(data, **options))


def screened(x, ys, **options):
    return screening.render(ri.screen(x, ys, draws=199, **options))


def flowing(text):
    return " ".join(text.split())


def test_the_headline_comes_from_the_pairs():
    related = flowing(report(noise(100, 50) + 3 * noise(100, 1, 1), **QUICK))
    assert "All 1,225 pairs are related. The strongest 20 are rising." in related
    assert "All 50 variables have a partner, in 1 group" in related
    x = noise(200, 25)
    curved = flowing(report(np.hstack([x, x**2 + noise(200, 25, 1) / 5]), **QUICK | {"top": 0}))
    assert "25 of the 1,225 pairs (2%) are clearly related. All are U-shaped." in curved


def test_nothing_found_says_what_could_have_been():
    text = flowing(report(noise(100, 50, 3), method="hcl-tau"))
    assert re.search(
        r"^No evidence .* need a tau of about 0\.3\d \(a correlation of 0\.4\d\)", text
    )
    spread = flowing(report(noise(50, 50) + 0.3 * noise(50, 1, 1), method="ld-z-tau"))
    assert "not all independent" in spread and "No single pair is strong enough" in spread


def test_a_monotone_pair_found_by_another_coefficient_is_shown_by_tau():
    data = noise(40, 1) + noise(40, 30, 1) / 1.5
    result, taus = ri.test(data, null="asymptotic"), ri.corr(data).values
    pairs = result.pairs.to_pylist()
    a, b = next(
        (p["a"], p["b"]) for p in pairs if p["coefficient"] != "tau" and p["shape"] == "rising"
    )
    line = rf"^{a} +{b} +(tau +)?{taus[index(a), index(b)]:.3f} "
    assert re.search(line, mutual.render(result), re.MULTILINE)


def test_cautions_stand_under_the_verdict_and_routine_notes_last():
    text = report(EXAMPLES / "prices.csv", method="hcl-tau", **QUICK)
    places = [text.index(part) for part in ("! The rows look", "Dependent pairs", "• The column")]
    assert places == sorted(places) and text.count("The rows look") == 1


@pytest.mark.parametrize("length", [12, 18, 40, 70])
def test_long_names_stay_whole_and_apart(length):
    names = [letter * length for letter in "xyz"]
    text = report(dict(zip(names, noise(3, 50) + 3 * noise(1, 50, 1), strict=True)), **QUICK)
    assert max(map(len, text.splitlines())) <= 80
    listed = re.findall(r"([xyz]{5,})\s+(?:with )?([xyz]{5,})\s+0\.\d{3} ", text)
    assert sorted(listed) == [(names[0], names[1]), (names[0], names[2]), (names[1], names[2])]


def test_two_tables_and_the_rows_conditions_are_in_the_verdict():
    x, age = noise(2, 80)
    first, second = (
        {"a": x, "b": noise(1, 80, 1)[0], "age": age},
        {"a": np.where(age > 1, np.nan, x), "c": noise(1, 80, 2)[0]},
    )
    text = flowing(report(first, against=second, given="age", method="hcl-tau", draws=99))
    assert text.startswith("The two tables are not independent, given age (p ")
    assert (
        "p = 2 variables, against 2 more" in text and "1 of the 4 pairs is clearly related" in text
    )
    assert re.search(rf"a a \S+ \S+ to \S+ {(age <= 1).sum()} ≤", text)


def test_each_p_value_is_shown_and_the_deciding_one_marked():
    data = noise(100, 50) + noise(100, 1, 1)
    result = ri.test(data, method="hcl-tau")
    by_draws = flowing(mutual.render(result))
    assert re.search(
        r"≤ 0.0002 simulated, 4,999 draws ← decides \S* ?\S+e-\d+ by formula", by_draws
    )
    assert "e-300" not in by_draws and "the best pair has |tau| 0." in by_draws
    decided = replace(result.results[0], p_value=1e-7, p_source="pair-tail", _by_formula=None)
    by_formula = flowing(mutual.render(replace(result, results=(decided,))))
    assert re.search(r"by formula, [^←]*← decides ≤ 0.0002 from 4,999 draws", by_formula)


def test_with_ties_kept_a_maximum_is_shown_as_the_z_of_its_p_value():
    ones = np.arange(200) < 1
    text = flowing(report({"a": ones, "b": ones}, method="hcl-tau", draws=999))
    assert "the best pair has z 2.81," in text  # Whose two-sided p-value is 1 / 200.


def test_a_screen_names_its_test_and_shows_the_groups():
    ys = {"up": np.arange(24.0), "down": -np.arange(24.0), "gapped": np.r_[np.nan, 1:24]}
    two = flowing(screened(np.repeat(["cold", "warm"], 12), ys))
    assert "the rank-sum test" in two and "Higher in: warm (2), cold (1)." in two
    assert re.search(r"up 0.8\d+ 24 \S+ \S+ \S+e-07 warm 5.5/17.5", two)
    three = flowing(screened(np.repeat(["b", "c", "a"], 8), ys))
    assert "Kruskal-Wallis test of 3 groups" in three and "a 19.5/3.5/11.5" in three
    many = screened(np.repeat(list("fedcba"), 4), ys)
    assert "Highest in" in many and "Along x" not in many
    trend = flowing(screened(np.repeat(range(8), 3), ys, method="rho"))
    assert "a trend over 8 values" in trend and "Rising with it: 2. Falling: 1." in trend
    assert "Along x" in trend and "Highest in" not in trend
