"""Groups, covariates and the labels that nothing asked for."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from rankindep_cli._reading import ReadOptions, read_study
from rankindep_cli._runtime.wording import RankindepError
from tests.reading.checks import listed, notes, variables

TABLE = "id,batch,age,a,b\ns1,v,30,1,5\ns2,u,40,2,\ns3,w,50,3,7\ns4,u,60,4,8\n"
TURNED = "id,s1,s2,s3,s4\nbatch,v,u,w,u\nage,30,40,50,60\na,1,2,3,4\nb,5,,7,8\n"
BARE = "a,b\n1,5\n2,\n3,7\n4,8\n"
NAMED = "id,a,b\ns1,1,5\ns2,2,\ns3,3,7\ns4,4,8\n"
DATA = {"a": [1, 2, 3, 4], "b": [5, None, 7, 8]}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (TABLE, {}),
        (TABLE, {"columns": "a,b"}),
        (TURNED, {"transpose": True}),
        (NAMED, {"samples": "age,name,batch\n60,s4,u\n50,s3,w\n40,s2,u\n30,s1,v\n"}),
        (BARE, {"samples": "batch,age\nv,30\nu,40\nw,50\nu,60\n"}),
        (NAMED, {"against": "id,batch,age,c\ns4,u,60,1\ns3,w,50,1\ns2,u,40,2\ns1,v,30,3\n"}),
    ],
)
def test_names_are_found_wherever_they_are(study, text, options):
    found = study(text, within="batch", given="age,@total", **options)
    assert variables(found.matrix) == DATA
    assert (found.within[0].levels, listed(found.within[0].values)) == ((*"uvw",), [1, 0, 2, 0])
    assert {given.name: listed(given.values) for given in found.given} == {
        "age": [30, 40, 50, 60],
        "@total": [6, 2, 10, 12],
    }
    assert ("by position" in notes(found.matrix)) == (text == BARE)


def test_the_sheet_wins_and_the_datas_own_is_not_tested(study):
    found = study(TABLE, x="age", samples="id,age\ns1,4\ns2,3\ns3,2\ns4,1\n")
    assert (listed(found.x.values), variables(found.matrix)) == ([4, 3, 2, 1], DATA)


@pytest.mark.parametrize(
    "within",
    [
        ["u", "v", "u", "v"],
        [0, 1, 0, 1],
        np.array([0, 1, 0, 1]),
        [np.array([0, 1, 0, 1])],
        pd.Series([1, 1, 0, 0], index=[3, 1, 2, 0]),
        pd.DataFrame({"k": [*"uvuv"]}),
    ],
)
def test_groups_as_values(within):
    (groups,) = read_study(pd.DataFrame(DATA), ReadOptions(), within=within).within
    assert listed(groups.values) == [0, 1, 0, 1]


def test_names_and_values_mix():
    found = read_study(DATA | {"c": [4, 3, 1, 1]}, ReadOptions(), given=["c", np.eye(4)[:, :2]])
    assert [given.name for given in found.given] == ["c", "given1", "given2"]
    assert found.matrix.names == ("a", "b")


def test_groups_may_mix_numbers_and_words(study):
    found = study("g,a\n1,5\n2b,6\n1,7\nnone,8\n2b,9\n", within="g")
    assert found.within[0].levels == ("1", "2b", "none")


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (TABLE, {"within": "bach"}, "--within 'bach'.*Did you mean 'batch'.*are 'id', 'batch'"),
        (TABLE, {"within": "id"}, "4 different labels in 4 rows"),
        (TABLE, {"x": "age", "given": "age"}, "both --x and --given"),
        (TABLE, {"samples": "id,k\ns1,1\n"}, "Nothing uses the sample sheet"),
        (BARE, {"samples": "k\nu\nv\nu\n", "within": "k"}, "3 rows, but there are 4"),
        (NAMED, {"samples": "k\nu\nv\nu\nv\n", "within": "k"}, "no column of the sample sheet"),
        (BARE, {"samples": "id,k\np,u\nq,v\nr,u\ns,v\n", "within": "k"}, "the data does not"),
    ],
)
def test_refusals(study, text, options, cause):
    with pytest.raises(RankindepError, match=cause):
        study(text, **options)


@pytest.mark.parametrize("form", ["2024-01-{}", "{}/01/2024", "1/{}/24 9:30", "{} Jan 2024"])
def test_unused_labels_and_dates_are_handed_on(study, form):
    rows = (f"{form.format(20 - i)},n{i},{'uv'[i % 2]},{'pq'[i // 3]},{i}\n" for i in range(6))
    site, day = study("day,name,site,used,a\n" + "".join(rows), within="used").labels
    assert (site.name, site.levels, listed(site.values)) == ("site", ("u", "v"), [0, 1] * 3)
    assert day.is_date
    assert listed(np.diff(day.values)) == [-86_400] * 5


def test_the_options_load_without_numpy():
    code = "import sys, rankindep_cli._reading.options; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
