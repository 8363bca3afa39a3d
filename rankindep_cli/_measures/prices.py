"""A fixed list of prices for work, in nanoseconds on one core of an ordinary machine.

The plan counts in these prices when it chooses between draws and a formula, so changing one can
change a p-value. They are therefore round numbers of their own, which no kernel and no clock has
a say in. They also size the jobs for threads and clusters, which needs no more than a rough guess.
"""

from collections.abc import Collection
from dataclasses import dataclass
from math import comb, inf, log2
from statistics import fmean
from typing import NamedTuple

from rankindep_cli._pairs.coefficients import DEGREE, coefficient, sum_only, without_bends
from rankindep_cli._pairs.pair_sets import WIDEST, PairSet, Rectangle
from rankindep_cli._pairs.quadratic import MOST_LEVELS


class _Rate(NamedTuple):
    """A pair costs a n + b n², or by a tree c n log₂ n if that is less."""

    a: float
    b: float = 0.0
    c: float = inf

    def at(self, n: float) -> float:
        return min(self.a * n + self.b * n * n, self.c * n * log2(max(n, 2)))


_PLAIN_RATES = {
    "tau": _Rate(0, 0.00055, 0.4),
    "rho": _Rate(0.02),
    "rho-hat": _Rate(0.02, 0.00055, 0.4),
    "linear": _Rate(0.2),
    "xi": _Rate(0.03),
    "d": _Rate(0.15, 0.001, 0.4),
    "r": _Rate(0.45, 0.002, 0.6),
    "tau-star": _Rate(0.45, 0.002, 0.6),
    sum_only("tau-star"): _Rate(0.15, 0.001, 0.6),
    "w-tau": _Rate(0.35, 0.002, 0.4),
    "w-rho-hat": _Rate(0, 0.5),
}
_TIED_TAU = _Rate(0, 0.0015, 0.6)
_FEW_LEVELS = 64  # Up to here, tied tau can be counted from a table of the levels.
_A_LEVEL = 0.015  # For each level and row of such a table.
_A_TABLE_CELL = 0.6  # Of a table of tau*, D or R.
_A_TABLE_ROW = 0.007  # For each of its levels.
_A_NEIGHBOUR = 12  # A row of xi with ties kept.
_A_COEFFICIENT = 3  # Storing and reducing it, for one pair.
_AN_OWN_LAW = 30  # Standardising one pair, and looking up the few that are near the level.
_A_CELL_PREPARED = 10  # For each tile that its column is in.
_A_COLUMN_PREPARED = 300
_A_CELL_DRAWN = 2.5
_A_CELL_SHUFFLED = 7.5
_FULL_VECTORS = 64  # A first table with fewer variables leaves some of a kernel's lanes idle.


@dataclass(frozen=True)
class Prices:
    """What the pairs of one data set cost. By default they are of plain ranks.

    Attributes:
        n: The number of rows.
        by_own_laws: Whether the coefficients keep ties, gaps and groups.
        has_fit: Whether they are measured by the residuals of a fit.
        stored_share: The share of the cells that such a measure visits. It is less than 1 if it
            skips the zeros of sparse variables.
        groups: The number of groups of rows.
        gaps: The mean number of gaps in a variable.
        levels: The numbers of different values, in some typical variables.
        labels: The number of different values of a screen's x.
        has_fine: Whether there are fine variables, whose pairs need the kernels of plain ranks.
        tied_pairs: The share of the pairs whose ties xi, D, R and tau* keep even in a sum.
    """

    n: int
    by_own_laws: bool = False
    has_fit: bool = False
    stored_share: float = 1.0
    groups: int = 1
    gaps: float = 0.0
    levels: tuple[int, ...] = (2,)
    labels: int = 2
    has_fine: bool = True
    tied_pairs: float = 0.0

    def pair(self, names: Collection[str], p: int) -> float:
        """Return the price of these coefficients for one of the pairs among p columns."""
        own = [name for name in names if self.by_own_laws and coefficient(name).own_law]
        plain = set(names).difference(own)
        if self.has_fine:
            plain |= {name for name in without_bends(own) if coefficient(name).any_shape}
        return self._plain(plain, p) + sum(self._by_own_law(name, p) for name in own)

    def tied_tables(self, names: Collection[str], p: int) -> float:
        """Return what the tied pairs add to the mean price of tau*, D or R, in one group."""
        if self.has_fit or self.groups > 1:
            return 0.0
        levels = fmean(min(k, MOST_LEVELS) for k in self.levels)
        a_table = _A_TABLE_CELL * levels**2 + _A_TABLE_ROW * self.n * max(levels, 4)
        idleness = 1 + _FULL_VECTORS / p
        return len(names) * self.tied_pairs * (idleness * a_table + self._standardising(p))

    def untied_draw(self, names: Collection[str], pairs: PairSet) -> float:
        """Return the price of one draw of independent ranks."""
        return _A_CELL_DRAWN * self.n * pairs.p + pairs.count * self._plain(names, pairs.p)

    def shuffle(self, names: Collection[str], pairs: PairSet) -> float:
        """Return the price of one shuffle: of a rectangle's second table, or of every column."""
        if not isinstance(pairs, Rectangle):
            return _A_CELL_SHUFFLED * self.n * pairs.p + pairs.count * self.pair(names, pairs.p)
        idleness = max(1.0, _FULL_VECTORS / pairs.first) ** 0.5
        measuring = idleness * pairs.count * self.pair(names, WIDEST)  # Many draws share a tile.
        return _A_CELL_SHUFFLED * self.n * pairs.second + measuring

    def _plain(self, names: Collection[str], p: int) -> float:
        """Coefficients that are computed together cost little more than the dearest of them."""
        if not names:
            return 0.0
        dearest = max(self._plain_kernel(name) for name in names)
        return dearest + _A_COEFFICIENT * len(names) + self._preparing(p)

    def _plain_kernel(self, name: str) -> float:
        if name in _PLAIN_RATES:
            return _PLAIN_RATES[name].at(self.n)
        subsets = comb(self.n, DEGREE[name.removeprefix("w-")])  # The other unbiased squares.
        return subsets * (1 + 40 / self.n)

    def _by_own_law(self, name: str, p: int) -> float:
        kind = coefficient(name)
        if kind.compares_groups and self.has_fit:
            return 300 + self.labels * self._product(p)
        if kind.compares_groups:
            return 15 + 0.2 * self.n + 2 * self.labels
        if kind.own_law == "tau" and not self.has_fit:
            return self._standardising(p) + self._tied_tau()
        if kind.any_shape:
            return self._any_shape(name, p)
        products = 2 if kind.on_fine == "xi" else 1  # A bend each way.
        return products * self._product(p)

    def _any_shape(self, name: str, p: int) -> float:
        if self.has_fit or self.groups > 1:
            return 4 * self._product(p)
        if coefficient(name).is_quadratic:
            return self.tied_tables([name], p)
        return self.tied_pairs * _A_NEIGHBOUR * self.n

    def _product(self, p: int) -> float:
        """Return the price of a rho with its own law, between trends or bends."""
        if self.has_fit:
            all_cells = 0.2 * self.n + 3 * self._preparing(p)
            return _AN_OWN_LAW + self.stored_share * all_cells
        a_row = 1.0 if self.gaps else 0.05  # With gaps, each pair is ranked on its own.
        return self._standardising(p) + a_row * self.n

    def _standardising(self, p: int) -> float:
        price = _AN_OWN_LAW + 0.25 * self.groups + self._preparing(p)
        if self.gaps:
            price += 25 * self.groups + 1.5 * fmean(self.levels) + 3 * self.gaps
        return price * (1 + min(p, WIDEST) / p)  # Tiles on the diagonal are computed whole.

    def _tied_tau(self) -> float:
        rows = self.n / self.groups
        by_levels = [_A_LEVEL * rows * k if k <= _FEW_LEVELS else inf for k in self.levels]
        return self.groups * fmean(min(price, _TIED_TAU.at(rows)) for price in by_levels)

    def _preparing(self, p: int) -> float:
        """Return a pair's share in preparing the columns of its tile."""
        return (_A_COLUMN_PREPARED + _A_CELL_PREPARED * self.n) / min(p, WIDEST)
