"""Which kernels compute a tile's coefficients, and at what cost. Every way gives the same bits."""

from functools import lru_cache
from math import comb
from typing import NamedTuple

from .coefficients import DEGREE, sum_only
from .kernels.alone import chatterjee, kendall
from .kernels.joint import bit_sets, minima, products, strip_counts, strip_distances, tree
from .kernels.layout import Size, Slowness
from .kernels.sums import JOINT, STAR_NUMERATOR, joint_weights

STAR_SUM = sum_only("tau-star")
MAX_SINGLE_N = 360  # Rho's partial sums are multiples of 1/4 below n³/12, which float32 holds.
COUNTERS = {"bit sets": bit_sets, "strips": strip_counts}  # The two bases of `products.joint`.


class Way(NamedTuple):
    """The `joint` coefficients come from the kernel of that name, and the others `alone`.

    With `by_minima`, the numerator of tau* lacks its STAR, which is added to each row's sum.
    """

    kernel: str
    joint: tuple[str, ...]
    alone: tuple[str, ...]
    by_minima: bool = False


@lru_cache(maxsize=256)
def cheapest(names: frozenset[str], size: Size, slowness: Slowness) -> tuple[float, Way]:
    """Return the nanoseconds of one draw of the tile, and the way that takes them."""
    return min((_cost(way, size, slowness), way) for way in possible(names, size))


def possible(names: frozenset[str], size: Size) -> list[Way]:
    needed = {*names, "tau", "rho"} - {"rho-hat"} if "rho-hat" in names else set(names)
    if STAR_SUM in names:
        is_exact = size.n <= minima.MAX_N and size.width <= minima.MAX_WIDTH
        needed.remove(STAR_SUM)
        needed.add(STAR_NUMERATOR if is_exact and "tau-star" not in names else "tau-star")

    def way(kernel: str, *apart: str, by_minima: bool = False) -> Way:
        joint = tuple(name for name in JOINT if name in needed and name not in apart)
        return Way(kernel, joint, tuple(sorted(needed.difference(joint))), by_minima)

    ways = [way("tree")] if needed.intersection(JOINT) - {"rho"} else []
    apart = ["rho", "w-tau"][: 1 + (size.n <= products.MAX_N)]
    if not (joint := needed.intersection(JOINT).difference(apart)):
        return [*ways, way("", *apart)]
    if joint == {"tau"} and size.n <= kendall.MAX_N:
        ways.append(way("", "tau", *apart))
    for kernel in COUNTERS if size.n <= products.MAX_N else ():
        if size.n <= strip_distances.MAX_N or joint <= {"tau", "d"}:
            ways.append(way(kernel, *apart))
        if STAR_NUMERATOR in joint and "r" not in joint:
            ways.append(way(kernel, *apart, by_minima=True))
    return ways


def _cost(way: Way, size: Size, slowness: Slowness) -> float:
    cost = sum(_cost_alone(name, size, slowness) for name in way.alone)
    if not way.joint:
        return cost
    weights = joint_weights(way.joint, size.n, way.by_minima)
    if way.kernel == "tree":
        return cost + tree.cost(size, weights)
    if way.by_minima:
        cost += minima.cost(size, slowness)
    return cost + COUNTERS[way.kernel].cost(size, slowness) + products.cost(size, slowness, weights)


def _cost_alone(name: str, size: Size, slowness: Slowness) -> float:
    n = size.n
    each = 0.02 * size.height * size.width + 0.7 * (size.height + size.width)
    rho = n * each * (1 if n <= MAX_SINGLE_N else 1.8)
    if name == "tau":
        return kendall.cost(size, slowness)
    if name == "rho":
        return rho
    if name == "xi":
        return chatterjee.cost(size)
    if name == "w-tau":
        return 2 * bit_sets.cost(size, slowness) + 2 * rho + 8 * size.pairs
    if name == "w-rho-hat":
        return size.pairs * 0.5 * n**2
    return size.pairs * comb(n, DEGREE[name.removeprefix("w-")]) * (1 + 40 / n)
