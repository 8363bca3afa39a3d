"""Tall tables, whose work is shared out and thinned."""

import numpy as np
import pytest

import rankindep_cli as ri
from rankindep_cli._analysis.mutual import posing
from tests.support import noise

N = 20_000


def sums_of(data):
    result = ri.test(data, null="formula", as_is=True)
    return [
        np.log(each.p_value)
        for each in result.results[0].components
        if each.name.startswith(("ld", "mao"))
    ]


def test_threads_change_nothing_in_few_long_columns():
    data = np.round(2 * noise(N, 7) + 0.4 * noise(N, 1, 1))
    one, four = (ri.test(data, null="formula", threads=threads) for threads in (1, 4))
    assert one.n_rejected == 21 and one.pairs.equals(four.pairs)
    assert one.results[0].components == four.results[0].components


def test_a_thinned_pilot_gives_the_sums_nearly_the_same_p_values(monkeypatch):
    data = np.round(noise(N, 8) + 0.1 * noise(N, 1, 1))
    data[::9, 2] = np.nan
    thinned = sums_of(data)
    monkeypatch.setattr(posing, "_LEAST_THINNING", np.inf)
    whole = sums_of(data)
    assert len(whole) == 3 and thinned != whole and thinned == pytest.approx(whole, rel=0.2)


def test_rows_are_not_thinned_where_a_value_is_rare(monkeypatch):
    data = 1.0 * (noise(N, 6) > 2.5)
    by_default = sums_of(data)
    monkeypatch.setattr(posing, "_LEAST_THINNING", np.inf)
    assert by_default == sums_of(data)
