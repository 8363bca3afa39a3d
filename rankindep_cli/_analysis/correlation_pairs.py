"""A matrix of coefficients as a table of pairs, with p-values and intervals."""

from math import ceil

import numpy as np
import pyarrow as pa

from rankindep_cli._control.corrections import ErrorRate
from rankindep_cli._data.sample import Sample
from rankindep_cli._laws.tails.steps import DEPTH
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import counted
from .arrow_tables import Column, table_of
from .estimating import estimator_of
from .problem import Problem

_PAIRS_A_JOB = 1 << 13
_ROWS_A_CHUNK = 1 << 20  # An Arrow array holds at most 2 GB of text.


def pairs_table(
    values: Floats, strengths: Floats, problem: Problem, alpha: float, resources: Resources
) -> tuple[pa.Table, list[str]]:
    """Return the table and any notes. An empty entry has no p-value, and is not among the tests.

    Both matrices are in the file's order.
    """
    sample = problem.sample
    [name] = problem.scan.measures
    is_listed = _listed_entries(values, sample, name)
    i, j = np.nonzero(is_listed)
    a = sample.variables_as_read[i]
    b = sample.variables_as_read[j + len(sample.names) - values.shape[1]]
    listed = values[is_listed]
    rows = sample.shared_rows(a, b)

    is_defined = ~np.isnan(listed)
    own = np.full(len(listed), np.nan)
    own[is_defined] = problem.tail(name).p(strengths[is_listed][is_defined])
    adjusted = np.full(len(listed), np.nan)
    order = np.argsort(own)[: is_defined.sum()]
    if len(order):
        adjusted[order] = ErrorRate(alpha, is_fdr=True).correct(own[order]).p_adjusted

    names = pa.array(sample.names)
    columns: dict[str, Column] = {
        "a": _named(a, names),
        "b": _named(b, names),
        "n": rows,
        "value": listed,
        "p_unadjusted": own,
        "p_adjusted": adjusted,
    }
    if coefficient(name).is_monotone:
        ends = _intervals(problem, a, b, name, alpha, resources)
        columns["low"], columns["high"] = np.where(is_defined, ends, np.nan)
    tiny = int((own <= DEPTH).sum())
    note = f"A p-value of {DEPTH:g} means that or less ({counted(tiny, 'pair')})."
    return table_of(columns), [note] if tiny else []


def _listed_entries(values: Floats, sample: Sample, name: str) -> Mask:
    every = np.ones(values.shape, bool)
    if sample.split is not None:
        return every
    above = np.triu(every, 1)
    return above if coefficient(name).symmetric else above | above.T


def _intervals(
    problem: Problem, a: Indices, b: Indices, name: str, alpha: float, resources: Resources
) -> Floats:
    """Return the lower ends and the upper ones."""
    estimator = estimator_of(problem.sample, problem.fitting)

    def of_run(start: int) -> tuple[Floats, Floats]:
        run = slice(start, start + _PAIRS_A_JOB)
        return estimator(a[run], b[run], coefficient(name).is_linear).interval(alpha)

    return np.hstack(list(resources.map(of_run, range(0, len(a), _PAIRS_A_JOB))))


def _named(variables: Indices, names: pa.Array) -> pa.ChunkedArray:
    runs = np.array_split(variables, ceil(len(variables) / _ROWS_A_CHUNK))
    return pa.chunked_array([names.take(run) for run in runs])
