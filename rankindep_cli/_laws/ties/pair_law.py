"""The null law of one pair's numerator in one group, from the sizes of both columns' levels.

It is counted exactly where that is cheap. Between two columns that are mostly one value, the law
falls in steps that no smooth curve follows, so it is counted with their small levels merged. Any
other comes from a double saddlepoint. A law that is not exact is read on the scale of z.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Ints
from ..distributions import normal_tail, scores_of
from .counting import exact_law, log_factorials
from .tilting import Path, upper_path

_MOST_LEVELS = 16
_MOST_CELLS = 360
_DOMINANT = 0.7  # The share of one level from which a law can fall in steps.
_LEAST_CHANCE = 1e-17
_RUNGS_A_HALVING = 8
_BRIDGE = np.linspace(0, 1, 9)[1:]
_FAR = 1e4


@dataclass(frozen=True, eq=False)
class Table:
    """The margins of a contingency table. Rho's numerator is Σ A B here, without its divisor."""

    rows: Ints
    columns: Ints
    is_rho: bool

    @cached_property
    def deviation(self) -> float:
        m = float(self.rows.sum())
        a, b = ((m**3 - (side**3.0).sum()) / 3 for side in (self.rows, self.columns))
        if self.is_rho:
            return float(np.sqrt(a * b / (m - 1)))
        u, v = (m * m - (side**2.0).sum() for side in (self.rows, self.columns))
        return float(np.sqrt(((a - u) * (b - v) / max(m - 2, 1) + u * v / 2) / (m * (m - 1))))

    @cached_property
    def steps(self) -> tuple[float, float]:
        """The distance between neighbouring numerators, and that between their clusters."""
        gaps = [side[1:] + side[:-1] for side in (self.rows, self.columns)]
        lattice, widest = (float(f(gaps[0])) * float(f(gaps[1])) for f in (np.gcd.reduce, np.max))
        if self.is_rho:
            return lattice, widest
        m = float(self.rows.sum())
        return max(2.0 if widest < 2 * m else 1.0, lattice / m), widest / m

    @property
    def step(self) -> float:
        """The step to correct a smooth tail for. Half of a cluster lies beyond a typical value."""
        return max(self.steps[0], self.steps[1] / 2)

    @property
    def least_step(self) -> float:
        """The least by which swapping two rows' values can lower the largest numerator."""
        a, b = ((side[1:] + side[:-1]).min() for side in (self.rows, self.columns))
        return float(a * b if self.is_rho else max(a, b))

    @cached_property
    def end(self) -> tuple[float, float]:
        """The largest numerator and the log of its chance: that of the one table that rises."""
        edges = [np.cumsum(side) for side in (self.rows, self.columns)]
        stops = np.sort(np.concatenate(edges))  # A repeat makes an empty cell.
        cells, m = stops.copy(), int(stops[-1])
        cells[1:] -= stops[:-1]
        logs = log_factorials(m)
        log_chance = logs[self.rows].sum() + logs[self.columns].sum() - logs[cells].sum() - logs[m]
        if not self.is_rho:
            tied = (self.rows**2.0).sum() + (self.columns**2.0).sum() - (cells**2.0).sum()
            return (float(m) * m - tied) / 2, log_chance
        a, b = (
            (2.0 * edge - side - m)[np.searchsorted(edge, stops)]
            for edge, side in zip(edges, (self.rows, self.columns), strict=True)
        )
        return float((cells * a * b).sum()), log_chance

    def turned(self) -> "Table":
        """Return the table whose numerator is minus this one's."""
        return Table(self.rows, self.columns[::-1].copy(), self.is_rho)

    def merged(self, most: int) -> "Table":
        if max(len(self.rows), len(self.columns)) <= most:
            return self
        return Table(_merged(self.rows, most), _merged(self.columns, most), self.is_rho)


def _merged(counts: Ints, most: int) -> Ints:
    """Merge neighbouring levels into at most so many, the narrowest at the two ends."""
    if len(counts) <= most:
        return counts
    middles = (np.cumsum(counts) - counts / 2) / counts.sum()
    sums = np.bincount((np.arccos(1 - 2 * middles) * most / np.pi).astype(int), counts)
    return sums[sums > 0].astype(np.int64)


class Counted:
    """Numerators and their chances."""

    def __init__(self, table: Table, sums: Floats, chances: Floats) -> None:
        self.table, self.z, self.chances = table, sums / table.deviation, chances

    def curve(self) -> tuple[Floats, Floats]:
        """Return rising sizes of z, and the chance that each is reached."""
        sizes, which = np.unique(np.abs(self.z), return_inverse=True)
        tail = np.cumsum(np.bincount(which, self.chances)[::-1])[::-1]
        rungs = np.floor(np.log2(tail) * _RUNGS_A_HALVING)
        keep = np.ones(len(rungs), bool)
        keep[1:-1] = rungs[:-2] > rungs[2:]  # The first and the last of each rung.
        return sizes[keep], tail[keep].astype(float)

    def cumulants(self, tilts: Floats) -> Floats:
        """Return log E exp(tilt z)."""
        exponents = tilts[:, None] * self.z + np.log(self.chances)
        top = exponents.max(axis=1)
        return top + np.log(np.exp(exponents - top[:, None]).sum(axis=1))


class Tilted:
    """The saddlepoints on either side."""

    def __init__(self, table: Table) -> None:
        self.table = table
        upper = _Side(table)
        is_symmetric = any(np.array_equal(side, side[::-1]) for side in (table.rows, table.columns))
        self.sides = [upper, upper if is_symmetric else _Side(table.turned())]

    def curve(self) -> tuple[Floats, Floats]:
        tails = [side.tail for side in self.sides]
        sizes = np.union1d(tails[0][0], tails[1][0])
        # Just past the end of the shorter side, its share is gone.
        sizes = np.union1d(sizes, [min(z[-1] for z, _ in tails) * (1 + 1e-6)])
        sizes = sizes[sizes <= max(z[-1] for z, _ in tails)]
        tail = sum(normal_tail(np.interp(sizes, z, scores, right=np.inf)) for z, scores in tails)
        return sizes, np.minimum.accumulate(np.minimum(tail, 1))

    def cumulants(self, tilts: Floats) -> Floats:
        upper, lower = (side.cumulants(np.abs(tilts)) for side in self.sides)
        return np.where(tilts > 0, upper, lower)


class _Side:
    """The upper half of a law."""

    def __init__(self, table: Table) -> None:
        fewer = min(len(table.rows), len(table.columns), _MOST_LEVELS)
        self.table, self.small = table, table.merged(max(_MOST_LEVELS, _MOST_CELLS // fewer))
        self.last = self.small.end[0] - self.small.step / 2
        self.path: Path = upper_path(self.small.rows, self.small.columns, table.is_rho, self.last)

    @cached_property
    def tail(self) -> tuple[Floats, Floats]:
        """Rising z, and the one-sided normal score of the chance that each is reached."""
        path, scale = self.path, self.small.deviation
        step = self.table.step / self.table.deviation
        half = np.minimum(path.tilts * scale * step / 2, 300)
        spread = (
            np.log(path.tilts * np.sinh(half) / half)
            + (np.log(path.variances) + path.log_volumes) / 2
        )
        scores = path.roots + (spread - np.log(path.roots)) / path.roots
        z = path.sums / scale + step / 2
        end, log_chance = self.table.end[0] / self.table.deviation, self.table.end[1]
        chance = normal_tail(scores)
        sound = (z < end - step / 4) & (chance > np.exp(log_chance)) & (path.sums < self.last)
        sound = np.logical_and.accumulate(sound & (scores >= np.maximum.accumulate(scores)))
        z, scores = np.append(0, z[sound]), np.append(min(-step / 2, scores[0]), scores[sound])
        if scores[-1] > 7:
            return np.append(z, z[-1] * _FAR), np.append(scores, scores[-1] * _FAR)
        # From there on, the chance goes as a power of the distance to the end.
        shares, fine = _BRIDGE, self.table.least_step / self.table.deviation
        distances = (end - z[-1] + fine) ** (1 - shares) * fine**shares
        start = np.log(normal_tail(scores[-1:]))
        chances = np.exp(np.maximum(start + (log_chance - start) * shares, -600))
        bridge = np.sign(0.5 - chances) * scores_of(2 * np.minimum(chances, 1 - chances))
        return np.append(z, end + fine - distances), np.append(scores, bridge)

    def cumulants(self, tilts: Floats) -> Floats:
        """Return log E exp(tilt z) by Laplace's method, and straight on past the last tilt."""
        path = self.path
        known = path.tilts * self.small.deviation
        values = path.tilts * path.sums - (path.roots**2 + path.log_volumes) / 2
        inside = np.interp(tilts, np.append(0, known), np.append(0.5, values / known**2)) * tilts**2
        beyond = values[-1] + (tilts - known[-1]) * self.table.end[0] / self.table.deviation
        return np.where(tilts <= known[-1], inside, np.minimum(beyond, inside))


def pair_law(table: Table, effort: int) -> Counted | Tilted:
    """Return the best law that takes about `effort` steps of counting, or none at 0."""
    tries = [table]
    if min(table.rows.max(), table.columns.max()) >= _DOMINANT * table.rows.sum():
        tries += [
            table.merged(most)
            for most in (32, 16, 8)
            if most < len(table.rows) + len(table.columns)
        ]
    for each in tries if effort else ():
        if found := exact_law(each.rows, each.columns, each.is_rho, effort):
            return Counted(each, *found)
    return Tilted(table)


def score_curve(law: Counted | Tilted) -> Floats:
    """Return `[2, :]`: rising sizes of z from 0, and the normal scores of their p-values."""
    sizes, chances = law.curve()
    is_resolved = chances >= _LEAST_CHANCE
    sizes, scores = np.append(0, sizes[is_resolved]), np.append(0, scores_of(chances[is_resolved]))
    if scores[-1] > 7 or not is_resolved.all():  # Past any p-value, pairs still need an order.
        sizes, scores = np.append(sizes, sizes[-1] * _FAR), np.append(scores, scores[-1] * _FAR)
    return np.array([sizes, scores])
