from itertools import combinations

import numpy as np
import pytest
from scipy.stats import rankdata

import rankindep_cli as ri
from rankindep_cli._analysis.description.bins import Bins
from rankindep_cli._data.sample import Sample
from rankindep_cli._pairs.kernels.describing import shapes as kernel
from rankindep_cli._pairs.kernels.describing.shapes import BINS, SHAPES
from tests.support import noise


def bins_of(values, groups=None):
    p, n = values.shape
    return Bins(Sample(values, ("v",) * p, (), np.arange(p), None, n, groups=groups))


def naive_bins(values, groups):
    bins = np.full(len(values), -1)
    for group in set(groups):
        rows = (groups == group) & ~np.isnan(values)
        bins[rows] = (2 * rankdata(values[rows]) - 1) * BINS // (2 * max(rows.sum(), 1))
    return bins


def naive_legs(lows, highs):
    """The directions of the longest run of bins that lie clear of each other, up and down."""
    runs = [{0: []} for _ in lows]
    for i, j in combinations(range(len(lows)), 2):
        step = 1 if lows[j] > highs[i] else -1 if highs[j] < lows[i] else 0
        for last, legs in runs[i].items():
            if step and step != last and len(legs) >= len(runs[j].get(step, [])):
                runs[j][step] = [*legs, step]
    return max((legs for run in runs for legs in run.values()), key=len)


def naive_shape(a, b, sign):
    a, b = a[(a >= 0) & (b >= 0)], b[(a >= 0) & (b >= 0)]
    n, fits = len(a), []
    for side, (x, y) in enumerate([(a, b), (b, a)]):
        for width in (16, 8, 4, 2, 1):
            runs = [y[x // width == k] for k in np.unique(x // width)]
            if width == 16 or n * width >= kernel.LEAST_ROWS * BINS:
                left = sum(len(run) * run.var() for run in runs)
                error = left / y.var() / (n - kernel.PRICE * len(runs)) ** 2
                fits.append((error, side, runs, left / (n - len(runs)), n * y.var() - left))
    _, side, runs, variance, between = min(fits, key=lambda fit: fit[0])
    means, counts = np.array([run.mean() for run in runs]), np.array(list(map(len, runs)))
    trend = sign or np.corrcoef(a, b)[0, 1] * np.sqrt(n - 1)
    has_trend = bool(sign) or abs(trend) >= kernel.CLEAR
    if between / variance >= len(runs) - 1 + kernel.CLEAR * np.sqrt(2 * (len(runs) - 1)):
        stray = max(kernel.STRAY[0], kernel.STRAY[1] * n)
        for errors in kernel.ERRORS[: 1 if has_trend else 2]:
            margins = errors * np.sqrt(variance * counts + stray**2) / counts
            margins = np.maximum(margins, kernel.SLIGHT * np.ptp(means))
            if len(legs := naive_legs(means - margins, means + margins)) > 1:
                return "wave" if len(legs) > 2 else "u" if legs[-1] > 0 else "hump", bool(side)
    return ("rising" if trend > 0 else "falling") if has_trend else "other", False


@pytest.mark.parametrize(("n", "group_size"), [(30, 30), (100, 100), (400, 90)])
def test_the_kernel_equals_a_naive_version(n, group_size):
    rng, groups = np.random.default_rng(n), np.arange(n) // group_size
    values = np.cos(np.linspace(0.5, 9, 14)[:, None] * rng.random(n) + rng.normal(size=(14, 1)))
    values += 0.2 * rng.normal(size=values.shape)
    values[::3] = np.round(2 * values[::3])
    values[::4][rng.random(values[::4].shape) < 0.1] = np.nan
    a, b = np.triu_indices(14, 1)
    signs = rng.choice([0, 0, 0.3, -0.3], len(a))
    found, is_turned = bins_of(values, groups).shapes(a, b, signs, 0)
    bins = [naive_bins(variable, groups) for variable in values]
    expected = [naive_shape(bins[i], bins[j], sign) for i, j, sign in zip(a, b, signs, strict=True)]
    assert list(zip(np.take(SHAPES, found), is_turned, strict=True)) == expected
    assert len(set(found)) >= 5


CURVES = {
    "rising": lambda x, e: np.exp(x + e),
    "falling": lambda x, e: -np.rint(x + e / 2),
    "u": lambda x, e: x**2 + 0.4 * e,
    "hump": lambda x, e: -abs(x) + 0.3 * e,
    "wave": lambda x, e: np.sin(4 * np.pi * rankdata(x, axis=-1) / x.shape[-1]) + 0.25 * e,
    "other": lambda x, e: x * e,
}


@pytest.mark.parametrize("n", [48, 1000])
@pytest.mark.parametrize("shape", CURVES)
def test_planted_shapes_are_named(shape, n):
    x, e, a = noise(200, n), noise(200, n, 1), np.arange(200)
    found, _ = bins_of(np.vstack([x, CURVES[shape](x, e)])).shapes(a, a + 200, np.zeros(200), 0)
    assert np.mean(found == SHAPES.index(shape)) >= 0.9


def test_a_shape_is_of_whichever_variable_follows_the_other():
    x = noise(100, 1)[:, 0]
    result = ri.test({"square": x**2, "x": x}, method="dhs-d", null="asymptotic")
    assert result.pairs.select(["a", "shape"]).to_pylist() == [{"a": "square", "shape": "u"}]
    [sketch] = result.results[0]._details.sketches
    assert sketch.is_turned and sketch.course[5] < min(sketch.course[[0, -1]]) / 2


def test_the_shape_is_that_within_the_groups():
    batch, (x, e) = np.arange(120) % 4, noise(2, 120)
    data = {"x": x + 9 * batch, "y": e / 2 - x + 9 * batch}
    assert ri.test(data, method="hcl-tau", draws=99).pairs["shape"].to_pylist() != ["falling"]
    within = ri.test(data, method="dhs-d", within=batch, draws=99)
    assert within.pairs["shape"].to_pylist() == ["falling"]
