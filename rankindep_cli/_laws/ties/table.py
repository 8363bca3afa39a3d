"""The margins of one pair's contingency table, and what follows from them in closed form.

Let A and B be a row's number of rows below it less those above, in each of the two variables.
Rho's numerator is Σ A B here, without its divisor. Tau's is the number of concordant couples of
rows less the discordant ones.
"""

from dataclasses import dataclass
from functools import cached_property
from math import sqrt
from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints
from ..last_bits import whole_part
from .counting import log_factorials


class Steps(NamedTuple):
    """The distance between neighbouring numerators, and that between their clusters."""

    lattice: float
    clusters: float


class End(NamedTuple):
    """The largest numerator, and the log of its chance."""

    numerator: float
    log_chance: float


@dataclass(frozen=True, eq=False)
class Table:
    """A contingency table of which only the margins are known.

    Attributes:
        rows: How many observations are at each level of one variable, from the lowest up.
        columns: The same for the other variable.
        is_rho: Whether the numerator is rho's, or else tau's.
    """

    rows: Ints
    columns: Ints
    is_rho: bool

    @property
    def total(self) -> float:
        """The number of observations, m."""
        return float(self.rows.sum())

    @cached_property
    def deviation(self) -> float:
        """The numerator's standard deviation over all shuffles (Daniels, 1944).

        With U and V the numbers of untied ordered couples in each variable, the variance is

            rho:  ΣA² ΣB² / (m - 1)
            tau:  (ΣA² - U) (ΣB² - V) / (m (m - 1) (m - 2)) + U V / (2 m (m - 1))
        """
        m = self.total
        a = _sum_of_squared_scores(self.rows)
        b = _sum_of_squared_scores(self.columns)
        if self.is_rho:
            return sqrt(a * b / (m - 1))
        u = m * m - _sum_of_squares(self.rows)
        v = m * m - _sum_of_squares(self.columns)
        return sqrt(((a - u) * (b - v) / max(m - 2, 1) + u * v / 2) / (m * (m - 1)))

    @cached_property
    def steps(self) -> Steps:
        """How far apart the numerator's values lie. For tau these are approximate."""
        row_gaps = _score_gaps(self.rows)
        column_gaps = _score_gaps(self.columns)
        lattice = float(np.gcd.reduce(row_gaps)) * float(np.gcd.reduce(column_gaps))
        widest = float(row_gaps.max()) * float(column_gaps.max())
        if self.is_rho:
            return Steps(lattice, widest)
        m = self.total
        least = 2.0 if widest < 2 * m else 1.0  # With few ties, tau's numerator keeps its parity.
        return Steps(max(least, lattice / m), widest / m)

    @property
    def step(self) -> float:
        """The step to correct a smooth tail for. Half of a cluster lies beyond a typical value."""
        return max(self.steps.lattice, self.steps.clusters / 2)

    @property
    def least_step(self) -> float:
        """The least by which swapping two rows' values can lower the largest numerator."""
        a = _score_gaps(self.rows).min()
        b = _score_gaps(self.columns).min()
        return float(a * b if self.is_rho else max(a, b))

    @cached_property
    def end(self) -> End:
        """That of the one table in which both variables rise together.

        Its chance is the hypergeometric Π r! Π c! / (m! Π cell!).
        """
        borders = np.concatenate([np.cumsum(self.rows), np.cumsum(self.columns)])
        stops = np.sort(borders)  # Where each cell ends. A repeat makes an empty cell.
        cells = stops.copy()
        cells[1:] -= stops[:-1]
        logs = log_factorials(int(self.total))
        log_chance = logs[self.rows].sum() + logs[self.columns].sum() - logs[cells].sum() - logs[-1]
        if self.is_rho:
            products = cells * _scores_at(self.rows, stops) * _scores_at(self.columns, stops)
            return End(float(products.sum()), log_chance)
        tied = _sum_of_squares(self.rows) + _sum_of_squares(self.columns) - _sum_of_squares(cells)
        return End((self.total * self.total - tied) / 2, log_chance)

    @property
    def is_symmetric(self) -> bool:
        """Whether a margin reads the same both ways, so that the law is symmetric about 0."""
        return any(np.array_equal(margin, margin[::-1]) for margin in (self.rows, self.columns))

    def turned(self) -> "Table":
        """Return the table whose numerator is minus this one's."""
        return Table(self.rows, self.columns[::-1].copy(), self.is_rho)

    def merged(self, most: int) -> "Table":
        """Return a table with neighbouring levels merged, so that neither margin has more."""
        if max(len(self.rows), len(self.columns)) <= most:
            return self
        return Table(_merged(self.rows, most), _merged(self.columns, most), self.is_rho)


def _sum_of_squares(counts: Ints) -> float:
    return float(np.square(counts, dtype=float).sum())


def _sum_of_squared_scores(counts: Ints) -> float:
    """Return ΣA² = (m³ - Σ t³) / 3, for levels of t rows."""
    sizes = counts.astype(float)
    m = float(sizes.sum())
    return (m * m * m - float((sizes * sizes * sizes).sum())) / 3


def _score_gaps(counts: Ints) -> Ints:
    """Return by how much A rises from each level to the next."""
    return counts[1:] + counts[:-1]


def _scores_at(counts: Ints, places: Ints) -> Floats:
    """Return A for the observations at these places in rising order, counted from 1."""
    ends = np.cumsum(counts)
    scores = 2.0 * ends - counts - ends[-1]
    return scores[np.searchsorted(ends, places)]


def _merged(counts: Ints, most: int) -> Ints:
    """Merge neighbouring levels into at most so many, the narrowest at the two ends."""
    if len(counts) <= most:
        return counts
    middles = (np.cumsum(counts) - counts / 2) / counts.sum()
    bins = whole_part(np.arccos(1 - 2 * middles) * most / np.pi)
    sums = np.bincount(bins, counts)
    return sums[sums > 0].astype(np.int64)
