"""The laws of the pairs of patterns met so far, and the pass that looks a tile's pairs up."""

import threading
from functools import lru_cache
from math import erfc, exp, log, sinh, sqrt
from typing import Any, NamedTuple

import numpy as np

from rankindep_cli._pairs.kernels.jit import helper, kernel
from rankindep_cli._pairs.kernels.tied.margins import GAPS_BEFORE
from rankindep_cli._pairs.ties import Numerators
from rankindep_cli._runtime.arrays import Floats, Ints
from ..distributions import score_of
from .pair_law import Counted, Table, Tilted, pair_law, score_curve
from .patterns import Rounding, level_sizes, mixed, pattern_key, shared_runs

Runs = tuple[int, ...]
_WANTED_AT_ONCE = 4096
TILTS = 56
_VARIANCE, _STEP, _ENDS, _CUMULANTS = 0, 1, 2, 4
RECORD = _CUMULANTS + 2 * TILTS


class _Shelf(NamedTuple):
    """Sorted keys, and where each one's numbers start and stop in `data`."""

    keys: Ints
    spans: Ints
    data: Floats


class OwnLaws:
    """One coefficient's laws. A law depends on its key alone, so any thread may add it."""

    def __init__(self, is_rho: bool, bounds: Ints, step: float, effort: int) -> None:
        self._arguments = is_rho, bounds, step, effort
        self._rounding = Rounding.of(int(np.diff(bounds).max()), step)
        self._tilt_range = tilt_range(bounds, is_rho) if len(bounds) > 2 else None
        self._tilts = tilt_grid(*self._tilt_range or (1, 2))
        self._shelf = _Shelf(np.empty(0, np.int64), np.empty((0, 2), np.int64), np.empty(1 << 16))
        self._lock = threading.Lock()

    def __reduce__(self) -> Any:
        return OwnLaws, self._arguments

    def rescore(self, found: Numerators, sizes: Floats, places: Ints, scale: float) -> None:
        """Replace `scale` times z's size, at each flat place, by that times its normal score."""
        if not len(places):
            return
        bounds, n = self._arguments[1], found.xs.codes.shape[2]
        sides = tuple((*side[:2], np.zeros_like(side.factors[:, :, 0], int)) for side in found[4:])
        scratch = np.empty(n, np.int32), np.empty(n + 2, np.int64), np.empty(RECORD)
        while len(places):
            wanted = np.empty(_WANTED_AT_ONCE + 4 * n + 16, np.int64)
            known = *self._shelf, self._tilts, scale
            left, end = _look_up(
                sides, (bounds, *self._rounding), known, scratch, places, wanted, sizes
            )
            places = places[:left]
            self._add(wanted[:end].tolist())

    def untied_scores(self, sizes: Floats) -> Floats:
        """Return the normal scores that an untied pair in one group gets for these sizes of z."""
        is_rho, bounds, _, effort = self._arguments
        untied = 1, -int(bounds[-1])
        return np.interp(sizes, *_numbers(untied, untied, is_rho, effort, None).reshape(2, -1))

    def _add(self, wanted: list[int]) -> None:
        """Take `key, length, runs, length, runs` after one another, and find each law."""
        laws: dict[int, tuple[Runs, Runs]] = {}
        start = 0
        while start < len(wanted):
            middle = start + 2 + wanted[start + 1]
            stop = middle + 1 + wanted[middle]
            laws[wanted[start]] = (
                tuple(wanted[start + 2 : middle]),
                tuple(wanted[middle + 1 : stop]),
            )
            start = stop
        is_rho, _, _, effort = self._arguments
        # Threads that want the same laws start at different ones, and share the work.
        turns = sorted(laws, key=lambda key: hash((key, threading.get_ident())))
        found = {k: _numbers(*sorted(laws[k]), is_rho, effort, self._tilt_range) for k in turns}
        if not found:
            return
        with self._lock:
            keys, spans, data = self._shelf
            numbers, used = np.concatenate(list(found.values())), spans.max(initial=0)
            if used + len(numbers) > len(data):
                data = np.concatenate([data[:used], np.empty(used + 2 * len(numbers))])
            data[used : used + len(numbers)] = numbers
            ends = used + np.cumsum([0, *map(len, found.values())])
            keys = np.append(keys, list(found))
            spans = np.vstack([spans, np.column_stack([ends[:-1], ends[1:]])])
            order = np.argsort(keys, kind="stable")
            self._shelf = _Shelf(keys[order], spans[order], data)


@lru_cache(maxsize=20_000)
def _numbers(
    a: Runs, b: Runs, is_rho: bool, effort: int, tilts: tuple[float, float] | None
) -> Floats:
    """Return a curve's sizes and then its scores, or with `tilts` a group's record."""
    table = Table(level_sizes(a), level_sizes(b), is_rho)
    if min(len(table.rows), len(table.columns)) < 2:
        return np.zeros(RECORD if tilts else 2)
    law = pair_law(table, effort if a[0] and b[0] else 0)  # Moved borders would misplace its steps.
    if tilts is None:
        return score_curve(law).ravel()
    divisor = (table.rows.sum() + 1.0) ** 2 if is_rho else 1.0
    return group_record(law, divisor, tilt_grid(*tilts))


@helper
def _key(
    side: Any, other: Any, place: Any, group: int, rounding: Any, counts: Any, runs: Any
) -> int:
    """Return a hash of a column's pattern, which is kept if the other's gaps leave it whole."""
    draw, column, partner = place
    first = other[1][draw, partner, GAPS_BEFORE, group]
    last = other[1][draw, partner, GAPS_BEFORE, group + 1]
    key = side[2][draw, column, group] * (first == last)
    if key == 0:
        length = shared_runs(side, other, place, group, rounding, counts, runs)
        key = mixed(pattern_key(runs, length))
        if first == last:
            side[2][draw, column, group] = key
    return key


@helper
def _last_at_most(values: Any, low: int, high: int, target: Any) -> int:
    """Search `values[low:high]`, which rise. Return `low` if all are greater."""
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if values[middle] <= target else (low, middle)
    return low


@kernel
def _look_up(
    sides: Any, rounding: Any, known: Any, scratch: Any, places: Any, wanted: Any, out: Any
) -> tuple[int, int]:
    """Replace the z at each flat place in `out` by its score, where the laws are known.

    Move the other places to the front, and list their patterns in `wanted` until that is full.
    Return how many places are left, and the end of that list.
    """
    (xs, ys), (keys, spans, data, tilts, scale), (counts, runs, total) = sides, known, scratch
    bounds, left, end = rounding[0], 0, 0
    asked = np.zeros(1024, np.int64)
    for turn in range(len(places)):
        place = places[turn]
        row = int(place / out.shape[2])
        draw = int(row / out.shape[1])
        x, y = row - draw * out.shape[1], place - row * out.shape[2]
        is_known, slot = end < _WANTED_AT_ONCE, 0
        for k in range(len(total) if len(bounds) > 2 else 0):
            total[k] = 0
        for group in range(len(bounds) - 1 if is_known else 0):
            key = _key(xs, ys, (draw, x, y), group, rounding, counts, runs)
            key += _key(ys, xs, (draw, y, x), group, rounding, counts, runs)
            slot = _last_at_most(keys, 0, len(keys), key)
            if len(keys) and keys[slot] == key:
                start = np.uintp(spans[slot, 0])
                for k in range(len(total) if len(bounds) > 2 else 0):
                    total[k] += data[start + np.uintp(k)]
                continue
            is_known = False
            if end < _WANTED_AT_ONCE and asked[key >> 20 & 1023] != key:
                asked[key >> 20 & 1023] = wanted[end] = key
                end += 1
                for side, other, where in ((xs, ys, (draw, x, y)), (ys, xs, (draw, y, x))):
                    wanted[end] = shared_runs(side, other, where, group, rounding, counts, runs)
                    for k in range(wanted[end]):
                        wanted[end + 1 + k] = runs[k]
                    end += 1 + wanted[end]
        z = out[draw, x, y] / scale
        if not is_known:
            places[left] = place
            left += 1
        elif len(bounds) > 2:
            out[draw, x, y] = scale * score_of(chance_of_size(total, tilts, z))
        else:
            first, points = spans[slot, 0], (spans[slot, 1] - spans[slot, 0]) // 2
            k = _last_at_most(data, first, first + points, z)
            score = data[k + points]
            if k + 1 < first + points:
                score += (data[k + 1 + points] - score) * (z - data[k]) / (data[k + 1] - data[k])
            out[draw, x, y] = scale * score
    return left, end


def tilt_range(bounds: Ints, is_rho: bool) -> tuple[float, float]:
    """Return a tilt too small to matter, and one that leaves only the largest numerator."""
    sizes = np.diff(bounds) * 1.0
    if is_rho:
        return 0.5 / sqrt(sizes.sum()), min(2 * (sizes.max() + 1) ** 2, 3000)
    return 0.5 / sqrt((sizes**3).sum()), 8.0


def tilt_grid(least: float, most: float) -> Floats:
    return np.geomspace(least, most, TILTS)


def group_record(law: Counted | Tilted, divisor: float, tilts: Floats) -> Floats:
    """Return what adds up over independent groups, for a saddlepoint of their sum's tail.

    That is the variance, that times the step, the log chances of the largest and least numerators,
    and then the cumulant function at each of the tilts, upward and then downward.
    """
    table = law.table
    scale = table.deviation / divisor
    cumulants = law.cumulants(np.concatenate([tilts, -tilts]) * scale)
    step = max(table.steps[0], table.steps[1] / 6)  # Other groups blur its clusters.
    ends = table.end[1], table.turned().end[1]
    return np.concatenate([[scale**2, scale**2 * step / divisor, *ends], cumulants])


@helper
def chance_of_size(total: Any, tilts: Any, z: float) -> float:
    """Return the chance that the sum is at least z of its standard deviations from 0."""
    step, chance = total[_STEP] / total[_VARIANCE], 0.0
    target = z * sqrt(total[_VARIANCE]) - step / 2
    if not target > 0:
        return 1.0
    for side in range(2):
        first = _CUMULANTS + side * TILTS
        below = score_below = slope = 0.0
        score = -1.0
        for k in range(1, TILTS - 1):
            before, after = tilts[k] - tilts[k - 1], tilts[k + 1] - tilts[k]
            low = (total[first + k] - total[first + k - 1]) / before
            slope = (total[first + k + 1] - total[first + k]) / after
            here = (low * after + slope * before) / (before + after)
            if 2 * slope - low < target and 1.5 * here < target and k < TILTS - 2:
                continue  # Too far below to be a neighbour of the target.
            curvature = 2 * (slope - low) / (before + after)
            deviance = 2 * (tilts[k] * here - total[first + k])
            if not (curvature > 1e-7 * total[_VARIANCE] and deviance > 0 and here > below):
                break
            root, half = sqrt(deviance), min(tilts[k] * step / 2, 300)
            score_here = root + log(tilts[k] * sinh(half) / half * sqrt(curvature) / root) / root
            if here >= target:
                score = score_below + (score_here - score_below) * (target - below) / (here - below)
                break
            below, score_below = here, max(score_here, score_below)
        if score >= 0:
            chance += max(erfc(score / sqrt(2)) / 2, exp(total[_ENDS + side]))
        elif target < slope + step / 2:  # Between the last sound tilt and the end.
            chance += max(erfc(score_below / sqrt(2)) / 2, exp(total[_ENDS + side]))
        elif side == 1 and chance == 0:  # Past both ends, which rounded patterns allow.
            chance = exp(max(total[_ENDS], total[_ENDS + 1]))
    return chance
