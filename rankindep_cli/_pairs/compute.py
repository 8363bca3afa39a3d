"""Coefficients of plain ranks for a rectangle of pairs, from the kernels that `ways.py` picks."""

from collections.abc import Collection
from math import perm

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from .coefficients import DEGREE
from .kernels.alone.chatterjee import xi
from .kernels.alone.kendall import kendall
from .kernels.alone.unbiased import unbiased_square
from .kernels.joint import minima, tree
from .kernels.joint.products import joint, unbiased_tau
from .kernels.layout import Size, empty_planes
from .kernels.matmul import products
from .kernels.reduce import gather_rows
from .kernels.sums import STAR_NUMERATOR, joint_weights
from .ways import COUNTERS, MAX_SINGLE_N, STAR_SUM, Way, chosen


def compute(
    xs: Ranks, ys: Ranks, names: Collection[str], widths: Ints | None = None
) -> dict[str, Floats]:
    """Return a plane `[draw, x, y]` for each coefficient.

    Args:
        xs: `[draw, x, row]`, a permutation for each x.
        ys: `[draw, y, row]`, likewise.
        names: The coefficients. "xi" is that of y as a function of x. The plane of a `sum_only`
            name has the right sum in each row, however that is shared out.
        widths: For each x, how many of the ys it is paired with; by default all. They must not
            shrink from one x to the next. The rest of a row is finite padding.
    """
    xs = np.ascontiguousarray(xs)
    ys = np.ascontiguousarray(ys)
    _, height, n = xs.shape
    width = ys.shape[1]
    if widths is None:
        widths = np.full(height, width)
    way = chosen(frozenset(names), Size(n, height, width, int(widths.sum())), len(xs))

    planes = _jointly(way, xs, ys, widths)
    for name in way.alone:
        planes[name] = _alone(name, xs, ys, widths)
    if STAR_NUMERATOR in planes:
        planes[STAR_SUM] = _star_sums(planes.pop(STAR_NUMERATOR), way, xs, ys, widths)
    elif STAR_SUM in names:
        planes[STAR_SUM] = planes["tau-star"]
    if "rho-hat" in names:
        planes["rho-hat"] = rho_hat(planes["rho"], planes["tau"], n)
    return planes


def rho_hat(rho: Floats, tau: Floats, n: int) -> Floats:
    """Return Hoeffding's unbiased part of Spearman's rho."""
    return ((n + 1) * rho - 3 * tau) / (n - 2)


def _jointly(way: Way, xs: Ranks, ys: Ranks, widths: Ints) -> dict[str, Floats]:
    """Return the planes that come from one pass over the same counts."""
    if not way.joint:
        return {}
    weights = joint_weights(way.joint, xs.shape[2], way.by_minima)
    if way.kernel in COUNTERS:
        planes = joint(COUNTERS[way.kernel].count_sums, xs, ys, widths, weights)
    else:
        planes = tree.joint(xs, ys, widths, weights)
    return dict(zip(way.joint, planes, strict=True))


def _alone(name: str, xs: Ranks, ys: Ranks, widths: Ints) -> Floats:
    [plane] = empty_planes(1, len(xs), widths, ys.shape[1])
    if name == "tau":
        kendall(xs, ys, widths, plane)
    elif name == "rho":
        _spearman(xs, ys, plane)
    elif name == "xi":
        xi(xs, ys, plane)
    elif name == "w-tau":
        unbiased_tau(xs, ys, widths, plane)
    else:
        unbiased_square(DEGREE[name.removeprefix("w-")], xs, ys, widths, plane)
    return plane


def _spearman(xs: Ranks, ys: Ranks, out: Floats) -> None:
    """Fill in rho. It is exact, in whatever order BLAS adds, for n up to 300,000."""
    n = xs.shape[2]
    dtype = np.float32 if n <= MAX_SINGLE_N else np.float64
    centred_xs = np.subtract(xs, (n - 1) / 2, dtype=dtype)
    centred_ys = np.subtract(ys, (n - 1) / 2, dtype=dtype)
    products(centred_xs, centred_ys, out)
    out /= (n**3 - n) / 12


def _star_sums(numerators: Floats, way: Way, xs: Ranks, ys: Ranks, widths: Ints) -> Floats:
    """Turn the numerators of tau* into a plane with each row's sum of tau* in its first place."""
    draws, height, n = xs.shape
    if way.by_minima:
        lacking = minima.star_rows(xs, ys, widths)
    else:
        lacking = np.zeros((draws, height), np.int64)
    gather_rows(numerators, widths, lacking, float(perm(n, 4)))
    return numerators
