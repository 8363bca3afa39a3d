import math

import pytest

from rankindep_cli._reading.table.spelling import MISSING_WORDS
from tests.reading.checks import notes, variables


def column(*cells, sep="\t"):
    return f"a{sep}b\n" + "".join(f"{cell}{sep}{i % 2}\n" for i, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["+1", "1e3", ".5", "5.", "-Inf", "infinity"], [1, 1000, 0.5, 5, -math.inf, math.inf]),
        (["1,5", "1.234,5", "2.000", "1,5E-1"], [1.5, 1234.5, 2000, 0.15]),
        (["1,234.5", "2,000", "12,34,567"], [1234.5, 2000, 1234567]),
        (["1 234,5", "2\u00a0000"], [1234.5, 2000]),
        (["1'234.5", "7"], [1234.5, 7]),
        (["1.234", "2.345"], [1.234, 2.345]),
        (["−1.5", "(2.5)", "3.5-", "1.0D+02", "1e−2"], [-1.5, -2.5, -3.5, 100, 0.01]),
        (["50%", "0.75"], [0.5, 0.75]),
        (["$1,200.50", "-$3", "$-4"], [1200.5, -3, -4]),
        (["2,5 €", "3 €"], [2.5, 3]),
        (["TRUE", "false"], [1, 0]),
    ],
)
def test_spellings_of_numbers(read, cells, expected):
    assert variables(read(column(*cells)))["a"] == expected


def test_decimal_commas_between_spaces(read):
    assert variables(read("a b\n1,5 2,5\n3,5 4,5\n")) == {"a": [1.5, 3.5], "b": [2.5, 4.5]}


@pytest.mark.parametrize(
    ("cell", "as_point", "as_comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)]
)
def test_doubtful_mark_is_settled_by_the_flag(read, refusal, cell, as_point, as_comma):
    text = column("987", cell, sep=";")
    assert f"'{cell}' (line 3, column 1)" in refusal(text)
    assert variables(read(text, decimal="."))["a"] == [987, as_point]
    assert variables(read(text, decimal=","))["a"] == [987, as_comma]


@pytest.mark.parametrize("text", ["a;b\n1.5;2,5\n3.5;4,5\n", "a;b\n1.5;2.5\n3.5;4,5\n"])
def test_mixed_marks_are_refused(refusal, text):
    assert "--decimal" in refusal(text)


def test_missing_words(read):
    matrix = read(column("1", "", *MISSING_WORDS))
    assert variables(matrix)["a"] == [1] + [None] * (len(MISSING_WORDS) + 1)
    assert "read as missing" in notes(matrix)


def test_na_covers_words_and_every_spelling_of_a_number(read):
    matrix = read(column("-200", "-200,0", "n.d.", "2,5", sep=";"), na=("-200", "n.d."))
    assert variables(matrix)["a"] == [None, None, None, 2.5]


def test_large_integers_keep_their_order(read):
    big = 2**62
    found = variables(read(column(big + 1, "NA", big, -5, big + 1, "inf")))
    assert found["a"] == [2, None, 1, 0, 2, 3]
    turned = read(f"k,s,t,u\ng,{big + 1},{big},7\nh,{big},1,2\n", transpose=True)
    assert variables(turned) == {"g": [2, 1, 0], "h": [big, 1, 2]}


def test_numbers_with_units_are_left_out_with_a_way_to_use_them(read):
    matrix = read("id,a,b,mass\nx,1,2,1.5 kg\ny,3,1,2 kg\nz,2,5,0.5 kg\n")
    assert matrix.names == ("a", "b")
    assert "If cells such as '1.5 kg' are measurements, remove their units." in matrix.notes
