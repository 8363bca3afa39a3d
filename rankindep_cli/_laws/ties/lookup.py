"""The laws of the pairs of patterns met so far, and the pass that looks a tile's pairs up.

Each pair's law is looked up on a shelf, by a hash of its two patterns. Those that are not there
yet are worked out and added.

With one group of rows, a law is a curve from the size of z to the normal score. With several, each
group's law is a record, and a pair's score comes from their sum: see `groups.py`.
"""

import threading
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rankindep_cli._pairs.coefficients import coefficient, least_n
from rankindep_cli._pairs.kernels.jit import helper, kernel
from rankindep_cli._pairs.kernels.tied.margins import Margins
from rankindep_cli._runtime.arrays import Floats, Ints
from ..caching import read_only
from ..distributions import score_of
from .groups import RECORD, TiltRange, chance_of_size, group_record
from .pair_law import pair_law, score_curve
from .patterns import Pairs, Pattern, Patterns, Rounding, is_exact, level_sizes, untied_pattern
from .quadratic import quadratic_curve
from .table import Table

_KEYS_AT_ONCE = 1 << 16  # One for each pair and group. So many fit the processor's cache.
_ABSENT = -1


class _Shelf(NamedTuple):
    """The laws found so far.

    Attributes:
        keys: Their hashes, in rising order.
        spans: `[law, 2]`, where each one's numbers start and stop in `data`.
        data: Those numbers, and then room for more.
    """

    keys: Ints
    spans: Ints
    data: Floats

    def adding(self, laws: dict[int, Floats]) -> "_Shelf":
        """Return a shelf with these laws too. Other threads can go on reading this one."""
        numbers = np.concatenate(list(laws.values()))
        used = self.spans.max(initial=0)
        data = self.data
        if used + len(numbers) > len(data):
            data = np.concatenate([data[:used], np.empty(used + 2 * len(numbers))])
        data[used : used + len(numbers)] = numbers
        borders = used + np.cumsum([0, *map(len, laws.values())])
        keys = np.append(self.keys, list(laws))
        spans = np.vstack([self.spans, np.column_stack([borders[:-1], borders[1:]])])
        order = np.argsort(keys, kind="stable")
        return _Shelf(keys[order], spans[order], data)


class OwnLaws:
    """One coefficient's laws. A law depends on its patterns alone, so any thread may add it.

    Args:
        name: "tau" or "rho", or in one group also "tau-star", "d" or "r".
        bounds: Where each group of rows starts, and the last one ends.
        step: How coarsely patterns are rounded, as in `Rounding.of`.
        effort: The most steps of exact counting for one law.
    """

    def __init__(self, name: str, bounds: Ints, step: float, effort: int) -> None:
        self.name = name
        self._bounds = bounds
        self._step = step
        self._effort = effort
        self._rounding = Rounding.of(int(np.diff(bounds).max()), step)
        self._tilt_range = TiltRange.of(bounds, name == "rho") if len(bounds) > 2 else None
        self._tilts = self._tilt_range.grid() if self._tilt_range else np.empty(0)
        self._shelf = _Shelf(np.empty(0, np.int64), np.empty((0, 2), np.int64), np.empty(0))
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[type["OwnLaws"], tuple[str, Ints, float, int]]:
        """A cluster's worker starts with an empty shelf."""
        return OwnLaws, (self.name, self._bounds, self._step, self._effort)

    def rescore(
        self, x_side: Margins, y_side: Margins, sizes: Floats, places: Ints, scale: float
    ) -> None:
        """Replace the size of some pairs' z by the normal score of their own p-value.

        Args:
            x_side, y_side: The margins of a tile's columns.
            sizes: `[draw, x, y]`, which is changed in place.
            places: The flat places in `sizes` of the pairs to look up.
            scale: What `sizes` are multiplied by, before and after.
        """
        if not len(places):
            return
        xs = Patterns(x_side, y_side, self._bounds, self._rounding)
        ys = Patterns(y_side, x_side, self._bounds, self._rounding)
        step = 1 + _KEYS_AT_ONCE // (len(self._bounds) - 1)
        for start in range(0, len(places), step):
            some = places[start : start + step]
            shelf, laws = self._laws_of(_pairs_at(some, sizes.shape[1], sizes.shape[2]), xs, ys)
            z = sizes.take(some) / scale
            if self._tilt_range is None:
                scores = _scores_on_curves(shelf, laws[:, 0].copy(), z)
            else:
                scores = _scores_of_records(shelf, laws, self._tilts, z)
            sizes.put(some, scale * scores)

    def untied_scores(self, sizes: Floats) -> Floats:
        """Return the normal scores that an untied pair in one group gets for these sizes of z."""
        untied = untied_pattern(int(self._bounds[-1]))
        points, scores = _numbers(untied, untied, self.name, self._effort, None).reshape(2, -1)
        return np.interp(sizes, points, scores)

    def _laws_of(self, pairs: Pairs, xs: Patterns, ys: Patterns) -> tuple[_Shelf, Ints]:
        """Return a shelf that has these pairs' laws, and their numbers `[pair, group]` on it."""
        turned = pairs.turned()
        keys = xs.keys(pairs) + ys.keys(turned)
        shelf = self._shelf
        laws = _find(shelf.keys, keys)
        absent = np.flatnonzero(laws == _ABSENT)
        if not len(absent):
            return shelf, laws

        wanted = dict(zip(keys.take(absent).tolist(), absent.tolist(), strict=True))
        found = {}
        # Threads that want the same laws take them in different orders, and so share the work.
        for key in sorted(wanted, key=lambda key: hash((key, threading.get_ident()))):
            pair, group = divmod(wanted[key], keys.shape[1])
            a, b = sorted([xs.of(pairs, pair, group), ys.of(turned, pair, group)])
            found[key] = _numbers(a, b, self.name, self._effort, self._tilt_range)
        with self._lock:
            shelf = self._shelf.adding(found)
            self._shelf = shelf
        return shelf, _find(shelf.keys, keys)


def _pairs_at(places: Ints, height: int, width: int) -> Pairs:
    """Return the pairs at these flat places in a tile `[draw, x, y]`."""
    rows = places // width
    draws = rows // height
    return Pairs(draws, rows - draws * height, places - rows * width)


@lru_cache(maxsize=20_000)
def _numbers(a: Pattern, b: Pattern, name: str, effort: int, tilts: TiltRange | None) -> Floats:
    """Return a curve's sizes and then its scores, or with `tilts` a group's record."""
    table = Table(level_sizes(a), level_sizes(b), is_rho=name == "rho")
    if min(len(table.rows), len(table.columns)) < 2 or table.total < least_n(name):
        return read_only(np.zeros(RECORD if tilts else 2))
    if not (is_exact(a) and is_exact(b)):  # Moved borders would misplace an exact law's steps.
        effort = 0
    if coefficient(name).is_quadratic:
        return read_only(quadratic_curve(name, table.rows, table.columns, effort).ravel())
    law = pair_law(table, effort)
    if tilts is None:
        return read_only(score_curve(law).ravel())
    return read_only(group_record(law, tilts.grid()))


def _find(shelved: Ints, keys: Ints) -> Ints:
    """Return the place of each of `keys[pair, group]` among the `shelved` ones, or `_ABSENT`."""
    if not len(shelved):
        return np.full(keys.shape, _ABSENT)
    places = np.searchsorted(shelved, keys)
    return np.where(shelved.take(places, mode="clip") == keys, places, _ABSENT)


@kernel
def _scores_on_curves(shelf: _Shelf, laws: Ints, z: Floats) -> Floats:
    """Interpolate each pair's curve at its z. Past its ends, a curve is level."""
    _, spans, data = shelf
    scores = np.empty(len(z))
    for pair in range(len(z)):
        first = spans[laws[pair], 0]
        points = (spans[laws[pair], 1] - first) // 2
        k = _last_at_most(data, first, first + points, z[pair])
        scores[pair] = data[k + points]
        if k + 1 < first + points and z[pair] > data[k]:
            rise = data[k + 1 + points] - data[k + points]
            scores[pair] += rise * (z[pair] - data[k]) / (data[k + 1] - data[k])
    return scores


@kernel
def _scores_of_records(shelf: _Shelf, laws: Ints, tilts: Floats, z: Floats) -> Floats:
    """Return each pair's score at its z, by the sum of the records `laws[pair, group]`."""
    _, spans, data = shelf
    scores = np.empty(len(z))
    total = np.empty(RECORD)
    for pair in range(len(z)):
        for k in range(RECORD):
            total[k] = 0
        for group in range(laws.shape[1]):
            start = np.uint64(spans[laws[pair, group], 0])
            for k in range(np.uint64(RECORD)):  # Unsigned indices let the loop be vectorised.
                total[k] += data[start + k]
        scores[pair] = score_of(chance_of_size(total, tilts, z[pair]))
    return scores


@helper
def _last_at_most(values: Floats, low: int, high: int, target: float) -> int:
    """Search `values[low:high]`, which rise. Return `low` if all are greater than the target."""
    while high - low > 1:
        middle = (low + high) // 2
        if values[middle] <= target:
            low = middle
        else:
            high = middle
    return low
