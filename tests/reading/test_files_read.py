"""Which files a source stands for, and which source an error blames."""

import numpy as np
import pandas as pd
import pytest

from rankindep_cli._reading import ReadOptions, SourceError, files_read, read_study

MATRIX = "%%MatrixMarket matrix coordinate integer general\n2 3 3\n1 1 5\n2 2 1\n1 3 2\n"


def test_a_file_stands_for_itself_even_if_it_is_absent(write, tmp_path):
    path = write("a,b\n1,2\n")
    assert files_read(path) == files_read(str(path)) == [path]
    absent = tmp_path / "absent" / "matrix.mtx"
    assert files_read(absent) == [absent]


@pytest.mark.parametrize("source", ["-", None, np.eye(3), pd.DataFrame({"a": [1]}), {"a": [1]}])
def test_standard_input_and_data_in_memory_have_no_files(source):
    assert files_read(source) == []


def test_a_10x_matrix_stands_for_its_lists_too(write, tmp_path):
    matrix = write(MATRIX, "s1_matrix.mtx")
    cells = write("c1\nc2\nc3\n", "s1_barcodes.tsv")
    genes = write("e1\tA\ne2\tB\n", "s1_features.tsv")
    write("other\n", "s2_barcodes.tsv")
    assert files_read(tmp_path) == files_read(matrix) == [matrix, cells, genes]
    assert read_study(tmp_path, ReadOptions()).matrix.names == ("A", "B")


def test_a_parquet_folder_stands_for_its_parts(write, tmp_path):
    parts = [tmp_path / "year=2023" / "part-0", tmp_path / "year=2024" / "part-0.parquet"]
    for part in parts:
        part.parent.mkdir()
        pd.DataFrame({"a": [1, 2]}).to_parquet(part)
    write("", "_SUCCESS")
    write("a\n1\n", "result.csv")
    assert files_read(tmp_path) == parts


def test_a_zarr_store_stands_for_all_its_files(write, tmp_path):
    (tmp_path / "X").mkdir()
    files = [write("{}", ".zgroup"), write("", "X/0.0")]
    assert files_read(tmp_path) == files


@pytest.mark.parametrize("role", ["samples", "against"])
def test_an_error_carries_the_source_at_fault(write, role):
    data = write("a,b\n1,2\n3,4\n")
    faulty = write("%PDF-1.4", "faulty")
    with pytest.raises(SourceError, match="PDF") as caught:
        read_study(data, ReadOptions(), **{role: faulty})
    assert caught.value.source == faulty
