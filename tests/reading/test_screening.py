from datetime import UTC, datetime

import numpy as np
import pytest

from rankindep_cli._reading import ReadOptions
from rankindep_cli._runtime.wording import RankindepError
from tests.reading.checks import listed, notes, read_screening, variables

YS = {"g1": [5.5, 3, 1], "g2": [2, 8, 4]}


def tidy(*x, name="x"):
    rows = zip(x, *YS.values(), strict=True)
    return f"{name}\tg1\tg2\n" + "".join("\t".join(map(str, row)) + "\n" for row in rows)


def turned(*headers, corner="gene", extra=""):
    return "\t".join([corner, *headers]) + f"\n{extra}g1\t5.5\t3\t1\ng2\t2\t8\t4\n"


@pytest.mark.parametrize(
    ("text", "x", "options", "expected"),
    [
        (tidy(4, "NA", 0), "x", {}, [4, None, 0]),
        (tidy(4, 8, 0), "x", {"columns": ("g*",)}, [4, 8, 0]),
        (tidy(*"abc"), "@order", {}, [1, 2, 3]),
        (tidy("CT4", "CT8", "CT0"), "@names", {}, [4, 8, 0]),
        (tidy("9:30", "1:15 PM", "0:00"), "x", {}, [9.5, 13.25, 0]),
        (turned("4", "4", "0.5", corner="time"), "time", {"transpose": True}, [4, 4, 0.5]),
        (turned(*"abc", extra="dose\t1\t\t3\n"), "dose", {"transpose": True}, [1, None, 3]),
        (turned(*"abc"), "@order", {"transpose": True}, [1, 2, 3]),
    ],
)
def test_ways_of_giving_x(screen, text, x, options, expected):
    predictor, ys = screen(text, x, **options)
    assert (listed(predictor.values), variables(ys)) == (expected, YS)


def test_x_stays_in_step_when_rows_and_columns_are_left_out(screen):
    x, ys = screen("x,a,b\n1,5,6\n2,,\n3,7,8\n", "x")
    assert (listed(x.values), variables(ys)["a"]) == ([1, 3], [5, 7])
    x, ys = screen("time,1,2,3,4\ng,5,,7,8\n", "time", transpose=True, exclude=("3",))
    assert (listed(x.values), variables(ys)["g"]) == ([1, 4], [5, 8])


def test_header_row_above_numeric_ids(screen):
    x, ys = screen("time,0,4,8\n101,5,3,1\n307,2,8,4\n", "time", transpose=True)
    assert (listed(x.values), ys.names) == ([0, 4, 8], ("101", "307"))


@pytest.mark.parametrize(
    ("text", "transpose", "levels"),
    [
        (tidy("treated", "control", "treated"), False, ("control", "treated")),
        (tidy("drug", "none", "drug"), False, ("none", "drug")),
        (turned(*"abc", extra="x\twt\tko\twt\n"), True, ("ko", "wt")),
        (turned("wt", "ko", "wt", corner="x"), True, ("ko", "wt")),
    ],
)
def test_two_level_label(screen, text, transpose, levels):
    x, ys = screen(text, "x", transpose=transpose)
    assert (listed(x.values), x.levels, variables(ys)) == ([1, 0, 1], levels, YS)


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%d", "%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y", "%m/%d/%y %H:%M", "%d.%m.%Y", "%b %d, %Y"],
)
def test_dates(screen, form):
    days = [datetime(*day, tzinfo=UTC) for day in ((2024, 3, 1), (2023, 12, 25), (2024, 1, 2))]
    x, _ = screen(tidy(*(day.strftime(form) for day in days)), "x")
    assert (listed(x.values), x.is_date) == ([day.timestamp() for day in days], True)


@pytest.mark.parametrize(
    ("text", "x", "options", "cause"),
    [
        (tidy(1, 2, 3, name="time"), "tmie", {}, "Did you mean 'time'.*'g1', 'g2'"),
        ("x,a,b,c\n1,5,3,4\n2,6,1,2\n", "x", {"transpose": True}, "without --transpose"),
        (turned(*"abc"), "g1", {}, "A row has that name: try --transpose"),
        (turned(*"abc"), "time", {}, "try --transpose"),
        (turned("0", "4", "8", corner="time") + "g3\t1\t1\t2\n", "time", {}, "try --transpose"),
        (tidy(1, 2, 3, name="g1"), "g1", {}, "2 columns are called"),
        (tidy(*"abc"), "x", {}, "3 different labels"),
        (tidy("wt", "wt", "wt"), "x", {}, "one label"),
        (tidy(1, "two", 3), "x", {}, r"'two' \(line 3\)"),
        (tidy("", "", ""), "x", {}, "no values"),
        (tidy("01/02/2024", "02/01/2024", "03/01/2024"), "x", {}, "day or the month first"),
        (tidy("2024-01-02", "2024-02-31", "2024-03-01"), "x", {}, "not all valid"),
        (tidy(1, 2, 3), "@names", {}, "no column of row names"),
    ],
)
def test_unusable_x(screen, text, x, options, cause):
    with pytest.raises(RankindepError, match=cause):
        screen(text, x, **options)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("18 19 -2", [18, 19, -2]),
        ("CT18 CT19 CT20.5", [18, 19, 20.5]),
        ("ZT4_rep1 ZT4_rep2 ZT8_rep1", [4, 4, 8]),
        ("rep1.ZT4 rep2.ZT4 rep1.ZT8", [4, 4, 8]),
        ("ZT4R1 ZT4R2 ZT8R1", [4, 4, 8]),
        ("S1_T04 S2_T00 S3_T12", [4, 0, 12]),
        ("m1_0h m2_1.5h m3_24h", [0, 1.5, 24]),
        ("0h_1 0h_2 6h_1", [0, 0, 6]),
        ("day_1_a day_3_a day_7_b", [1, 3, 7]),
        ("t_-2 t_0 t_2", [-2, 0, 2]),
        ("HEK293-1 HEK293-2 HEK293-3", [1, 2, 3]),
    ],
)
def test_number_in_names(screen, names, expected):
    x, ys = screen(turned(*names.split()), "@names", transpose=True)
    assert listed(x.values) == expected
    assert repr(names.split()[0]) in notes(ys)


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ("a1_5 a2_7 a3_6", "several numbers"),
        ("day1_ZT4 day1_ZT8 day2_ZT4", "several numbers"),
        ("D1_ZT4 D1_ZT8 D2_ZT4", "several numbers"),
        ("wt_rep1 wt_rep2 ko_rep1", "replicate"),
        ("S1_ZT4 S2_ZT4 S3_ZT4", "the same in all"),
        ("30min 1h 2h", "different units"),
        ("day1 day3 week2", "different units"),
        ("T-4 T0 T4", "minus sign"),
        ("CT18.1 CT18.2 CT20.1", "replicate"),
        ("CT0 CT4 control", "none in 'control'"),
    ],
)
def test_doubtful_names(screen, names, cause):
    with pytest.raises(RankindepError, match=f"{cause}.*--samples"):
        screen(turned(*names.split()), "@names", transpose=True)


@pytest.mark.parametrize(
    ("text", "transpose"),
    [
        (turned("s-1", "s-2", "s-3"), True),
        (turned("out/s-1.bam", "out/s-2.bam", "out/s-3.bam"), True),
        (turned("s.1", "s.2", "s.3"), True),
        (tidy("s-1", "s-2", "s-3", name="sample"), False),
    ],
)
def test_sample_sheet_is_matched_by_name(screen, text, transpose):
    sheet = "batch;sample;hour\nb;s-3;0,5\nb;s-9;1\na;s-1;8\na;s-2;4\n"
    x, ys = screen(text, "hour", sheet, transpose=transpose)
    assert (listed(x.values), variables(ys)) == ([8, 4, 0.5], YS)
    assert "'s-9'" in notes(ys)


def test_sheet_of_labels_with_numeric_sample_names(screen):
    sheet = "animal,group\n30,treated\n20,control group\n10,treated\n"
    x, ys = screen(tidy(20, 10, 30, name="animal"), "group", sheet)
    assert (listed(x.values), variables(ys)) == ([0, 1, 1], YS)


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        ("id,hours\na,1\nb,2\nc,3\n", "Did you mean 'hours'"),
        ("id,hour\na,1\nb,2\n", "lacks 1 of the 3 samples: 'c'"),
        ("id,hour\na,1\nb,2\nc,3\na,4\n", "two values of 'hour', at line 2 and line 5"),
        ("", "In the sample sheet"),
    ],
)
def test_unusable_sheet(screen, sheet, cause):
    with pytest.raises(RankindepError, match=cause):
        screen(turned(*"abc"), "hour", sheet, transpose=True)


def test_x_as_values():
    def x_of(values):
        return read_screening(YS, values, None, ReadOptions())[0]

    assert listed(x_of([3, None, 1]).values) == [3, None, 1]
    assert x_of(np.array(["u", "v", "u"])).levels == ("u", "v")
    assert listed(x_of(np.array([0, 2, 1], "datetime64[D]")).values) == [0, 172_800, 86_400]
    with pytest.raises(RankindepError, match="2 values, but there are 3"):
        x_of([1, 2])
    with pytest.raises(RankindepError, match="one list of values"):
        x_of(np.ones((3, 2)))


def test_series_is_matched_by_its_index():
    pd = pytest.importorskip("pandas")
    series = pd.Series({"c": 3, "a": 1, "b": 2}, name="dose")
    x, _ = read_screening(pd.DataFrame(YS, index=[*"abc"]), series, None, ReadOptions())
    assert (x.name, listed(x.values)) == ("dose", [1, 2, 3])
