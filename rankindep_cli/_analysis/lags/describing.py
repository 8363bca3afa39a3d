"""The findings of a test with lags as a table, as courses over the lags, and for a page."""

from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
import pyarrow as pa

from rankindep_cli._data.clock import unit_of, usual_step
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import Lazy
from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.wording import counted
from ..description.bins import Bins
from ..description.details import PAIRS_TO_PLOT, Course, Findings, Lagged
from ..estimating import estimator_of
from ..mutual.pair_table import PairTable
from ..mutual.posing import Posed
from ..problem import Problem
from .correlogram import COEFFICIENTS, Correlogram
from .found import OWN_PAST, Found, sorts_of
from .posing import Timeline
from .shifting import Shift

_ONE_UNIT = 1.1  # A step of up to so many units, such as a long month, is one.


def pairs_table(found: Found, timeline: Timeline) -> pa.Table:
    """Return the findings in the order given. `MethodResult` describes the columns."""
    is_own = sorts_of(found) == OWN_PAST
    tables = []
    rows = []
    for shift in timeline.shifts:
        is_here = (found["lag"] == shift.lag) & np.isin(found["a"], shift.leaders)
        for describe, which in ((_of_links, ~is_own), (_of_own_pasts, is_own)):
            if (is_here & which).any():
                rows.append(np.flatnonzero(is_here & which))
                tables.append(describe(found[rows[-1]], shift, timeline))
    if tables:
        table = pa.concat_tables(tables).take(np.argsort(np.concatenate(rows)))
    elif timeline.same_time:
        table = _of_links(found, timeline.shifts[0], timeline)
    else:
        table = _of_own_pasts(found, timeline.shifts[1], timeline)

    table = table.add_column(2, "lag", pa.array(found["lag"].astype(np.int64)))
    if not timeline.has_own_pasts:
        table = table.append_column("a_table", pa.array(1 + (found["a"] >= timeline.sample.first)))
    return table


def _of_links(found: Found, shift: Shift, timeline: Timeline) -> pa.Table:
    problem, [method], _ = cast(Posed, timeline.between(shift))
    return _table(found, shift, problem, list(method.maxima), timeline.options.alpha)


def _of_own_pasts(found: Found, shift: Shift, timeline: Timeline) -> pa.Table:
    problem = timeline.with_own_past(shift).problem
    as_coarse = replace(problem, is_coarse=np.ones_like(problem.is_coarse))  # None went by D.
    table = _table(found, shift, as_coarse, list(COEFFICIENTS), timeline.options.alpha)
    for name in ("tau_low", "tau_high"):  # A series that wanders has no tau of its own to cover.
        nulls = pa.nulls(len(table), pa.float64())
        table = table.set_column(table.column_names.index(name), name, nulls)
    return table


def _table(
    found: Found, shift: Shift, problem: Problem, coefficients: list[str], alpha: float
) -> pa.Table:
    sample = problem.sample
    records = found.copy()
    records["a"], records["b"] = shift.columns(found["a"], found["b"])
    p_values = {
        "p_adjusted": found["p"].copy(),
        "p_unadjusted": found["own_p"].copy(),
        "p_is_bound": found["p_is_bound"].copy(),
        "p_unadjusted_is_bound": found["own_p_is_bound"].copy(),
    }
    taus = estimator_of(sample, problem.fitting)
    return PairTable(problem, coefficients, Bins(sample), taus, alpha).table(records, p_values)


def lagged_details(found: Found, nearest: Found, timeline: Timeline) -> Lagged:
    """Count the findings. For a plot, follow the `nearest` of all over the lags."""
    leads, same_time, own_pasts = np.bincount(sorts_of(found), minlength=3).tolist()
    drawn = nearest[:PAIRS_TO_PLOT] if timeline.options.has_plot else nearest[:0]
    courses = tuple(_course(drawn[k : k + 1], timeline) for k in range(len(drawn)))
    return Lagged(_unit(timeline.levels), leads, same_time, own_pasts, courses)


def _course(one: Found, timeline: Timeline) -> Course:
    [(a, b, kind)] = one[["a", "b", "kind"]].tolist()
    longest = timeline.longest
    sample = timeline.levels if a == b else timeline.innovations
    lags = range(1 if a == b else -longest, longest + 1)
    correlogram = Correlogram(sample.take_variables(np.array([a, b])))
    [values] = correlogram(one["kind"], np.array([0]), np.array([int(a != b)]), lags).values
    names = sample.names[a], sample.names[b]
    return Course(names, a == b, COEFFICIENTS[kind], int(one["lag"][0]), np.array(lags), values)


def _unit(sample: Sample) -> str:
    """Name the step from one row to the next, if it is a unit of the calendar."""
    for dates in sample.dates:
        step = usual_step(dates.values)
        if 0 < step <= _ONE_UNIT * unit_of(step).seconds:
            return unit_of(step).name
    return "row"


def page_findings(found: Found, table: pa.Table, timeline: Timeline) -> Findings:
    """Number what is drawn, which is the levels or the innovations of a series at some lag."""
    is_own = sorts_of(found) == OWN_PAST
    earlier = np.column_stack([is_own, found["a"], found["lag"]])
    later = np.column_stack([is_own, found["b"], 0 * found["lag"]])
    drawn, ends = np.unique(np.vstack([earlier, later]), axis=0, return_inverse=True)
    unit = _unit(timeline.levels)
    names = {}
    for number, (_, variable, lag) in enumerate(drawn.tolist()):
        name = timeline.levels.names[variable]
        names[number] = f"{name}, {counted(lag, unit)} earlier" if lag else name
    values = Lazy(partial(_values, timeline, drawn), (len(drawn), timeline.levels.n))
    return Findings(table, ends.reshape(2, -1).T, [cast(Floats, values)], names=names)


def _values(timeline: Timeline, drawn: Indices, numbers: Indices) -> Floats:
    times = timeline.levels.times
    assert times is not None
    values = np.full((len(numbers), len(times)), np.nan)
    for row, (is_own, variable, lag) in zip(values, drawn[numbers], strict=True):
        sample = timeline.levels if is_own else timeline.innovations
        assert sample.times is not None
        _, here, there = np.intersect1d(times - lag, sample.times, return_indices=True)
        row[here] = sample.values[variable, there]
    return values
