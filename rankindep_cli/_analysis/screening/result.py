"""What a screen of many variables against one returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..notebook import ROWS, as_texts
from ..results import Result

if TYPE_CHECKING:
    import numpy as np
    import pyarrow as pa
    from numpy.typing import NDArray

    from rankindep_cli._data.matrix import Predictor
    from .selection import Selection


@dataclass(frozen=True, eq=False)
class ScreenDetails:
    """What reports and plots need beyond the public fields.

    Attributes:
        every_variable: The columns of `ScreenResult.variables`, then `rejected`, for all the
            variables, strongest first. `step` is null where `rejected` is false.
        selection: What the method decided.
        x: The predictor, in the rows that were analysed.
        values: The analysed ys, one a row, with columns that match `x`. NaN marks a gap.
        are_scores: Whether they are what a fit leaves, and so must not be ranked.
        levels: For each y that is a category, the names of its values 0, 1, ...
    """

    every_variable: pa.Table
    selection: Selection
    x: Predictor
    values: NDArray[np.float64]
    are_scores: bool
    levels: dict[int, tuple[str, ...]]

    def markers(self, count: int) -> dict[str, list[int]]:
        """Return the rows of each group's best rejected variables, among those highest in it."""
        found = self.every_variable[: self.selection.rejected]
        aucs = [name for name in found.column_names if name.startswith("auc_")]
        levels = [name.removeprefix("auc_") for name in aucs]
        if self.selection.method != "kruskal" or len(levels) <= 2 or not len(found):
            return {}
        highest = found["highest_in"].to_pylist()
        best = {}
        for level in levels:
            rows = [k for k, top in enumerate(highest) if top == level]
            areas = found[f"auc_{level}"].to_pylist()
            best[level] = sorted(rows, key=lambda k: -(areas[k] or 0))[:count]
        return best if any(best.values()) else {}


@dataclass(frozen=True, eq=False, repr=False)
class ScreenResult(Result):
    """Which variables depend on x. A field that does not apply is None.

    Attributes:
        method: The name of the method that ran.
        x: The name of the variable that the others were held against.
        period: The length of the cycle that was looked for.
        stepdown: Whether rejected variables were removed and the rest tested again.
        block_size: The bootstrap's block size.
        draws: The number of bootstrap draws, or of shuffles.
        statistic: The strongest variable's statistic: sqrt(n) xi for bmb0, xi over its null
            standard deviation for bmb1 and bmb2, and otherwise the coefficient itself (its
            absolute value for tau and rho). With ties kept, it is the value that has the same
            p-value under the normal law of untied data.
        p_value: The p-value of the hypothesis that no variable depends on x, which is the
            smallest adjusted p-value.
        p_source: "simulated" when the bootstrap gave the p-values, "permutation" when shuffles of
            x did, and "pair-tail" when the null law of a single coefficient did.
        p_is_bound: Whether `p_value` is the smallest that the draws or the tail can resolve, so
            that the true one may be smaller.
        critical_value: The first step's threshold, on the scale of `statistic`. A variable is
            rejected above it when draws decide, and from it upward under the pair tail. None
            when no statistic would have been enough.
        reject: Whether any variable was found to depend on x.
        n_rejected: How many were.
        n_doubtful: How many more would be, were the `plan.doubts` ignored.
        steps: How many were rejected in each step. Empty when none was.
        variables: An Arrow table of the `top` strongest rejected variables, strongest first:
            `name`, `value` (the coefficient), `p_adjusted`, `step` (from 1), `p_unadjusted`
            (null under the bootstrap) and `p_is_bound` (about `p_adjusted`). With gaps, `n` counts
            each one's values. If x makes groups, `highest_in` names the one where it ranks highest,
            and `auc_LEVEL` is the chance that a value in that group exceeds one in the others.
            With omnibus or categories, `coefficient` names what found each. With omnibus, `shape`
            is its course along x, as in `MethodResult`, or where `is_turned` that of x along it. A
            category has its `pattern` in words. With a period, `value` is the cycle's share of the
            variance, `peak` is from 0 up to the period, and `amplitude` is half the distance from
            trough to peak, in the variable's own units.
    """

    method: str
    x: str
    period: float | None
    stepdown: bool
    block_size: int | None
    draws: int | None
    statistic: float
    p_value: float
    p_source: str
    p_is_bound: bool
    critical_value: float | None
    reject: bool
    n_rejected: int
    n_doubtful: int
    steps: tuple[int, ...]
    variables: pa.Table
    _details: ScreenDetails

    @property
    def every_variable(self) -> pa.Table:
        """The columns of `variables` and then `rejected`, for all of them, found or not."""
        return self._details.every_variable

    def __repr__(self) -> str:
        return (
            f"ScreenResult(method={self.method!r}, x={self.x!r}, n={self.n}, p={self.p}, "
            f"p_value{'<=' if self.p_is_bound else '='}{self.p_value:.3g}, "
            f"n_rejected={self.n_rejected})"
        )

    def _rows(self) -> list[list[str]]:
        return as_texts(self.variables[:ROWS])
