"""Two sources give the same result in any order of rows, however their ids are spelled."""

import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rankindep_cli._reading import ReadOptions, read_study
from rankindep_cli._runtime.wording import RankindepError
from tests.reading.checks import listed, notes, variables

N = 14
ROWS = np.arange(N)
SHUFFLED = np.random.default_rng(0).permutation(N)
SPELLINGS = {
    "numbers": ["{k}", "0{k}", "{k}.0", "000{k}"],
    "words": ["S{k}", "s{k}", "S0{k}"],
    "marks": ["wt-{k}", "wt.{k}", "WT_{k}", "out/wt-{k}.bam"],
    "dates": ["2024-01-{d:02}", "2024-01-{d:02} 00:00:00", "2024-01-{d:02}T00:00:00Z"],
}
HEADINGS = ["sample_id", "Mouse", "tube"]
PLACES = ["first", "second", "last", "after row numbers", "after an id that counts"]


def table(column, ids, heading, place, order=ROWS):
    """The column's value is ten times the observation's number, and a half."""
    frame = pd.DataFrame({column: ROWS * 10 + 0.5, f"{column}2": np.sin(ROWS)})
    frame.insert({"second": 1, "last": 2}.get(place, 0), heading, ids)
    frame = frame.iloc[order].reset_index(drop=True)
    if place == "after an id that counts":
        frame.insert(0, "id", np.arange(1, len(frame) + 1))
    return frame, place == "after row numbers"


def csv(*arguments, **options):
    frame, has_row_numbers = table(*arguments, **options)
    return frame.to_csv(index=has_row_numbers)


def ids(form="S{k}"):
    return [form.format(k=101 + 3 * i, d=i + 1) for i in ROWS]


@st.composite
def two_spellings(draw):
    forms = SPELLINGS[draw(st.sampled_from(sorted(SPELLINGS)))]
    heading = draw(st.sampled_from(HEADINGS))
    return [
        (ids(draw(st.sampled_from(forms))), case(heading), draw(st.sampled_from(PLACES)))
        for case in (str, draw(st.sampled_from([str, str.upper, str.lower])))
    ]


@pytest.mark.parametrize("role", ["against", "samples"])
@settings(max_examples=150, derandomize=True, deadline=None)
@given(sides=two_spellings(), order=st.permutations(range(N)), as_frames=st.booleans())
@pytest.mark.slow
def test_the_order_of_the_second_never_matters(tmp_path_factory, role, sides, order, as_frames):
    folder = tmp_path_factory.getbasetemp()

    def source(name, side, rows):
        if as_frames:
            return table(name, *side, rows)[0]
        (folder / name).write_text(csv(name, *side, order=rows))
        return folder / name

    def read(rows):
        asked = {role: source("b", sides[1], rows), "x": "b" if role == "samples" else None}
        found = read_study(source("a", sides[0], ROWS), ReadOptions(), **asked)
        assert "matched" in notes(found.matrix) and "position" not in notes(found.matrix)
        other = variables(found.against) if found.against else {"b": listed(found.x.values)}
        return variables(found.matrix), {k: v for k, v in other.items() if k != "id"}

    first, second = read(list(order))
    assert (first, second) == read(ROWS)
    assert first["a"] == second["b"] == list(ROWS * 10 + 0.5)
    assert first.keys() - {"id"} == {"a", "a2"} and second.keys() <= {"b", "b2"}


def paired(found):
    return variables(found.matrix)["a"] == variables(found.against)["b"]


def test_the_report_says_what_matched(study):
    first = csv("a", ids("{k}"), "Mouse", "after row numbers")
    found = study(first, against=csv("b", ids("0{k}"), "mouse", "first", SHUFFLED))
    assert "matched by 'Mouse' and 'mouse'. Small differences" in notes(found.matrix)


@pytest.mark.parametrize("role", ["against", "samples"])
@pytest.mark.parametrize("values", [ROWS / 4, [12, 40, 33, 7, 90, 51]], ids=["fractions", "few"])
def test_any_numbers_under_a_shared_heading_can_be_ids(study, role, values):
    n = len(values)
    wide = pd.DataFrame(np.cos(np.arange(n * 8)).reshape(n, 8), columns=[*"apqrstuv"])
    second = pd.DataFrame({"b": wide["a"], "c": wide["p"], "time": values})[::-1]
    asked = {role: second.to_csv(index=False), "x": "b"}
    found = study(wide.assign(time=values).to_csv(index=False), **asked)
    assert listed(found.x.values) == variables(found.matrix)["a"]


def test_row_numbers_serve_if_nothing_else_does(study):
    a, b = (pd.DataFrame({name: ROWS + 0.5}) for name in "ab")
    assert paired(study(a.assign(name=ids()).to_csv(), against=b.iloc[SHUFFLED].to_csv()))
    from_r = b.set_axis(ROWS + 1).to_csv()
    assert paired(study(a.to_csv(), against=from_r))


def test_variables_that_both_tables_have_are_no_ids(study):
    rng = np.random.default_rng(1)
    for _ in range(20):
        a, b = (pd.DataFrame(rng.poisson(200, (N, 4)), columns=[*"wxyz"]) for _ in "ab")
        found = study(a.to_csv(index=False), against=b.to_csv(index=False))
        assert variables(found.against) == b.to_dict("list")
    ranks = read_study({"a": ROWS + 1}, ReadOptions(), against={"b": SHUFFLED + 1})
    assert variables(ranks.against)["b"] == list(SHUFFLED + 1)


@pytest.mark.parametrize("role", ["against", "samples"])
@pytest.mark.parametrize("heading", HEADINGS)
@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("form", ["{k}", "S{k}"])
@pytest.mark.parametrize("fault", ["others", "repeat"])
def test_ids_that_fail_never_give_way_to_position(study, role, heading, place, form, fault):
    theirs = ids(form + "7") if fault == "others" else [*ids(form)[:-1], ids(form)[0]]
    second = {role: csv("b", theirs, heading, place, SHUFFLED), "x": "b"}
    with pytest.raises(RankindepError, match="--id"):
        study(csv("a", ids(form), heading, place), **second)


def test_two_ids_that_disagree_stop_the_run_and_the_advice_settles_it(study):
    a, b = (table(name, ids(), "sample", "first")[0] for name in "ab")
    first = a.assign(subject=ids("P{k}")).to_csv(index=False)
    second = b.assign(subject=ids("P{k}")[::-1]).iloc[SHUFFLED].to_csv(index=False)
    with pytest.raises(RankindepError, match="'sample' or by 'subject'") as caught:
        study(first, against=second)
    [_, name] = shlex.split(re.search(r"--id \S+(?=\.$)", str(caught.value))[0])
    assert paired(study(first, against=second, id=name))
    assert not paired(study(first, against=second, id="subject"))


def test_id_names_columns_that_nothing_would_guess(study):
    first = csv("a", ROWS + 1, "well", "last")
    second = csv("b", ROWS + 1, "position", "second", SHUFFLED)
    found = study(first, against=second, id="well=position")
    assert paired(found) and found.matrix.names + found.against.names == ("a", "a2", "b", "b2")
    with_sheet = study(first, samples=second, x="b", id="WELL=position")
    assert listed(with_sheet.x.values) == variables(with_sheet.matrix)["a"]
    assert study(first, id="well").matrix.names == ("a", "a2")
    for wrong, cause in [("wel", "Did you mean 'well'"), ("well=place", "has a column 'place'")]:
        with pytest.raises(RankindepError, match=cause):
            study(first, against=second, id=wrong)


def test_id_for_data_that_is_turned(study):
    data = "gene,s1,s2,s3\ntube,12,10,11\na,1,2,3\n"
    sheet = "name,box,t\ns3,10,5\ns2,11,6\ns1,12,7\n"
    by_row = study(data, samples=sheet, x="t", transpose=True, id="tube=box")
    assert (listed(by_row.x.values), by_row.matrix.names) == ([7, 5, 6], ("a",))
    assert listed(study(data, samples=sheet, x="t", transpose=True, id="name").x.values) == [
        7,
        6,
        5,
    ]


def test_each_way_out_of_repeated_ids(study):
    visits = pd.DataFrame({"subject": np.repeat(ids()[:7], 2), "visit": [1, 2] * 7})
    first = visits.assign(a=ROWS + 0.5).to_csv(index=False)
    second = visits.assign(b=ROWS + 0.5)
    mixed = second.iloc[SHUFFLED].to_csv(index=False)
    with pytest.raises(RankindepError, match=r"--id subject,visit.*--where.*--id @order"):
        study(first, against=mixed)
    assert paired(study(first, against=mixed, id="subject,visit"))
    assert paired(study(first, against=mixed, where="visit=2"))
    in_step = study(first, against=second.to_csv(index=False))
    assert paired(in_step) and "by position, which 'subject' bears out" in notes(in_step.matrix)


@pytest.mark.parametrize("role", ["against", "samples"])
def test_position_can_be_asked_for(study, role):
    second = {role: csv("b", ids("T{k}"), "id", "first")}
    found = study(csv("a", ids(), "id", "first"), x="b", id="@order", **second)
    assert listed(found.x.values) == variables(found.matrix)["a"]


def test_labels_that_repeat_bear_out_the_order_or_belie_it(study):
    labels = pd.DataFrame({"day": np.repeat([*"uvwxyzq"], 2), "hour": ["am", "pm"] * 7})
    first, second = (labels.assign(**{name: ROWS + 0.5}) for name in "ab")
    assert paired(study(first.to_csv(index=False), against=second.to_csv(index=False)))
    with pytest.raises(RankindepError, match="--id"):
        study(first.to_csv(index=False), against=second.iloc[ROWS ^ 1].to_csv(index=False))


def test_ids_on_one_side_only_stop_until_the_order_is_vouched_for(study):
    first, second = csv("a", ids(), "id", "first"), "b\n" + "0.5\n1.5\n" * 7
    with pytest.raises(RankindepError, match="--id @order"):
        study(first, against=second)
    assert study(first, against=second, id="@order").against.names == ("b",)


def test_names_that_differ_only_by_zeros_stay_apart(study):
    names = ["1.1", "1.10", "01", "1"]
    first = "id,a\n" + "".join(f"{name},{k}\n" for k, name in enumerate(names))
    second = "id,b\n" + "".join(f"{names[k]},{k}\n" for k in (3, 1, 0, 2))
    assert paired(study(first, against=second))


def test_a_sheet_with_one_row_a_subject(study):
    data = "sample,mouse,a\n" + "".join(f"s{k},{k // 2 + 1},{k}.5\n" for k in range(6))
    found = study(data, samples="mouse,dose\n3,30\n1,10\n2,20\n", x="dose")
    assert (listed(found.x.values), found.matrix.names) == ([10, 10, 20, 20, 30, 30], ("a",))


def test_frames_read_from_files_go_by_their_ids_and_not_their_index():
    a, b = csv("a", ids(), "id", "first"), csv("b", ids(), "id", "after row numbers", SHUFFLED)
    a, b = pd.read_csv(io.StringIO(a)), pd.read_csv(io.StringIO(b), index_col=0)
    assert paired(read_study(a, ReadOptions(), against=b))


def test_a_shared_first_column_of_ids_is_no_data_even_when_the_rows_are_in_step(study):
    tubes = [101 + 3 * (7 * k % 15) for k in range(15)]
    first, second = (
        f"tube,{name}\n" + "".join(f"{tube},{k}.5\n" for k, tube in enumerate(tubes))
        for name in "ab"
    )
    found = study(first, against=second)
    assert (found.matrix.names, found.against.names) == (("a",), ("b",))


def test_ids_are_no_data_though_the_other_table_has_none(study):
    found = study("id,a\n5001,1.5\n5000,2.5\n5003,0.5\n", against="b\n1.5\n2.5\n3.5\n", id="@order")
    assert found.matrix.names == ("a",)
