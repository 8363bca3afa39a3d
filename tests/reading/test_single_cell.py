import gzip
import io
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite

from rankindep_cli._reading import ReadOptions, read_study
from rankindep_cli._runtime.wording import RankindepError
from tests.reading.checks import listed, notes, read_matrix, variables

COUNTS = np.array([[0, 0, 3], [2, 0, 0], [0, 0, 0], [1, 0, 5]])
GENES, CELLS = ["A", "B", "C"], ["c1", "c2", "c3", "c4"]
VARYING = {"A": [0, 2, 0, 1], "C": [3, 0, 0, 5]}


def read(source, **options):
    return variables(read_matrix(source, ReadOptions(**options)))


def market(values):
    mmwrite(buffer := io.BytesIO(), sparse.coo_array(values))
    return buffer.getvalue()


@pytest.mark.parametrize(
    "make", [sparse.csr_matrix, sparse.csc_array, sparse.coo_array, sparse.dok_array]
)
def test_scipy(make):
    assert read(make(COUNTS)) == {"v1": VARYING["A"], "v3": VARYING["C"]}
    assert read(make(COUNTS.T), transpose=True, exclude="v2") == {"v1": [0, 0, 1], "v3": [3, 0, 5]}
    assert read(make(COUNTS), na=["0"], columns="v1") == {"v1": [None, 2, None, 1]}


@pytest.mark.parametrize(("value", "dtype"), [(0.5, np.float32), (0.1, float), (2**24 + 1, float)])
def test_float32_only_where_it_is_exact(value, dtype):
    values = read_matrix(sparse.csr_array([[value], [0]]), ReadOptions()).values
    assert (values[:].dtype, values[:].tolist()) == (dtype, [[value, 0]])


def test_what_is_constant_is_never_made_dense():
    values = sparse.hstack([sparse.eye(2000, 100), sparse.csr_array((2000, 20_000))]).tocsr()
    tracemalloc.start()
    matrix = read_matrix(values, ReadOptions())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "20,000 variables with the same value" in notes(matrix)
    assert peak < 2000 * 20_000


@pytest.mark.parametrize(
    ("prefix", "genes", "pack", "suffix"),
    [("", "features", gzip.compress, ".gz"), ("s1_", "genes", bytes, "")],
)
def test_ten_x_folder(write, tmp_path, prefix, genes, pack, suffix):
    kinds = ["\tGene Expression", "\tGene Expression", "\tAntibody Capture"] if suffix else [""] * 3
    matrix = write(pack(market(COUNTS.T)), f"{prefix}matrix.mtx{suffix}")
    lines = "".join(f"ID{gene}\t{gene}{kind}\n" for gene, kind in zip(GENES, kinds, strict=True))
    write(pack(lines.encode()), f"{prefix}{genes}.tsv{suffix}")
    with pytest.raises(RankindepError, match="no barcodes"):
        read(tmp_path)
    write(pack("\n".join(CELLS).encode()), f"{prefix}barcodes.tsv{suffix}")
    assert read(tmp_path) == read(matrix) == read(tmp_path, transpose=True) == VARYING
    sheet = pd.DataFrame({"k": [4, 3, 2, 1]}, CELLS[::-1])
    found = read_study(tmp_path, ReadOptions(), x="k", samples=sheet, given="@total")
    assert (listed(found.x.values), listed(found.given[0].values)) == ([1, 2, 3, 4], [3, 2, 0, 6])
    if suffix:
        assert list(read(tmp_path, table="Antibody Capture")) == ["C"]
    write(pack(b"c1\n"), f"{prefix}barcodes.tsv{suffix}")
    with pytest.raises(RankindepError, match="names for 1 and 3"):
        read(tmp_path)


def test_matrix_market_alone(write, refusal):
    assert list(read(write(market(COUNTS))).values()) == list(VARYING.values())
    assert "cut short" in refusal(market(COUNTS)[:-6])


@pytest.mark.parametrize("version", [2, 3])
def test_ten_x_hdf5(tmp_path, refusal, version):
    h5py, stored = pytest.importorskip("h5py"), sparse.csc_array(COUNTS.T)
    with h5py.File(path := tmp_path / "counts", "w") as file:
        group = file.create_group("matrix" if version == 3 else "GRCh38")
        for name in ("data", "indices", "indptr", "shape"):
            group[name] = getattr(stored, name)
        group["barcodes"] = np.array(CELLS, "S")
        group["features/name" if version == 3 else "gene_names"] = np.array(GENES, "S")
        if version == 3:
            group["features/feature_type"] = np.array(["Gene Expression"] * 3, "S")
    assert read(path) == VARYING
    assert "cut short" in refusal(path.read_bytes()[:900])
    with h5py.File(path, "a") as file:
        next(iter(file.values()))["indices"][0] = 10**6
    assert "damaged" in refusal(path.read_bytes())


@pytest.mark.parametrize("make", [np.array, sparse.csr_matrix, sparse.csc_matrix])
@pytest.mark.parametrize("form", ["object", "file", "backed"])
def test_anndata(tmp_path, make, form):
    anndata = pytest.importorskip("anndata")
    obs = {
        "batch": pd.Categorical([*"uvuv"]),
        "site": pd.Categorical([*"ppqq"]),
        "stage": pd.Categorical(["late", "early", None, "late"], ["late", "early"], ordered=True),
        "age": pd.array([30, None, 50, 60], "Int64"),
    }
    data = anndata.AnnData(make(COUNTS), pd.DataFrame(obs, CELLS), pd.DataFrame(index=GENES))
    data.layers["double"] = make(COUNTS * 2)
    data.write_h5ad(path := tmp_path / "cells.h5ad")
    source = {"object": data, "file": path}.get(form) or anndata.read_h5ad(path, backed="r")
    found = read_study(source, ReadOptions(), x="stage", within="batch", given="age")
    assert variables(found.matrix) == VARYING
    assert listed(found.x.values) == [0, 1, None, 0]
    assert listed(found.within[0].values) == [0, 1, 0, 1]
    assert listed(found.given[0].values) == [30, None, 50, 60]
    assert [label.name for label in found.labels] == ["site"]
    found = read_study(source, ReadOptions(table="double"), x="A")
    assert (listed(found.x.values), variables(found.matrix)) == ([0, 4, 0, 2], {"C": [6, 0, 0, 10]})
    with pytest.raises(RankindepError, match="annotations are 'batch', 'site', 'stage', 'age'"):
        read_study(source, ReadOptions(), within="donor")
    first = pd.DataFrame({"y": [1, 2, 3]}, ["c4", "c1", "c2"])
    assert variables(read_study(first, ReadOptions(), against=source).against)["A"] == [1, 0, 2]
