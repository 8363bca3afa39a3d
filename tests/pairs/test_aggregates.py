import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rankindep_cli._measures.scan import Scan
from rankindep_cli._nulls.draws import ShuffledRows
from rankindep_cli._pairs import pair_sets
from rankindep_cli._pairs.coefficients import COEFFICIENTS, aggregate_name, coefficient, sum_only
from rankindep_cli._pairs.kernels.shuffles import null_ranks
from rankindep_cli._pairs.pair_sets import Band, Rectangle, Triangle
from rankindep_cli._runtime.resources import Resources
from tests import naive
from tests.support import shuffled


def assert_aggregates(found, name, values):
    top = np.abs(values).max() if coefficient(name).two_sided else values.max()
    for kind, value in (("max", top), ("sum", values.sum()), ("sumsq", (values**2).sum())):
        assert found[aggregate_name(kind, name)] == pytest.approx([value], abs=1e-10), (kind, name)


@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(st.integers(6, 40), st.integers(2, 7), st.integers(1, 4), st.integers(0, 1000))
def test_aggregates_equal_a_loop_over_the_pairs(n, p, tile_width, seed):
    ranks = shuffled(seed, p, n)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pair_sets, "_width", lambda *_: tile_width)
        found = Scan.of_ranks(ranks[None], COEFFICIENTS).add_up().over()
    pairs = [(ranks[a], ranks[b]) for b in range(p) for a in range(b)]
    for name in COEFFICIENTS:
        values = [max(naive.quadratic(name, x, y), naive.quadratic(name, y, x)) for x, y in pairs]
        assert_aggregates(found, name, np.array(values))


@pytest.mark.parametrize("band", [0, 1, 255, 256, 300])
def test_tiles_cover_each_pair_once(band):
    seen = np.zeros((600, 600), int)
    for x, y, widths in Band(np.arange(600), band).spans(5000, 4e4):
        for i, width in enumerate(widths):
            seen[x + i, y : y + width] += 1
    np.testing.assert_array_equal(seen, np.tri(600, k=-1 - band))


def test_observed_data_null_draws_and_smaller_p_agree_to_the_bit():
    ranks = shuffled(0, 3, 530, 20)
    larger = Scan.of_ranks(ranks, COEFFICIENTS).add_up()
    for p in (40, 300, 530):
        scan = Scan.of_ranks(ranks[1:2, :p].copy(), COEFFICIENTS)
        expected = larger.over(slice(p))
        for column, value in scan.run([], Resources(threads=2), "").items():
            assert value[0] == expected[column][1], column


def test_a_second_tables_rows_move_together():
    ranks, n = shuffled(0, 7, 15), 15
    shuffles = ShuffledRows(Scan.of_ranks(ranks[None], ["tau", "d"], Rectangle(4, 3)))
    found = shuffles.aggregates(1, range(2, 5))
    for k, order in enumerate(null_ranks(1, n, 1, range(2, 5))[:, 0]):
        for name in ("tau", "d"):
            values = [naive.quadratic(name, x[order], y) for x in ranks[4:] for y in ranks[:4]]
            assert_aggregates({c: v[k : k + 1] for c, v in found.items()}, name, np.array(values))


@pytest.mark.parametrize("pairs", [Triangle(300), Rectangle(270, 30), Band(np.arange(300), 20)])
def test_the_sum_alone_equals_the_sum_of_the_values(pairs):
    ranks = shuffled(1, 2, 300, 40)
    whole = Scan.of_ranks(ranks, ["tau-star"], pairs).add_up().over()
    alone = Scan.of_ranks(ranks, ["d", sum_only("tau-star")], pairs).add_up().over()
    assert alone.keys() & whole.keys() == {"sum_tau_star"}
    np.testing.assert_allclose(alone["sum_tau_star"], whole["sum_tau_star"], rtol=1e-12)
