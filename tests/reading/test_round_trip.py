"""Whatever table Python's csv module writes must read back."""

import csv
import io
import random

import pytest

from tests.reading.checks import variables

PIECES = [*"abcXYZé漢 ,;\t|\"'\n#%\\", "\r\n", '""', ", ", "1", "2.5"]
QUOTINGS = (csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC)


def words(rng):
    return rng.choice("kq") + "".join(rng.choices(PIECES, k=rng.randrange(8))) + rng.choice("wz")


def comment(rng):
    """Free text: anything but a number or a spelling of a missing value."""
    return rng.choice(
        ["", "ok", "ok", rng.choice("\"',;\n ") + words(rng), words(rng) + rng.choice('"\n,')]
    )


def number(rng):
    return rng.choice(
        [rng.gauss(0, 1), rng.gauss(0, 1), rng.randrange(-5, 50), rng.random() * 1e-9]
    )


def generate(seed):
    """The text, and its numeric columns by name."""
    rng = random.Random(seed)
    rows = rng.randrange(3, 25)
    makers = [number] * rng.randrange(2, 6) + [words, comment][: rng.randrange(3)]
    rng.shuffle(makers)
    names = [f"{words(rng)}{j}" if rng.random() < 0.5 else f"name{j}" for j in range(len(makers))]
    columns = [[make(rng) for _ in range(rows)] for make in makers]
    numeric = [column for column, make in zip(columns, makers, strict=True) if make is number]
    for column in numeric[1:]:
        column[rng.randrange(rows)] = rng.choice([None, 0.25])
    writer = csv.writer(
        text := io.StringIO(),
        delimiter=rng.choice(",;\t|"),
        quoting=rng.choice(QUOTINGS),
        lineterminator=rng.choice(["\r\n", "\n"]),
    )
    writer.writerows([names, *zip(*columns, strict=True)])
    named = zip(names, columns, makers, strict=True)
    return text.getvalue(), {n.replace("\r\n", "\n"): c for n, c, make in named if make is number}


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_generated_tables_read_back(read, first):
    for seed in range(first, first + 100):
        text, expected = generate(seed)
        assert variables(read(text)) == expected, seed


@pytest.mark.parametrize("cell", ["x" * 160_000, "x,\n" * 60_000], ids=["line", "lines"])
def test_very_long_cell(read, cell):
    limit = csv.field_size_limit()
    assert variables(read(f'a,b,t\n1,2,"{cell},"\n3,4,u\n')) == {"a": [1, 3], "b": [2, 4]}
    assert csv.field_size_limit() == limit


def test_a_quoted_name_is_no_comment(read):
    assert variables(read('"k","a"\n"x",1\n"# 2",2\n"y",3\n')) == {"a": [1, 2, 3]}


def test_ditto_marks_that_swallow_a_row(refusal):
    assert "line 3" in refusal('k,a,b\nx,1,2\n",3,4\n",5,6\ny,7,8\n')
