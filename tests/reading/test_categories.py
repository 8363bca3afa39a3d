"""Which columns of text are variables, and what becomes of one that the user names."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import rankindep_cli as ri
from rankindep_cli._reading import Categories, ReadOptions, read_study
from tests.support import noise

ROWS = np.arange(120)
TABLE = pd.DataFrame(
    {
        "colour": np.array(["red", "green", "blue"])[ROWS % 3],
        "x": noise(120, 1)[:, 0],
        "sex": np.array(["f", "m"])[ROWS // 2 % 2],
        "y": noise(120, 1, 1)[:, 0],
        "name": [f"n{k}" for k in ROWS],
        "mouse_id": [f"m{k % 20}" for k in ROWS],
        "remark": ["fine" if k % 2 else f"seen {k} times" for k in ROWS],
        "day": [f"2024-01-{1 + k % 9:02}" for k in ROWS],
        "country": "Chad",
    }
)


def matrix_of(source, categories=Categories.ALL, **options):
    return read_study(source, ReadOptions(categories=categories, **options)).matrix


@pytest.mark.parametrize(
    ("categories", "names"),
    [
        (Categories.ALL, ("colour", "x", "sex", "y")),
        (Categories.TWO_VALUED, ("x", "sex", "y")),
        (Categories.NAMED, ("x", "y")),
    ],
)
def test_ids_dates_and_free_text_stay_out(categories, names):
    assert matrix_of(TABLE, categories).names == names


def test_a_file_a_turned_file_and_a_frame_agree(tmp_path):
    table = TABLE[["name", "colour", "x", "sex", "y"]].set_index("name")
    table.to_csv(upright := tmp_path / "upright.csv")
    table.T.to_csv(turned := tmp_path / "turned.csv")
    expected = matrix_of(table)
    assert expected.levels == {"colour": ("blue", "green", "red"), "sex": ("f", "m")}
    for found in matrix_of(upright), matrix_of(turned, transpose=True):
        assert (found.names, found.levels) == (expected.names, expected.levels)
        np.testing.assert_allclose(found.values, expected.values)


def test_a_table_may_have_no_numbers_and_a_row_may_lack_them_all(tmp_path):
    TABLE[["colour", "sex"]].to_csv(file := tmp_path / "words.csv", index=False)
    assert matrix_of(file).values.shape == (2, 120)
    TABLE[["colour", "x"]].assign(x=TABLE.x.where(ROWS % 4 > 0)).to_csv(file, index=False)
    file.write_text(f"{file.read_text()}Source: a census,\n")
    matrix = matrix_of(file)
    assert matrix.values.shape == (2, 120) and np.isnan(matrix.values).sum() == 30


def test_a_footnote_is_no_level(tmp_path):
    TABLE[["sex", "x"]].to_csv(file := tmp_path / "table.csv", index=False)
    file.write_text(f"{file.read_text()}Source: a census,\n")
    assert matrix_of(file).levels == {"sex": ("f", "m")}


@pytest.mark.parametrize(
    ("words", "levels"),
    [
        (["Male", "Male", "male", "Female"], ("Female", "Male")),
        (["AA", "Aa", "aa"], ("AA", "Aa", "aa")),
        (["None", "drug", "NA"], ("None", "drug")),
    ],
)
def test_levels_are_read_as_they_are_meant(tmp_path, words, levels):
    pd.DataFrame({"x": TABLE.x, "label": np.resize(words, 120)}).to_csv(file := tmp_path / "t.csv")
    assert matrix_of(file).levels == {"label": levels}


def test_numbers_that_are_declared_a_category_are_one():
    frame = TABLE[["x"]].assign(ward=pd.Categorical(10 * (ROWS % 3)))
    assert matrix_of(frame).levels == {"ward": ("0", "10", "20")}
    assert not matrix_of(frame, Categories.NAMED).levels


def test_a_named_column_is_used():
    assert matrix_of(TABLE, columns="x,mouse_id,day").names == ("x", "mouse_id", "day")
    assert ri.test(TABLE, method="hcl-tau", columns="x,sex").p == 2
    assert ri.test(TABLE, method="hcl-tau", columns="*").p == 2


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("name", {}, "names, free text or remarks"),
        ("country", {}, "only one value, 'Chad'"),
        ("colour", {"method": "hcl-tau"}, "3 labels with no order"),
    ],
)
def test_a_named_column_that_cannot_be_used_stops_the_run(name, options, message):
    with pytest.raises(ri.RankindepError, match=f"'{name}' was named.*{message}.*Take it out"):
        ri.test(TABLE, columns=["x", "y", name], **options)


@pytest.mark.parametrize(
    "analyse",
    [
        ri.test,
        ri.network,
        lambda table, **options: ri.screen("x", table, **options),
        lambda table, **options: ri.compare(table, ROWS % 2, **options),
    ],
)
def test_a_named_constant_stops_every_analysis_but_one_chosen_by_a_glob_does_not(analyse):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(len(ROWS), 3)), columns=[*"xyz"])
    table["dose"] = 5.0
    with pytest.raises(ri.RankindepError, match=r"names 1 variable with the same value.*'dose'"):
        analyse(table, columns=["x", "y", "z", "dose"])
    assert any("'dose'" in note for note in analyse(table, columns=["x", "y", "z", "d*"]).notes)


def test_a_named_column_that_the_groups_leave_nothing_of_stops_the_run():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(len(ROWS), 2)), columns=[*"xy"])
    table["dose"] = ROWS % 2
    with pytest.raises(ri.RankindepError, match=r"one value in each group.*'dose'"):
        ri.test(table, columns=["x", "y", "dose"], within=ROWS % 2)


def test_nominal_items_that_share_their_labels_are_a_scale(tmp_path):
    frame = pd.DataFrame({"q1": ROWS % 3, "q2": ROWS // 2 % 3, "region": ROWS // 4 % 3})
    scale = {0: "no", 1: "maybe", 2: "yes"}
    pyreadstat.write_sav(
        frame,
        file := tmp_path / "survey.sav",
        variable_value_labels={"q1": scale, "q2": scale, "region": {0: "N", 1: "E", 2: "S"}},
        variable_measure=dict.fromkeys(frame, "nominal"),
    )
    assert matrix_of(file).levels == {"region": ("N", "E", "S")}


@pytest.mark.parametrize("transpose", [False, True])
def test_no_note_says_that_a_category_was_left_out(tmp_path, transpose):
    table = TABLE[["name", "x", "colour", "y", "sex"]].set_index("name")
    (table.T if transpose else table).to_csv(tmp_path / "table.csv")
    matrix = matrix_of(tmp_path / "table.csv", transpose=transpose)
    assert matrix.names == ("x", "colour", "y", "sex")
    assert not [note for note in matrix.notes if "Left out" in note]


def test_codes_with_one_label_stay_apart(tmp_path):
    frame = pd.DataFrame({"party": 1.0 + ROWS % 3, "x": TABLE["x"], "y": TABLE["y"]})
    pyreadstat.write_sav(
        frame,
        tmp_path / "poll.sav",
        variable_value_labels={"party": {1: "other", 2: "other", 3: "green"}},
        variable_measure={"party": "nominal"},
    )
    assert matrix_of(tmp_path / "poll.sav").levels["party"] == ("1", "2", "3")
