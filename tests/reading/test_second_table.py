import numpy as np
import pandas as pd
import pytest

from rankindep_cli._reading import ReadOptions, read_study
from rankindep_cli._runtime.wording import RankindepError
from tests.reading.checks import notes, variables

FIRST = "id,a,b\ns1,1,5\ns2,2,6\ns3,3,7\ns4,4,8\n"
FIRST_TURNED = "gene,s1,s2,s3,s4\na,1,2,3,4\nb,5,6,7,8\n"


@pytest.mark.parametrize("first", [FIRST, FIRST_TURNED])
@pytest.mark.parametrize(
    "second",
    [
        "name;a;c\ns4;40;0\ns9;90;0\ns1;10;1\ns3;30;0\n",
        "lipid,s4,s9,s1,s3\na,40,90,10,30\nc,0,0,1,0\n",
        "kind,name,a,c\nu,S4,40,0\nu,S9,90,0\nv,S1,10,1\nu,S3,30,0\n",
    ],
)
def test_matched_by_name_either_way_round(study, first, second):
    found = study(first, against=second, transpose=first == FIRST_TURNED)
    assert variables(found.matrix) == {"a": [1, 3, 4], "b": [5, 7, 8]}
    assert variables(found.against) == {"a": [10, 30, 40], "c": [1, 0, 0]}
    assert "1 observation that only the first table has: 's2'" in notes(found.matrix)
    assert "only the second table" in notes(found.matrix)
    chosen = study(first, against=second, against_columns="c", transpose=first == FIRST_TURNED)
    assert variables(chosen.against) == {"c": [1, 0, 0]}


def test_numeric_ids_are_names(study):
    found = study("id,a\n7,1\n8,2\n9,3\n", against="subject,c\n9,30\n7,10\n8,20\n")
    assert (variables(found.matrix), variables(found.against)) == (
        {"a": [1, 2, 3]},
        {"c": [10, 20, 30]},
    )


def test_by_position_an_empty_row_keeps_its_place(study):
    found = study("a,b\n1,5\n,\n3,7\n4,8\n", against="a,d\n10,1\n20,1\n,\n40,2\n")
    assert (variables(found.matrix)["a"], variables(found.against)["a"]) == ([1, 4], [10, 40])
    assert "by position" in notes(found.matrix)


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ("id,c\nt1,1\nt2,2\nt3,3\n", "share 0 .*'s1'.*'t1'"),
        ("id,c\ns1,1\nt2,2\nt3,3\nt4,5\n", "only 1 .*'s1'.*'t2'"),
        ("id,c\ns1,1\ns2,2\ns2,3\ns3,5\n", "second has some names more than once: 's2'"),
        ("c\n1\n2\n3\n", "second table has 3 observations, but there are 4"),
        ("id,c\ns1,1\ns2,x\ns3,2\n", "In the second table: Line 3"),
    ],
)
def test_tables_that_do_not_match(study, second, cause):
    with pytest.raises(RankindepError, match=cause):
        study(FIRST, against=second)


@pytest.mark.parametrize(
    ("text", "options"),
    [(FIRST, {}), (FIRST, {"columns": "a"}), (FIRST_TURNED, {"transpose": True})],
)
def test_one_file_is_split(study, text, options):
    found = study(text, against_columns="b", **options)
    assert (found.matrix.names, variables(found.against)) == (("a",), {"b": [5, 6, 7, 8]})
    with pytest.raises(RankindepError, match="every variable"):
        study(text, against_columns="a,b", **options)


def test_series_and_arrays():
    frame = pd.DataFrame({"a": [1.0, 2, 3, 4], "c": [10.0, 20, 30, 40]})
    for second in (frame["c"].iloc[[2, 0, 3, 1]], frame["c"].to_numpy()):
        found = read_study(frame[["a"]], ReadOptions(), against=second)
        assert found.against.values.tolist() == [[10, 20, 30, 40]]
    found = read_study(frame[["a"]].iloc[[3, 1]], ReadOptions(), against=frame[["c"]])
    assert variables(found.against) == {"c": [40, 20]}
    found = read_study(np.ones((2, 5)), ReadOptions(transpose=True), against=np.ones((3, 5)))
    assert found.against.values.shape == (3, 5)
