"""A matrix of coefficients as a table of pairs, with p-values and intervals."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa

from rankindep_cli._control.corrections import ErrorRate
from rankindep_cli._control.readings import Claims, PValues, Reading, under_every_reading
from rankindep_cli._data.sample import Sample
from rankindep_cli._laws.tails.steps import DEPTH
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import counted
from .arrow_tables import Column, table_of
from .estimating import estimator_of
from .problem import Problem

_PAIRS_A_JOB = 1 << 13
_ROWS_A_CHUNK = 1 << 20  # An Arrow array holds at most 2 GB of text.


class Entries(NamedTuple):
    """The pairs of a matrix. An empty entry has no p-value, and is not among the tests.

    Attributes:
        a, b: Their variables, among the sample's.
        keys: Numbers for them that are the same under any design.
        own: Their own p-values.
    """

    a: Indices
    b: Indices
    keys: Ints
    values: Floats
    own: Floats

    @classmethod
    def of(cls, values: Floats, strengths: Floats, problem: Problem) -> Self:
        """Both matrices are in the file's order."""
        sample = problem.sample
        [name] = problem.scan.measures
        is_listed = _listed_entries(values, sample, name)
        i, j = np.nonzero(is_listed)
        a = sample.variables_as_read[i]
        b = sample.variables_as_read[j + len(sample.names) - values.shape[1]]
        listed = values[is_listed]
        is_defined = ~np.isnan(listed)
        own = np.full(len(listed), np.nan)
        own[is_defined] = problem.tail(name).p(strengths[is_listed][is_defined])
        return cls(a, b, sample.places[a].astype(np.int64) << 32 | sample.places[b], listed, own)

    def claims(self) -> Claims:
        p_values = PValues(np.nan_to_num(self.own, nan=1), np.zeros(len(self.own), bool))
        return Claims.of(self.keys, p_values, p_values)

    def held_to(self, readings: Sequence[Reading]) -> Self:
        """Give each pair its largest p-value in any reading."""
        _, own = under_every_reading(self.claims(), readings, ErrorRate(alpha=1)).about(self.keys)
        return self._replace(own=np.where(np.isnan(self.own), np.nan, own.p))

    def adjusted(self, alpha: float) -> Floats:
        adjusted = np.full(len(self.own), np.nan)
        order = np.argsort(self.own)[: np.count_nonzero(~np.isnan(self.own))]
        if len(order):
            adjusted[order] = ErrorRate(alpha, is_fdr=True).correct(self.own[order]).p_adjusted
        return adjusted

    def count_found(self, alpha: float) -> int:
        return int(np.count_nonzero(self.adjusted(alpha) <= alpha))


def pairs_table(
    entries: Entries, problem: Problem, alpha: float, resources: Resources
) -> tuple[pa.Table, list[str]]:
    """Return the table and any notes."""
    sample = problem.sample
    [name] = problem.scan.measures
    a, b, _, values, own = entries
    names = pa.array(sample.names)
    columns: dict[str, Column] = {
        "a": _named(a, names),
        "b": _named(b, names),
        "n": sample.shared_rows(a, b),
        "value": values,
        "p_unadjusted": own,
        "p_adjusted": entries.adjusted(alpha),
    }
    if coefficient(name).is_monotone:
        ends = _intervals(problem, a, b, name, alpha, resources)
        columns["low"], columns["high"] = np.where(np.isnan(values), np.nan, ends)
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
