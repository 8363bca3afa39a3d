"""The columns of a screen's table that describe each variable, beside its p-values."""

import numpy as np
import pyarrow as pa

from rankindep_cli._analysis.description.bins import Bins
from rankindep_cli._analysis.pipeline import Problem
from rankindep_cli._analysis.screening.predictor import is_grouping
from rankindep_cli._analysis.screening.selection import Selection
from rankindep_cli._data.ranking import chunks, codes_of
from rankindep_cli._pairs.coefficients import BENDS, SCREEN_SHARES, coefficient
from rankindep_cli._pairs.kernels.describing.shapes import SHAPES
from rankindep_cli._pairs.kernels.tied.margins import margins, rho_scores
from rankindep_cli._runtime.arrow import from_numpy, from_texts


def with_descriptions(table: pa.Table, selection: Selection, problem: Problem) -> pa.Table:
    """Add each variable's number of values if there are gaps, its highest group and its shape."""
    sample, order = problem.sample, selection.order
    assert sample.x is not None
    parts = list(chunks(sample.values))
    counts = np.concatenate([(~np.isnan(sample.values[part])).sum(axis=1) for part in parts])
    if (counts < sample.n).any():
        table = table.append_column("n", from_numpy(counts[order]))
    if is_grouping(sample.x) and coefficient(selection.coefficient).own_law:
        distinct, groups = np.unique(sample.x.values, return_inverse=True)
        highest = np.concatenate([_highest(problem, part, groups) for part in parts])
        names = from_texts(sample.x.texts(distinct))
        table = table.append_column("highest_in", names.take(from_numpy(highest[order])))
    if (found_by := selection.found_by) is not None:
        kinds, values = list(SCREEN_SHARES), np.nan_to_num(selection.values)
        is_trend = np.array([coefficient(name).is_monotone for name in kinds])[found_by]
        values[sum(selection.steps) :] = 0  # A chance trend must not name a shape.
        signs, bends = values * is_trend, values * (found_by == kinds.index(BENDS["xi"]))
        bins = Bins(np.vstack([sample.values, sample.x.values]), sample.bounds)
        shapes = bins.shapes(np.full(len(order), len(order)), order, signs, bends, sides=1)[0]
        table = table.append_column("coefficient", from_texts(kinds).take(from_numpy(found_by)))
        table = table.append_column("shape", from_texts(SHAPES).take(from_numpy(shapes)))
    return table


def _highest(problem: Problem, part: slice, groups: np.ndarray) -> np.ndarray:
    """Return the group in which each variable's mean rank is highest, or its mean residual."""
    values, bounds = problem.sample.values[part], problem.sample.bounds
    if problem.sample.covariates:
        scores = problem.columns.fit.scores[0, part][: len(values)]  # type: ignore[attr-defined]
    else:
        scores = rho_scores(margins(codes_of(values, bounds)[None], bounds, True), bounds)[0]
    order = np.argsort(groups, kind="stable")
    starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
    sums = np.add.reduceat(scores[:, order], starts, axis=1)
    sizes = np.add.reduceat(~np.isnan(values[:, order]), starts, axis=1, dtype=np.int64)
    return np.where(sizes > 0, sums / np.maximum(sizes, 1), -np.inf).argmax(axis=1)
