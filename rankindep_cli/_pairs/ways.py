"""Which kernels compute a tile's coefficients soonest.

Every way gives the same bits, so the estimates of time that choose among them move no result.
"""

from functools import lru_cache
from typing import NamedTuple

from .coefficients import sum_only
from .kernels.alone import kendall
from .kernels.jit import Allowance
from .kernels.joint import bit_sets, minima, products, strip_counts, strip_distances, tree
from .kernels.layout import Size, Slowness, this_processor
from .kernels.sums import JOINT, STAR_NUMERATOR, joint_weights

STAR_SUM = sum_only("tau-star")
MAX_SINGLE_N = 360  # Rho's partial sums are multiples of 1/4 below n³/12, which float32 holds.
COUNTERS = {"bit sets": bit_sets, "strips": strip_counts}  # The two bases of `products.joint`.
TREE = "tree"
NO_KERNEL = ""
_BY_THE_TREE = Allowance(2e6)  # Nanoseconds. It is one kernel, where the other ways take up to six.


class Way(NamedTuple):
    """How a tile's coefficients are shared among the kernels.

    Attributes:
        kernel: What counts for the `joint` coefficients: the `TREE`, or one of the `COUNTERS`.
        joint: The coefficients that come from its one pass.
        alone: Those that each have a kernel of their own.
        by_minima: Whether the numerator of tau* lacks the term that `minima` adds to each row.
    """

    kernel: str
    joint: tuple[str, ...]
    alone: tuple[str, ...]
    by_minima: bool = False


def chosen(names: frozenset[str], size: Size, draws: int) -> Way:
    """Return the cheapest way, or while there has been little work, the soonest to compile."""
    slowness = this_processor()
    way = cheapest(names, size, slowness)
    if way.kernel in COUNTERS and _BY_THE_TREE.left > 0:
        by_tree = possible(names, size)[0]
        if _BY_THE_TREE.covers(draws * _cost(by_tree, size, slowness)):
            return by_tree
    return way


@lru_cache(maxsize=256)
def cheapest(names: frozenset[str], size: Size, slowness: Slowness) -> Way:
    """Return the quickest way for a tile of this size, on a processor of this slowness."""
    return min(possible(names, size), key=lambda way: (_cost(way, size, slowness), way))


def possible(names: frozenset[str], size: Size) -> list[Way]:
    """Return every way that is exact at this size. If the tree is one, it is the first."""
    needed = _needed(names, size)

    def way(kernel: str, apart: set[str], *, by_minima: bool = False) -> Way:
        joint = tuple(name for name in JOINT if name in needed - apart)
        return Way(kernel, joint, tuple(sorted(needed.difference(joint))), by_minima)

    ways = []
    if needed.intersection(JOINT) - {"rho"}:
        ways.append(way(TREE, set()))

    can_count = size.n <= products.MAX_N
    apart = {"rho", "w-tau"} if can_count else {"rho"}
    counted = needed.intersection(JOINT) - apart
    if not counted:
        return [*ways, way(NO_KERNEL, apart)]
    if counted == {"tau"} and size.n <= kendall.MAX_N:
        ways.append(way(NO_KERNEL, apart | {"tau"}))
    if not can_count:
        return ways
    for kernel in COUNTERS:
        if size.n <= strip_distances.MAX_N or counted <= {"tau", "d"}:
            ways.append(way(kernel, apart))
        if STAR_NUMERATOR in counted and "r" not in counted:
            ways.append(way(kernel, apart, by_minima=True))
    return ways


def _needed(names: frozenset[str], size: Size) -> set[str]:
    """Replace the coefficients that are made from others by those others."""
    needed = set(names) - {"rho-hat", STAR_SUM}
    if "rho-hat" in names:
        needed |= {"tau", "rho"}
    if STAR_SUM in names:
        is_exact = size.n <= minima.MAX_N and size.width <= minima.MAX_WIDTH
        needed.add(STAR_NUMERATOR if is_exact and "tau-star" not in names else "tau-star")
    return needed


def _cost(way: Way, size: Size, slowness: Slowness) -> float:
    """Return the nanoseconds of one draw, without those of what is alone in every way."""
    cost = 0.0
    if "tau" in way.alone:
        cost += kendall.cost(size, slowness)
    if "rho" in way.alone:
        cost += _product_cost(size)
    if "w-tau" in way.alone:
        cost += 2 * bit_sets.cost(size, slowness) + 2 * _product_cost(size) + 8 * size.pairs
    if way.joint:
        cost += _joint_cost(way, size, slowness)
    return cost


def _joint_cost(way: Way, size: Size, slowness: Slowness) -> float:
    weights = joint_weights(way.joint, size.n, way.by_minima)
    if way.kernel == TREE:
        return tree.cost(size, weights)
    cost = COUNTERS[way.kernel].cost(size, slowness) + products.cost(size, slowness, weights)
    if way.by_minima:
        cost += minima.cost(size, slowness)
    return cost


def _product_cost(size: Size) -> float:
    a_row = 0.02 * size.height * size.width + 0.7 * (size.height + size.width)
    by_precision = 1 if size.n <= MAX_SINGLE_N else 1.8
    return size.n * a_row * by_precision
