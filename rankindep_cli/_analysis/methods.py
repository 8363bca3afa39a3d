"""Every test of mutual independence, as one entry each. The manual has the formulas."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from math import comb, sqrt

from rankindep_cli._nulls.statistics import Combination, Maximum, Part, Statistic, Sum
from rankindep_cli._pairs import coefficients as kinds
from rankindep_cli._pairs.coefficients import DEGREE, coefficient, least_n, sum_only


@dataclass(frozen=True, kw_only=True)
class Method(Combination):
    name: str
    good_at: str
    source: str

    @property
    def is_maximum(self) -> bool:
        return len(self.maxima) == len(self.parts)

    def with_bends(self, names: Collection[str]) -> "Method":
        """Return the method with each of these bends in place of the maximum it stands in for."""
        swaps: dict[Statistic, Statistic]
        swaps = {Maximum(k): Maximum(bend) for k, bend in kinds.BENDS.items() if bend in names}
        parts = (replace(p, statistic=swaps.get(p.statistic, p.statistic)) for p in self.parts)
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
        whole = {s.coefficient for s in statistics if s.kind != "sum"}
        summed = {s.coefficient for s in statistics} - whole
        return frozenset(
            [*whole, *(sum_only(k) if sum_only(k) in kinds.CHEAP_SUMS else k for k in summed)]
        )

    @property
    def keeps_ties(self) -> bool:
        return all(coefficient(name).own_law for name in self.coefficients)

    @property
    def has_formula(self) -> bool:
        return all(part.statistic.has_formula for part in self.parts)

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
    return Method((Part(statistic),), name=name, good_at=good_at, source=source)


def _leung_drton(form: str, name: str, good_at: str) -> Method:
    """Return their sum of squares ("s"), of unbiased squares ("t") or of coefficients ("z")."""
    k, zeta, eta = DEGREE[name], _ZETA[name], _ETA[name]

    def spread(n: int, p: int) -> float:
        if not eta:
            return k * p * sqrt(zeta / (2 * n)) if form == "z" else k**2 * p * zeta / n
        u = n / comb(k, 2)
        if form == "z":
            return p * sqrt(zeta) / u
        return 2 * p * sqrt(zeta**2 + (6 if form == "s" else 2) * eta) / u**2

    kind, summed = ("sumsq" if form == "s" else "sum"), ("w-" if form == "t" else "") + name
    return _single(f"ld-{form}-{name}", Sum(kind, summed, spread), good_at, _LD)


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
        Method(
            _OMNIBUS,
            ranks_parts=True,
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
LINEAR = _single("hcl-linear", Maximum("linear"), "scores of your own", _HCL)
