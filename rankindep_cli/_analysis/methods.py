"""Every test of mutual independence, as one entry each. The manual has the formulas."""

from dataclasses import dataclass, replace
from functools import partial
from math import comb, sqrt
from typing import Self

from rankindep_cli._nulls.statistics import Combination, Maximum, Part, Statistic, Sum
from rankindep_cli._pairs.coefficients import (
    BENDS,
    CATEGORY,
    CHEAP_SUMS,
    DEGREE,
    coefficient,
    least_n,
    sum_only,
)


@dataclass(frozen=True, kw_only=True)
class Method(Combination):
    """A test that users can name.

    Attributes:
        good_at: What it finds, in plain words.
        source: Whose it is.
        has_bends: Whether a pair with a coarse variable goes by bends, in place of xi and D.
    """

    name: str
    good_at: str
    source: str
    has_bends: bool = False

    @property
    def is_maximum(self) -> bool:
        return not self.sums

    def with_bends(self) -> Self:
        """Return the method as it is run where some variables are coarse."""
        if not self.has_bends:
            return self
        parts = []
        for part in self.parts:
            name = part.statistic.coefficient
            if isinstance(part.statistic, Maximum) and name in BENDS:
                part = replace(part, statistic=Maximum(BENDS[name]))
            parts.append(part)
        return replace(self, parts=tuple(parts))

    @property
    def pairs_from(self) -> "Method":
        """The method that names the pairs: this, or the max test of a sum's coefficient."""
        if self.maxima:
            return self
        maximum = Maximum(self.parts[0].statistic.coefficient.removeprefix("w-"))
        return next(method for method in METHODS.values() if method.parts == (Part(maximum),))

    @property
    def coefficients(self) -> frozenset[str]:
        """What must be computed: a coefficient that is only added up may have a cheaper form."""
        statistics = [part.statistic for part in self.parts + self.pairs_from.parts]
        names = {each.coefficient for each in statistics}
        in_full = {each.coefficient for each in statistics if each.kind != "sum"}
        cheap = (names - in_full).intersection(CHEAP_SUMS.values())
        return frozenset((names - cheap) | {sum_only(name) for name in cheap})

    @property
    def keeps_ties(self) -> bool:
        return all(coefficient(name).own_law for name in self.coefficients)

    @property
    def has_formula(self) -> bool:
        return all(part.statistic.has_formula for part in self.parts)

    @property
    def least_n(self) -> int:
        # With two rows every correlation is ±1, and its square cannot vary.
        has_squares = any(part.statistic.kind == "sumsq" for part in self.parts)
        return max(3 if has_squares else 2, *map(least_n, self.coefficients))


_DHS = "Drton, Han and Shi (2020)"
_HCL = "Han, Chen and Liu (2017)"
_LD = "Leung and Drton (2018)"
_SHI = "Shi, Jiang, Du and Miao (2024)"

# Leung and Drton's ζ and η, on this package's scales. η is 0 where the kernel is not degenerate.
_ZETA = {"tau": 1 / 9, "rho-hat": 1 / 9, "tau-star": 1 / 100, "d": 1 / 900}
_ETA = {"tau": 0, "rho-hat": 0, "tau-star": (3 / 350) ** 2, "d": (1 / 1050) ** 2}


def _single(name: str, statistic: Statistic, good_at: str, source: str) -> Method:
    return Method((Part(statistic),), name=name, good_at=good_at, source=source)


def _spread_of_sum(name: str, n: int, p: int) -> float:
    k = DEGREE[name]
    if _ETA[name]:
        return p * sqrt(_ZETA[name]) / (n / comb(k, 2))
    return k * p * sqrt(_ZETA[name] / (2 * n))


def _spread_of_squares(name: str, eta_factor: int, n: int, p: int) -> float:
    k = DEGREE[name]
    if _ETA[name]:
        return 2 * p * sqrt(_ZETA[name] ** 2 + eta_factor * _ETA[name]) / (n / comb(k, 2)) ** 2
    return k**2 * p * _ZETA[name] / n


def _spread_of_rho(n: int, p: int) -> float:
    return p / n


def _ld_s(name: str, good_at: str) -> Method:
    """Return Leung and Drton's sum of a coefficient's squares."""
    statistic = Sum(name, is_square=True, spread=partial(_spread_of_squares, name, 6))
    return _single(f"ld-s-{name}", statistic, good_at, _LD)


def _ld_t(name: str, good_at: str) -> Method:
    """Return their sum of its unbiased squares."""
    statistic = Sum(f"w-{name}", spread=partial(_spread_of_squares, name, 2))
    return _single(f"ld-t-{name}", statistic, good_at, _LD)


def _ld_z(name: str, good_at: str) -> Method:
    """Return their sum of the coefficient itself."""
    return _single(f"ld-z-{name}", Sum(name, spread=partial(_spread_of_sum, name)), good_at, _LD)


_FEW_MONOTONE = "a few pairs that rise or fall together"
_MANY_MONOTONE = "many weak pairs that rise or fall together"
_ANY_MONOTONE = "few or many pairs that rise or fall"
_MANY_RISING = "many weak pairs that all rise together"
_FEW_ANY = "a few strong pairs, straight or curved"
_MANY_ANY = "many weak pairs, straight or curved"

# The weights keep the worst loss against the best single test low: see docs/reference/methods.md.
_OMNIBUS = (
    Part(Maximum("tau"), "hcl-tau", _FEW_MONOTONE, weight=1.0),
    Part(Maximum("d"), "dhs-d", _FEW_ANY, weight=1 / 3),
    Part(Maximum("xi"), "max-xi", "a few pairs that curve or oscillate", weight=2 / 3),
    Part(Sum("tau"), "ld-z-tau", _MANY_RISING, weight=2 / 3),
    Part(Sum("tau", is_square=True), "mao-tau", _MANY_MONOTONE, weight=1 / 3),
    Part(Sum("tau-star"), "ld-z-tau-star", _MANY_ANY, weight=1.0),
)
OF_CATEGORIES = Part(Maximum(CATEGORY), "categories", "a few pairs with a category")
_ADAPTIVE = (
    Part(Maximum("tau"), "hcl-tau", _FEW_MONOTONE),
    Part(Sum("tau", is_square=True), "mao-tau", _MANY_MONOTONE),
)

METHODS = {
    method.name: method
    for method in (
        Method(
            _OMNIBUS,
            ranks_parts=True,
            has_bends=True,
            name="omnibus",
            good_at="any of the kinds below; the default",
            source="rankindep",
        ),
        _single("dhs-d", Maximum("d"), _FEW_ANY, _DHS),
        _single("dhs-r", Maximum("r"), _FEW_ANY, _DHS),
        _single("dhs-tau-star", Maximum("tau-star"), _FEW_ANY, _DHS),
        _single("hcl-tau", Maximum("tau"), _FEW_MONOTONE, _HCL),
        _single("hcl-rho", Maximum("rho"), _FEW_MONOTONE, _HCL),
        _single("hcl-rho-hat", Maximum("rho-hat"), _FEW_MONOTONE, _HCL),
        _single("hcl-tau-hat", Maximum("rho"), "the same test as hcl-rho", _HCL),
        Method(_ADAPTIVE, name="adaptive-tau", good_at=_ANY_MONOTONE, source=_SHI),
        _single("mao-tau", Sum("tau", is_square=True), _MANY_MONOTONE, "Mao (2018)"),
        _ld_s("tau", _MANY_MONOTONE),
        _single("ld-s-rho", Sum("rho", is_square=True, spread=_spread_of_rho), _MANY_MONOTONE, _LD),
        _ld_s("rho-hat", _MANY_MONOTONE),
        _ld_s("tau-star", "several moderate pairs, straight or curved"),
        _ld_s("d", "several moderate pairs, straight or curved"),
        _ld_t("tau", "as ld-s-tau, unbiased"),
        _ld_t("rho-hat", "as ld-s-rho-hat, unbiased; slow"),
        _ld_t("tau-star", "as ld-s-tau-star, unbiased; small n only"),
        _ld_t("d", "as ld-s-d, unbiased; small n only"),
        _ld_z("tau", _MANY_RISING),
        _ld_z("rho-hat", _MANY_RISING),
        _ld_z("tau-star", _MANY_ANY),
        _ld_z("d", _MANY_ANY),
    )
}
LINEAR = _single("hcl-linear", Maximum("linear"), "scores of your own", _HCL)
