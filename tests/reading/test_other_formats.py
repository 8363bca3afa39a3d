"""Older workbooks, statistics packages, ARFF, and Parquet in parts."""

import io
import sys
import zipfile
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from rankindep_cli._reading import ReadOptions, read_study
from rankindep_cli._runtime.wording import RankindepError
from tests.reading.checks import advised, listed, notes, read_matrix, variables
from tests.reading.test_formats import AB, as_parquet, as_workbook, saved

FIRST, SECOND = [["a", "b"], [1.5, 2], [3, 4]], [["gene", 7, 8], ["g", 5, 6]]


def as_xls(*sheets):
    book = pytest.importorskip("xlwt").Workbook()
    for k, rows in enumerate(sheets):
        sheet = book.add_sheet(f"part {k + 1}")
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value)
    return saved(book.save)


def as_ods(*sheets):
    def cell(value):
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        content = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind}>{content}</table:table-cell>"

    def table(k, rows):
        lines = (f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        return f'<table:table table:name="part {k + 1}">{"".join(lines)}</table:table>'

    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        tables = "".join(table(k, rows) for k, rows in enumerate(sheets))
        archive.writestr("content.xml", f"<office:spreadsheet>{tables}</office:spreadsheet>")
    return buffer.getvalue()


@pytest.mark.parametrize("save", [as_workbook, as_xls, as_ods])
def test_sheets(read, refusal, save):
    pytest.importorskip("python_calamine")
    data = save(FIRST, SECOND)
    assert variables(read(data)) == AB
    assert variables(read(data, table="part 2", transpose=False)) == {"7": [5], "8": [6]}
    assert "Did you mean 'part" in refusal(data, table="prat 2")
    assert (
        "cut short" in (message := refusal(data[: len(data) // 4])) or "cannot be read" in message
    )


def test_sheet_by_number_and_tables_within_it(read, refusal):
    data = as_xls(SECOND, [*FIRST, [], ["c", "d"], [5, 6]])
    assert variables(read(data, **advised(refusal(data, table=2)))) == AB
    assert variables(read(data, table="2:2")) == {"c": [5], "d": [6]}


@pytest.mark.parametrize("kind", ["sav", "por", "dta", "xport"])
def test_statistics_packages(tmp_path, refusal, kind):
    frame = pd.DataFrame(
        {"A": [1.5, None, 3], "DAY": [date(2024, 1, 2)] * 3, "K": [*"uvu"], "B": [1, 2, 4]}
    )
    getattr(pytest.importorskip("pyreadstat"), f"write_{kind}")(frame, path := tmp_path / "survey")
    found = read_study(path, ReadOptions(), within="K")
    assert variables(found.matrix) == {"A": [1.5, None, 3], "B": [1, 2, 4]}
    assert found.within[0].levels == ("u", "v")
    assert "damaged, cut short" in refusal(path.read_bytes()[:300])


def test_declared_missing_values(tmp_path):
    pyreadstat, path = pytest.importorskip("pyreadstat"), tmp_path / "survey"
    frame = pd.DataFrame({"q": [1, 2, 9, 3], "r": [9, 1, 2, 3]})
    labels = {"q": {3: "Don't know", 9: "Refused"}}
    pyreadstat.write_sav(frame, path, missing_ranges={"q": [9]}, variable_value_labels=labels)
    matrix = read_matrix(path, ReadOptions())
    assert variables(matrix) == {"q": [1, 2, None, None], "r": [9, 1, 2, 3]}
    assert variables(read_matrix(path, ReadOptions(as_is=True)))["q"] == [1, 2, None, 3]
    pyreadstat.write_dta(frame.assign(q=[1, 2, "a", 3]), path, missing_user_values={"q": ["a"]})
    assert variables(read_matrix(path, ReadOptions()))["q"] == [1, 2, None, 3]


@pytest.mark.parametrize(
    ("module", "start", "extra"),
    [
        ("h5py", b"\x89HDF", "h5"),
        ("pyreadstat", b"$FL2", "survey"),
        ("python_calamine", b"\xd0\xcf\x11\xe0", "xlsx"),
    ],
)
def test_missing_extra(monkeypatch, refusal, module, start, extra):
    monkeypatch.setitem(sys.modules, module, None)
    assert f"its {extra} extra" in refusal(start + bytes(100))


def test_arff(study, refusal):
    text = (
        "% Generated\n@RELATION toy\n\n@attribute 'leaf width' numeric\n@ATTRIBUTE b REAL\n"
        "@attribute class{'a, b',c}\n@data\n1.5,2,'a, b'\n% 1,2,3\n3,?,c\n5,6,c % last\n"
    )
    found = study(text, x="class")
    assert variables(found.matrix) == {"leaf width": [1.5, 3, 5], "b": [2, None, 6]}
    assert found.x.levels == ("a, b", "c")
    assert "Line 12" in refusal(text + "1,x,c\n")
    assert "sparse" in refusal(text + "{1 3}\n")


@pytest.mark.parametrize(
    ("sheet", "x", "values"),
    [
        ("3 2 1\n# wt ko\n0 1 0\n", "class", [1, 0, 1]),
        ("#numeric\n#dose\n5 1 2\n", "dose", [5, 1, 2]),
    ],
)
def test_cls(study, sheet, x, values):
    found = study("gene,a,b,c\ng,1,2,3\n", transpose=True, x=x, samples=sheet)
    assert listed(found.x.values) == values


def test_flipped_bit_under_a_page_checksum(refusal):
    values = np.arange(100) + 0.5
    settings = {"write_page_checksum": True, "compression": "none", "use_dictionary": False}
    data = bytearray(as_parquet({"a": values, "b": -values}, **settings))
    data[data.index(values[40:42].tobytes()) + 5] ^= 1
    assert "damaged" in refusal(bytes(data))


def test_folder_of_parts(write, tmp_path):
    write(as_parquet({"b": [4], "a": [3]}), "part-10")
    write(as_parquet({"a": [1.5], "b": [2]}), "part-2")
    write("", "_SUCCESS")
    matrix = read_matrix(tmp_path, ReadOptions())
    assert (variables(matrix), "2 Parquet parts" in notes(matrix)) == (AB, True)
    write(as_parquet({"a": [1], "c": [2]}), "part-11")
    with pytest.raises(RankindepError, match="not parts of one table"):
        read_matrix(tmp_path, ReadOptions())
    write(b"", "part-11.parquet").with_suffix("").unlink()
    with pytest.raises(RankindepError, match="damaged"):
        read_matrix(tmp_path, ReadOptions())


def test_partitions_become_a_column(tmp_path):
    parquet.write_to_dataset(pa.table({**AB, "site": ["u v", "w"]}), tmp_path, ["site"])
    found = read_study(tmp_path, ReadOptions(), x="site")
    assert (variables(found.matrix), found.x.levels) == (AB, ("u v", "w"))
