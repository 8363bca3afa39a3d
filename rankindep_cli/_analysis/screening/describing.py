"""The columns of a screen's table that describe each variable, beside its p-values."""

import numpy as np
import pyarrow as pa

from rankindep_cli._analysis.description.bins import Bins
from rankindep_cli._analysis.pipeline import Problem
from rankindep_cli._analysis.screening.selection import Selection
from rankindep_cli._pairs.coefficients import BENDS, SCREEN_SHARES, coefficient
from rankindep_cli._pairs.kernels.describing.shapes import SHAPES
from rankindep_cli._pairs.kernels.tied.sparse import Tally
from rankindep_cli._pairs.sparse import tally_of
from rankindep_cli._runtime.arrow import from_numpy, from_texts
from rankindep_cli._runtime.resources import Resources


def with_descriptions(
    table: pa.Table, selection: Selection, problem: Problem, resources: Resources
) -> pa.Table:
    """Add each variable's number of values if there are gaps, its shape, and its groups' AUCs."""
    sample, order = problem.sample, selection.order
    assert sample.x is not None
    if (gaps := sample.gap_counts()).any():
        table = table.append_column("n", from_numpy(sample.n - gaps[order]))
    aucs = {}
    if sample.x.is_grouping and coefficient(selection.coefficient).own_law:
        distinct, groups = np.unique(sample.x.values, return_inverse=True)
        tally = problem.tally or tally_of(sample.values, sample.bounds, groups, resources)
        levels, highest = sample.x.texts(distinct), _highest(problem, tally, groups)
        table = table.append_column(
            "highest_in", from_texts(levels).take(from_numpy(highest[order]))
        )
        with np.errstate(invalid="ignore"):
            areas = np.clip(0.5 + tally.sums / tally.bests / 2, 0, 1).round(12)[order].T
        aucs = {f"auc_{level}": area for level, area in zip(levels, areas, strict=True)}
    if (found_by := selection.found_by) is not None:
        kinds, values = list(SCREEN_SHARES), np.nan_to_num(selection.values)
        is_trend = np.array([coefficient(name).is_monotone for name in kinds])[found_by]
        values[sum(selection.steps) :] = 0  # A chance trend must not name a shape.
        signs, bends = values * is_trend, values * (found_by == kinds.index(BENDS["xi"]))
        bins = Bins(np.vstack([sample.values, sample.x.values]), sample.bounds)
        shapes = bins.shapes(np.full(len(order), len(order)), order, signs, bends, sides=1)[0]
        table = table.append_column("coefficient", from_texts(kinds).take(from_numpy(found_by)))
        table = table.append_column("shape", from_texts(SHAPES).take(from_numpy(shapes)))
    for name, area in aucs.items():
        table = table.append_column(name, from_numpy(area, ~np.isnan(area)))
    return table


def _highest(problem: Problem, tally: Tally, groups: np.ndarray) -> np.ndarray:
    """Return the group in which each variable's mean rank is highest, or its mean residual."""
    sums, sizes = tally.sums, tally.sizes
    if problem.sample.covariates:
        scores = problem.columns.fit.scores[0, : len(sums)]  # type: ignore[attr-defined]
        sums = scores @ (groups[:, None] == np.arange(sums.shape[1])).astype(scores.dtype)
    return np.where(sizes > 0, (sums / np.maximum(sizes, 1)).round(12), -np.inf).argmax(axis=1)
