"""What a file or frame declares of a column wins over what its values look like."""

import io
from datetime import timedelta

import anndata
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyreadstat
import pytest

from rankindep_cli._reading import ReadOptions, read_study
from tests.reading.checks import listed, notes, read_matrix, variables

CODES = np.tile(np.arange(12), 2)
NUMBERS = pd.DataFrame({"a": np.sin(np.arange(24.0)), "b": np.cos(np.arange(24.0))})
SITES = {float(code): f"Site {chr(65 + code)}" for code in range(12)}
HOURS = [1, 5, 20, 25, 49.5, 100]


def saved(path, save, *arguments, **options):
    save(*arguments, str(path), **options)
    return path


def as_spss(path, measure="nominal"):
    frame = NUMBERS.assign(site=CODES * 1.0)
    described = {"variable_value_labels": {"site": SITES}, "variable_measure": {"site": measure}}
    return saved(path, pyreadstat.write_sav, frame, **described)


def as_arff(path):
    rows = NUMBERS.assign(site=CODES).to_csv(index=False, header=False)
    attributes = "@attribute a real\n@attribute b real\n@attribute site {0,1,2}\n"
    path.write_text(f"@relation r\n{attributes}@data\n{rows}")
    return path


def as_anndata(path=None):
    obs = pd.DataFrame({"site": pd.Categorical(CODES.astype(str))}, [f"c{k}" for k in range(24)])
    return anndata.AnnData(NUMBERS.to_numpy(), obs)


CATEGORIES = {
    "pandas": lambda path: NUMBERS.assign(site=pd.Categorical(CODES.astype(str))),
    "integers": lambda path: NUMBERS.assign(site=pd.Categorical(CODES)),
    "dict": lambda path: {**NUMBERS.to_dict("list"), "site": pd.Categorical(CODES)},
    "Polars": lambda path: pl.from_pandas(NUMBERS.assign(site=pd.Categorical(CODES.astype(str)))),
    "Parquet": lambda path: saved(path, NUMBERS.assign(site=pd.Categorical(CODES)).to_parquet),
    "Feather": lambda path: saved(path, NUMBERS.assign(site=pd.Categorical(CODES)).to_feather),
    "SPSS": as_spss,
    "ARFF": as_arff,
    "AnnData": as_anndata,
    "h5ad": lambda path: saved(path.with_suffix(".h5ad"), as_anndata().write_h5ad),
}


@pytest.mark.parametrize("kind", CATEGORIES)
def test_a_category_is_a_label_and_as_a_variable_it_stays(tmp_path, kind):
    source = CATEGORIES[kind](tmp_path / "data")
    [covariate] = read_study(source, ReadOptions(), given="site").given
    x = read_study(source, ReadOptions(), x="site").x
    assert (
        x.levels
        == covariate.levels
        == tuple(SITES.values() if kind == "SPSS" else map(str, range(12)))
    )
    assert listed(x.values) == list(CODES) and not x.is_ordered
    if kind not in ("AnnData", "h5ad"):
        matrix = read_matrix(source, ReadOptions())
        assert "site" in matrix.names and "categories with no order" in notes(matrix)


def test_labels_alone_do_not_make_a_category(tmp_path):
    assert (
        not read_study(as_spss(tmp_path / "a", "ordinal"), ReadOptions(), given="site")
        .given[0]
        .levels
    )
    labels = {"variable_value_labels": {"site": {int(code): name for code, name in SITES.items()}}}
    stata = saved(tmp_path / "b", pyreadstat.write_dta, NUMBERS.assign(site=CODES), **labels)
    assert not read_study(stata, ReadOptions(), x="site").x.levels
    assert len(read_study(stata, ReadOptions(), given="site").given[0].levels) == 12


def test_categories_that_are_equal_as_numbers_stay_apart():
    found = read_study(NUMBERS, ReadOptions(), x=pd.Categorical(["1.1", "1.10", "2"] * 8))
    assert (found.x.levels, listed(found.x.values[:3])) == (("1.1", "1.10", "2"), [0, 1, 2])


def test_levels_give_a_category_its_order():
    frame = NUMBERS.assign(dose=pd.Categorical([10, 0, 5] * 8))
    assert "--levels" in notes(read_study(frame, ReadOptions(), x="dose").matrix)
    x = read_study(frame, ReadOptions(levels="0,5,10"), x="dose").x
    assert (x.levels, x.is_ordered, listed(x.values[:3])) == (("0", "5", "10"), True, [2, 0, 1])


TEXT = NUMBERS.assign(code=[f"{code:03}" for code in CODES])
MONTHS = NUMBERS.assign(code=pd.period_range("2020-01", periods=24, freq="M"))
NO_NUMBERS = {
    "pandas": lambda path: TEXT.astype({"code": "string"}),
    "Polars": lambda path: pl.from_pandas(TEXT),
    "Parquet": lambda path: saved(path, TEXT.to_parquet),
    "SAS": lambda path: saved(path, pyreadstat.write_xport, TEXT),
    "SPSS": lambda path: saved(path, pyreadstat.write_sav, TEXT),
    "months": lambda path: saved(path, MONTHS.to_parquet),
    "months in Feather": lambda path: saved(path, MONTHS.to_feather),
    "years": lambda path: NUMBERS.assign(code=pd.period_range("2000", periods=24, freq="Y")),
}


@pytest.mark.parametrize("kind", NO_NUMBERS)
def test_strings_and_periods_are_left_out_unless_named(tmp_path, kind):
    source = NO_NUMBERS[kind](tmp_path / "data")
    matrix = read_matrix(source, ReadOptions())
    assert matrix.names == ("a", "b") and "--columns '*'" in notes(matrix)
    for columns in ("*", "a,b,code"):
        assert read_matrix(source, ReadOptions(columns=columns)).names == ("a", "b", "code")


def test_text_that_is_plainly_meant_as_numbers_is_read():
    assert read_matrix(pl.from_pandas(NUMBERS.astype(str)), ReadOptions()).names == ("a", "b")
    frame = pl.DataFrame({"a": [1, 2, 3], "b": ["4", "n.d.", "5"]})
    assert variables(read_matrix(frame, ReadOptions(na="n.d.")))["b"] == [4, None, 5]


@pytest.mark.parametrize("form", ["DTIME11", "TIME8"])
def test_durations_in_spss_do_not_wrap(tmp_path, form):
    frame = pd.DataFrame({"t": np.array(HOURS) * 3600, "a": range(6)})
    path = saved(tmp_path / "data", pyreadstat.write_sav, frame, variable_format={"t": form})
    assert variables(read_matrix(path, ReadOptions()))["t"] == list(frame["t"])


def test_durations_in_a_workbook(read):
    book = openpyxl.Workbook()
    for row in [("t", "a"), *((timedelta(hours=hours), 1.5) for hours in HOURS)]:
        book.active.append(row)
    book.save(content := io.BytesIO())
    assert variables(read(content.getvalue()))["t"] == HOURS
