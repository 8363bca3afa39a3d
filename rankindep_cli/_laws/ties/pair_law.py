"""The null law of one pair's numerator in one group, from the sizes of both columns' levels.

It is counted exactly where that is cheap. Between two columns that are mostly one value, the law
falls in steps that no smooth curve follows, so it is counted with their small levels merged. Any
other comes from a double saddlepoint. Every law is read on the scale of z, the numerator over its
standard deviation, so that the law of a merged table can stand for that of the whole one.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from rankindep_cli._runtime.arrays import Floats
from ..distributions import normal_tail, scores_of
from ..last_bits import TOLERANCE, whole_part
from .counting import exact_law
from .table import Table
from .tilting import upper_path

_DOMINANT = 0.7  # The share of one level from which a law can fall in steps.
_MERGED_COUNTS = (32, 16, 8)  # The numbers of levels at which such a law's count is tried.
_RUNGS_A_HALVING = 8  # A counted curve keeps two points for each of these.

# A saddlepoint merges each margin to so many levels, or one of them to more if the cells are few.
_MOST_LEVELS = 16
_MOST_CELLS = 360
_BRIDGE = np.linspace(0, 1, 9)[1:]  # The points from the last saddlepoint to the law's end.
_LEAST_LOG_CHANCE = -600  # A float holds such a chance.
_LEAST_FLOAT = 1e-300
LARGEST_SINH = 300  # A float holds the sinh of this.

_LEAST_CHANCE = 1e-17  # A curve is not trusted below this.
BEYOND_ANY_LEVEL = 7  # From this normal score on, only the order of the pairs matters.
_FAR = 1e4  # There a curve goes straight on, to so many times its last point.


class Curve(NamedTuple):
    """Rising sizes of z, and the chance that each is reached on either side."""

    sizes: Floats
    chances: Floats


class Scores(NamedTuple):
    """Rising z, and the one-sided normal score of the chance that each is reached."""

    z: Floats
    scores: Floats


class Counted:
    """A law that is known value by value.

    Args:
        table: The margins.
        sums: The possible numerators.
        chances: Their chances.
    """

    def __init__(self, table: Table, sums: Floats, chances: Floats) -> None:
        self.table = table
        self.z = sums / table.deviation
        self.chances = chances

    def curve(self) -> Curve:
        """Return the tail of z's size. Where its steps are slight, only some are kept."""
        sizes, which = np.unique(np.abs(self.z), return_inverse=True)
        tail = np.cumsum(np.bincount(which, self.chances)[::-1])[::-1].astype(float)
        rungs = whole_part(np.log2(tail) * _RUNGS_A_HALVING)
        is_kept = np.ones(len(rungs), bool)
        is_kept[1:-1] = rungs[:-2] > rungs[2:]  # The first and the last of each rung.
        return Curve(sizes[is_kept], tail[is_kept])

    def sides(self) -> tuple[Scores, Scores]:
        """Return the tails of z and of -z, at each of their values from 0 on."""
        return self._side(self.z), self._side(-self.z)

    def _side(self, z: Floats) -> Scores:
        order = np.argsort(-z)
        tail = np.clip(np.cumsum(self.chances[order]), _LEAST_FLOAT, 1 - 1e-15)
        is_kept = z[order] > -TOLERANCE
        return Scores(z[order][is_kept][::-1], -ndtri(tail[is_kept][::-1]))

    def cumulants(self, tilts: Floats) -> Floats:
        """Return log E exp(tilt z)."""
        exponents = tilts[:, None] * self.z + np.log(self.chances)
        top = exponents.max(axis=1)
        return top + np.log(np.exp(exponents - top[:, None]).sum(axis=1))


class Tilted:
    """A law that is known by its saddlepoints on either side."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._upper = _UpperHalf(table)
        self._lower = self._upper if table.is_symmetric else _UpperHalf(table.turned())

    def curve(self) -> Curve:
        """Return the tail of z's size: the sum of both sides' tails."""
        upper = self._upper.tail
        lower = self._lower.tail
        nearer_end, farther_end = sorted([upper.z[-1], lower.z[-1]])
        just_past = nearer_end * (1 + 1e-6)  # There the shorter side's share is gone.
        sizes = np.unique(np.concatenate([upper.z, lower.z, [just_past]]))
        sizes = sizes[sizes <= farther_end]
        chances = normal_tail(np.interp(sizes, upper.z, upper.scores, right=np.inf))
        chances += normal_tail(np.interp(sizes, lower.z, lower.scores, right=np.inf))
        return Curve(sizes, np.minimum.accumulate(np.minimum(chances, 1)))

    def sides(self) -> tuple[Scores, Scores]:
        """Return the tails of z and of -z."""
        return self._upper.tail, self._lower.tail

    def cumulants(self, tilts: Floats) -> Floats:
        """Return log E exp(tilt z)."""
        sizes = np.abs(tilts)
        return np.where(tilts > 0, self._upper.cumulants(sizes), self._lower.cumulants(sizes))


class _UpperHalf:
    """The law above 0, from the saddlepoints of the table with its levels merged."""

    def __init__(self, table: Table) -> None:
        fewer_levels = min(len(table.rows), len(table.columns), _MOST_LEVELS)
        merged = table.merged(max(_MOST_LEVELS, _MOST_CELLS // fewer_levels))
        self._table = table
        self._merged_deviation = merged.deviation
        self._last_sum = merged.end.numerator - merged.step / 2
        self._path = upper_path(merged.rows, merged.columns, table.is_rho, self._last_sum)

    @cached_property
    def tail(self) -> Scores:
        """The saddlepoints' tail as far as it is sound, and then a way to the law's exact end."""
        z, scores = self._sound_tail()
        if scores[-1] > BEYOND_ANY_LEVEL:
            return Scores(_carried_on(z), _carried_on(scores))
        bridge = self._bridge(z[-1], scores[-1])
        return Scores(np.append(z, bridge.z), np.append(scores, bridge.scores))

    def _sound_tail(self) -> Scores:
        """Return the double saddlepoint's tail (Skovgaard, 1987), for a numerator S in steps of h.

        For a tilt θ whose table has the numerator s and the deviance w², in Barndorff-Nielsen's
        form,

            P(S ≥ s + h/2) ≈ 1 - Φ(w + log(u / w) / w),  u = (2/h) sinh(θ h / 2) √(variance volume).

        It fails near the law's end, so it stops where it no longer falls or passes that end.
        """
        path = self._path
        step = self._table.step / self._table.deviation
        half = np.minimum(path.tilts * self._merged_deviation * step / 2, LARGEST_SINH)
        log_u = np.log(path.tilts * np.sinh(half) / half)
        log_u += (np.log(path.variances) + path.log_volumes) / 2
        scores = path.roots + (log_u - np.log(path.roots)) / path.roots
        z = path.sums / self._merged_deviation + step / 2

        end = self._table.end
        is_sound = z < end.numerator / self._table.deviation - step / 4
        is_sound &= normal_tail(scores) > np.exp(end.log_chance)
        is_sound &= path.sums < self._last_sum
        is_sound &= scores >= np.maximum.accumulate(scores)
        is_sound = np.logical_and.accumulate(is_sound)
        score_at_zero = min(-step / 2, scores[0])
        return Scores(np.append(0, z[is_sound]), np.append(score_at_zero, scores[is_sound]))

    def _bridge(self, z: float, score: float) -> Scores:
        """Go from this point to the law's end, with the chance as a power of the distance left."""
        table = self._table
        least_step = table.least_step / table.deviation
        beyond_end = table.end.numerator / table.deviation + least_step
        distances = (beyond_end - z) ** (1 - _BRIDGE) * least_step**_BRIDGE
        log_start = np.log(normal_tail(np.array([score])))
        log_chances = log_start + (table.end.log_chance - log_start) * _BRIDGE
        chances = np.exp(np.maximum(log_chances, _LEAST_LOG_CHANCE))
        scores = np.sign(0.5 - chances) * scores_of(2 * np.minimum(chances, 1 - chances))
        return Scores(beyond_end - distances, scores)

    def cumulants(self, tilts: Floats) -> Floats:
        """Return log E exp(tilt z) for positive tilts.

        By Laplace's method it is θ s - (w² + log volume) / 2 at each saddlepoint. Between them, its
        ratio to tilt² is interpolated. Past the last, it rises no faster than the largest z.
        """
        path = self._path
        known_tilts = path.tilts * self._merged_deviation
        known = path.tilts * path.sums - (path.roots**2 + path.log_volumes) / 2
        ratios = np.interp(tilts, np.append(0, known_tilts), np.append(0.5, known / known_tilts**2))
        inside = ratios * tilts**2
        largest_z = self._table.end.numerator / self._table.deviation
        beyond = known[-1] + (tilts - known_tilts[-1]) * largest_z
        return np.where(tilts <= known_tilts[-1], inside, np.minimum(beyond, inside))


def pair_law(table: Table, effort: int) -> Counted | Tilted:
    """Return the best law that takes about `effort` steps of counting. At 0, none is counted."""
    if effort:
        for each in _tables_to_count(table):
            law = exact_law(each.rows, each.columns, each.is_rho, effort)
            if law is not None:
                return Counted(each, law.numerators, law.chances)
    return Tilted(table)


def _tables_to_count(table: Table) -> list[Table]:
    """Return the table, and if both its columns are mostly one value, ever coarser ones."""
    if min(table.rows.max(), table.columns.max()) < _DOMINANT * table.total:
        return [table]
    levels = len(table.rows) + len(table.columns)
    return [table, *(table.merged(most) for most in _MERGED_COUNTS if most < levels)]


def score_curve(law: Counted | Tilted) -> Floats:
    """Return `[2, :]`: rising sizes of z from 0, and the normal scores of their p-values."""
    curve = law.curve()
    is_trusted = curve.chances >= _LEAST_CHANCE
    sizes = np.append(0, curve.sizes[is_trusted])
    scores = np.append(0, scores_of(curve.chances[is_trusted]))
    if scores[-1] > BEYOND_ANY_LEVEL or not is_trusted.all():
        return np.array([_carried_on(sizes), _carried_on(scores)])
    return np.array([sizes, scores])


def _carried_on(values: Floats) -> Floats:
    return np.append(values, values[-1] * _FAR)
