"""What the planning starts from: the `Needs` of an analysis, and the `Facts` about its data."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Self

from rankindep_cli._measures.prices import Prices
from rankindep_cli._pairs.coefficients import coefficient, without_bends
from rankindep_cli._pairs.pair_sets import PairSet
from ..options import Options
from ..plan import Null, Plan, Treatment

Names = frozenset[str]


def has_own_law(names: Collection[str]) -> bool:
    """Tell whether any of these coefficients can be judged with its ties and gaps kept."""
    return any(coefficient(name).own_law for name in names)


@dataclass(frozen=True, kw_only=True)
class Needs:
    """What an analysis may want of its data, as far as that is known before they are ranked.

    Attributes:
        coefficients: What it measures if no variable is coarse.
        with_bends: What it measures if some are.
        has_own_laws: Whether it could judge any of them by each pair's own law.
        keeps_ties, keeps_gaps: Whether it could keep them.
        fits_pasts: Whether coarse series are fitted to their own past, or have their ties broken.
        takes_sparse: Whether it could do without a dense array, if the data are mostly zeros.
        takes_pooled: Whether it could even then use a fit to classes of rows. That allows no
            shuffles, and so no draws and no sums.
        keeps_constants: Whether it has constant variables too, whose ties are no matter.
        has_replicates: Whether a screen's omnibus also compares the few values of x as groups.
    """

    coefficients: Names
    with_bends: Names
    has_own_laws: bool
    keeps_ties: bool
    keeps_gaps: bool
    fits_pasts: bool
    takes_sparse: bool = False
    takes_pooled: bool = False
    keeps_constants: bool = False
    has_replicates: bool = False

    @classmethod
    def of(cls, names: Collection[str], options: Options, *, is_plain: bool = False) -> Self:
        """Return the usual needs of these coefficients, or those of a method of plain ranks."""
        is_own = has_own_law(names) and not is_plain
        return cls(
            coefficients=frozenset(names),
            with_bends=frozenset(names),
            has_own_laws=is_own,
            keeps_ties=is_own and options.ties != "random",
            keeps_gaps=is_own and options.missing != "random",
            fits_pasts=is_own and options.null != "asymptotic",
        )

    @property
    def compares_groups(self) -> bool:
        return any(coefficient(name).compares_groups for name in self.coefficients)

    @property
    def plain(self) -> list[str]:
        """The coefficients that need even a coarse variable's ties broken."""
        own = {name for name in self.with_bends if self.has_own_laws and coefficient(name).own_law}
        return sorted(self.with_bends - own)

    @property
    def finds_curves(self) -> bool:
        """Whether it measures coarse variables' bends, or fine ones with their ties broken."""
        return any(coefficient(name).any_shape for name in without_bends(self.with_bends))

    @property
    def on_fine(self) -> Names:
        """What stands in for its bends between fine variables: xi, D, or nothing."""
        return without_bends(name for name in self.with_bends if coefficient(name).on_fine)


@dataclass(frozen=True, kw_only=True)
class Facts:
    """What the survey found. By default the data are tidy.

    Attributes:
        prices: Those of the work on these data.
        has_coarse: Whether any variable has so many ties or gaps that xi and D would be noise.
        has_categories: Whether any is a category of more than two levels.
        has_fit: Whether the variables were fitted to covariates, or coarse series to their pasts.
        has_unequal_rows: Whether some rows of a screen are more precise than others.
        greatest_noise, mean_noise: Over the variables, the share of the variance of one's ranks
            that would be drawn at random, were its ties broken and its gaps filled.
        adjustment, doubts: As in `Plan`.
    """

    pairs: PairSet
    prices: Prices
    has_ties: bool = False
    has_gaps: bool = False
    has_groups: bool = False
    has_coarse: bool = False
    has_categories: bool = False
    has_fit: bool = False
    has_covariates: bool = False
    has_unequal_rows: bool = False
    greatest_noise: float = 0.0
    mean_noise: float = 0.0
    adjustment: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()

    def plan(self, treatment: Treatment, nulls: Mapping[str, Null]) -> Plan:
        """Put the choices together. `nulls` has one for each method, by its name."""
        ties = "kept" if treatment.keeps_ties else "random"
        missing = "pairwise" if treatment.keeps_gaps else "random"
        first = next(iter(nulls.values()))
        reasons = [f"{method}: {null.reason}" for method, null in nulls.items()]
        return Plan(
            ties=ties if self.has_ties else "none",
            missing=missing if self.has_gaps else "none",
            adjustment=self.adjustment,
            doubts=self.doubts,
            null=first.source.value,
            draws=first.draws,
            reasons=(treatment.reason, *reasons),
            _treatment=treatment,
            _nulls=tuple(nulls.values()),
        )
