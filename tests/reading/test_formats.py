import bz2
import gzip
import io
import lzma
import os
import sys
import threading
import zipfile
from datetime import date
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import feather, parquet

from rankindep_cli._reading import ReadOptions
from rankindep_cli._runtime.wording import RankindepError
from tests.reading.checks import notes, read_matrix, variables

CSV = b"a,b\n1.5,2\n3,4\n"
AB = {"a": [1.5, 3], "b": [2, 4]}


def saved(save):
    buffer = io.BytesIO()
    save(buffer)
    return buffer.getvalue()


def as_parquet(columns, **settings):
    return saved(lambda file: parquet.write_table(pa.table(columns), file, **settings))


def as_feather(columns):
    return saved(lambda file: feather.write_feather(pa.table(columns), file))


def as_stream(columns):
    table, sink = pa.table(columns), io.BytesIO()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return sink.getvalue()


def zipped(data, names=("data.csv",)):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in names:
            archive.writestr(name, data)
    return buffer.getvalue()


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


def as_workbook(*sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for k, rows in enumerate(sheets):
        sheet = book.create_sheet(f"part {k + 1}")
        for row in rows:
            sheet.append(row)
    return saved(book.save)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zstd, zipped])
def test_compression(read, refusal, pack):
    assert variables(read(pack(CSV))) == AB
    assert "cut short" in refusal(pack(CSV * 50)[:-9])


def test_archive_of_several_files(refusal):
    assert "'x', 'y'" in refusal(zipped(CSV, "xy"))


@pytest.mark.parametrize("save", [as_parquet, as_feather, as_stream])
def test_column_types(read, refusal, save):
    data = save(
        {
            "name": pa.array(["x", "y", "x"]).dictionary_encode(),
            "nested": [{"p": 1, "q": 2}] * 3,
            "int": pa.array([1, None, -3], pa.int8()),
            "single": pa.array([0.5, None, -99.9], pa.float32()),
            "decimal": [Decimal("1.25"), None, Decimal("-2.50")],
            "bool": [True, None, False],
            "long": pa.array([2**64 - 1, 2**64 - 2, None], pa.uint64()),
            "precise": [Decimal(1) + Decimal(k) / 10**20 for k in (2, 1, 3)],
            "digits": ["1.5", "NA", " 2 "],
            "span": pa.array([5, 6, None], pa.duration("s")),
            "day": [date(2024, 1, 2)] * 3,
            "nothing": pa.nulls(3),
        }
    )
    assert variables(read(data, na=("-99.9",), columns="*")) == {
        "int": [1, None, -3],
        "single": [0.5, None, None],
        "decimal": [1.25, None, -2.5],
        "bool": [1, None, 0],
        "long": [1, 0, None],
        "precise": [1, 0, 2],
        "digits": [1.5, None, 2],
        "span": [5, 6, None],
    }
    assert "cut short" in refusal(data[: len(data) // 2])


def test_parquet_in_row_groups_and_turned(read):
    data = as_parquet(
        {"gene": ["01", "B", "C"], **{"s": [1.0, 2, 3], "t": [6, 5, 4]}}, row_group_size=2
    )
    assert variables(read(data, transpose=True)) == {"01": [1, 6], "B": [2, 5], "C": [3, 4]}


@pytest.mark.parametrize("index", [[70, 30], range(70, 0, -40)])
def test_pandas_index_in_parquet_is_not_a_variable(read, index):
    data = saved(pytest.importorskip("pandas").DataFrame(AB, index=index).to_parquet)
    assert variables(read(data)) == AB
    assert read(data, transpose=True).names == ("70", "30")


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["<f8", ">f4", "<i2"])
def test_npy(read, dtype, order):
    data = saved(lambda file: np.save(file, np.array([[1, 2], [3, 4]], dtype, order=order)))
    assert variables(read(data)) == {"v1": [1, 3], "v2": [2, 4]}


def test_npy_of_objects_is_not_unpickled(refusal):
    assert "pickled" in refusal(saved(lambda file: np.save(file, np.array([{}], object))))


def test_workbook(read):
    rows = [["Title"], [], ["on", "a", "b"], [date(2024, 1, 2), 1.5, 2], [None, "3", 4]]
    matrix = read(as_workbook(rows, [["other"]]))
    assert variables(matrix) == AB
    assert "'part 1', and not 'part 2'" in notes(matrix)


def test_workbook_faults(refusal):
    assert "Row 3, column 'b'" in refusal(as_workbook([["a", "b"], [1, 2], [3, "x"]]))
    assert "B3 holds a formula" in refusal(as_workbook([["a", "b"], [1, 2], [3, "=A3"]]))


@pytest.mark.parametrize("data", [CSV, as_parquet(AB), gzip.compress(CSV)], ids=range(3))
def test_standard_input(monkeypatch, data):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert variables(read_matrix("-", ReadOptions())) == AB


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes")
def test_named_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[CSV], daemon=True).start()
    assert variables(read_matrix(pipe, ReadOptions())) == AB


def test_paths_that_are_not_files(write, tmp_path):
    write(CSV, "genes.csv")
    with pytest.raises(RankindepError, match=r"no file .* Did you mean 'genes\.csv'"):
        read_matrix(tmp_path / "gene.csv", ReadOptions())
    with pytest.raises(RankindepError, match="is a folder"):
        read_matrix(tmp_path, ReadOptions())
