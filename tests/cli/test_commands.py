"""The commands as a user or a script meets them."""

import csv
import io
import os
import pty
import re
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import rankindep_cli as ri
from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._report.text.sparklines import sparkline
from tests.support import (
    COMMAND,
    EXAMPLE,
    GENES,
    REFERENCE,
    ROOT,
    modules_loaded_by,
    run,
    run_here,
    run_json,
)

PLANTED = {("v03", "v07"), ("v12", "v20"), ("v30", "v41")}
SCREEN = ("screen", "--x", "time", "--ys", GENES, "--stepdown")


def test_the_report_names_the_planted_pairs_and_marks_the_deciding_p_value():
    done = run_here("test", EXAMPLE)
    assert done.stdout.startswith("The 50 variables are not all independent (p ≤ ")
    assert set(re.findall(r"^(v\d\d) +(v\d\d)", done.stdout, re.MULTILINE)) == PLANTED
    assert re.search(r"≤ [\d.]+ +simulated, 4,999 draws +← decides\n.*\n.* limit", done.stdout)
    for part in METHODS["omnibus"].parts:
        assert re.search(rf"^{part.name} +(best pair|all pairs): ", done.stdout, re.MULTILINE)


@pytest.mark.parametrize(
    "arguments",
    [
        ("test", EXAMPLE, "--method", "all"),
        ("test", REFERENCE / "tied.csv", "--ties", "keep"),
        ("test", EXAMPLE, "--method", "mao-tau", "--method", "dhs-d", "--control", "fdr"),
        SCREEN,
        ("screen", "--x", "@order", "--ys", EXAMPLE, "--method", "tau"),
        ("methods",),
        ("tables", "list"),
        ("tables", "show", "--n", 100, "--p", 50),
    ],
)
@pytest.mark.slow
def test_reports_fit_80_columns_whole_without_colour(arguments):
    done = run_here(
        *arguments, "--quiet" if arguments[0] in ("test", "screen") else "--format=text"
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert max(map(len, done.stdout.splitlines())) <= 80
    assert not set("\x1b…") & set(done.stdout)
    if "all" in arguments or "methods" in arguments:
        assert re.search(r"^ld-s-tau-star +\S", done.stdout, re.MULTILINE)


def test_json_is_the_librarys_result():
    found = run_json("test", EXAMPLE, "--method", "dhs-d", "--method", "omnibus", "--top", 1)
    expected = ri.test(EXAMPLE, method="dhs-d")
    assert (found["schema"], found["n"], found["p"], found["seed"]) == (1, 100, 50, 0)
    assert [answer["method"] for answer in found["results"]] == ["dhs-d", "omnibus"]
    assert found["results"][0]["statistic"] == expected.statistic
    assert found["results"][0]["pairs"] == expected.pairs.slice(0, 1).to_pylist()
    assert found["results"][1]["n_rejected"] == 3


def test_tsv_lists_every_pair_under_one_header_and_out_agrees(tmp_path):
    options = ("--method", "omnibus,hcl-tau", "--top", 1, "--out", tmp_path / "pairs.csv")
    done = run("test", "-", "--format", "tsv", *options, input=EXAMPLE.read_text())
    pairs = pd.read_csv(io.StringIO(done.stdout), sep="\t")
    assert pairs["method"].tolist() == ["omnibus"] * 3 + ["hcl-tau"]
    assert set(zip(pairs["a"], pairs["b"], strict=True)) == PLANTED
    pd.testing.assert_frame_equal(pairs, pd.read_csv(tmp_path / "pairs.csv"))
    assert "not a valid test" in done.stderr


def test_nothing_rejected_is_exit_0_and_a_header_alone(tmp_path):
    done = run_here(
        "test", REFERENCE / "small.csv", "--format", "tsv", "--out", tmp_path / "a.parquet"
    )
    assert done.returncode == 0
    assert done.stdout.splitlines() == ["\t".join(pd.read_parquet(tmp_path / "a.parquet"))]


def test_screen_finds_the_planted_rhythms_and_out_has_every_gene(tmp_path):
    done = run_here(*SCREEN, "--format", "tsv", "--top", 3, "--out", tmp_path / "genes.tsv")
    found = pd.read_csv(io.StringIO(done.stdout), sep="\t")
    assert set(found["name"]) == {f"gene{j:03d}" for j in range(1, 26)}
    every = pd.read_csv(tmp_path / "genes.tsv", sep="\t")
    assert (len(every), every["rejected"].sum()) == (500, 25)
    assert len(run_json(*SCREEN)["variables"]) == 20


@pytest.mark.parametrize("coef", ["tau", "xi"])
def test_corr_prints_and_writes_the_labelled_matrix(coef, tmp_path):
    data = pd.read_csv(REFERENCE / "tied.csv").assign(flat=1)
    data.to_csv(tmp_path / "data.csv", index=False)
    expected = pd.DataFrame(ri.corr(data, coef=coef).values, data.columns, data.columns)
    done = run_here("corr", tmp_path / "data.csv", "--coef", coef)
    assert done.stdout.endswith("flat,,,,,\n")
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(done.stdout), index_col=0), expected)
    assert (
        run_here(
            "corr", tmp_path / "data.csv", "--coef", coef, "--out", tmp_path / "m.parquet"
        ).stdout
        == ""
    )
    written = pd.read_parquet(tmp_path / "m.parquet").set_index("variable").rename_axis(None)
    pd.testing.assert_frame_equal(written, expected)


def test_corr_prints_its_pairs_as_csv():
    done = run_here("corr", REFERENCE / "tied.csv", "--pairs")
    expected = ri.corr(REFERENCE / "tied.csv", pairs=True).pairs.to_pandas()
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(done.stdout)), expected)


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        ("a,b\n1,2\n2,1\n3,3\n", ("--method", "dhs-d"), "dhs-d needs at least 5 observations"),
        ("a\n1\n2\n3\n4\n5\n6\n", (), "at least 2 variables"),
        (None, (), "data.csv"),
        ("", ("--method", "hcl-tua"), "Did you mean 'hcl-tau'?"),
        ("a,b\n1,2\n2,oops\n3,3\n4,1\n5,7\n", (), "'oops'"),
        ("a,b\n1,2\n", ("--format", "xml"), "text, json or tsv"),
        ("a,b\n1,2\n", ("--stronger-than", 1), "--stronger-than must lie between 0 and 1"),
        ("a,b\n1,2\n", ("--out", "pairs.xls"), ".csv, .tsv"),
        ("a,b\n1,2\n", ("--out", "nowhere/pairs.csv"), "Cannot write in the folder"),
        ("a,b\n1,2\n", ("--out", "a.csv", "--out-variables", "./a.csv"), "the same file"),
        ("a,b\n1,2\n", ("--plot", "picture.bmp"), ".png, .svg or .pdf"),
    ],
)
def test_a_mistake_gets_exit_2_and_one_message(content, arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {} if content is None else {"data.csv": content}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    done = run_here("test", "data.csv", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    [line] = done.stderr.splitlines()
    assert line.startswith("Error: ") and message in line
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files


@pytest.mark.slow
def test_hostile_names_stay_text_in_every_output(tmp_path):
    names = ["[red]a[/x]", "\x1b[2Jb", "c\td\ne", '=HYPERLINK("x")', "$\\frac{$ :smile:", "-5"]
    values = np.random.default_rng(0).normal(size=(50, 1)) + np.zeros(6)
    pd.DataFrame(values, columns=names).to_parquet(tmp_path / "data.parquet")
    test = ("test", tmp_path / "data.parquet", "--method", "hcl-tau")

    done = run_here(*test, "--out", tmp_path / "pairs.csv", "--plot", tmp_path / "pairs.svg")
    assert "[red]a[/x]" in done.stdout and ":smile:" in done.stdout and "\\x1b[2Jb" in done.stdout
    assert "\x1b" not in done.stdout + done.stderr
    assert "were escaped" in done.stderr
    escaped = ["[red]a[/x]", "\\x1b[2Jb", "c\\td\\ne", "'" + names[3], names[4], "-5"]
    rows = list(csv.reader(io.StringIO((tmp_path / "pairs.csv").read_text())))
    assert {name for row in rows[1:] for name in row[:2]} == set(escaped)
    matrix = list(csv.reader(io.StringIO(run_here("corr", tmp_path / "data.parquet").stdout)))
    assert matrix[0][1:] == [row[0] for row in matrix[1:]] == escaped

    lines = run_here(*test, "--format", "tsv").stdout.splitlines()
    assert [line.count("\t") for line in lines] == [15] * 16
    assert {p[end] for p in run_json(*test)["results"][0]["pairs"] for end in "ab"} == set(names)
    screened = run_here("screen", "--x", names[1], "--ys", tmp_path / "data.parquet")
    assert "[red]a[/x]" in screened.stdout and "\x1b" not in screened.stdout


def test_an_ascii_terminal_gets_an_ascii_report():
    done = run(*SCREEN, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert "(p <= " in done.stdout and "\\u" not in done.stdout


def on_a_terminal(*arguments, **environment):
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm-256color"} | environment
    with subprocess.Popen(
        [*COMMAND, *map(str, arguments)], stdout=theirs, stderr=theirs, env=environment
    ):
        os.close(theirs)
        shown = b""
        # Once the command has ended, Linux answers a read with an error, and others with nothing.
        with os.fdopen(ours, "rb", buffering=0) as screen, suppress(OSError):
            while chunk := screen.read(4096):
                shown += chunk
    return shown.decode()


def test_a_terminal_gets_colour_a_bar_and_each_note_once(tmp_path):
    arguments = ("test", REFERENCE / "tied.csv", "--method", "hcl-tau", "--cache-dir", tmp_path)
    shown = on_a_terminal(*arguments)
    assert "\x1b[1;35m" in shown and "Shuffling 4,999 draws" in shown and "left" in shown
    assert shown.count("Ties in") == 1
    assert not re.search(r"\x1b\[[\d;]*3\d(;\d+)*m", on_a_terminal(*arguments, NO_COLOR="1"))


def test_build_list_show_and_prune(tmp_path):
    cache = ("--cache-dir", tmp_path)
    (tmp_path / "mine.parquet").write_text("not ours")
    (tmp_path / "table-n9-p9-seed0.parquet").write_text("damaged")
    built = run_json(
        "build-table", "--n", 12, "--p", 4, "--method", "dhs-d", "--draws", 999, *cache
    )
    assert (built["draws"], built["new_draws"]) == (999, 999)
    cached = [file for file in run_json("tables", "list", *cache)["files"] if not file["shipped"]]
    assert [(file["kind"], file["n"]) for file in cached] == [("damaged", None), ("table", 12)]

    shown = run_json("tables", "show", built["path"])
    assert shown["quantiles"]["max_d"]["0.95"] == pd.read_parquet(built["path"])["max_d"].quantile(
        0.95
    )
    used = run_json("test", REFERENCE / "small.csv", "--method", "dhs-d", "--draws", 999, *cache)
    assert shown["critical_values"]["dhs-d"]["0.05"] == used["results"][0]["critical_value"]
    assert (
        "build-table --n 12 --p 5" in run_here("tables", "show", "--n", 12, "--p", 5, *cache).stderr
    )

    assert run_here("tables", "prune", "--older-than", 1, *cache).stdout.startswith(
        "Removed 1 file "
    )
    assert run_here("tables", "prune", "--all", *cache).stdout.startswith("Removed 1 file ")
    assert [path.name for path in tmp_path.iterdir()] == ["mine.parquet"]


@pytest.mark.parametrize(
    ("arguments", "flag"),
    [
        (("test", EXAMPLE, "--seed", "1.5"), "--seed"),
        (("test", EXAMPLE, "--seed", ""), "--seed"),
        (("test", EXAMPLE, "--alpha", "small"), "--alpha"),
        (("build-table", "--n", 9), "--p"),
        (("test",), "FILE"),
    ],
)
def test_typer_refuses_a_value_that_is_missing_or_of_the_wrong_kind(arguments, flag):
    done = run_here(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("Usage: rankindep") and flag in done.stderr


def test_a_run_imports_only_what_it_needs():
    loaded = modules_loaded_by("test", EXAMPLE, "--method", "dhs-d", "--format", "tsv")
    assert not loaded & {"polars", "dask", "distributed", "matplotlib", "networkx"}


def test_the_examples_are_what_their_script_writes(tmp_path):
    script = tmp_path / "make_examples.py"
    script.write_text((ROOT / "examples" / script.name).read_text())
    subprocess.run([sys.executable, script], check=True)
    texts = [path for path in tmp_path.rglob("*.*") if path.suffix != ".parquet"]
    assert len(texts) == 17
    for path in texts:
        assert path.read_text() == (ROOT / "examples" / path.relative_to(tmp_path)).read_text()
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / GENES.name), pd.read_parquet(GENES))


def test_sparklines_follow_x_and_survive_gaps_and_extremes():
    x = np.arange(16.0)[::-1]
    assert sparkline(x, x // 2) == "▁▁▂▂▃▃▄▄▅▅▆▆▇▇██"
    assert sparkline(np.array([0.0, 1, 0, 1]), np.array([5.0, 1, 6, 2])) == "██████▁▁▁▁▁▁"
    assert sparkline(np.arange(4.0), np.array([-1e308, np.nan, 1e308, np.inf])) == "▁▁▁   ██████"
