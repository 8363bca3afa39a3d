"""--skip, --where and --levels."""

import io

import anndata
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import sparse

from rankindep_cli._reading import ReadOptions, read_study
from rankindep_cli._runtime.wording import RankindepError
from tests.reading.checks import advised, cautions, listed, notes, read_matrix, variables

ROWS = [["Study 4"], ["Site", "North", "Operator", "JD"], ["Name", "Age", "Height", "Score"]]
ROWS += [[f"p{k}", 30 + k, 170 - k, k * k] for k in range(5)]
TABLE = 'id,tissue,dose,a\ns1,Liver,0,1\ns2,lung,5,2\ns3,,5,3\ns4,Liver,10,4\ns5,"a,b",0,5\n'
SCALE = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]


def test_the_note_on_a_row_of_names_leads_to_skip(read):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.save(sheet := io.BytesIO())
    for content in (sheet.getvalue(), "\r\n".join(",".join(map(str, row)) for row in ROWS)):
        [note] = [note for note in read(content).notes if "--skip" in note]
        assert read(content, skip=advised(note)["skip"][0]).names == ("Age", "Height", "Score")


def test_skip_keeps_the_numbers_of_the_lines(refusal):
    assert "Line 5" in refusal("x\ny\na,b\n1,2\n3,oops\n4,5\n", skip=2)
    assert "leaves nothing" in refusal("a,b\n1,2\n", skip=2)
    with pytest.raises(RankindepError, match="Leave --skip out"):
        read_matrix(np.eye(3), ReadOptions(skip=1))


@pytest.mark.parametrize("is_turned", [False, True])
@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("tissue=Liver", [1, 4]),
        ("tissue=liver, lung", [1, 2, 4]),
        ("tissue!=Liver", [2, 3, 5]),
        ("tissue!=NA", [1, 2, 4, 5]),
        ("tissue=a,b", [5]),
        (["dose=5.0,10", "tissue!=lung"], [3, 4]),
        ({"tissue": ["a,b", "lung"]}, [2, 5]),
        ("@order!=1,2", [3, 4, 5]),
    ],
)
def test_where(study, where, kept, is_turned):
    text = pd.read_csv(io.StringIO(TABLE), index_col=0).T.to_csv() if is_turned else TABLE
    found = study(text, where=where, transpose=is_turned, x="@order")
    assert variables(found.matrix)["a"] == kept
    assert listed(found.x.values) == list(range(1, len(kept) + 1))
    assert f"Kept the {len(kept)} observation" in notes(found.matrix)


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ("tisue=lung", "--where 'tisue'.*Did you mean 'tissue'"),
        ("tissue!=lugn", "Did you mean 'lung'.*The values are 'Liver', 'lung'"),
        ("tissue", "takes a name and its values"),
        (["dose=0", "tissue=lung"], "leaves no observations"),
    ],
)
def test_a_wrong_condition(study, where, cause):
    with pytest.raises(RankindepError, match=cause):
        study(TABLE, where=where)


def test_where_looks_in_the_sheet_and_the_second_table(study):
    data, sheet = (
        "id,a,b\ns1,1,5\ns2,2,6\ns3,3,9\n",
        "id,sex,c,d\ns3,f,30,1\ns2,m,20,2\ns1,f,10,3\n",
    )
    for other in ({"samples": sheet}, {"against": sheet}):
        found = study(data, where="sex=f", x="c", **other)
        assert (variables(found.matrix)["a"], listed(found.x.values)) == ([1, 3], [10, 30])
    assert variables(study(data, where="sex=m", samples=sheet).matrix)["a"] == [2]


def test_rows_that_are_dropped_keep_their_positions_and_need_not_be_sound(study):
    found = study(
        "k,a,b\nu,1,5\nv,oops,6\nu,3,7\nv,4,8\n", where="k=u", against="c\n10\n20\n30\n40\n"
    )
    assert variables(found.against) == {"c": [10, 30]}


def test_where_comes_before_a_sparse_matrix_loses_its_constants():
    obs = pd.DataFrame({"cluster": pd.Categorical([*"0101"]), "t": [1, 2, 3, 4]}, [*"wxyz"])
    data = anndata.AnnData(sparse.csr_matrix([[0.0, 1], [5, 2], [0, 3], [7, 4]]), obs)
    found = read_study(data, ReadOptions(where="cluster=0"), x="t")
    assert (variables(found.matrix), listed(found.x.values)) == ({"1": [1, 3]}, [1, 3])


def answers(**more):
    rng = np.random.default_rng(0)
    codes = {f"q{j}": rng.permutation(np.arange(20) % 5) for j in range(3)}
    frame = pd.DataFrame({name: np.array(SCALE)[k] for name, k in codes.items()} | more)
    return frame, {name: list(k + 1) for name, k in codes.items()}


@pytest.mark.parametrize("more", [{}, {"age": np.arange(20) % 7}])
def test_the_proposed_levels_give_the_table(read, more):
    frame, expected = answers(**more)
    try:
        [advice] = [note for note in read(frame.to_csv(index=False)).notes if "--levels" in note]
    except RankindepError as error:
        advice = str(error)
    found = variables(read(frame.to_csv(index=False), levels=advised(advice)["levels"]))
    assert found == expected | {name: list(values) for name, values in more.items()}


def test_levels_in_any_case_way_round_and_form(read):
    frame, expected = answers(pain=["None", "MILD", "bad, very", None] * 5)
    expected["pain"] = [1, 2, 3, None] * 5
    levels = [",".join(SCALE).lower(), 'none,mild,"bad, very"']
    assert variables(read(frame.to_csv(index=False), levels=levels)) == expected
    assert variables(read(frame.T.to_csv(), levels=levels, transpose=True)) == expected
    assert read_matrix(frame, ReadOptions(levels=SCALE)).names == ("q0", "q1", "q2")


def test_a_word_that_is_no_level_is_named(read):
    frame, expected = answers()
    frame.loc[0, "q1"], expected["q1"][0] = "No idea", None
    matrix = read(frame.to_csv(index=False), levels=SCALE)
    assert matrix.names == ("q0", "q2")
    na = advised(cautions(matrix))["na"]
    assert variables(read(frame.to_csv(index=False), levels=SCALE, na=na)) == expected


def test_levels_order_an_x_in_the_sheet(study):
    sheet = "id,grade\ns3,low\ns1,High\ns2,mid\n"
    x = study("id,a\ns1,1\ns2,2\ns3,3\n", samples=sheet, x="grade", levels="low,mid,high").x
    assert (x.levels, x.is_ordered, listed(x.values)) == (("low", "mid", "high"), True, [2, 1, 0])
