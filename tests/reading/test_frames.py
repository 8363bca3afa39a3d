"""Indexes, ordered categories and unusual types of data frames."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pytest

from rankindep_cli._reading import ReadOptions, read_study
from rankindep_cli._runtime.wording import RankindepError
from tests.reading.checks import cautions, listed, notes, read_matrix, variables

FRAME = pd.DataFrame({"t": [1.0, 2, 3, 4], "y": [10.0, 20, 30, 40]})
NAMED = FRAME.set_axis([*"abcd"])
ORDER = [2, 0, 3, 1]
LEVELS = ["None", "mild", "bad"]
GRADES = ["bad", "None", None, "mild"]


def screen(x, ys):
    return read_study(ys, ReadOptions(), x=x)


def saved(save):
    save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize("frame", [FRAME, NAMED, FRAME.assign(name=[*"pqrs"])])
@pytest.mark.parametrize(
    ("x_rows", "y_rows"), [(ORDER, range(4)), (range(4), ORDER), (ORDER, [3, 1])]
)
def test_series_and_frame_are_matched_by_index(frame, x_rows, y_rows):
    found = screen(frame["t"].iloc[x_rows], frame.drop(columns="t").iloc[y_rows])
    assert listed(found.x.values * 10) == variables(found.matrix)["y"]


@pytest.mark.parametrize(
    ("index", "cause"),
    [("cadq", "lacks 'b', and has 'q'"), ("caab", "lacks 'd'"), ("cadbb", "repeats")],
)
def test_index_that_partly_agrees_is_refused(index, cause):
    with pytest.raises(RankindepError, match=cause):
        screen(pd.Series(range(len(index)), [*index]), NAMED)


@pytest.mark.parametrize(
    ("x", "ys"),
    [
        (FRAME["t"], NAMED),
        (FRAME["t"].set_axis(ORDER), FRAME.to_numpy()),
        (FRAME["t"], FRAME.set_axis([4, 3, 2, 1])),
    ],
)
def test_position_is_never_silent_where_an_index_disagrees(x, ys):
    found = screen(x, ys)
    assert listed(found.x.values) == [1, 2, 3, 4]
    assert "by position" in notes(found.matrix)


@pytest.mark.parametrize(
    ("x", "ys"), [(NAMED["t"], FRAME), (FRAME["t"].set_axis([*"pqrs"]), NAMED)]
)
def test_names_that_match_nothing_stop_the_run(x, ys):
    with pytest.raises(RankindepError, match=r"to_numpy"):
        screen(x, ys)
    assert listed(screen(x.to_numpy(), ys).x.values) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("x", "ys"),
    [
        (FRAME["t"], FRAME),
        (FRAME["t"], FRAME.to_numpy()),
        (FRAME["t"].set_axis([*"aabb"]), FRAME.set_axis([*"aabb"])),
        (pd.Index([1, 2, 3, 4]), NAMED),
    ],
)
def test_nothing_to_say_where_they_agree(x, ys):
    assert "position" not in notes(screen(x, ys).matrix)


def test_dict_of_series_is_matched_by_index():
    matrix = read_matrix({"t": NAMED["t"], "y": NAMED["y"].iloc[ORDER]}, ReadOptions())
    assert variables(matrix) == FRAME.to_dict("list")
    with pytest.raises(RankindepError, match="index of 'y' differs"):
        read_matrix({"t": NAMED["t"], "y": FRAME["y"]}, ReadOptions())


def test_sheet_is_matched_by_index():
    found = read_study(FRAME[["y"]].iloc[ORDER], ReadOptions(), x="t", samples=FRAME[["t"]])
    assert listed(found.x.values) == [3, 1, 4, 2]


@pytest.mark.parametrize(
    "values",
    [
        pd.Categorical(GRADES, LEVELS, ordered=True),
        pd.Series(pd.Categorical([1, 3, None, 2], [3, 2, 1], ordered=True)),
        pd.cut([150, 1, np.nan, 30], [0, 5, 100, 200]),
        pl.Series(GRADES, dtype=pl.Enum(LEVELS)),
    ],
)
def test_ordered_categories_keep_their_order(values):
    x = screen(values, FRAME).x
    assert (listed(x.values), x.is_ordered) == ([2, 0, None, 1], True)
    frame = (pl if isinstance(values, pl.Series) else pd).DataFrame(
        {"g": values, "y": [1, 2, 3, 4]}
    )
    assert variables(read_matrix(frame, ReadOptions(na=["7"])))["g"] == [3, 1, None, 2]


@pytest.mark.parametrize("rows_a_group", [1, 2, 4])
def test_ordered_categories_in_parquet(read, rows_a_group):
    columns = {"g": GRADES, "y": [1, 2, 3, 4]}
    by_pandas = pd.DataFrame(columns).astype({"g": pd.CategoricalDtype(LEVELS, ordered=True)})
    by_polars = pl.DataFrame(columns, schema_overrides={"g": pl.Enum(LEVELS)})
    for save in (by_pandas.to_parquet, by_polars.write_parquet):
        data = saved(lambda file, save=save: save(file, row_group_size=rows_a_group))
        assert variables(read(data))["g"] == [3, 1, None, 2]
        assert variables(read(data, na=["None", "1"]))["g"] == [3, None, None, 2]


def test_parquet_cannot_keep_the_order_of_numbers(read):
    frame = pd.DataFrame({"g": pd.Categorical([1, 2], [2, 1], ordered=True), "y": [1, 2]})
    assert "categories of 'g' were ranked as numbers" in notes(read(saved(frame.to_parquet)))
    assert variables(read(saved(frame.to_feather)))["g"] == [2, 1]


def test_timestamps_closer_than_a_float_can_tell():
    moments = pd.Timestamp("2024-05-01 12:00") + pd.to_timedelta([200, 0, 300, 100, 100], "ns")
    x = screen(pd.Series(moments), np.eye(5)).x
    assert np.unique(x.values, return_inverse=True)[1].tolist() == [2, 0, 3, 1, 1]


def test_columns_named_by_tuples(read):
    frame = pd.DataFrame(np.eye(3), columns=pd.MultiIndex.from_tuples(["ax", "ay", "bx"]))
    data = saved(frame.to_parquet)
    assert read(data).names == read_matrix(frame, ReadOptions()).names == ("a_x", "a_y", "b_x")
    for columns in ([("a", "y")], ("a", "y"), frame.columns[1:2]):
        assert read_matrix(frame, ReadOptions(columns=columns)).names == ("a_y",)
    found = read_study(frame, ReadOptions(), x=("a", "x"), given=[("b", "x")])
    assert (found.x.name, found.given[0].name, found.matrix.names) == ("a_x", "b_x", ("a_y",))


@pytest.mark.skipif(not hasattr(pl, "Int128"), reason="this Polars has no Int128")
def test_polars_int128():
    frame = pl.DataFrame(
        {"a": pl.Series([2**100 + 1, 2**100, None], dtype=pl.Int128), "b": [1, 2, 3]}
    )
    matrix = read_matrix(frame, ReadOptions())
    assert (variables(matrix)["a"], cautions(matrix)) == ([1, 0, None], "")
