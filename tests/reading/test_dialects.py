"""A generated matrix, written in a random dialect, reads back as the same numbers."""

import gzip

import numpy as np
import pytest


def spell(value, mark, group, missing):
    if np.isnan(value):
        return missing
    return f"{value:,.2f}".translate({ord(","): group, ord("."): mark})


@pytest.mark.parametrize("seed", range(300))
def test_round_trip(read, seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    n, p = rng.integers(5, 25), rng.integers(3, 9)
    values = (rng.normal(size=(p, n)) * pick(1, 50, 1e5)).round(2)
    values[1:, 1:][rng.random((p - 1, n - 1)) < pick(0, 0.2)] = np.nan
    names = [pick("x", "größe ", "a,b;", 'q"') + str(j) for j in range(p)]
    sep, mark, transpose = pick(",", ";", "\t", " ", "|"), pick(".", ","), pick(False, True)
    group = pick("", "", "," if mark == "." else ".", "\u00a0", "'")
    missing = pick("NA", "NaN", "n/a", "#N/A", "." if sep == " " else "")

    grid = [[spell(v, mark, group, missing) for v in row] for row in values]
    samples = [f"s{i}" for i in range(n)]
    across, down = (samples, names) if transpose else (names, samples)
    rows = grid if transpose else [list(row) for row in zip(*grid, strict=True)]
    has_header, has_row_names = rng.random() < 0.8, rng.random() < 0.6
    if has_row_names:
        rows = [[name, *row] for name, row in zip(down, rows, strict=True)]
        across = [*pick(["id"], [""], []), *across]
    rows = [across, *rows] if has_header else rows

    quote_all, padding = pick(False, False, True), pick("", "", " ")

    def cell(text):
        is_quoted = quote_all or sep in text or '"' in text or (sep == " " and not text)
        return '"' + text.replace('"', '""') + '"' if is_quoted else text

    lines = [(sep + padding).join(map(cell, row)) for row in rows]
    lines[:0] = pick([], [], ["# generated; not real, at all"], ["Results", ""])
    text = pick("\n", "\r\n", "\r").join(lines + pick([], [""], ["", ""]))
    data = text.encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))

    matrix = read(pick(bytes, gzip.compress)(data), transpose=transpose)
    np.testing.assert_array_equal(matrix.values, values, err_msg=text)
    if has_row_names if transpose else has_header:
        assert matrix.names == tuple(names)
