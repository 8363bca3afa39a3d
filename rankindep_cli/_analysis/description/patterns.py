"""What a pair with a category shows, in the data's words: "higher in Gentoo"."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.ranking import chunks, mid_ranks_within
from rankindep_cli._data.sample import Sample
from rankindep_cli._runtime.arrays import Floats, Mask
from rankindep_cli._runtime.remembering import remembered
from ..level_fitting import LevelFitting, fitted_levels
from .bins import Variables, shares_of

_MOST_CELLS = 2
_AS_CLEAR = 0.5  # A level or a cell stands out if it has this share of the best correlation.


class _Side(NamedTuple):
    """Scores `[level, row]`, which are 0 at a gap: those of a category's levels, or of numbers.

    Attributes:
        names: The levels' names. Numbers have none.
        has_value: `[number, row]`, with 1 where there is no gap. A category has one row.
    """

    names: tuple[str, ...]
    scores: Floats | csr_array
    has_value: Floats


class Patterns:
    """Describes pairs of a sample's variables. A screen's x follows them.

    Args:
        sample: With the values as they were tested.
        level_fitting: The fit of its categories' levels, if they were adjusted.
        has_groups: Whether a screen's x counts as a category.
    """

    def __init__(
        self, sample: Sample, level_fitting: LevelFitting | None, *, has_groups: bool = False
    ) -> None:
        self._sample = sample
        self._level_fitting = level_fitting
        self._has_groups = has_groups

    def of(self, a: Variables, b: Variables, is_bend: Mask) -> pa.Array:
        """Return the words for each pair, or null if neither of its variables is a category.

        Where `is_bend`, it is the number's spread that differs between the levels.
        """
        is_category = np.append(self._sample.is_category, self._has_groups)
        words = np.full(len(a), None)
        for k in np.flatnonzero(is_category[a] & is_category[b]):
            words[k] = _cells_in_excess(self._of_category(a[k]), self._of_category(b[k]))

        categories, numbers = np.where(is_category[a], [a, b], [b, a])
        has_one = is_category[a] != is_category[b]
        for category in np.unique(categories[has_one]):
            levels = self._of_category(category)
            pairs = np.flatnonzero(has_one & (categories == category))
            for part in chunks(self._sample.values, len(pairs)):
                some = pairs[part]
                words[some] = _highest_levels(levels, self._shares(numbers[some]), is_bend[some])
        return pa.array(words, pa.string())

    def _shares(self, numbers: Variables) -> Floats:
        """Return a row for each number. In a screen they may all be x, which has one row."""
        sample = self._sample
        if sample.x is not None and numbers[0] == len(sample.names):
            return mid_ranks_within(sample.x.values[None], sample.bounds)
        return shares_of(sample, numbers)

    @remembered
    def _of_category(self, variable: int) -> _Side:
        sample = self._sample
        if sample.x is not None and variable == len(sample.names):
            return _of_levels(sample.x)
        if len(sample.levels_of(variable)) == 2:
            _, scores, has_value = _of_numbers(shares_of(sample, np.array([variable])))
            return _Side(sample.levels_of(variable), np.vstack([-scores, scores]), has_value)
        category = sample.variable(variable)
        if self._level_fitting is None:
            return _of_levels(category)
        names = tuple(
            category.texts(level)[0] if len(level) == 1 else "the rarer levels"
            for level in fitted_levels(category.values)
        )
        has_value = 1.0 * ~np.isnan(category.values[None])
        return _Side(names, self._level_fitting.scores_of(variable), has_value)


def _of_numbers(shares: Floats) -> _Side:
    return _Side((), np.nan_to_num(shares - 0.5), 1.0 * ~np.isnan(shares))


def _of_levels(label: Predictor) -> _Side:
    has_value = ~np.isnan(label.values)
    codes, levels = np.unique(label.values[has_value], return_inverse=True)
    cells = levels, np.flatnonzero(has_value)
    indicators = csr_array((np.ones(len(levels)), cells), (len(codes), len(has_value)))
    return _Side(tuple(label.texts(codes)), indicators, 1.0 * has_value[None])


def _highest_levels(category: _Side, shares: Floats, is_bend: Mask) -> list[str]:
    """Name the level in which each number is highest, of those in which it clearly stands out."""
    distances = np.abs(shares - 0.5)
    numbers = _of_numbers(np.where(is_bend[:, None], distances, shares))
    correlations = _correlations(category, numbers)
    is_clear = correlations >= np.minimum(_AS_CLEAR * correlations, correlations).max(axis=0)
    sizes = np.asarray((category.scores**2).sum(axis=1))[:, None]
    means = category.scores @ numbers.scores.T / np.maximum(sizes, 1e-12)
    highest = np.where(is_clear, means.round(12), -np.inf).argmax(axis=0)
    return [
        f"{'more spread' if bends else 'higher'} in {category.names[level]}"
        for level, bends in zip(highest, is_bend, strict=True)
    ]


def _cells_in_excess(one: _Side, other: _Side) -> str:
    """Name the levels that most clearly go together. In a table of four, one cell says all."""
    excess = _correlations(one, other)
    cells = np.argsort(-excess, axis=None, kind="stable")[: _MOST_CELLS if excess.size > 4 else 1]
    cells = cells[excess.take(cells) >= min(_AS_CLEAR * excess.max(), excess.max())]
    named = zip(*np.unravel_index(cells, excess.shape), strict=True)
    return ", ".join(f"{one.names[i]} with {other.names[j]}" for i, j in named)


def _correlations(category: _Side, other: _Side) -> Floats:
    """Return `[level, level or number]`, of the scores in the rows that both sides have."""
    xs = category.scores
    ys = other.scores
    rows = np.maximum(category.has_value @ other.has_value.T, 1)
    x_sums = xs @ other.has_value.T
    y_sums = (ys @ category.has_value.T).T
    x_squares = xs**2 @ other.has_value.T - x_sums**2 / rows
    y_squares = (ys**2 @ category.has_value.T).T - y_sums**2 / rows
    products = xs @ ys.T - x_sums * y_sums / rows
    return np.asarray(products / np.sqrt(np.maximum(x_squares * y_squares, 1e-12))).round(12)
