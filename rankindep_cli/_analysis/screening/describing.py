"""The table that lists and describes each variable of a screen."""

from math import sqrt
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from scipy.special import ndtr

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.ranking import chunks
from rankindep_cli._data.sample import Sample
from rankindep_cli._pairs.coefficients import BENDS, coefficient
from rankindep_cli._pairs.kernels.describing.shapes import SHAPES
from rankindep_cli._pairs.sparse import rank_sums
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.resources import Resources
from ..arrow_tables import Column, table_of
from ..description.bins import Bins
from ..description.patterns import Patterns
from ..measuring.categories import is_x_a_label
from ..problem import Problem
from .looks import Look
from .selection import Selection
from .unequal import Evidence


class _ByGroup(NamedTuple):
    """The names of x's groups, and for each variable its highest group and its AUC in each."""

    levels: list[str]
    highest: Indices
    areas: Floats


def variables_table(
    selection: Selection, problem: Problem, evidence: Evidence | None, resources: Resources
) -> pa.Table:
    """Return one row for each variable, strongest first. `ScreenResult` describes the columns."""
    sample = problem.sample
    x = sample.x
    assert x is not None
    order = selection.observed.order
    found_by = selection.observed.found_by
    kind = coefficient(selection.coefficient)
    has_groups = x.is_grouping and not kind.any_shape
    groups = _by_group(problem, x, resources) if has_groups else None
    if groups and evidence:
        where = evidence.applies
        groups.areas[where] = evidence.areas[where].clip(0, 1).round(12)
        groups.highest[where] = evidence.areas[where].round(12).argmax(axis=1)

    is_unordered = sample.is_unordered[order]
    columns = verdict_columns(selection, sample)
    if groups:
        highest = pa.array(groups.highest[order], mask=is_unordered)
        columns["highest_in"] = pa.array(groups.levels).take(highest)
    if found_by:
        columns["coefficient"] = pa.array(_coefficients(selection, sample), pa.string())
    if found_by and kind.on_fine:
        is_turned = np.array([look.is_turned for look in found_by])
        columns["shape"] = pa.array(SHAPES).take(_shapes(selection, is_turned, sample, resources))
        columns["is_turned"] = is_turned
    if sample.is_category.any():
        columns["pattern"] = _patterns(selection, problem)
    compares_groups = kind.compares_groups or (kind.on_fine and x.has_replicates)
    if groups and (x.levels or len(groups.levels) == 2 or compares_groups):  # Not a quantity.
        for level, areas in zip(groups.levels, groups.areas[order].T, strict=True):
            columns[f"auc_{level}"] = np.where(is_unordered, np.nan, areas)
    return table_of(columns)


def _coefficients(selection: Selection, sample: Sample) -> NDArray[np.str_]:
    """Name what each variable was measured by."""
    assert sample.x is not None
    order = selection.observed.order
    looks = selection.observed.found_by or [Look(selection.coefficient)] * len(order)
    is_label = is_x_a_label(sample.x, coefficient(selection.coefficient).compares_groups)
    of_categories = "g" if is_label else "kruskal"
    return np.where(sample.is_unordered[order], of_categories, [look.name for look in looks])


def _patterns(selection: Selection, problem: Problem) -> pa.Array:
    """Return each category's pattern with x, and null for a number."""
    sample = problem.sample
    assert sample.x is not None
    order = selection.observed.order
    is_category = sample.is_category[order]
    categories = order[is_category]
    is_label = is_x_a_label(sample.x, coefficient(selection.coefficient).compares_groups)
    patterns = Patterns(sample, problem.level_fitting, has_groups=is_label)
    is_bend = _coefficients(selection, sample)[is_category] == BENDS["xi"]
    words = patterns.of(categories, np.full(len(categories), len(order)), is_bend)
    return words.take(pa.array(is_category.cumsum() - 1, mask=~is_category))


def verdict_columns(selection: Selection, sample: Sample) -> dict[str, Column]:
    """Return the columns that every screen has."""
    order = selection.observed.order
    p = len(order)
    is_rejected = np.arange(p) < selection.rejected
    steps = np.zeros(p, np.int64)
    steps[is_rejected] = np.repeat(np.arange(1, len(selection.steps) + 1), selection.steps)
    p_unadjusted = selection.p_unadjusted
    columns: dict[str, Column] = {
        "name": pa.array(sample.names).take(order),
        "value": pa.array(selection.observed.values),
        "p_adjusted": selection.p_adjusted,
        "step": pa.array(steps, mask=~is_rejected),
        "p_unadjusted": np.full(p, np.nan) if p_unadjusted is None else p_unadjusted,
        "p_is_bound": selection.p_is_bound,
        "rejected": is_rejected,
    }
    gaps = sample.gap_counts()
    if gaps.any():
        columns["n"] = sample.n - gaps[order]
    return columns


def _by_group(problem: Problem, x: Predictor, resources: Resources) -> _ByGroup:
    sample = problem.sample
    distinct, groups = np.unique(x.values, return_inverse=True)
    summed = problem.summed or rank_sums(sample.values, sample.bounds, groups, resources)
    with np.errstate(invalid="ignore", divide="ignore"):
        areas = 0.5 + summed.sums / summed.bests / 2
    sums = summed.sums
    scores = problem.trend_scores()
    if scores is not None:
        is_in = (groups[:, None] == np.arange(len(distinct))).astype(np.float32)
        sums = np.vstack([scores[part] @ is_in for part in chunks(scores)])
    if scores is not None and sample.is_scored is not None:
        areas = np.where(sample.is_scored[:, None], _areas_of_scores(sums, summed.sizes), areas)
    means = (sums / np.maximum(summed.sizes, 1)).round(12)
    highest = np.where(summed.sizes > 0, means, -np.inf).argmax(axis=1)
    return _ByGroup(x.texts(distinct), highest, np.clip(areas, 0, 1).round(12))


def _areas_of_scores(sums: Floats, sizes: Floats) -> Floats:
    """Return the AUCs of normal variables that are as far apart as these scores are.

    Both arrays are `[variable, group]`.
    """
    other_sums = sums.sum(axis=1, keepdims=True) - sums
    other_sizes = sizes.sum(axis=1, keepdims=True) - sizes
    with np.errstate(invalid="ignore", divide="ignore"):
        return ndtr((sums / sizes - other_sums / other_sizes) / sqrt(2))


def _shapes(
    selection: Selection, is_turned: Mask, sample: Sample, resources: Resources
) -> NDArray[np.int8]:
    """Return the place in `SHAPES` of each variable's course along x, or of x's along it."""
    values = np.nan_to_num(selection.observed.values)
    values[selection.rejected :] = 0  # A chance trend must not name a shape.
    names = _coefficients(selection, sample)
    signs = np.where(names == "rho", values, 0)
    bends = np.where(names == BENDS["xi"], values, 0)

    def of_some(part: slice) -> NDArray[np.int8]:
        ys = selection.observed.order[part]
        bins = Bins(sample.take_variables(ys))
        ends = np.array([np.full(len(ys), len(ys)), np.arange(len(ys))])
        across, up = np.where(is_turned[part], ends[::-1], ends)
        return bins.shapes(across, up, signs[part], bends[part], sides=1)[0]

    return np.concatenate(list(resources.map(of_some, chunks(sample.values))))
