"""The coefficients of one pair: their names, least sample sizes and null variances."""

from collections.abc import Callable
from dataclasses import dataclass
from math import perm


@dataclass(frozen=True)
class Coefficient:
    """`variance(n)` is exact under independence, where every coefficient has mean 0."""

    title: str
    least_n: int
    variance: Callable[[int], float]
    two_sided: bool = False


COEFFICIENTS = {
    "tau": Coefficient(
        "Kendall's tau", 2, lambda n: 2 * (2 * n + 5) / (9 * perm(n, 2)), two_sided=True
    ),
    "rho": Coefficient("Spearman's rho", 2, lambda n: 1 / (n - 1), two_sided=True),
    "rho-hat": Coefficient("rho-hat", 3, lambda n: (n**2 - 3) / perm(n, 3), two_sided=True),
    "d": Coefficient(
        "Hoeffding's D",
        5,
        lambda n: 2 * (n**2 + 5 * n - 32) / (9 * n * (n - 1) * (n - 3) * (n - 4)),
    ),
    "r": Coefficient(
        "Blum-Kiefer-Rosenblatt's R", 6, lambda n: 2 * (n**3 - 3 * n**2 - 6 * n + 10) / perm(n, 5)
    ),
    "tau-star": Coefficient(
        "Bergsma-Dassios's tau*", 4, lambda n: 6 * (3 * n**2 + 5 * n - 18) / (25 * perm(n, 4))
    ),
    "xi": Coefficient(
        "Chatterjee's xi", 3, lambda n: (n - 2) * (4 * n - 7) / (10 * (n - 1) ** 2 * (n + 1))
    ),
}

# The number of points k that define a U-statistic. "w-tau" is the unbiased square W of "tau",
# which needs 2k rows, and so on.
DEGREE = {"tau": 2, "rho-hat": 3, "tau-star": 4, "d": 5}


def least_n(name: str) -> int:
    if name.startswith("w-"):
        return 2 * DEGREE[name.removeprefix("w-")]
    return COEFFICIENTS[name].least_n


def is_two_sided(name: str) -> bool:
    return name in COEFFICIENTS and COEFFICIENTS[name].two_sided


def aggregate_name(kind: str, coefficient: str) -> str:
    """Return the name of an aggregate, which is also its column in a stored table."""
    kind = "max_abs" if kind == "max" and is_two_sided(coefficient) else kind
    return f"{kind}_{coefficient.replace('-', '_')}"
