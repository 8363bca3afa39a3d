"""Long tables, stacked tables, several header rows and numbered answers."""

import pandas as pd
import pytest

from tests.reading.checks import advised, assumptions, listed, notes, variables

LONG = "day,k,v,site\n2024-01-02,b,1,u\n2024-01-03,b,2,w\n2024-01-01,a,3,u\n2024-01-03,a,4,w\n"


def test_pivot_sorts_dates_and_keeps_annotations(study):
    found = study(LONG, pivot="day,k,v", within="site")
    assert variables(found.matrix) == {"b": [None, 1, 2], "a": [3, None, 4]}
    assert listed(found.within[0].values) == [0, 0, 1]
    assert "no row for 2 of the cells" in notes(found.matrix)


def test_pivot_points_out_keys_that_are_nearly_alike(read):
    assert "'b' and 'B.'" in assumptions(read(LONG + "2024-01-01,B.,5,u\n", pivot="day,k,v"))


@pytest.mark.parametrize(
    ("text", "pivot", "cause"),
    [
        (LONG + "2024-01-02,b,9,u\n", "day,k,v", "two values, at line 2 and line 6"),
        (LONG + "2024-01-04,b,x,u\n", "day,k,v", "Line 6, column 'v': 'x'"),
        (LONG, "dya,k,v", "Did you mean 'day'"),
        (LONG, "day,v,k", "in that order"),
        (LONG, "day,k", "three different columns"),
        ("r,k,v\n,a,1\nx,,2\n", "r,k,v", "No row has both"),
    ],
)
def test_unusable_pivot(refusal, text, pivot, cause):
    assert cause in refusal(text, pivot=pivot)


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1,2\n3,4\n\nc,d,e\n5,6,7\n8,9,0\n",
        "First,,\na,b,\n1,2,\n3,4,\n,,\nSecond,,\nc,d,e\n5,6,7\n8,9,0\n",
        "Table 1\na\tb\tx\n1\t2\t\n3\t4\t\nTable 2\nc\td\te\n5\t6\t7\n8\t9\t0\n",
        "One\n a b\n 1 2\n 3 4\n\nTwo\n c d e\n 5 6 7\n 8 9 0\n\nThe end\n",
        "One, , \n, a, b\n7, 1, 2\n8, 3, 4\n, , \n"
        "The other one, , \n, c, d, e\n7, 5, 6, 7\n8, 8, 9, 0\n",
        "a;b\n1,0;2\n3;4\n\n\nc;d;e\n5,0;6;7\n8;9;0\n",
    ],
)
def test_stacked_tables(read, refusal, text):
    assert variables(read(text, **advised(refusal(text)))) == {"a": [1, 3], "b": [2, 4]}
    assert variables(read(text, table=2)) == {"c": [5, 8], "d": [6, 9], "e": [7, 0]}


def test_stacked_tables_that_would_pass_as_one(read, refusal):
    text = "Raw\ngene,0,4,8\ng1,5,2,1\ng2,3,4,1\n\ngene,0,4,8\ng1,.5,.2,.1\ng2,.3,.4,.1\n"
    assert "2 tables" in refusal(text, transpose=True)
    assert variables(read(text, transpose=True, table="raw")) == {"g1": [5, 2, 1], "g2": [3, 4, 1]}


def test_blank_lines_make_no_second_table(read, refusal):
    text = "k,a,b\nx,1,2\n\ny,NA,NA\nz,3,4\n\n\nw,5,6\n"
    assert (
        read(text, table=1).values.tolist() == read(text).values.tolist() == [[1, 3, 5], [2, 4, 6]]
    )
    assert "only one table" in refusal(text, table=2)


@pytest.mark.parametrize(
    "text",
    [
        "k,A,A,B,B\nk,x,y,x,y\n",
        "k,A,,B,\n,x,y,x,y\n",
        ",A,,B,\nk,x,y,x,y\n",
        "upper,A,A,B,B\nlower,x,y,x,y\nk,,,,\n",
    ],
)
def test_header_rows_make_one_name(read, text):
    text += "r1,1,2,3,4\nr2,5,6,7,8\n"
    assert variables(read(text)) == {"A_x": [1, 5], "A_y": [2, 6], "B_x": [3, 7], "B_y": [4, 8]}
    assert read(text, columns="x").names == ("A_x", "B_x")


def test_levels_of_numbers_as_pandas_writes_them(read):
    columns = pd.MultiIndex.from_product([[*"AB"], [1, 2]])
    frame = pd.DataFrame([[1, 2, 3, 4], [5, 6, 7, 8]], pd.Index([*"rs"], name="k"), columns)
    assert variables(read(frame.to_csv()))["B_1"] == [3, 7]


def test_a_name_that_is_its_own_stays(read):
    matrix = read("t,t,p\nC,F,hPa\n1,2,3\n4,5,6\n", columns="t_2,p")
    assert variables(matrix) == {"t_F": [2, 5], "p": [3, 6]}


def answers(cells, above=""):
    return f"a\tq\n{above}" + "".join(f"{i * i % 7}\t{cell}\n" for i, cell in enumerate(cells * 3))


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["10 = Best", "2 = Poor", "1 = Worst"], [10, 2, 1]),
        (["2\u00a0-\u00a0Yes", "1\u00a0-\u00a0No"], [2, 1]),
        (["3. Often", "1. Never"], [3, 1]),
        (["(2) No", "(1) Yes"], [2, 1]),
        (["5 - Always", "3", "1 - Never", "NA"], [5, 3, 1, None]),
        (["3 Agree", "1 Disagree", "2 Neutral"], [3, 1, 2]),
        (["1-Low", "3-High", "2-Medium"], [1, 3, 2]),
        (["-1: Against", "1: For", "0: Neither"], [-1, 1, 0]),
    ],
)
@pytest.mark.parametrize("above", ["", "Your age?\tHow often?\n"])
def test_numbered_answers(read, cells, numbers, above):
    assert variables(read(answers(cells, above)))["q"] == numbers * 3


@pytest.mark.parametrize(
    "cells",
    [
        ["5 mg", "10 mg", "20 mg"],
        ["3 days", "2 weeks", "1 month"],
        ["12 High St", "3 Mill Rd", "40 Elm Way"],
        ["1-butanol", "2-propanol"],
        ["1-Mar", "2-Mar", "3-Sep"],
        ["1.5a", "2.5b", "3.5c"],
        ["1 - Never", "Other"],
    ],
)
def test_labels_that_only_start_with_a_digit(read, cells):
    assert read(answers(cells)).names == ("a",)


def test_one_answer_without_a_number(read):
    text = answers(["1 - No", "2 - Yes", "Not sure"])
    options = advised(next(note for note in read(text).notes if "not ranked" in note))
    assert variables(read(text, **options))["q"] == [1, 2, None] * 3


def test_dont_know_has_no_place_in_the_order(read):
    text = answers(["1 - No", "2 - Yes", "8 - Don't know"])
    matrix = read(text)
    assert variables(matrix)["q"] == [1, 2, None] * 3 and "Don't know" in assumptions(matrix)
    assert variables(read(text, as_is=True))["q"] == [1, 2, 8] * 3
