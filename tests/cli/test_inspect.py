"""`inspect`: how a file is read, and what to run on it."""

import json
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import rankindep_cli as ri
from tests.support import EXAMPLE, GENES, output_of, run_here, run_json

TABLE = "Title\n\nid,day,site,a,b,empty\n"
TABLE += "s1,2024-01-01,u,1,5,\ns2,2024-01-02,v,1,,\ns3,2024-01-03,u,2,7,\n"
NOT_NUMBERS = "a,b\n1,2\n3,oops\n4,5\n"


def test_each_column_has_a_role_and_a_reason(tmp_path):
    path = tmp_path / "data.csv"
    path.write_text(TABLE)
    found = run_json("inspect", path)
    assert [tuple(column.values()) for column in found["columns"]] == [
        ("id", "names", "names the observations"),
        ("day", "left out", "dates or times"),
        ("site", "variable", "a category", 2, 0),
        ("a", "variable", "numbers", 2, 0),
        ("b", "variable", "numbers", 2, 1),
        ("empty", "left out", "empty"),
    ]
    assert found["first_rows"][1] == {"name": "s2", "values": ["v", 1, None]}
    assert (found["n"], found["p"], found["n_tied"], found["n_gaps"]) == (3, 3, 2, 1)
    assert "delimited text" in found["format"] and "Title" in found["notes"][0]
    assert "s2     v  1  gap" in output_of("inspect", path)


def test_its_commands_lead_to_the_analysis_that_suits(tmp_path):
    rng = np.random.default_rng(0)
    counts = rng.poisson(np.exp(rng.normal(4, 1, (30, 1)) + rng.normal(0, 0.6, 40)))
    frame = pd.DataFrame(counts, [f"g{k}" for k in range(30)], [f"s{k}" for k in range(40)])
    path = tmp_path / "my counts.csv"
    frame.to_csv(path, index_label="gene")
    [again] = ri.inspect(path, exclude="s0", na=["-9", "?"]).commands
    turned = run_json(*shlex.split(again)[1:])
    assert (turned["transposed"], turned["n"], turned["p"]) == (True, 39, 30)
    result = run_json(*shlex.split(turned["commands"][0])[1:], "--null", "formula")
    assert (result["plan"]["doubts"], result["n"]) == (["relative"], 39)
    assert result["results"][0]["n_rejected"] == 0


@pytest.mark.parametrize("flag", ["--against", "--samples", None])
def test_an_error_points_to_it_for_the_file_at_fault(flag, tmp_path):
    faulty = tmp_path / "my data.csv"
    faulty.write_bytes(b"PAR1 and nothing of a Parquet file")
    files = [EXAMPLE, flag, faulty] if flag else [faulty]
    assert run_here("test", *files).stderr.endswith(f"run: rankindep inspect '{faulty}'\n")


def test_in_python_an_error_points_to_the_function_if_there_is_a_file(tmp_path):
    path = tmp_path / "data.csv"
    path.write_text(NOT_NUMBERS)
    with pytest.raises(ri.RankindepError) as caught:
        ri.test(np.eye(3), against=path)
    assert str(caught.value).endswith(f"call: rankindep_cli.inspect({str(path)!r})")
    with pytest.raises(ri.RankindepError, match=r"There is no file(?!.*how the file is read)"):
        ri.test(tmp_path / "absent.csv")


def test_it_shows_the_lines_of_a_file_that_cannot_be_read(tmp_path):
    path = tmp_path / "data.csv"
    path.write_text(NOT_NUMBERS)
    done = run_here("inspect", path, "--format", "json")
    assert done.returncode == 2 and "'oops' is not a number" in done.stderr
    assert json.loads(done.stdout)["first_lines"][2] == "3,oops"


def test_it_compiles_nothing():
    code = (
        f"import sys, rankindep_cli as r; r.inspect({str(GENES)!r}); exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_long_names_of_variables_leave_room_for_those_of_the_rows(tmp_path):
    rows = [f"patient_{k}_B-cell" for k in "abcd"]
    columns = [f"AFFX-BioB-{k}_at" for k in range(9)]
    path = tmp_path / "data.csv"
    pd.DataFrame(np.eye(4, 9), rows, columns).to_csv(path)
    assert "\npatient_a_B-cell " in output_of("inspect", path)
