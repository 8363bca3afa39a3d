"""What a screen's method decides of every variable."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import isfinite
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa

from rankindep_cli._control.corrections import ErrorRate
from rankindep_cli._control.maxima import compare_in_part, compare_with_maxima
from rankindep_cli._control.readings import Claims, PValues, Reading, under_every_reading
from rankindep_cli._data.sample import Sample
from rankindep_cli._laws.tails.steps import Tail
from rankindep_cli._nulls.records import TailMaxima
from rankindep_cli._nulls.testable import Testable
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from ..plan import Plan
from .looks import Look
from .options import ScreenOptions


class Observed(NamedTuple):
    """The ys from the strongest down.

    Attributes:
        order: Each one's place in the data.
        largest: The most that a strength can be.
        by_own_laws: Whether a strength is a normal score, on the coefficient's scale.
        found_by: With several looks, the one that has each y's value.
        first_weights: Then also the first look's share of each y's level.
    """

    order: Indices
    values: Floats
    strengths: Floats
    largest: float
    by_own_laws: bool = False
    found_by: list[Look] | None = None
    first_weights: Floats | None = None

    def take(self, which: Indices) -> Self:
        return self._replace(
            order=self.order[which],
            values=self.values[which],
            strengths=self.strengths[which],
            found_by=self.found_by and [self.found_by[each] for each in which],
            first_weights=None if self.first_weights is None else self.first_weights[which],
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Selection:
    """A method's verdict. The arrays are in the order of `observed`, with the rejected ones first.

    The fields not described here are those of `ScreenResult`.

    Attributes:
        first_cutoff, last_cutoff: The strength to pass in the first step and in the last, or None.
        can_reject: Whether a perfect dependence would have been rejected on its own strength.
        notes: Warnings about the method.
    """

    observed: Observed
    method: str
    coefficient: str
    p_adjusted: Floats
    p_unadjusted: Floats | None
    p_is_bound: Mask
    p_source: str
    steps: tuple[int, ...]
    statistic: float
    critical_value: float | None
    first_cutoff: float | None
    last_cutoff: float | None
    can_reject: bool
    notes: tuple[str, ...] = ()
    block_size: int | None = None
    draws: int | None = None

    @property
    def rejected(self) -> int:
        return sum(self.steps)

    def claims(self, sample: Sample) -> Claims:
        """A bootstrap has no variable's own p-value, but that is at most the adjusted one."""
        own = self.p_adjusted if self.p_unadjusted is None else self.p_unadjusted
        return Claims.of(
            sample.places[self.observed.order],
            PValues(self.p_adjusted, self.p_is_bound),
            PValues(own, self.p_is_bound),
        )

    def held_to(self, readings: Sequence[Reading], rate: ErrorRate, sample: Sample) -> Self:
        """Give each variable its largest p-value in any reading, and put the rejected first."""
        if not readings:
            return self
        held = under_every_reading(self.claims(sample), readings, rate)
        adjusted, own = held.about(sample.places[self.observed.order])
        is_rejected = (adjusted.p <= rate.alpha) & (np.arange(len(own.p)) < self.rejected)
        step_of = np.repeat(np.arange(len(self.steps)), self.steps)
        _, steps = np.unique(step_of[is_rejected[: self.rejected]], return_counts=True)
        order = np.argsort(~is_rejected, kind="stable")
        return replace(
            self,
            observed=self.observed.take(order),
            p_adjusted=adjusted.p[order],
            p_unadjusted=None if self.p_unadjusted is None else own.p[order],
            p_is_bound=adjusted.is_bound[order],
            steps=tuple(steps.tolist()),
        )


class Screened(NamedTuple):
    """A screen under one design.

    Attributes:
        options: With their method settled.
        sample: As it was tested.
        describe: Makes the table of every variable, once the selection is final.
        are_scores: Whether the sample's values are what a fit leaves.
    """

    options: ScreenOptions
    sample: Sample
    plan: Plan
    selection: Selection
    describe: Callable[[Selection], pa.Table]
    are_scores: bool = False


def select_by_tail(
    observed: Observed, tail: Tail, tests: Testable, options: ScreenOptions
) -> Selection:
    """Correct each variable's own p-value for their number."""
    p_values = tail.p(observed.strengths)
    corrected = options.error_rate.correct(p_values, tests)
    is_bound = tail.is_bound(observed.strengths)
    if options.stepdown:
        # Holm carries a bound forward to any weaker variable whose own p-value would be lower.
        is_bound = corrected.p_adjusted <= corrected.p_adjusted[is_bound].max(initial=-1)

    def cutoff(level: float) -> float | None:
        least = tail.critical(level)
        return least if isfinite(least) else None

    return Selection(
        observed=observed,
        method=options.coefficient,
        coefficient=options.coefficient,
        p_adjusted=corrected.p_adjusted,
        p_unadjusted=p_values,
        p_is_bound=is_bound & (corrected.p_adjusted < 1),
        p_source="pair-tail",
        steps=corrected.steps,
        statistic=float(observed.strengths[0]),
        critical_value=cutoff(corrected.first_level),
        first_cutoff=cutoff(corrected.first_level),
        last_cutoff=cutoff(corrected.last_level),
        can_reject=bool(tail.p(observed.largest) <= tests.level(options.alpha)),
    )


def select_by_maxima(
    observed: Observed,
    maxima: TailMaxima,
    options: ScreenOptions,
    *,
    scale: float = 1,
    rounding: float = 0,
) -> Selection:
    """Hold the variables against the strongest of each draw.

    Args:
        observed: The variables.
        maxima: Of the bootstrap, or of shuffles.
        options: What was asked.
        scale: What turns a strength into the statistic that was drawn.
        rounding: A draw that is short of a statistic by no more than this has reached it.
    """
    statistics = scale * observed.strengths
    compared = compare_with_maxima(statistics - rounding, maxima, options.error_rate)
    critical_value = compared.critical_values[0]
    return Selection(
        observed=observed,
        method=options.method if options.uses_bootstrap else options.coefficient,
        coefficient=options.coefficient,
        p_adjusted=compared.p_adjusted,
        p_unadjusted=None,
        p_is_bound=compared.is_bound,
        p_source="simulated" if options.uses_bootstrap else "permutation",
        steps=compared.steps,
        statistic=float(statistics[0]),
        critical_value=critical_value,
        first_cutoff=critical_value / scale,
        last_cutoff=compared.critical_values[-1] / scale,
        can_reject=scale * observed.largest - rounding > critical_value,
        draws=maxima.draws,
    )


def select_in_part(
    observed: Observed, maxima: TailMaxima, tail: Tail, tests: Testable, options: ScreenOptions
) -> Selection:
    """Hold the first of several looks against shuffles, and the others against their number."""
    assert observed.first_weights is not None
    by_formula = select_by_tail(observed, tail, tests, options)
    assert by_formula.p_unadjusted is not None
    least_p = replace(maxima, values=-tail.p(maxima.values))
    compared = compare_in_part(
        by_formula.p_unadjusted, observed.first_weights, least_p, tests, options.error_rate
    )
    # Beyond every draw, the formula goes on.
    is_sharper = compared.is_bound & (by_formula.p_adjusted < compared.p_adjusted)
    is_sharper[sum(compared.steps) :] = False
    p_adjusted = np.where(is_sharper, by_formula.p_adjusted, compared.p_adjusted)
    cutoffs = [tail.critical(level) for level in compared.critical_values]
    first, last = (each if isfinite(each) else None for each in (cutoffs[0], cutoffs[-1]))
    return replace(
        by_formula,
        p_adjusted=np.maximum.accumulate(p_adjusted),
        p_is_bound=np.where(is_sharper, by_formula.p_is_bound, compared.is_bound),
        p_source="pair-tail" if is_sharper[0] else "permutation",
        steps=compared.steps,
        critical_value=first,
        first_cutoff=first,
        last_cutoff=last,
        draws=maxima.draws,
    )
