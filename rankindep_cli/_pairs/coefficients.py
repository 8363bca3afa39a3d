"""The coefficients of one pair, and all that the rest of the package needs to know of each."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from math import perm, prod

import numpy as np

from rankindep_cli._runtime.arrays import Floats


@dataclass(frozen=True)
class Coefficient:
    """Every coefficient that can be added up has mean 0 under independence.

    Attributes:
        variance: Its exact null variance at n, where that is known.
        two_sided: Whether its sign is a direction, so that its size is its strength.
        symmetric: If not, it is that of y as a function of x.
        is_monotone: Whether it measures a rise or a fall.
        tie_rule: What it is with ties kept, in a sentence.
        any_shape: Whether it finds any dependence, given enough rows. Between fine variables it
            then has quick kernels, which need a permutation for each.
        own_law: The coefficient whose null law, given both columns' ties, gaps and groups,
            stands for this one's. Without one, ties are broken and gaps filled at random.
        on_fine: For a bend, the coefficient that takes its place where neither variable is coarse.
        is_linear: Whether it adds up products of the ranks, and does not count couples of rows.
        compares_groups: Whether x is a label.
        counted_to: The largest n at which its untied law is counted exactly, not simulated.
        limit_scale: K in its limit, where π⁴(n - 1) / K times it is a sum of chi-squares.
        skewness: That of one of the n terms whose sum it is, where its limit is normal.
        has_tail: Whether one pair's null law can be found at any n.
        largest: Its value at n on a perfect relation.
    """

    title: str
    least_n: int
    variance: Callable[[int], float] | None
    two_sided: bool = False
    symmetric: bool = True
    is_monotone: bool = False
    any_shape: bool = False
    tie_rule: str = ""
    own_law: str | None = None
    on_fine: str | None = None
    is_linear: bool = False
    compares_groups: bool = False
    counted_to: int = 0
    limit_scale: int = 0
    skewness: float = 0.0
    has_tail: bool = True
    largest: Callable[[int], float] = lambda n: 1.0

    @property
    def is_quadratic(self) -> bool:
        """Whether it is D, R or tau*, which grow as the square of a weak dependence."""
        return self.limit_scale > 0


def _ordered(n: int, k: int) -> int:
    """Return `math.perm`, for an array of n too."""
    return prod(n - i for i in range(k))


_monotone = partial(Coefficient, two_sided=True, is_monotone=True)

COEFFICIENTS = {
    "tau": _monotone(
        "Kendall's tau",
        2,
        lambda n: 2 * (2 * n + 5) / (9 * perm(n, 2)),
        tie_rule="Tau is then Kendall's tau-b.",
        own_law="tau",
        counted_to=600,
    ),
    "rho": _monotone(
        "Spearman's rho",
        2,
        lambda n: 1 / (n - 1),
        tie_rule="Rho is then that of mid-ranks.",
        own_law="rho",
        is_linear=True,
    ),
    "rho-hat": _monotone("rho-hat", 3, lambda n: (n**2 - 3) / perm(n, 3), own_law="rho"),
    "d": Coefficient(
        "Hoeffding's D",
        5,
        lambda n: 2 * (n**2 + 5 * n - 32) / (9 * n * (n - 1) * (n - 3) * (n - 4)),
        any_shape=True,
        tie_rule="D then has mid-ranks, as in Hmisc. Ties lower it, even to below 0.",
        own_law="d",
        limit_scale=30,
    ),
    "r": Coefficient(
        "Blum-Kiefer-Rosenblatt's R",
        6,
        lambda n: 2 * (n**3 - 3 * n**2 - 6 * n + 10) / _ordered(n, 5),
        any_shape=True,
        tie_rule="R is then (5 tau* - 3 D) / 2, with the D of Hmisc.",
        own_law="r",
        limit_scale=90,
    ),
    "tau-star": Coefficient(
        "Bergsma-Dassios's tau*",
        4,
        lambda n: 6 * (3 * n**2 + 5 * n - 18) / (25 * _ordered(n, 4)),
        any_shape=True,
        tie_rule="Tau* is then that of Bergsma and Dassios for tied data.",
        own_law="tau-star",
        limit_scale=54,
    ),
    "xi": Coefficient(
        "Chatterjee's xi",
        3,
        lambda n: (n - 2) * (4 * n - 7) / (10 * (n - 1) ** 2 * (n + 1)),
        symmetric=False,
        any_shape=True,
        tie_rule="Xi then follows Chatterjee's rule for ties in y, and is the mean over the orders "
        "of the ties in x.",
        own_law="xi",
        skewness=(4 / 35) / 0.4**1.5,  # From a term's third and second moments.
        largest=lambda n: (n - 2) / (n + 1),
    ),
}

# The number of points k that define a U-statistic. "w-tau" is the unbiased square W of "tau",
# which needs 2k rows, and so on.
DEGREE = {"tau": 2, "rho-hat": 3, "tau-star": 4, "d": 5}

_UNBIASED_VARIANCE: dict[str, Callable[[int], float]] = {
    "tau": lambda n: 8 * (100 * n**2 + 288 * n - 277) / (2025 * perm(n, 4)),
    "rho-hat": lambda n: (
        2 * (25 * n**4 - 180 * n**3 + 109 * n**2 + 990 * n - 764) / (25 * perm(n, 6))
    ),
}


def sum_only(name: str) -> str:
    """Return the name under which to ask for a coefficient's sum over the pairs, and no more."""
    return f"sum of {name}"


# The coefficients whose sum is cheaper than their values, by their `sum_only` names.
CHEAP_SUMS = {sum_only("tau-star"): "tau-star"}

# What stands in for xi and D in omnibus, for a pair with a coarse variable.
BENDS = {"xi": "bend", "d": "spread"}
CATEGORY = "category"  # What measures a pair with a category. It shows as "kruskal" or "g".
CYCLE = "cycle"  # What a screen with a period measures.
_scored = partial(Coefficient, least_n=3, variance=lambda n: 1 / (n - 1))

_EVERY = {
    **COEFFICIENTS,
    **{summed: COEFFICIENTS[name] for summed, name in CHEAP_SUMS.items()},
    **{
        f"w-{name}": Coefficient(f"W of {name}", 2 * k, _UNBIASED_VARIANCE.get(name))
        for name, k in DEGREE.items()
    },
    "kruskal": _scored(
        "Kruskal and Wallis's share", own_law="kruskal", compares_groups=True, has_tail=False
    ),
    "g": _scored("The G test's share", has_tail=False),
    CATEGORY: _scored(  # It has the unit of tau, so that the strongest pairs of both go by size.
        "Kruskal and Wallis's H or the G statistic",
        variance=COEFFICIENTS["tau"].variance,
        own_law=CATEGORY,
    ),
    "bend": _scored(
        "Bend (U above 0, hump below)",
        two_sided=True,
        symmetric=False,
        own_law="bend",
        on_fine="xi",
    ),
    "spread": _scored(
        "Spread (above 0 if extremes go together)", two_sided=True, own_law="spread", on_fine="d"
    ),
    "omnibus": _scored(
        "a trend (rho), a bend or any shape (xi)", own_law="omnibus", on_fine="xi", has_tail=False
    ),
    CYCLE: _scored("a cosine's share of the normal scores", least_n=6, has_tail=False),
    "linear": Coefficient(
        "the correlation of scores", 2, lambda n: 1 / (n - 1), two_sided=True, has_tail=False
    ),
}


def coefficient(name: str) -> Coefficient:
    """Look up one of `COEFFICIENTS`, or any other name that a measure can have."""
    return _EVERY[name]


def without_bends(names: Iterable[str]) -> frozenset[str]:
    return frozenset(_EVERY[name].on_fine or name for name in names)


def null_variance(name: str, n: int) -> float:
    variance = _EVERY[name].variance
    assert variance is not None
    return variance(n)


def least_n(name: str) -> int:
    return _EVERY[name].least_n


def strength(name: str, values: Floats) -> Floats:
    """Return what a test maximises: the coefficient, or its size if it has a meaningful sign."""
    return np.abs(values) if coefficient(name).two_sided else values


def aggregate_name(kind: str, name: str) -> str:
    """Return the name of an aggregate, which is also its column in a stored table."""
    name = CHEAP_SUMS.get(name, name)
    kind = "max_abs" if kind == "max" and coefficient(name).two_sided else kind
    return f"{kind}_{name.replace('-', '_')}"


def shrunk_chi_squares(values: Floats, name: str, n: int, share: float) -> Floats:
    """Multiply the chi-squares by a share, in values that are their sum less its null mean."""
    mean = coefficient(name).limit_scale / (36 * n)
    return values * share + mean * (share - 1)
