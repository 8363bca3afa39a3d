"""What either kind of method decides, and the table that lists and describes each variable."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rankindep_cli._data.ranking import chunks, codes_of
from rankindep_cli._pairs.coefficients import BENDS, SCREEN_SHARES, coefficient
from rankindep_cli._pairs.kernels.describing.shapes import SHAPES
from rankindep_cli._pairs.kernels.tied.sparse import RankSums
from rankindep_cli._pairs.sparse import rank_sums
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.arrow import as_table, from_numpy, from_texts, take
from rankindep_cli._runtime.resources import Resources
from ..description.bins import Bins
from ..pipeline import Problem


class Observed(NamedTuple):
    """The ys' places from the strongest down, their measures, and the most a strength can be."""

    order: Indices
    values: Floats
    strengths: Floats
    largest: float


@dataclass(frozen=True, eq=False)
class Selection:
    """A method's verdict on every variable.

    The arrays run from the strongest variable to the weakest, and `order` gives each one's place
    in the data. The rejected variables are the first sum(steps). `can_reject` says whether a
    perfect dependence would have been among them on its own strength. The cutoffs are the strengths
    to pass in the first step and the last, or None. The other fields are `ScreenResult`'s.
    """

    order: Indices
    values: Floats
    strengths: Floats
    method: str
    coefficient: str
    p_adjusted: Floats
    p_unadjusted: Floats | None
    p_is_bound: Mask
    steps: tuple[int, ...]
    statistic: float
    critical_value: float | None
    first_cutoff: float | None
    last_cutoff: float | None
    can_reject: bool
    p_source: str
    notes: tuple[str, ...]
    block_size: int | None = None
    draws: int | None = None
    by_own_laws: bool = False  # Whether a strength is a normal score, on the coefficient's scale.
    found_by: Indices | None = None  # With omnibus, the part that has each one's value.

    def table(self, names: tuple[str, ...]) -> pa.Table:
        """Return one row for each variable, strongest first."""
        p = len(self.order)
        rejected = np.arange(p) < sum(self.steps)
        step = np.zeros(p, np.int64)
        step[rejected] = np.repeat(np.arange(1, len(self.steps) + 1), self.steps)
        columns = {
            "name": from_texts([names[j] for j in self.order.tolist()]),
            "value": from_numpy(self.values),
            "p_adjusted": self.p_adjusted,
            "step": from_numpy(step, valid=rejected),
            "p_unadjusted": np.full(p, np.nan) if self.p_unadjusted is None else self.p_unadjusted,
            "p_is_bound": self.p_is_bound,
            "rejected": rejected,
        }
        return as_table(columns)


def with_descriptions(
    table: pa.Table, selection: Selection, problem: Problem, resources: Resources
) -> pa.Table:
    """Add each variable's number of values if there are gaps, its shape, and its groups' AUCs."""
    sample, order = problem.sample, selection.order
    assert sample.x is not None
    if (gaps := sample.gap_counts()).any():
        table = table.append_column("n", from_numpy(sample.n - gaps[order]))
    aucs, kind = {}, coefficient(selection.coefficient)
    if sample.x.is_grouping and kind.own_law:
        distinct, groups = np.unique(sample.x.values, return_inverse=True)
        summed = problem.summed or rank_sums(sample.values, sample.bounds, groups, resources)
        levels, highest = sample.x.texts(distinct), _highest(problem, summed, groups)
        names = take(from_texts(levels), highest[order])
        table = table.append_column("highest_in", names)
        if sample.x.levels or len(levels) == 2 or kind.compares_groups:  # Else x is a quantity.
            with np.errstate(invalid="ignore"):
                areas = np.clip(0.5 + summed.sums / summed.bests / 2, 0, 1).round(12)[order].T
            aucs = {f"auc_{level}": area for level, area in zip(levels, areas, strict=True)}
    if (found_by := selection.found_by) is not None:
        kinds, values = list(SCREEN_SHARES), np.nan_to_num(selection.values)
        is_trend = np.array([coefficient(name).is_monotone for name in kinds])[found_by]
        values[sum(selection.steps) :] = 0  # A chance trend must not name a shape.
        signs, bends = values * is_trend, values * (found_by == kinds.index(BENDS["xi"]))
        x = codes_of(sample.x.values[None], sample.bounds)

        def shapes_of(part: slice) -> NDArray[np.int8]:
            bins = Bins(sample.values.take(ys := order[part], axis=0), sample.bounds, x)
            ends = np.full(len(ys), len(ys)), np.arange(len(ys))
            return bins.shapes(*ends, signs[part], bends[part], sides=1)[0]

        shapes = np.concatenate(list(resources.map(shapes_of, chunks(sample.values))))
        table = table.append_column("coefficient", take(from_texts(kinds), found_by))
        table = table.append_column("shape", take(from_texts(SHAPES), shapes))
    for name, area in aucs.items():
        table = table.append_column(name, from_numpy(area, ~np.isnan(area)))
    return table


def _highest(problem: Problem, summed: RankSums, groups: np.ndarray) -> np.ndarray:
    """Return the group in which each variable's mean rank is highest, or its mean residual."""
    sums, sizes = summed.sums, summed.sizes
    if (scores := problem.scores) is not None:
        is_in = (groups[:, None] == np.arange(sums.shape[1])).astype(np.float32)
        sums = np.vstack([scores[part] @ is_in for part in chunks(scores)])
    return np.where(sizes > 0, (sums / np.maximum(sizes, 1)).round(12), -np.inf).argmax(axis=1)
