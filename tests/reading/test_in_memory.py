import numpy as np
import pyarrow as pa
import pytest

from rankindep_cli._reading import ReadOptions
from rankindep_cli._runtime.wording import RankindepError
from tests.reading.checks import read_matrix, variables


def read(source, **options):
    return variables(read_matrix(source, ReadOptions(**options)))


@pytest.mark.parametrize(
    "source",
    [
        np.array([[1, 2], [3, np.nan]]),
        np.array([[1, 2], [3, np.nan]], np.float32),
        np.ma.masked_equal([[1, 2], [3, 9]], 9),
        np.ma.masked_equal(np.array([[1, 2], [3, 9]], np.float32), 9),
        np.array([["1", "2"], ["3", "NA"]]),
        [[1, 2.0], (3, None)],
    ],
)
def test_arrays_and_lists(source):
    assert read(source) == {"v1": [1, 3], "v2": [2, None]}
    assert read(source, transpose=True) == {"v1": [1, 2], "v2": [3, None]}


def test_the_callers_array_is_left_alone():
    array = np.array([[1.0, -9], [3, 4]])
    matrix = read_matrix(array, ReadOptions(na=("-9",)))
    assert np.isnan(matrix.values[1, 0])
    assert array[0, 1] == -9


@pytest.mark.parametrize("make", [list, np.array])
def test_large_integers_stay_apart(make):
    assert read(make([[2**60 + 1, 1], [2**60, 2]]))["v1"] == [1, 0]


def test_sliced_arrow_table_and_dict():
    columns = {"a": [9.0, 1, 3], "b": [9, None, 4]}
    assert read(pa.table(columns).slice(1)) == {"a": [1, 3], "b": [None, 4]}
    assert read(columns) == columns


def test_pandas():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame(
        {"a": [1.5, 3], "b": pd.array([2, None], "Int64"), 7: [1, "2"], "t": ["x", "y"]}
    ).set_axis([10, 20])
    frame["period"] = pd.period_range("2024-01", periods=2, freq="M")
    assert read(frame) == {"a": [1.5, 3], "b": [2, None], "7": [1, 2]}
    assert read(frame, transpose=True) == {"10": [1.5, 2, 1], "20": [3, None, 2]}
    assert read(pd.DataFrame([[1.0, 2.0]], columns=["a", "a"])) == {"a": [1], "a_2": [2]}


def test_polars():
    pl = pytest.importorskip("polars")
    frame = pl.DataFrame({"k": pl.Series(["x", "y"], dtype=pl.Categorical), "a": [1, None]})
    frame = frame.with_columns(b=pl.Series([0.5, 2]))
    assert read(frame, transpose=True) == {"x": [1, 0.5], "y": [None, 2]}


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (np.zeros((2, 2, 2)), "3 dimensions"),
        (np.zeros((0, 2)), "no rows"),
        (np.ones((2, 2), complex), "Complex"),
        ([[1, 2], [3]], "Row 2"),
        ([[1, 2], [3, "x"], [5, 6]], "Row 2, column 'v2': 'x'"),
        ({"a": [1], "b": [1, 2]}, "one length"),
        (None, "NoneType"),
    ],
)
def test_unusable_objects(source, cause):
    with pytest.raises(RankindepError, match=cause):
        read(source)
