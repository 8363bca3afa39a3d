"""Coefficients for a rectangle of pairs: each from the kernel that `ways.py` picks."""

from collections.abc import Callable, Collection
from functools import partial
from math import perm
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Ranks
from .coefficients import DEGREE
from .kernels.alone import kendall
from .kernels.alone.chatterjee import xi
from .kernels.alone.unbiased import unbiased_square
from .kernels.joint import minima, tree
from .kernels.joint.products import joint, unbiased_tau
from .kernels.layout import REFERENCE, Size, empty_planes, this_processor
from .kernels.matmul import products
from .kernels.reduce import gather_rows
from .kernels.sums import STAR_NUMERATOR, joint_weights
from .kernels.vectors import padded
from .ways import COUNTERS, MAX_SINGLE_N, STAR_SUM, cheapest

# Under some names there is no plane, but a function that makes it, since few tiles need it.
Planes = dict[str, Any]

_JOINT_KERNELS: dict[str, Callable[..., Floats]] = {
    "tree": tree.joint,
    **{name: partial(joint, counter.count_sums) for name, counter in COUNTERS.items()},
}

# glibc hands freed memory back to the system until it has seen one large block freed. Before
# that, every tile's arrays would be paged in afresh, which at small n costs more than filling them.
np.empty(30 << 20, np.uint8)


def compute(xs: Ranks, ys: Ranks, names: Collection[str], widths: NDArray | None = None) -> Planes:
    """Return `planes[name][draw, x, y]` for `xs[draw, x, :]` against `ys[draw, y, :]`.

    Only the first `widths[x]` entries of a row are meaningful (by default, one for each y); the
    rest are finite padding. Widths must not shrink from row to row. "xi" is that of y on x.
    The plane of a `sum_only` name has the right sum in each row, however that is shared out.
    """
    xs, ys = np.ascontiguousarray(xs), np.ascontiguousarray(ys)
    draws, height, n = xs.shape
    if widths is None:
        widths = np.full(height, ys.shape[1])
    size = Size(n, height, ys.shape[1], int(widths.sum()))
    _, way = cheapest(frozenset(names), size, this_processor())

    planes: Planes = {}
    if way.joint:
        weights = joint_weights(way.joint, n, way.by_minima)
        stack = _JOINT_KERNELS[way.kernel](xs, ys, widths, weights)
        planes.update(zip(way.joint, stack, strict=True))
    for name in way.alone:
        out = planes[name] = empty_planes(1, draws, widths, ys.shape[1])[0]
        if name == "tau":
            kendall.kendall(xs, ys, widths, out)
        elif name == "rho":  # Exact, in whatever order BLAS adds, for n up to 300,000.
            dtype = np.float32 if n <= MAX_SINGLE_N else np.float64
            left, right = (np.subtract(side, (n - 1) / 2, dtype=dtype) for side in (xs, ys))
            np.divide(products(left, right, out), (n**3 - n) / 12, out=out)
        elif name == "xi":
            xi(xs, ys, out)
        elif name == "w-tau":
            unbiased_tau(xs, ys, widths, out)
        else:
            unbiased_square(DEGREE[name.removeprefix("w-")], xs, ys, widths, out)
    if STAR_NUMERATOR in planes:
        planes[STAR_SUM] = planes.pop(STAR_NUMERATOR)
        lacking = np.zeros((draws, height), np.int64)
        if way.by_minima:
            lacking = minima.star_rows(xs, ys, widths)
        gather_rows(planes[STAR_SUM], widths, lacking, float(perm(n, 4)))
    elif STAR_SUM in names:
        planes[STAR_SUM] = planes["tau-star"]
    if "rho-hat" in names:
        planes["rho-hat"] = rho_hat(planes.__getitem__, n)
    return planes


def rho_hat(plane: Callable[[str], Floats], n: int) -> Floats:
    return ((n + 1) * plane("rho") - 3 * plane("tau")) / (n - 2)


def pair_cost(
    names: Collection[str], n: int, height: int = 256, width: int = 256, *, triangle: bool = False
) -> float:
    """Return the nanoseconds of `compute` and a reduction, for each pair of such a tile.

    It is the same on every processor. A `triangle` has only the pairs up to its diagonal.
    """
    pairs = height * (width + 1) // 2 if triangle else height * width
    cost, _ = cheapest(frozenset(names), Size(n, height, width, pairs), REFERENCE)
    return (cost + (1.5 + 0.8 * len(names)) * height * padded(width)) / pairs
