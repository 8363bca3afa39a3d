"""Generated files, each in the form of a real one that is easy to misread."""

from pathlib import Path

import pytest

from rankindep_cli._reading import ReadOptions, read_study
from rankindep_cli._runtime.wording import RankindepError
from tests.reading.checks import advised, cautions, listed, notes, variables

CASES = Path(__file__).parent / "cases"


def read(name, x=None, samples=None, **options):
    sheet = samples and CASES / samples
    return read_study(CASES / name, ReadOptions(**options), x=x, samples=sheet)


def refusal(name, **options):
    with pytest.raises(RankindepError) as caught:
        read(name, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("name", "shape", "note"),
    [
        ("transform_row.csv", (8, 3), "Left out line 2 ('Transform:')"),
        ("two_header.csv", (8, 4), "'Volume_BBB'"),
        ("likert.csv", (9, 3), "'1 - Never' as 1"),
        ("quoted_newline.csv", (20, 2), "'comment'"),
    ],
)
def test_read_without_a_flag(name, shape, note):
    matrix = read(name).matrix
    assert matrix.values.T.shape == shape
    assert note in notes(matrix)
    assert not cautions(matrix)
    assert "--transpose" not in notes(matrix)


@pytest.mark.parametrize(
    ("name", "options", "flag", "shape"),
    [
        ("maxquant.txt", {"transpose": True}, "--columns 'LFQ intensity *'", (6, 6)),
        ("maxquant.txt", {}, "--columns 'LFQ intensity *' --transpose", (6, 6)),
        ("long.csv", {}, "--pivot date,ticker,ret", (8, 3)),
        ("two_blocks.csv", {}, "--table 1", (8, 2)),
        ("uncalculated.xlsx", {}, "never calculated", (50, 3)),
    ],
)
def test_the_advice_leads_to_the_right_reading(name, options, flag, shape):
    message = refusal(name, **options)
    assert flag in message
    matrix = read(name, **options | advised(message)).matrix
    assert (matrix.values.T.shape, cautions(matrix)) == (shape, "")


def test_long_file_is_not_sent_round_in_a_circle():
    assert "in place of --transpose" in refusal("long.csv", transpose=True)


def test_code_for_missing_is_missing():
    matrix = read("sentinel.csv").matrix
    assert (variables(matrix)["Bbb"].count(None), cautions(matrix)) == (20, "")


def test_answers_keep_the_order_of_their_numbers():
    assert variables(read("likert.csv").matrix)["Q3"] == [1, 2, 3] * 3
    x = read("likert.csv", x="Q3").x
    assert (x.is_ordered, x.levels) == (True, ("1 - Never", "2 - Rarely", "3 - Often"))


@pytest.mark.parametrize(
    ("name", "x", "sheet", "first", "groups"),
    [
        ("mz_label.csv", "Label", None, "71.0133", [0] * 4 + [1] * 4),
        ("geo_groups.txt", "tissue", None, "p0_at", [1, 0] * 4),
        ("group_names.csv", "class", "groups.cls", "g0", [0] * 4 + [1] * 4),
    ],
)
def test_sample_annotations(name, x, sheet, first, groups):
    found = read(name, x, sheet, transpose=True)
    assert (found.matrix.values.T.shape, found.matrix.names[0]) == ((8, 3), first)
    assert listed(found.x.values) == groups


def test_numbers_that_only_tell_samples_apart_are_no_x():
    assert "annotations are 'tissue'" in refusal("geo_groups.txt", x="@names", transpose=True)
    assert "replicates" in refusal("group_names.csv", x="@names", transpose=True)
