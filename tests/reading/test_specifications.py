"""Rarer forms that a format allows. Each is read rightly, or refused by name."""

import io
import json
import sys
import zipfile

import anndata
import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import rankindep_cli as ri
from rankindep_cli._reading import ReadOptions, limits, read_study
from rankindep_cli._runtime.wording import RankindepError
from tests.reading.checks import advised, assumptions, notes, variables

pytestmark = pytest.mark.filterwarnings("ignore:::anndata", "ignore:::zarr")
COUNTS = np.array([[2.0, 1, 0], [0, 7, 1], [1, 0, 4]])
EXPECTED = {"g1": [2, 0, 1], "g2": [1, 7, 0], "g3": [0, 1, 4]}
ARFF = "@relation r\n@attribute a numeric\n@attribute b numeric\n@data\n"
MTX = "%%MatrixMarket matrix coordinate {} general\n% 1,5\n2 2 2\n1 1 {}\n2 2 {}\n"


def cells():
    obs = pd.DataFrame({"kind": pd.Categorical([*"uvu"])}, ["c1", "c2", "c3"])
    return anndata.AnnData(sparse.csr_matrix(COUNTS), obs, pd.DataFrame(index=list(EXPECTED)))


def check(source):
    found = read_study(source, ReadOptions(), x="kind")
    assert (variables(found.matrix), found.x.levels) == (EXPECTED, ("u", "v"))


@pytest.mark.parametrize("wrap", [np.bytes_, lambda text: np.array([text], "S")])
def test_attributes_of_fixed_length(tmp_path, wrap):
    cells().write_h5ad(path := tmp_path / "a.h5ad")
    with h5py.File(path, "r+") as file:
        for node in (file["X"], file["obs"], file["var"]):
            for name, value in node.attrs.items():
                if name == "column-order":
                    node.attrs[name] = np.array(list(value), "S")
                elif isinstance(value, str):
                    node.attrs[name] = wrap(value)
    check(path)


def test_an_old_h5ad_goes_to_anndata(tmp_path, monkeypatch):
    with h5py.File(path := tmp_path / "old.h5ad", "w") as file:
        file["X"] = COUNTS
        file["obs"] = np.array([("c1", 0), ("c2", 1), ("c3", 0)], [("index", "S2"), ("kind", "i1")])
        file["var"] = np.array([(name,) for name in EXPECTED], [("index", "S2")])
        file["uns/kind_categories"] = np.array(["u", "v"], "S1")
        file["raw.X"], file["raw.var"] = COUNTS, file["var"][()]
    check(path)
    assert ri.inspect(path, table="raw").p == ri.inspect(path).p > 0
    monkeypatch.setitem(sys.modules, "anndata", None)
    with pytest.raises(RankindepError, match=r"old or rare layout.*pip install anndata"):
        check(path)


def test_a_zarr_store_a_backed_anndata_and_raw(tmp_path):
    data = cells()
    data.raw = data
    check(data.raw)
    data.write_h5ad(tmp_path / "a.h5ad")
    check(anndata.read_h5ad(tmp_path / "a.h5ad", backed="r"))
    pytest.importorskip("zarr")
    data.write_zarr(tmp_path / "a.zarr")
    check(tmp_path / "a.zarr")


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix])
def test_an_anndata_of_dask_arrays(form):
    import dask.array

    data = cells()
    data.X = dask.array.from_array(COUNTS, chunks=2).map_blocks(form)
    check(data)


@pytest.mark.parametrize(("entry", "name"), [("observation", "biom convert"), ("mod", "MuData")])
def test_other_hdf5_formats_are_named(refusal, entry, name):
    with h5py.File(content := io.BytesIO(), "w") as file:
        file.create_group(entry)
    assert name in refusal(content.getvalue())


def test_biom_as_json(refusal):
    content = json.dumps({"id": None, "format": "Biological Observation Matrix 1.0.0"})
    assert "biom convert" in refusal(content)


def test_one_genome_is_chosen(read, refusal):
    with h5py.File(content := io.BytesIO(), "w") as file:
        for genome, factor in (("hg19", 1), ("mm10", 2)):
            stored, group = sparse.csr_matrix(COUNTS * factor), file.create_group(genome)
            for part in ("data", "indices", "indptr", "shape"):
                group[part] = getattr(stored, part)
            group["gene_names"], group["barcodes"] = np.array([[*EXPECTED], [*"xyz"]], "S")
    assert variables(read(content.getvalue(), **advised(refusal(content.getvalue())))) == EXPECTED
    assert variables(read(content.getvalue(), table="mm10"))["g1"] == [4, 0, 2]


@pytest.mark.parametrize(
    "rows",
    ["1,2,{3}\n4,5, {3}\n", "1\t2\n4\t5\n", "1 , 2 % one\n4  5\n", "1\t2\t{1}\n4\t5\t{1}\n"],
)
def test_arff(read, rows):
    assert variables(read(ARFF + rows)) == {"a": [1, 4], "b": [2, 5]}


def test_arff_that_cannot_be_read_rightly(refusal):
    for rows in ("1,2,{3}\n4,5,{1}\n", "1,2,{3}\n4,5\n"):
        assert "unequal weights" in refusal(ARFF + rows)
    assert "relational" in refusal(ARFF.replace("b numeric", "b relational") + "1,'2'\n")


@pytest.mark.parametrize(
    ("kind", "texts", "values"),
    [("integer", ("1e+05", "2.5"), [1e5, 2.5]), ("real", ("1.0D+02", "2d-1"), [100, 0.2])],
)
def test_matrix_market_numbers(read, kind, texts, values):
    assert read(MTX.format(kind, *texts)).values[:].diagonal().tolist() == values


@pytest.mark.parametrize("text", ["1,5", "12abc", "0x10"])
def test_matrix_market_with_what_is_no_number(refusal, text):
    assert f"{text} is not a number" in refusal(MTX.format("real", "1", text))


@pytest.mark.parametrize(
    ("labels", "first", "is_doubtful"),
    [("0 0 1 1", "MUT", False), ("1 1 0 0", "WT", True), ("1 1 2 2", "MUT", False)],
)
def test_classes_by_number(screen, labels, first, is_doubtful):
    x, ys = screen("a\n1\n2\n3\n4\n", "class", f"4 2 1\n# MUT WT\n{labels}\n")
    assert x.levels[int(x.values[0])] == first
    assert ("GSEA" in assumptions(ys)) == is_doubtful


def ods(rows):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", f'<table:table table:name="S">{rows}</table:table>')
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "%%MatrixMarket matrix coordinate real general\n100000000 10000000 1\n1 1 1\n",
        ods(
            '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/>'
            "</table:table-row><table:table-row>"
            '<table:table-cell table:number-columns-repeated="90"/>'
            '<table:table-cell office:value-type="float" office:value="1"/></table:table-row>'
        ),
    ],
    ids=["mtx", "ods"],
)
def test_a_size_is_refused_before_it_is_expanded(refusal, monkeypatch, content):
    def require(needed, what, way_out):
        if needed > 3e9:
            raise RankindepError(what)

    monkeypatch.setattr(limits, "require_memory", require)
    assert ",000,00" in refusal(content)


@pytest.mark.parametrize("options", [{}, {"na": ":"}])
def test_eurostat(read, options):
    matrix = read(
        "unit,geo\\TIME_PERIOD\t2015 \t2016 \nA,AT\t8 \t6884 p\nA,BE\t: c\t5 be\n", **options
    )
    assert variables(matrix) == {"2015": [8, None], "2016": [6884, 5]}
    assert "flags ('be', 'c', 'p')" in notes(matrix)


def test_no_advice_discards_a_value(refusal):
    assert "--na" not in refusal("a,b\n1,2\n3,6884 p\n5,6\n")


def test_a_long_table_says_what_it_lacks(read, refusal):
    rows = [(kind, k, f"G{g}", g * k + g) for kind in "AB" for k in range(3) for g in range(4)]
    frame = pd.DataFrame(rows, columns=["kind", "sample", "gene", "count"])
    message = refusal(frame.drop(columns="sample").to_csv(index=False))
    mended = frame.assign(sample=frame["kind"] + frame["sample"].astype(str)).to_csv(index=False)
    assert "lacks a column" in message
    assert read(mended, pivot=advised(message)["pivot"]).values.shape == (4, 6)


@pytest.mark.parametrize("gap", [".", " ", "_"])
def test_maxquant_leads_to_its_lfq_columns(read, refusal, gap):
    kinds = ["Peptides", "Intensity", f"LFQ{gap}intensity"]
    names = [
        f"Peptide{gap}counts",
        *(f"{k}{gap}t{j}.{r}" for k in kinds for j in "12" for r in "12"),
    ]
    frame = pd.DataFrame(np.arange(78).reshape(6, 13) % 11, [f"P{k}" for k in range(6)], names)
    content = frame.assign(**{names[0]: ["4", "6", "5;1", "2", "3", "1"]}).to_csv(sep="\t")
    options = advised(refusal(content, transpose=True)) | {"transpose": True}
    assert read(content, **options).values.tolist() == frame.to_numpy()[:, -4:].tolist()


@pytest.mark.parametrize("row", ["Label,CD,CD,CD", "Class,1,1,1"])
def test_one_class_above_masses(read, row):
    content = f"Sample,S0,S1,S2\n{row}\n70.03486,4,1,2\n73.28,9,6,7\n76.6,7,11,6\n"
    matrix = read(content, transpose=True)
    assert variables(matrix)["70.03486"] == [4, 1, 2]
