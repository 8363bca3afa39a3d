"""A report on an output that is not UTF-8."""

import io
import sys

import pytest

from rankindep_cli._report.text.page import Page, styled


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_bound_keeps_its_meaning_and_its_column(encoding, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    page = Page()
    page.line("p ≤ 0.01")
    page.table(["pair", "p", "n"], [["a", "≤ 0.01", "9"], ["b", styled("≥ 0.5", "dim"), "9"]])
    line, *table = page.text().encode("ascii").decode().splitlines()
    assert line == "p <= 0.01"
    assert [row.split()[1] for row in table[2:]] == ["<=", ">="]
    assert len(set(map(len, table))) == 1
