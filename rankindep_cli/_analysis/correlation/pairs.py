"""A matrix of coefficients as a table of pairs, each with the p-value of its own null law."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rankindep_cli._analysis.corrections import benjamini_hochberg
from rankindep_cli._analysis.correlation.entries import Entries, Indices
from rankindep_cli._analysis.correlation.options import CorrOptions
from rankindep_cli._analysis.problem import Problem, columns_of
from rankindep_cli._data.matrix import Floats
from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.ranking import rank
from rankindep_cli._data.sample import Sample
from rankindep_cli._nulls.tails.lookup import pair_tail
from rankindep_cli._nulls.tails.steps import DEPTH
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.pair_sets import Rectangle, Triangle
from rankindep_cli._pairs.scanning import Hits, Scan, Sieve
from rankindep_cli._runtime.arrow import from_numpy, from_texts
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import counted

_ROWS_A_CHUNK = 1 << 20  # An Arrow array holds at most 2 GB of text.


def pairs_table(
    values: Floats, entries: Entries, sample: Sample, options: CorrOptions, resources: Resources
) -> pa.Table:
    """An empty entry has no p-value, and does not count among the tests."""
    is_listed = np.ones(values.shape, bool)
    if sample.split is None:
        is_listed = np.triu(is_listed, 1)
        is_listed = is_listed if coefficient(options.coef).symmetric else is_listed | is_listed.T
    (a, b), listed = np.nonzero(is_listed), values[is_listed]
    b += len(sample.names) - values.shape[1]
    rows, is_defined = sample.shared_rows(a, b), ~np.isnan(listed)

    wanted, found = is_listed & ~np.isnan(values), np.empty(0)
    if not coefficient(options.coef).judged_as:
        if entries.keeps_ties and entries.codes is not None:
            values = replace(entries, keeps_ties=False).matrix(resources)
        used = np.where(options.missing == "random", sample.n, rows[is_defined])
        found = _by_plain_ranks(options.coef, values[wanted], used, resources, sample.notes)
    elif wanted.any():
        found = _given_ties(wanted, sample, options, resources)
    if tiny := int((found <= DEPTH).sum()):
        sample.notes.append(f"A p-value of {DEPTH:g} means that or less ({counted(tiny, 'pair')}).")

    own, adjusted = np.zeros((2, len(listed)))
    order = np.flatnonzero(is_defined)[np.argsort(found)]
    own[is_defined] = found
    if len(found):
        adjusted[order] = benjamini_hochberg(own[order], 1).p_adjusted
    names = from_texts(sample.names)
    columns = {
        "a": _named(a, names),
        "b": _named(b, names),
        "n": from_numpy(rows),
        "value": from_numpy(listed, is_defined),
        "p_unadjusted": from_numpy(own, is_defined),
        "p_adjusted": from_numpy(adjusted, is_defined),
    }
    return pa.Table.from_arrays(list(columns.values()), list(columns))


def _named(variables: Indices, names: pa.Array) -> pa.ChunkedArray:
    runs = np.split(variables, range(_ROWS_A_CHUNK, len(variables), _ROWS_A_CHUNK))
    return pa.chunked_array([names.take(from_numpy(run)) for run in runs])


def _by_plain_ranks(
    name: str, values: Floats, rows: NDArray[np.int64], resources: Resources, notes: list[str]
) -> Floats:
    """Return the p-values of coefficients without ties, each at its own number of rows."""
    p_values, order = np.empty(len(values)), np.argsort(rows)
    counts, starts = np.unique(rows[order], return_index=True)
    for n, pairs in zip(counts.tolist(), np.split(order, starts[1:]), strict=False):
        p_values[pairs] = pair_tail(name, n, resources, notes).p(values[pairs])
    return p_values


def _given_ties(
    wanted: NDArray[np.bool_], sample: Sample, options: CorrOptions, resources: Resources
) -> Floats:
    """Return the p-values of tau or rho that `test` gives, given both variables' ties and gaps."""
    name, varying = options.coef, np.flatnonzero(~is_constant(sample.values))
    ranked = rank(
        sample.values[varying],
        options.seed,
        keep_ties=options.ties != "random",
        keep_gaps=options.missing != "random",
    )
    first, p = int((varying < sample.first).sum()), len(varying)
    pairs = Triangle(p) if sample.split is None else Rectangle(first, p - first)
    judged = ranked.codes is not None and (options.ties == "keep" or ranked.needs_codes)
    problem = Problem(sample, columns_of(ranked, [name], sample, pairs, judged=judged), pairs)
    strengths, across = np.zeros(wanted.shape), varying - (len(sample.names) - wanted.shape[1])

    def receive(hits: Hits) -> None:
        strengths[varying[hits.y], across[hits.x]] = hits.strengths[0]

    scan = Scan(problem.down_to(1), pairs, frozenset([name]), [Sieve({name: -np.inf})])
    scan.run(resources, [receive], "Testing")
    return problem.tail(name, resources).p(strengths[wanted])
