"""Coefficients for a rectangle of pairs: which kernel computes each, and at what cost."""

from collections.abc import Collection
from math import comb, log2

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.coefficients import DEGREE
from rankindep_cli._pairs.kernels import joint_lanes, joint_tree, kendall
from rankindep_cli._pairs.kernels.chatterjee import xi
from rankindep_cli._pairs.kernels.spearman import spearman
from rankindep_cli._pairs.kernels.sums import JOINT, joint_weights
from rankindep_cli._pairs.kernels.unbiased import unbiased_square
from rankindep_cli._pairs.kernels.vectors import padded
from rankindep_cli._runtime.resources import Resources

Ranks = NDArray[np.int32]
Planes = dict[str, NDArray[np.float64]]

# glibc hands freed memory back to the system until it has seen one large block freed. Before
# that, every tile's arrays would be paged in afresh, which at small n costs more than filling them.
np.empty(30 << 20, np.uint8)


def compute(xs: Ranks, ys: Ranks, names: Collection[str], widths: NDArray | None = None) -> Planes:
    """Return `planes[name][draw, x, y]` for `xs[draw, x, :]` against `ys[draw, y, :]`.

    Only the first `widths[x]` entries of a row are meaningful (by default, one for each y); the
    rest are finite padding. Widths must not shrink from row to row. "xi" is that of y on x.
    """
    xs, ys = np.ascontiguousarray(xs), np.ascontiguousarray(ys)
    draws, height, n = xs.shape
    if widths is None:
        widths = np.full(height, ys.shape[1])
    shape = (draws, height, padded(ys.shape[1]))
    joint, alone = _split(names, n, height, ys.shape[1])

    planes: Planes = {}
    if joint:
        stack = np.zeros((len(joint), *shape))
        kernel = joint_lanes if n <= joint_lanes.MAX_N else joint_tree
        kernel.joint(xs, ys, widths, joint_weights(joint, n), stack)
        planes.update(zip(joint, stack, strict=True))
    for name in alone:
        out = planes[name] = np.zeros(shape)
        if name == "tau":
            kendall.kendall(xs, ys, widths, out)
        elif name == "rho":
            spearman(xs, ys, out)
        elif name == "xi":
            xi(xs, ys, out)
        else:
            unbiased_square(DEGREE[name.removeprefix("w-")], xs, ys, widths, out)
    if "rho-hat" in names:
        planes["rho-hat"] = rho_hat(planes, n)
    return planes


def rho_hat(planes: Planes, n: int) -> NDArray[np.float64]:
    return ((n + 1) * planes["rho"] - 3 * planes["tau"]) / (n - 2)


def against_one(x: Ranks, ys: Ranks, name: str, resources: Resources) -> NDArray[np.float64]:
    """Return the coefficient of each row of `ys` with `x`; for xi, of y as a function of x."""
    step = max(1, min(1024, 2**20 // len(x)))

    def some(first: int) -> NDArray[np.float64]:
        block = ys[first : first + step]
        return compute(x[None, None], block[None], [name])[name][0, 0, : len(block)]

    return np.concatenate(list(resources.map(some, range(0, len(ys), step))))


def is_joint(names: Collection[str], n: int, height: int, width: int) -> bool:
    return bool(_split(names, n, height, width)[0])


def _split(
    names: Collection[str], n: int, height: int, width: int
) -> tuple[tuple[str, ...], list[str]]:
    """Return the coefficients that come from the joint pass, and those with a kernel each."""
    needed = {*names, "tau", "rho"} - {"rho-hat"} if "rho-hat" in names else set(names)
    joint = tuple(name for name in JOINT if name in needed)
    signs_win = n <= kendall.MAX_N and _kendall_cost(n, height, width) < _joint_cost(n)
    if not needed.intersection(JOINT) - ({"tau", "rho"} if signs_win else {"rho"}):
        joint = ()
    return joint, sorted(needed.difference(joint))


# Costs are nanoseconds a pair on one core, fitted with `benchmarks/speed/work.py`. They steer the
# choice of kernel, the size of jobs and the limit of `--null auto`, and never touch a coefficient.


def pair_cost(names: Collection[str], n: int, height: int = 256, width: int = 256) -> float:
    """Return the cost of `compute`, for each pair in a tile of this height and width."""
    joint, alone = _split(names, n, height, width)
    cost = 1.5 * len(names) + (_joint_cost(n) if joint else 0)
    for name in alone:
        if name == "tau":
            cost += _kendall_cost(n, height, width)
        elif name == "rho":
            cost += n * (0.025 + (0.7 / height + 0.7 / width) * (1 if n <= 360 else 1.7))
        elif name == "xi":
            cost += 0.02 * n if n <= 256 else 0.5 * n * _cache_misses(n)
        elif name == "w-rho-hat":
            cost += 0.25 * n**2
        else:
            cost += comb(n, DEGREE[name.removeprefix("w-")]) * (1 + 40 / n)
    return cost


def _joint_cost(n: int) -> float:
    if n <= joint_lanes.MAX_N:
        return 3 + 0.25 * n + 0.004 * n**2
    return 7.4 * n * _cache_misses(n)


def _kendall_cost(n: int, height: int, width: int) -> float:
    counting = 0.00025 * padded(height, 4) * padded(width)
    making = 0.009 * (padded(height) + padded(width))
    return n * (n + 16) * (counting + making) / (height * width)


def _cache_misses(n: int) -> float:
    return 1 + max(0.0, log2(n / 4000)) ** 2 / 22
