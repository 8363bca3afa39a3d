"""The pairs that have a category of more than two levels, with and without an adjustment."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from rankindep_cli._laws.categories import g_test, kruskal_test
from rankindep_cli._laws.distributions import scores_of
from rankindep_cli._pairs.columns import Columns, Tile
from rankindep_cli._runtime.arrays import Floats, Indices, Mask, Ranks
from .measure import Measure, Scores, unmeasured

_CELLS_AT_ONCE = 1 << 18
_ROWS_A_CELL = 40  # A cell of a table takes as much memory as so many rows.
_MOST_LEVEL = 0.1  # A level's score is made exact up to this p-value. Beyond it, z is as good.
_LEAST_CONTRAST = 0.05  # A contrast with less of its variance left is not tested.


@dataclass(frozen=True, eq=False)
class CategoryMeasure(Measure):
    """Kruskal and Wallis's H against a number, and G against a label. The rows are all alike.

    Attributes:
        is_unordered: The variables that are such categories. Each wanted pair must have one.
        is_label: Those, and the others whose values are no amounts.
    """

    is_unordered: Mask
    is_label: Mask

    def score(self, tile: Tile) -> Scores:
        if not tile.level:
            return unmeasured(tile)
        wanted = tile.counted()[0, :, : tile.ys.p]
        is_x_first = self.is_unordered[tile.xs.variables]
        found = np.zeros((2, *tile.shape))
        found[1] = 1
        for i in np.flatnonzero(is_x_first):
            others = np.flatnonzero(wanted[i])
            found[:, :, i, others] = self._against(tile.xs.codes[:, i], tile.ys, others)
        for j in np.flatnonzero(self.is_unordered[tile.ys.variables]):
            others = np.flatnonzero(wanted[:, j] & ~is_x_first)
            found[..., j][:, :, others] = self._against(tile.ys.codes[:, j], tile.xs, others)
        shares, p_values = found
        return _scores(self, shares, p_values)

    def _against(self, category: Ranks, side: Columns, others: Indices) -> Floats:
        """Return `[share or p-value, draw, other]`, of one category `[draw, row]`."""
        found = np.empty((2, len(category), len(others)))
        is_label = self.is_label[side.variables[others]]
        for draw, labels in enumerate(category):
            codes = side.codes[draw, others]
            widths = np.where(is_label, codes.max(axis=1) + 1, 0)
            for some in _runs(widths, len(labels), height=labels.max() + 1):
                test = g_test if is_label[some[0]] else kruskal_test
                found[:, draw, some] = test(np.tile(labels, (len(some), 1)), codes[some])
        return found


def _scores(measure: Measure, shares: Floats, p_values: Floats) -> Scores:
    """Where a p-value is too small for a float, the share still puts the pairs in order."""
    z = scores_of(p_values)
    z = np.where(p_values > 0, z, np.maximum(z, np.sqrt(measure.n * shares)))
    return Scores(z * measure.unit, lambda _: shares)


def _runs(widths: Indices, n: int, height: int) -> Iterator[Indices]:
    """Yield the places of pairs whose tables are equally wide, a bounded number at a time."""
    for width in np.unique(widths):
        places = np.flatnonzero(widths == width)
        step = max(_CELLS_AT_ONCE // (n + _ROWS_A_CELL * height * max(width, 1)), 1)
        yield from np.split(places, range(step, len(places), step))


@dataclass(frozen=True, eq=False)
class Levels:
    """Where a fit has the indicators of a category's levels.

    Attributes:
        variables: Their places among the fit's variables. A number has only its own.
        contrasts: `[contrast, level]`, which turn the levels' scores into independent ones.
    """

    variables: Indices
    contrasts: Floats

    @classmethod
    def of(cls, variables: Indices, scores: Floats) -> "Levels":
        """Take the indicators' residual scores `[level, row]`.

        A contrast that the covariates have weakened is not made up for.
        """
        units = scores / (np.linalg.norm(scores, axis=1, keepdims=True) + 1e-9)
        variances, axes = np.linalg.eigh(units @ units.T)
        contrasts = (axes / np.sqrt(np.maximum(variances, 1))).T
        kept = contrasts[1:][variances[1:] > _LEAST_CONTRAST]  # The levels' sum is no contrast.
        return cls(variables, kept)


@dataclass(frozen=True, eq=False)
class FittedCategoryMeasure(Measure):
    """Each level of a category is a variable of a fit.

    It gets a signed normal score with a number, or with each level of another category. The squares
    of those scores' contrasts are a chi-square.

    Attributes:
        trend: The measure of two of the fit's variables.
        has_cell: `[variable, row]` of the fit, which is false at a gap.
        levels: By variable. Any other is a number, and has the same place in the fit.
    """

    trend: Measure
    has_cell: Mask
    levels: Mapping[int, Levels]

    def score(self, tile: Tile) -> Scores:
        if not tile.level:
            return unmeasured(tile)
        xs, x_owners = tile.xs.prepared(self._by_level)
        ys, y_owners = tile.ys.prepared(self._by_level)
        by_level = Tile(xs, ys, np.full(xs.p, ys.p), level=min(tile.level, _MOST_LEVEL))
        wanted = np.zeros(by_level.shape, bool)
        wanted[:, :, : ys.p] = tile.counted()[:, x_owners][:, :, y_owners]
        scores = self.trend.score(replace(by_level, wanted=wanted))
        assert scores.term is not None
        signed = (np.sign(scores.term) * scores.strength / self.trend.unit)[:, :, : ys.p]

        x_free = self._contrast(signed, tile.xs, x_owners)
        y_free = self._contrast(signed.swapaxes(1, 2), tile.ys, y_owners)
        squares = np.zeros(tile.shape)
        by_x = np.add.reduceat(np.square(signed), _starts(x_owners), axis=1)
        squares[:, :, : tile.ys.p] = np.add.reduceat(by_x, _starts(y_owners), axis=2)
        free = np.ones(tile.shape[1:])
        free[:, : tile.ys.p] = np.maximum(np.outer(x_free, y_free), 1)
        return _scores(self, -np.expm1(-squares / self.n), chdtrc(free, squares))

    def _by_level(self, side: Columns) -> tuple[Columns, Indices]:
        """Return a column for each level or number, and the column that each comes from."""
        places = [
            self.levels[each].variables if each in self.levels else [each]
            for each in side.variables.tolist()
        ]
        owners = np.repeat(np.arange(side.p), [len(each) for each in places])
        variables = np.concatenate(places)
        assert side.cells is not None
        cells = side.cells[:, :][:, owners]
        width = self.has_cell.shape[1]
        moved = (cells % width + width * variables[:, None]).astype(np.int32)
        cells = np.where((cells >= 0) & self.has_cell.take(moved), moved, -1)
        return replace(side, ranks=cells, codes=cells, cells=cells, variables=variables), owners

    def _contrast(self, signed: Floats, side: Columns, owners: Indices) -> Indices:
        """Replace the levels' scores `[draw, level, :]` by their contrasts, and count those."""
        free = np.ones(side.p, np.intp)
        for column in np.flatnonzero(np.isin(side.variables, list(self.levels))):
            contrasts = self.levels[side.variables[column]].contrasts
            places = np.flatnonzero(owners == column)
            free[column] = len(contrasts)
            contrasted = contrasts @ signed[:, places]
            signed[:, places] = 0
            signed[:, places[: len(contrasts)]] = contrasted
        return free


def _starts(owners: Indices) -> Indices:
    return np.flatnonzero(np.diff(owners, prepend=-1))
