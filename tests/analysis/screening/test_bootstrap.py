import numpy as np
import pytest

from rankindep_cli._nulls.bootstrap import (
    Studentising,
    bootstrap_maxima,
    multipliers,
    optimal_block_size,
    xi_and_weights,
)
from rankindep_cli._pairs.kernels.bootstrap import DRAWS_PER_TILE
from rankindep_cli._runtime.resources import Resources
from tests.analysis.screening import naive
from tests.analysis.screening.support import rejected, rhythms, rows, screen


def all_multipliers(seed, draws, blocks):
    tiles = range(draws // DRAWS_PER_TILE + 1)
    return np.hstack([multipliers(seed, t, (blocks, DRAWS_PER_TILE)) for t in tiles]).T[:draws]


@pytest.mark.parametrize(
    ("first", "last", "q"), [(3, 87, 1), (88, 224, 2), (245, 615, 3), (646, 1344, 4)]
)
def test_published_block_sizes(first, last, q):
    assert {optimal_block_size(n) for n in range(first, last + 1)} == {q}
    assert optimal_block_size(last + 1) == q + 1


def test_block_size_is_the_best_of_all():
    for n in [*range(3, 30), *range(220, 250), 5000, 100_000]:
        assert optimal_block_size(n) == naive.block_size(n)


@pytest.mark.parametrize(("p", "blocks"), [(1, 1), (31, 2), (32, 23), (33, 5), (200, 70)])
@pytest.mark.parametrize("draws", [1, 64, 130])
def test_records_give_the_maximum_of_every_tail(p, blocks, draws):
    rng = np.random.default_rng(p)
    weights = rng.normal(size=(p, blocks)).astype(np.float32)
    values = weights.astype(float) @ all_multipliers(7, draws, blocks).T
    expected = np.array([values[j:].max(axis=0) for j in range(p)])
    maxima = bootstrap_maxima(weights, draws, 7, Resources(threads=2))
    np.testing.assert_allclose([maxima.over_tail(j) for j in range(p)], expected, atol=1e-4)
    statistics = np.sort(rng.normal(1, 2, p))[::-1] * np.sqrt(blocks)
    counts = (expected >= statistics[:, None]).sum(axis=1)
    assert np.array_equal(maxima.count_reaching(statistics), counts)


def test_every_variable_can_be_a_record_and_an_equal_draw_counts():
    weights = np.arange(500, 0, -1, dtype=np.float32)[:, None]
    values = weights * all_multipliers(0, 64, 1).T
    expected = np.maximum.accumulate(values[::-1])[::-1]
    maxima = bootstrap_maxima(weights, 64, 0, Resources())
    assert np.array_equal([maxima.over_tail(j) for j in range(500)], expected)
    assert (maxima.count_reaching(expected.max(axis=1).astype(float)) == 1).all()


@pytest.mark.parametrize("method", ["bmb0", "bmb1", "bmb2"])
@pytest.mark.parametrize("stepdown", [False, True])
@pytest.mark.parametrize(("n", "q"), [(48, None), (61, 3), (100, None)])
def test_selection_equals_a_literal_loop(method, stepdown, n, q):
    x, ys = rhythms(n, 400)
    result = screen(x, ys, method=method, stepdown=stepdown, block_size=q, draws=499, seed=5)
    q = q or naive.block_size(n)
    normals = all_multipliers(5, 499, (n - 1) // (q + 1))
    statistics = [naive.statistic(x, y, method) for y in ys]
    draws = np.array([naive.bootstrap_values(x, y, method, q, normals) for y in ys])

    expected = naive.step_of_each(statistics, draws, 0.05, stepdown)
    assert rejected(result) == expected
    assert result.steps == tuple(np.bincount(list(expected.values()))[1:])
    assert (len(result.steps) > 1) == stepdown
    assert result.block_size == q
    assert result.statistic == pytest.approx(max(statistics))
    assert result.critical_value == pytest.approx(np.sort(draws.max(axis=0))[-25], rel=1e-5)
    selection = result._details.selection
    for row in rows(result):
        assert row["value"] == pytest.approx(naive.xi(x, ys[int(row["name"])]))
        assert row["rejected"] == (row["value"] > selection.last_cutoff)
        assert (row["step"] == 1) == (row["value"] > selection.first_cutoff)
    for alpha in (0.002, 0.01, 0.05, 0.3, 0.9):
        selected = {int(row["name"]) for row in rows(result) if row["p_adjusted"] <= alpha}
        assert selected == set(naive.step_of_each(statistics, draws, alpha, stepdown))


def test_threads_change_nothing_and_the_seed_does():
    x, ys = rhythms(40, 300)
    one, two, other = (
        screen(x.round(), ys.round(1), stepdown=True, threads=threads, seed=seed)
        for threads, seed in [(1, 0), (3, 0), (1, 1)]
    )
    assert rows(one) == rows(two) != rows(other)
    assert one.critical_value == two.critical_value


def test_bmb2_gives_no_weight_to_equal_blocks():
    _, weights = xi_and_weights(
        np.array([[0, 1, 3, 4, 2]], np.int32), Studentising.BY_NULL_VARIANCE, 1
    )
    assert weights[0, 0] == weights[0, 1] != 0
    assert not xi_and_weights(
        np.array([[0, 1, 3, 4, 2]], np.int32), Studentising.BY_BLOCKS, 1
    ).weights.any()


def test_a_long_monotone_variable_has_the_largest_xi():
    n = 200_000
    ys = [np.arange(n), np.random.default_rng(0).random(n)]
    result = screen(np.arange(n), ys, method="bmb1", draws=99)
    assert rejected(result) == {0: 1}
    assert rows(result)[0]["value"] == pytest.approx((n - 2) / (n + 1), abs=1e-12)
