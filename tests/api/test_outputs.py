"""No output replaces anything that was read, or another output. A failed run replaces nothing.

Each rule is checked from Python and from the command line.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from matplotlib.figure import Figure

import rankindep_cli as ri
from rankindep_cli._runtime.option_names import as_flag
from tests.support import ROOT, factor_data, run, run_here

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's links and devices")

ENDINGS = {
    "out": ".csv",
    "out_variables": ".csv",
    "out_scores": ".csv",
    "plot": ".svg",
    "html": ".html",
}
OUTPUTS = {
    "test": list(ENDINGS),
    "network": list(ENDINGS),
    "compare": ["out", "out_variables", "plot", "html"],
    "screen": ["out", "plot", "html"],
    "corr": ["out", "plot"],
}
EVERY_OUTPUT = [(command, output) for command in OUTPUTS for output in OUTPUTS[command]]
KEYWORDS = {
    "test": {"method": "hcl-tau", "null": "formula"},
    "network": {},
    "compare": {"by": "group"},
    "screen": {"x": "v0", "method": "tau"},
    "corr": {"coef": "rho"},
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Work in a folder that has data.csv."""
    monkeypatch.chdir(tmp_path)
    frame = pd.DataFrame(factor_data(100, 5)).add_prefix("v").assign(group=["a", "b"] * 50)
    frame.to_csv("data.csv", index=False)


def in_python(command, data, **keywords):
    """Run an analysis, and return its error's message, or None."""
    keywords["ys" if command == "screen" else "data"] = data
    try:
        getattr(ri, command)(**KEYWORDS[command], **keywords)
    except ri.RankindepError as error:
        return str(error)
    return None


def in_a_shell(command, data, **keywords):
    """Run an analysis, and return its error's message, or None."""
    done = run_here(*words(command, data, **keywords))
    assert done.returncode == (2 if done.stderr else 0)
    return done.stderr or None


def words(command, data, **keywords):
    arguments = [command, "--ys", data] if command == "screen" else [command, data]
    for name, value in (KEYWORDS[command] | keywords).items():
        arguments += [as_flag(name), value]
    return [*arguments, "--quiet"]


@pytest.fixture(params=[in_python, in_a_shell])
def error_of(request):
    return request.param


def snapshot():
    """Return every file under the working folder, hidden or not, with its content."""
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def earlier_outputs(command):
    """Return a name for each output of the command. All but the first exist already."""
    names = {output: output + ENDINGS[output] for output in OUTPUTS[command]}
    for name in list(names.values())[1:]:
        Path(name).write_text("earlier")
    return names


@pytest.mark.parametrize(("command", "output"), EVERY_OUTPUT)
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_no_output_replaces_the_data_by_another_name(command, output, link, error_of):
    alias = "alias" + ENDINGS[output]
    link("data.csv", alias)
    before = snapshot()
    assert "is the input" in error_of(command, "data.csv", **{output: alias})
    assert "is the input" in error_of(command, alias, **{output: "data.csv"})
    assert snapshot() == before


@pytest.mark.parametrize(
    ("command", "source"),
    [
        *((command, "samples") for command in OUTPUTS),
        *((command, "against") for command in ("test", "compare", "corr")),
    ],
)
def test_no_output_replaces_the_sample_sheet_or_the_second_table(command, source, error_of):
    shutil.copy("data.csv", "other.csv")
    before = snapshot()
    assert "is the input" in error_of(command, "data.csv", out="other.csv", **{source: "other.csv"})
    assert snapshot() == before


@pytest.mark.parametrize("data", ["cells", "cells/matrix.mtx"])
@pytest.mark.parametrize("out", ["cells/features.tsv", "cells/../cells/barcodes.tsv"])
def test_no_output_replaces_the_names_of_a_10x_matrix(data, out, error_of):
    shutil.copytree(ROOT / "examples" / "cells", "cells")
    before = snapshot()
    assert "is the input" in error_of("corr", data, out=out)
    assert "is the input" in error_of("corr", "data.csv", against=data, out=out)
    assert snapshot() == before


def test_no_output_replaces_a_part_of_a_parquet_folder_but_one_may_join_it(error_of):
    pd.read_csv("data.csv").to_parquet("parts", partition_cols=["group"])
    part = next(Path("parts").rglob("*.parquet"))
    before = snapshot()
    assert "is the input" in error_of("corr", "parts", out=part)
    assert snapshot() == before
    assert error_of("corr", "parts", out="parts/matrix.csv") is None
    assert snapshot().keys() - before.keys() == {Path("parts/matrix.csv")}


def test_a_home_folder_in_a_name_hides_no_input(error_of, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert "is the input" in error_of("corr", "~/data.csv", out="data.csv")
    assert "is the input" in error_of("corr", "data.csv", out="~/data.csv")


def test_no_output_replaces_the_file_on_standard_input():
    before = snapshot()
    with Path("data.csv").open() as stream:
        assert "is the input" in run("corr", "-", "--out", "data.csv", stdin=stream).stderr
    assert snapshot() == before


def test_no_output_takes_the_place_of_a_stored_table(error_of):
    table = ri.build_table(9, 3, method="hcl-rho", draws=20, out="cache").path
    before = snapshot()
    for out in (table, "cache/table-n100-p5-seed0.parquet"):
        assert "stored null table" in error_of("test", "data.csv", out=out, cache_dir="cache")
    assert snapshot() == before


def test_build_table_destroys_no_other_file_of_its_tables_name():
    shutil.copy("data.csv", "table-n9-p3-seed0.parquet")
    Path("data.csv").rename("original")
    ri.build_table(9, 3, method="hcl-rho", draws=20, out=".")
    assert list(snapshot().values()).count(Path("original").read_bytes()) == 2


@pytest.mark.parametrize("other", ["out_variables", "out_scores", "plot", "html"])
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_no_output_replaces_another(other, link, error_of):
    alias = "alias" + ENDINGS[other]
    if link is os.link:  # A symbolic link may point to a file that is yet to be.
        Path("pairs.csv").write_text("earlier")
    link("pairs.csv", alias)
    before = snapshot()
    assert "name the same file" in error_of("test", "data.csv", out="pairs.csv", **{other: alias})
    assert snapshot() == before


def test_no_output_replaces_the_file_on_standard_output():
    with Path("pairs.csv").open("w") as stream:
        arguments = words("test", "data.csv", out="pairs.csv")
        done = run(*arguments, capture_output=False, stdout=stream, stderr=subprocess.PIPE)
    assert done.returncode == 2 and "where standard output goes" in done.stderr


def test_a_run_writes_all_its_outputs_and_leaves_nothing_else(error_of):
    names = earlier_outputs("test")
    assert error_of("test", "data.csv", **names) is None
    written = snapshot()
    assert written.keys() == {Path(name) for name in ["data.csv", *names.values()]}
    assert not {b"", b"earlier"} & set(written.values())


def test_an_output_goes_through_a_symbolic_link():
    Path("latest.csv").symlink_to("matrix")
    ri.corr("data.csv", coef="rho", out="latest.csv")
    assert Path("latest.csv").is_symlink() and Path("matrix").read_text().startswith(",v0,v1")


@pytest.mark.parametrize("command", OUTPUTS)
def test_a_plot_that_fails_replaces_no_output(command, error_of, monkeypatch):
    def fill_the_disk(*arguments, **options):
        Path("/dev/full").write_text("picture")

    monkeypatch.setattr(Figure, "savefig", fill_the_disk)
    names = earlier_outputs(command)
    before = snapshot()
    assert "Could not write 'plot.svg' (no space" in error_of(command, "data.csv", **names)
    assert snapshot() == before


def test_data_that_cannot_be_read_replace_no_output(error_of):
    names = earlier_outputs("test")
    before = snapshot()
    assert "absent.csv" in error_of("test", "absent.csv", **names)
    assert snapshot() == before


@pytest.mark.parametrize("held", ["out_scores.csv", "plot.svg"])
def test_a_file_that_cannot_be_moved_into_place_undoes_those_before_it(held, monkeypatch):
    """So it is on Windows with a file that another program has open."""
    move = Path.replace

    def move_unless_held(source, target):
        if held in (source.name, target.name):
            raise PermissionError(13, "Access is denied")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", move_unless_held)
    names = earlier_outputs("test")
    del names["html"]
    before = snapshot()
    assert f"{held}' (permission denied)" in in_python("test", "data.csv", **names)
    assert snapshot() == before


def test_a_report_that_cannot_be_printed_replaces_no_output():
    Path("pairs.csv").write_text("earlier")
    before = snapshot()
    with Path("/dev/full").open("w") as full:
        arguments = words("test", "data.csv", out="pairs.csv")
        done = run(*arguments, capture_output=False, stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1 and "Could not write the output" in done.stderr
    assert snapshot() == before


def test_a_folder_or_a_pipe_takes_no_output(error_of):
    """Neither can be staged."""
    Path("folder.csv").mkdir()
    os.mkfifo("pipe.csv")
    assert "is not an ordinary file" in error_of("corr", "data.csv", out="folder.csv")
    assert "is not an ordinary file" in error_of("corr", "data.csv", out="pipe.csv")


def test_graphml_has_a_link_for_each_method_that_found_a_pair():
    result = ri.test("data.csv", method="hcl-tau,hcl-rho", null="formula", out="links.graphml")
    links = nx.read_graphml("links.graphml").edges(keys=True, data="method")
    methods = [method for _, _, _, method in links]
    assert methods.count("hcl-tau") == result["hcl-tau"].n_rejected > 0
    assert methods.count("hcl-rho") == result["hcl-rho"].n_rejected > 0
    assert len({key for _, _, key, _ in links}) == len(methods)


def test_a_table_of_many_parts_has_one_header_and_every_row():
    data = factor_data(10, 730)
    expected = ri.corr(data, coef="rho", pairs=True, out="pairs.csv").pairs
    assert len(expected) > 1 << 18
    written = pd.read_csv("pairs.csv")
    assert written["b"].tolist() == expected["b"].to_pylist()
    assert written["value"].to_numpy() == pytest.approx(expected["value"].to_numpy())
