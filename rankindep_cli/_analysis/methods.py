"""Every test of mutual independence, as one entry each. docs/formulas.md has the formulas."""

from dataclasses import dataclass
from math import comb, sqrt

from rankindep_cli._nulls.statistics import Maximum, Statistic, Sum
from rankindep_cli._pairs.coefficients import DEGREE, least_n


@dataclass(frozen=True)
class Part:
    """One statistic of a method. The other fields matter only when a method has several.

    Such a method's statistic is the least of its parts' p-values, each over its `weight`, so a
    part's share of the significance level is in proportion to its weight.
    """

    statistic: Statistic
    name: str = ""
    finds: str = ""
    weight: float = 1.0


@dataclass(frozen=True)
class Method:
    """`ranks_parts` says that the parts' simulated p-values are combined, not their limit ones."""

    name: str
    parts: tuple[Part, ...]
    good_at: str
    source: str
    ranks_parts: bool = False

    @property
    def is_combined(self) -> bool:
        return len(self.parts) > 1

    @property
    def is_maximum(self) -> bool:
        return all(isinstance(part.statistic, Maximum) for part in self.parts)

    @property
    def pair_namer(self) -> "Method":
        """Return the method that names the pairs: this, or the max test of a sum's coefficient."""
        if any(isinstance(part.statistic, Maximum) for part in self.parts):
            return self
        maximum = Maximum(self.parts[0].statistic.coefficient.removeprefix("w-"))
        return next(method for method in METHODS.values() if method.parts == (Part(maximum),))

    @property
    def coefficients(self) -> frozenset[str]:
        return frozenset(part.statistic.coefficient for part in self.parts + self.pair_namer.parts)

    @property
    def keeps_ties(self) -> bool:
        return self.coefficients <= {"tau", "rho", "rho-hat"}

    @property
    def least_n(self) -> int:
        # With two rows every correlation is ±1, and its square cannot vary.
        squares = any(part.statistic.kind == "sumsq" for part in self.parts)
        return max(3 if squares else 2, *map(least_n, self.coefficients))


_DHS = "Drton, Han and Shi (2020)"
_HCL = "Han, Chen and Liu (2017)"
_LD = "Leung and Drton (2018)"
_SHI = "Shi, Jiang, Du and Miao (2024)"

# Leung and Drton's ζ and η, on this package's scales. η is 0 where the kernel is not degenerate.
_ZETA = {"tau": 1 / 9, "rho-hat": 1 / 9, "tau-star": 1 / 100, "d": 1 / 900}
_ETA = {"tau": 0, "rho-hat": 0, "tau-star": (3 / 350) ** 2, "d": (1 / 1050) ** 2}


def _single(name: str, statistic: Statistic, good_at: str, source: str) -> Method:
    return Method(name, (Part(statistic),), good_at, source)


def _leung_drton(form: str, coefficient: str, good_at: str) -> Method:
    """Return their sum of squares ("s"), of unbiased squares ("t") or of coefficients ("z")."""
    k, zeta, eta = DEGREE[coefficient], _ZETA[coefficient], _ETA[coefficient]

    def spread(n: int, p: int) -> float:
        if not eta:
            return k * p * sqrt(zeta / (2 * n)) if form == "z" else k**2 * p * zeta / n
        u = n / comb(k, 2)
        if form == "z":
            return p * sqrt(zeta) / u
        return 2 * p * sqrt(zeta**2 + (6 if form == "s" else 2) * eta) / u**2

    kind, summed = ("sumsq" if form == "s" else "sum"), ("w-" if form == "t" else "") + coefficient
    return _single(f"ld-{form}-{coefficient}", Sum(kind, summed, spread), good_at, _LD)


_FEW_MONOTONE = "a few pairs that rise or fall together"
_MANY_MONOTONE = "many weak pairs that rise or fall together"
_MANY_RISING = "many weak pairs that all rise together"
_FEW_ANY = "a few strong pairs, straight or curved"
_MANY_ANY = "many weak pairs, straight or curved"

# The weights keep the worst loss against the best single test low: see docs/choosing.md.
_OMNIBUS = (
    Part(Maximum("tau"), "hcl-tau", _FEW_MONOTONE, weight=1.0),
    Part(Maximum("d"), "dhs-d", _FEW_ANY, weight=1 / 3),
    Part(Maximum("xi"), "max-xi", "a few pairs that curve or oscillate", weight=2 / 3),
    Part(Sum("sum", "tau"), "ld-z-tau", _MANY_RISING, weight=2 / 3),
    Part(Sum("sumsq", "tau"), "mao-tau", _MANY_MONOTONE, weight=1 / 3),
    Part(Sum("sum", "tau-star"), "ld-z-tau-star", _MANY_ANY, weight=1.0),
)
_ADAPTIVE = (
    Part(Maximum("tau"), "hcl-tau", _FEW_MONOTONE),
    Part(Sum("sumsq", "tau"), "mao-tau", _MANY_MONOTONE),
)

METHODS = {
    method.name: method
    for method in (
        Method("omnibus", _OMNIBUS, "any of the kinds below; the default", "rankindep", True),
        _single("dhs-d", Maximum("d"), _FEW_ANY, _DHS),
        _single("dhs-r", Maximum("r"), _FEW_ANY, _DHS),
        _single("dhs-tau-star", Maximum("tau-star"), _FEW_ANY, _DHS),
        _single("hcl-tau", Maximum("tau"), _FEW_MONOTONE, _HCL),
        _single("hcl-rho", Maximum("rho"), _FEW_MONOTONE, _HCL),
        _single("hcl-rho-hat", Maximum("rho-hat"), _FEW_MONOTONE, _HCL),
        _single("hcl-tau-hat", Maximum("rho"), "the same test as hcl-rho", _HCL),
        Method("adaptive-tau", _ADAPTIVE, "few or many pairs that rise or fall", _SHI),
        _single("mao-tau", Sum("sumsq", "tau"), _MANY_MONOTONE, "Mao (2018)"),
        _leung_drton("s", "tau", _MANY_MONOTONE),
        _single("ld-s-rho", Sum("sumsq", "rho", lambda n, p: p / n), _MANY_MONOTONE, _LD),
        _leung_drton("s", "rho-hat", _MANY_MONOTONE),
        _leung_drton("s", "tau-star", "several moderate pairs, straight or curved"),
        _leung_drton("s", "d", "several moderate pairs, straight or curved"),
        _leung_drton("t", "tau", "as ld-s-tau, unbiased"),
        _leung_drton("t", "rho-hat", "as ld-s-rho-hat, unbiased; slow"),
        _leung_drton("t", "tau-star", "as ld-s-tau-star, unbiased; small n only"),
        _leung_drton("t", "d", "as ld-s-d, unbiased; small n only"),
        _leung_drton("z", "tau", _MANY_RISING),
        _leung_drton("z", "rho-hat", _MANY_RISING),
        _leung_drton("z", "tau-star", _MANY_ANY),
        _leung_drton("z", "d", _MANY_ANY),
    )
}
