"""Every way to a coefficient equals its definition, and equals every other way to the bit."""

import numpy as np
import pytest

from rankindep_cli._pairs import compute as computing
from rankindep_cli._pairs import ways
from rankindep_cli._pairs.compute import STAR_SUM, compute
from rankindep_cli._pairs.kernels.joint import tree
from rankindep_cli._pairs.kernels.layout import REFERENCE, Size, Slowness
from tests import naive
from tests.support import shuffled

NAMES = [["tau"], ["tau", "d", "w-tau"], ["r", "tau-star", "rho-hat"], ["tau", "d", STAR_SUM]]
OMNIBUS = frozenset(["tau", "d", "xi", STAR_SUM])


def by_every_way(xs, ys, names, widths):
    """Yield each way with its planes, zero outside the widths. A sum has one value a row."""
    size = Size(xs.shape[2], xs.shape[1], ys.shape[1], widths.sum())
    inside = np.arange(ys.shape[1]) < widths[:, None]
    for way in ways.possible(frozenset(names), size):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(computing, "chosen", lambda *_, way=way: way)
            planes = compute(xs, ys, names, widths)
        assert all(np.isfinite(plane).all() for plane in planes.values())
        kept = {name: planes[name][:, :, : ys.shape[1]] * inside for name in names}
        yield way, {k: v.sum(axis=2) if k == STAR_SUM else v for k, v in kept.items()}


def assert_ways_agree(xs, ys, names, widths):
    (_, first), *others = by_every_way(xs, ys, names, widths)
    for way, planes in others:
        for name in names:
            np.testing.assert_array_equal(planes[name], first[name], err_msg=f"{name}, {way}")
    return first


def extreme_columns(n):
    xs = np.array([shuffled(n, n), np.arange(n)], np.int32)
    zigzag = np.where(xs[0] % 2, xs[0] // 2, n - 1 - xs[0] // 2)
    return xs, np.array([shuffled(n + 1, n), *xs, *(n - 1 - xs), zigzag], np.int32)


@pytest.mark.parametrize("names", NAMES)
@pytest.mark.parametrize("n", [6, 8, 9, 15, 16, 17, 31, 32, 33, 47, 49, 64, 65, 129, 256, 257])
def test_every_way_equals_the_definition(n, names):
    xs, ys = extreme_columns(n)
    found = assert_ways_agree(xs[None], ys[None], names, np.full(2, len(ys)))
    for name in names:
        whole = "tau-star" if name == STAR_SUM else name
        truth = np.array([[naive.quadratic(whole, x, y) for y in ys] for x in xs])
        truth = truth.sum(axis=1) if name == STAR_SUM else truth
        np.testing.assert_allclose(found[name][0], truth, atol=1e-12, err_msg=name)


@pytest.mark.parametrize("names", NAMES)
@pytest.mark.parametrize("n", [362, 363, 512, 513, 720, 993, 1536, 2048, 2049, 4096, 8192])
@pytest.mark.slow
def test_the_ways_agree_where_their_lanes_are_fullest(n, names):
    xs, ys = extreme_columns(n)
    assert_ways_agree(xs[None], ys[None], names, np.full(2, len(ys)))


@pytest.mark.parametrize("names", NAMES)
@pytest.mark.parametrize(("height", "width"), [(1, 70), (70, 1), (37, 37), (5, 129)])
def test_the_ways_agree_on_ragged_tiles_of_several_draws(height, width, names):
    xs, ys = shuffled(1, 3, height, 100), shuffled(2, 3, width, 100)
    assert_ways_agree(xs, ys, names, np.linspace(width, 0, height).astype(np.int64)[::-1].copy())


def test_the_widest_row_of_perfect_pairs_adds_up_exactly():
    x = shuffled(3, 1, 1, 4096)
    way = ways.possible(OMNIBUS, Size(4096, 1, 1024, 1024))[-1]
    assert way.by_minima
    for _, planes in by_every_way(x, np.tile(x, (1, 1024, 1)), [STAR_SUM], np.array([1024])):
        assert planes[STAR_SUM].item() == 1024


@pytest.mark.parametrize(("n", "names"), [(4097, [STAR_SUM]), (50, [STAR_SUM, "tau-star"])])
def test_a_sum_can_come_from_the_values(n, names):
    xs, ys = shuffled(4, 1, 2, n), shuffled(5, 1, 3, n)
    values = compute(xs, ys, ["tau-star"])["tau-star"]
    np.testing.assert_array_equal(compute(xs, ys, names)[STAR_SUM][..., :3], values[..., :3])


@pytest.mark.parametrize("packed_limit", [0, tree.MAX_PACKED_N])
def test_the_tree_gives_the_same_bits_from_wider_weights(packed_limit, monkeypatch):
    xs, ys = shuffled(6, 1, 1, 400), shuffled(7, 1, 3, 400)
    names = ["w-tau", "r"]
    narrow = compute(xs, ys, names)
    monkeypatch.setattr(tree, "MAX_NARROW_N", 0)
    monkeypatch.setattr(tree, "MAX_PACKED_N", packed_limit)
    np.testing.assert_equal(compute(xs, ys, names), narrow)


def test_a_processor_that_counts_bits_slowly_leaves_the_bit_sets_sooner():
    size, slow = Size(400, 256, 256, 256**2), Slowness(2.7, 1.5)
    assert ways.cheapest(OMNIBUS, size, REFERENCE).kernel == "bit sets"
    assert ways.cheapest(OMNIBUS, size, slow).kernel == "strips"


@pytest.mark.parametrize("names", NAMES)
@pytest.mark.parametrize(("height", "width"), [(2, 2), (16, 16), (35, 35), (50, 17)])
def test_the_ways_agree_on_a_diagonal_whose_xs_are_its_ys(height, width, names):
    columns = shuffled(8, 2, height + 1, 100)
    widths = np.minimum(np.arange(1, height + 1), width)
    assert_ways_agree(columns[:, 1:], columns[:, :width], names, widths)
