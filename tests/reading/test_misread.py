"""Generated files that were once misread, each with its right result."""

import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest

import rankindep_cli as ri
from tests.reading.checks import variables
from tests.support import ROOT, noise

CASES = ROOT / "tests" / "cases"
SAMPLES = [f"s{k}" for k in range(8)]
COUNTS = np.random.default_rng(0).poisson(30, (12, 8))


def test_a_tenth_sub_number_is_a_label_of_its_own():
    [found] = ri.screen("type", CASES / "subcluster.csv").variables.to_pylist()
    assert found["auc_1.1"] == pytest.approx(0.985, abs=5e-4) and "auc_1.10" in found
    assert ri.corr(CASES / "subject_decimal.csv", average="subject").n == 40
    assert ri.corr(CASES / "subcluster.csv", where="type=1.10").n == 40


def test_a_dose_that_is_typed_in_two_ways_is_one_number(study):
    text = "dose,a\n" + "".join(f"{dose},{k}\n" for k, dose in enumerate(["0.5", "0.50", "2"] * 4))
    assert set(study(text, x="dose").x.values) == {0.5, 2}
    assert study(text, where="dose=0.5").matrix.values.shape[1] == 8


def test_a_slip_in_a_groups_name_stops_the_run_but_genotypes_do_not():
    with pytest.raises(ri.RankindepError, match="'Drug' and 'drug' differ only in spelling"):
        ri.screen(np.array(["Drug"] + ["drug"] * 11 + ["none at all"] * 12), noise(24, 3))
    assert ri.screen(np.repeat(["AA", "Aa", "aa"], 8), noise(24, 3), draws=99).method == "kruskal"


def test_a_group_may_be_called_none():
    result = ri.screen("treatment", CASES / "none_group.csv", control="fdr")
    [found] = result.variables.to_pylist()
    assert (result.n, found["name"]) == (45, "A") and found["p_unadjusted"] < 1e-5


def test_a_variable_that_one_group_lacks_is_a_finding():
    [found] = ri.screen("group", CASES / "onoff.csv").variables.to_pylist()
    assert (found["name"], found["auc_ctl"]) == ("P0", 0)


def test_whole_years_are_a_measurement():
    age = np.random.default_rng(0).integers(20, 65, 150)
    result = ri.screen(age, noise(150, 30) + age[:, None] / 25, draws=199)
    assert result.method == "omnibus" and result.n_rejected >= 28


def test_a_matrix_of_correlations_is_refused_whole_or_as_a_triangle():
    matrix = pd.read_csv(CASES / "cormatrix.csv", index_col=0)
    for source in CASES / "cormatrix.csv", matrix.where(np.tri(20, dtype=bool)):
        with pytest.raises(ri.RankindepError, match="matrix of correlations"):
            ri.test(source)
    assert ri.corr(matrix, as_is=True).n == 20


@pytest.mark.parametrize(
    ("name", "n", "p", "first"),
    [
        ("npx_footer.xlsx", 30, 6, "PR0"),
        ("remarks_above.xlsx", 12, 3, "Job"),
        ("strict.xlsx", 10, 2, "a"),
        ("bracken_like.tsv", 10, 40, "Genus0 species0"),
        ("onepercent.mtx", 40, 12, "v1"),
        ("bom.mtx", 40, 12, "v1"),
    ],
)
def test_the_table_is_found(name, n, p, first):
    result = ri.inspect(CASES / name)
    assert (result.n, result.p, result.names[0], result.cautions) == (n, p, first, ())


def test_groups_of_proteins_are_no_clades():
    result = ri.inspect(CASES / "protein_groups_semicolon.tsv", transpose=True)
    assert (result.p, result.cautions) == (30, ())


def genes(corner, names=None):
    names = names or [f"g{k}" for k in range(12)]
    return pd.DataFrame(COUNTS, names, SAMPLES).to_csv(sep="\t", index_label=corner)


@pytest.mark.parametrize("corner", ["#OTU ID", "clade_name", "# Gene Family", "# Pathway"])
@pytest.mark.parametrize("options", [{}, {"transpose": True}])
def test_a_pipelines_table_settles_the_way_round(read, corner, options):
    matrix = read(genes(corner), **options)
    assert variables(matrix)["g3"] == COUNTS[3].tolist() and matrix.is_sequenced


def test_a_sheet_that_names_the_header_settles_the_way_round(study):
    sheet = "sample,arm\n" + "".join(f"{name},{'ab'[k % 2]}\n" for k, name in enumerate(SAMPLES))
    assert study(genes(""), samples=sheet, x="arm").matrix.values.tolist() == COUNTS.tolist()


@pytest.mark.parametrize(
    "content", [genes("gene"), genes("", [f"ENSG{k:011}" for k in range(12)])], ids=["word", "ids"]
)
def test_genes_in_the_rows_of_a_plain_table_stop_until_a_flag_says(read, refusal, content):
    assert "--transpose" in refusal(content)
    assert read(content, transpose=True).values.shape == (12, 8)
    assert read(content, transpose=False).values.shape == (8, 12)


def test_a_compression_that_h5py_lacks_is_read_or_named():
    if find_spec("hdf5plugin"):
        assert ri.inspect(CASES / "zstd.h5ad").p > 0
    else:
        with pytest.raises(ri.RankindepError, match="pip install hdf5plugin"):
            ri.inspect(CASES / "zstd.h5ad")


def test_a_file_that_another_program_holds_is_not_called_damaged(tmp_path, monkeypatch):
    monkeypatch.delenv("HDF5_USE_FILE_LOCKING", raising=False)
    path = tmp_path / "open.h5ad"
    holder = (
        "import h5py, sys; f = h5py.File(sys.argv[1], 'w'); f.flush(); print(flush=True); input()"
    )
    command = [sys.executable, "-c", holder, path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
        program.stdout.readline()
        with pytest.raises(ri.RankindepError, match="Another program"):
            ri.test(path)
        program.communicate(b"\n")


@pytest.mark.skipif(pd.__version__ < "2.3", reason="It has no dtype called str.")
def test_the_text_of_pandas_3_is_read_as_its_file_is(write):
    path = write("a,share,answer\n" + "1,51.1%,1 - Never\n2,7.5%,2 - Often\n" * 3)
    with pd.option_context("future.infer_string", True):
        frame = pd.read_csv(path)
    assert frame["share"].dtype.name == "str"
    assert ri.inspect(frame).names == ri.inspect(path).names == ("a", "share", "answer")
