"""A matrix of coefficients as a table of pairs, each with the p-value of its own null law."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rankindep_cli._analysis.corrections import benjamini_hochberg
from rankindep_cli._analysis.pipeline import Problem
from rankindep_cli._analysis.plan import Plan, Scoring
from rankindep_cli._data.matrix import Floats
from rankindep_cli._nulls.strength import Estimator
from rankindep_cli._nulls.tails.lookup import pair_tail
from rankindep_cli._nulls.tails.steps import DEPTH
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.arrow import as_table, from_numpy, from_texts
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Note, counted

_PAIRS_A_JOB = 1 << 13
_ROWS_A_CHUNK = 1 << 20  # An Arrow array holds at most 2 GB of text.


def pairs_table(
    values: Floats,
    strengths: Floats,
    problem: Problem,
    name: str,
    plan: Plan,
    alpha: float,
    resources: Resources,
) -> pa.Table:
    """An empty entry has no p-value, and does not count among the tests."""
    sample, is_listed = problem.sample, np.ones(values.shape, bool)
    if sample.split is None:
        is_listed = np.triu(is_listed, 1)
        is_listed = is_listed if coefficient(name).symmetric else is_listed | is_listed.T
    (a, b), listed = np.nonzero(is_listed), values[is_listed]
    b += len(sample.names) - values.shape[1]
    rows, is_defined = sample.shared_rows(a, b), ~np.isnan(listed)

    strengths = strengths[is_listed][is_defined]
    if plan._scoring is Scoring.SHARED_ROWS and plan.missing == "pairwise":
        found = _at_own_rows(name, strengths, rows[is_defined], resources, sample.notes)
    else:
        found = problem.tail(name, resources).p(strengths)
    if tiny := int((found <= DEPTH).sum()):
        sample.notes.append(f"A p-value of {DEPTH:g} means that or less ({counted(tiny, 'pair')}).")

    own, adjusted = np.full((2, len(listed)), np.nan)
    order = np.flatnonzero(is_defined)[np.argsort(found)]
    own[is_defined] = found
    if len(found):
        adjusted[order] = benjamini_hochberg(own[order], 1).p_adjusted
    names = from_texts(sample.names)
    columns = {"a": _named(a, names), "b": _named(b, names), "n": rows, "value": listed}
    columns |= {"p_unadjusted": own, "p_adjusted": adjusted}
    if coefficient(name).is_monotone:
        estimator, is_rho = Estimator(sample.values, sample.bounds), coefficient(name).is_linear
        runs = [slice(start, start + _PAIRS_A_JOB) for start in range(0, len(a), _PAIRS_A_JOB)]
        ends = resources.map(lambda run: estimator(a[run], b[run], is_rho).interval(alpha), runs)
        columns["low"], columns["high"] = np.hstack(list(ends)) + 0 * listed
    return as_table(columns)


def _named(variables: NDArray[np.intp], names: pa.Array) -> pa.ChunkedArray:
    runs = np.split(variables, range(_ROWS_A_CHUNK, len(variables), _ROWS_A_CHUNK))
    return pa.chunked_array([names.take(from_numpy(run)) for run in runs])


def _at_own_rows(
    name: str, values: Floats, rows: NDArray[np.int64], resources: Resources, notes: list[Note]
) -> Floats:
    """Return the p-values of coefficients without ties, each at its own number of rows."""
    p_values, order = np.empty(len(values)), np.argsort(rows)
    counts, starts = np.unique(rows[order], return_index=True)
    for n, pairs in zip(counts.tolist(), np.split(order, starts[1:]), strict=False):
        p_values[pairs] = pair_tail(name, n, resources, notes).p(values[pairs])
    return p_values
