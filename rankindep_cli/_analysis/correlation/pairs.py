"""A matrix of coefficients as a table of pairs, each with the p-value that `test` gives it."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from rankindep_cli._analysis.corrections import benjamini_hochberg
from rankindep_cli._analysis.correlation.options import CorrOptions
from rankindep_cli._analysis.problem import Problem, columns_of
from rankindep_cli._data.matrix import Floats
from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.ranking import rank
from rankindep_cli._data.sample import Sample
from rankindep_cli._nulls.tails.steps import DEPTH
from rankindep_cli._pairs.aggregates import ranking_plane
from rankindep_cli._pairs.coefficients import coefficient, strength
from rankindep_cli._pairs.columns import FORWARD_LEAD
from rankindep_cli._pairs.compute import Planes
from rankindep_cli._pairs.pair_sets import Rectangle, Tile, Triangle
from rankindep_cli._pairs.scanning import Scan
from rankindep_cli._runtime.arrow import from_numpy, from_texts
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import counted

_ROWS_A_CHUNK = 1 << 20  # An Arrow array holds at most 2 GB of text.


def pairs_table(
    values: Floats, sample: Sample, options: CorrOptions, resources: Resources, notes: list[str]
) -> pa.Table:
    """An empty entry has no p-value, and does not count among the tests."""
    is_listed = np.ones(values.shape, bool)
    if sample.split is None:
        is_listed = np.triu(is_listed, 1)
        is_listed = is_listed if coefficient(options.coef).symmetric else is_listed | is_listed.T
    (a, b), listed = np.nonzero(is_listed), values[is_listed]
    is_defined = ~np.isnan(listed)
    own, adjusted = np.zeros((2, len(listed)))
    if is_defined.any():
        found = _own_p_values(is_listed & ~np.isnan(values), sample, options, resources, notes)
        order = np.argsort(found)
        own[is_defined] = found
        found[order] = benjamini_hochberg(found[order], 1).p_adjusted
        adjusted[is_defined] = found

    b, names = b + len(sample.names) - values.shape[1], from_texts(sample.names)

    def named(variables: np.ndarray) -> pa.ChunkedArray:
        runs = np.split(variables, range(_ROWS_A_CHUNK, len(variables), _ROWS_A_CHUNK))
        return pa.chunked_array([names.take(from_numpy(run)) for run in runs])

    columns = {
        "a": named(a),
        "b": named(b),
        "n": from_numpy(sample.shared_rows(a, b)),
        "value": from_numpy(listed, is_defined),
        "p_unadjusted": from_numpy(own, is_defined),
        "p_adjusted": from_numpy(adjusted, is_defined),
    }
    return pa.Table.from_arrays(list(columns.values()), list(columns))


def _own_p_values(
    is_wanted: np.ndarray,
    sample: Sample,
    options: CorrOptions,
    resources: Resources,
    notes: list[str],
) -> Floats:
    name, varies = options.coef, ~is_constant(sample.values)
    problem = _problem(
        replace(sample, values=sample.values[varies], places=sample.places[varies], notes=notes),
        options,
    )
    strengths = np.zeros(is_wanted.shape)
    rows = np.flatnonzero(varies)
    columns = rows - (len(varies) - is_wanted.shape[1])

    def receive(found: tuple[Tile, Floats, Floats]) -> None:
        tile, of_y, of_x = found
        i, j = np.nonzero(np.arange(of_y.shape[1]) < tile.widths[:, None])
        strengths[rows[tile.y + j], columns[tile.x + i]] = of_x[i, j]
        if sample.split is None:
            strengths[rows[tile.x + i], columns[tile.y + j]] = of_y[i, j]

    scan = Scan(problem.down_to(1), problem.pairs, frozenset([name]), [partial(_both_ways, name)])
    scan.run(resources, [receive], "Testing")
    p_values = problem.tail(name, resources).p(strengths[is_wanted])
    if tiny := int((p_values <= DEPTH).sum()):
        notes.append(f"A p-value of {DEPTH:g} means that or less ({counted(tiny, 'pair')}).")
    return p_values


def _problem(sample: Sample, options: CorrOptions) -> Problem:
    name, p = options.coef, len(sample.values)
    keeps = bool(coefficient(name).judged_as)
    ranked = rank(
        sample.values,
        options.seed,
        keep_ties=keeps and options.ties != "random",
        keep_gaps=keeps and options.missing != "random",
    )
    if not keeps and ranked.noise.any():
        sample.notes.append(
            f"The p-values of {name} come from all the rows, with ties broken and gaps ranked at "
            "random. Those of tau and rho keep both."
        )
    pairs = Triangle(p) if sample.split is None else Rectangle(sample.first, p - sample.first)
    judged = ranked.codes is not None and (options.ties == "keep" or ranked.needs_codes)
    return Problem(sample, columns_of(ranked, [name], sample, pairs, judged=judged), pairs)


def _both_ways(name: str, tile: Tile, planes: Planes, _: Planes) -> tuple[Tile, Floats, Floats]:
    """Return a tile's strengths of y as a function of x, and of x as a function of y."""
    larger = strength(name, ranking_plane(planes, name)[0, :, : tile.widths[-1]])
    lead = planes.get(FORWARD_LEAD.format(name))
    if lead is None:
        return tile, larger, larger
    return tile, larger + np.minimum(lead[0], 0), larger - np.maximum(lead[0], 0)
