"""The category within which a listed pair vanishes or turns round, as in Simpson's paradox.

Each pair is turned into two scores that show it: the ranks for a rise or a fall, and otherwise the
scores of classes that go together best (Breiman and Friedman, 1985). Their correlation in all the
rows is then held against that within the category's levels. This describes, and is no test.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.ranking import chunks, codes_of
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import crossed
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from .bins import Variables, shares_of

_MOST_ROWS = 20_000  # Of more, only some are looked at.
_ROWS_A_LEVEL = 4  # A category with fewer leaves too little to compare.
_CLASSES = 6  # A number is cut into so many, to show a curve.
_TURNS = 3  # Of fitting each side's scores to the other's.

_CLEAR = 2.5  # A correlation is clear from so many standard errors.
_SLIGHT = 0.1  # It has vanished even so, if only this share of it is left,
_MOST_LEFT = 0.5  # and never if more than this is.
# A variable that varies only in levels with a smaller share of the rows is much the same thing as
# the category, as sex is as "man, woman or child".
_LEAST_VARYING = 0.25
_TINY = 1e-12
_ROUNDING = 1e-9


class _Correlation(NamedTuple):
    value: Floats
    error: Floats


class Explainer:
    """Holds pairs against a sample's categories, and against the labels that are no variables."""

    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        self._rows = np.arange(0, sample.n, sample.n // _MOST_ROWS + 1)
        strata = sample.group_of_rows[self._rows]
        self._strata = _members(crossed(strata))
        self._groups = {}
        for category in _categories(sample):
            groups = crossed(strata, category.values[self._rows])
            if groups.max() < len(groups) / _ROWS_A_LEVEL:
                self._groups[category.name] = _members(groups)

    def __call__(self, a: Variables, b: Variables, is_monotone: Mask) -> pa.Array:
        """Name the category that leaves least of each pair. It is null if none explains it."""
        names = pa.array(list(self._groups), pa.string())
        if not (self._groups and len(a)):
            return pa.nulls(len(a), pa.string())
        parts = chunks(self._sample.values, len(a))
        left = np.hstack([self._left(a[part], b[part], is_monotone[part]) for part in parts])
        return names.take(pa.array(left.argmin(axis=0), mask=np.isinf(left.min(axis=0))))

    def _left(self, a: Variables, b: Variables, is_monotone: Mask) -> Floats:
        """Return `[category, pair]`: the correlation within, or inf if that explains nothing."""
        x, y = self._shares(a), self._shares(b)
        left = self._left_of_scores(x, y, may_vanish=is_monotone)
        curved = np.flatnonzero(~is_monotone)
        if len(curved):
            xs = self._classes(a[curved], x[curved])
            ys = self._classes(b[curved], y[curved])
            of_curves = self._left_of_scores(*_best_scores(xs, ys), may_vanish=True)
            left[:, curved] = np.minimum(left[:, curved], of_curves)
        return left

    def _left_of_scores(self, x: Floats, y: Floats, may_vanish: Mask | bool) -> Floats:
        has_both = ~np.isnan(x + y)
        x, y = np.where(has_both, [x, y], 0)
        terms = np.vstack([has_both, x, y, x * x, y * y, x * y]).T.copy()
        plain = _correlation(terms, self._strata)
        size = np.abs(plain.value)
        left = []
        for members in self._groups.values():
            within = _correlation(terms, members)
            value = within.value * np.sign(plain.value)
            margin = _CLEAR * within.error
            turns = value < -margin
            vanishes = value < np.minimum(np.maximum(margin, _SLIGHT * size), _MOST_LEFT * size)
            is_explained = (turns | (vanishes & may_vanish)) & (value + margin < size)
            left.append(np.where(is_explained & (size > _CLEAR * plain.error), value, np.inf))
        return np.array(left).round(12)

    def _shares(self, variables: Variables) -> Floats:
        distinct, places = np.unique(variables, return_inverse=True)
        return shares_of(self._sample, distinct)[:, self._rows][places]

    def _classes(self, variables: Variables, shares: Floats) -> Indices:
        """Return `[pair, row]`: a category's level, or a number's stretch, and -1 at a gap."""
        classes = np.nan_to_num(shares * _CLASSES, nan=-1).astype(np.intp)
        is_unordered = self._sample.is_unordered[variables]
        if is_unordered.any():
            classes[is_unordered] = codes_of(
                self._sample.values[variables[is_unordered]][:, self._rows]
            )
        return classes


def _categories(sample: Sample) -> list[Predictor]:
    """Return the labels and the variables that have named levels, and are no ids, by name."""
    variables = [sample.variable(j) for j in np.flatnonzero(sample.is_category).tolist()]
    found = {each.name: each for each in (*variables, *sample.labels) if len(each.levels) > 1}
    return [found[name] for name in sorted(found) if name and not found[name].is_id]


def _members(groups: Indices) -> csr_array:
    """Return `[group, row]`, with 1 where the row is in the group."""
    return csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))


def _correlation(terms: Floats, members: csr_array) -> _Correlation:
    """Return the pairs' correlations within groups, and their errors over shuffles within those.

    `terms` has for each row, side by side, the pairs' 1, x, y, x², y² and x y, or 0 at a gap.
    """
    rows, x, y, xx, yy, xy = np.split(members @ terms, 6, axis=1)
    rows = np.maximum(rows, 1)
    x_squares = np.maximum(xx - x * x / rows, 0)
    y_squares = np.maximum(yy - y * y / rows, 0)
    norms = np.sqrt(np.maximum(x_squares.sum(axis=0) * y_squares.sum(axis=0), _TINY))
    value = (xy - x * y / rows).sum(axis=0) / norms
    error = np.sqrt((x_squares * y_squares / np.maximum(rows - 1, 1)).sum(axis=0)) / norms
    varying = [(rows * (each > _ROUNDING)).sum(axis=0) for each in (x_squares, y_squares)]
    varies = np.minimum(*varying) >= _LEAST_VARYING * rows.sum(axis=0)
    return _Correlation(value, np.where(varies, error, np.inf))


def _best_scores(xs: Indices, ys: Indices) -> tuple[Floats, Floats]:
    """Score each side's classes by the mean of the other's scores in them, in turn."""
    has_both = (xs >= 0) & (ys >= 0)
    y = np.square(ys + 1.0)  # A start that has some of a trend, and some of a bend.
    for _ in range(_TURNS):
        x = _means_by_class(y, xs, has_both)
        y = _means_by_class(x, ys, has_both)
    return np.where(has_both, x, np.nan), y


def _means_by_class(scores: Floats, classes: Indices, has_both: Mask) -> Floats:
    """Return them for each cell, centred and with the length 1."""
    width = classes.max() + 2
    places = np.where(has_both, classes + 1, 0) + width * np.arange(len(classes))[:, None]
    sums = np.bincount(places.ravel(), scores.ravel())
    means = (sums / np.maximum(np.bincount(places.ravel()), 1))[places] * has_both
    rows = np.maximum(has_both.sum(axis=1, keepdims=True), 1)
    centred = (means - means.sum(axis=1, keepdims=True) / rows) * has_both
    return np.asarray(centred / (np.linalg.norm(centred, axis=1, keepdims=True) + _TINY))
