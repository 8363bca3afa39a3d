"""From a study to its coefficients, as a matrix or as pairs. No variable is left out unasked."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from rankindep_cli._data.matrix import Study
from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.ranking import chunks, codes_of
from rankindep_cli._data.sample import Sample, check_rows
from rankindep_cli._laws.strength import Estimator
from rankindep_cli._laws.tails.lookup import pair_tail
from rankindep_cli._laws.tails.steps import DEPTH
from rankindep_cli._pairs.coefficients import coefficient, least_n
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._pairs.pair_sets import Band, Rectangle, Tile
from rankindep_cli._pairs.scanning import Scan, over_tiles, ranking_plane
from rankindep_cli._pairs.shared_rows import SharedRowColumns
from rankindep_cli._runtime.arrays import Floats, Indices, Ints
from rankindep_cli._runtime.arrow import as_table, from_texts, take
from rankindep_cli._runtime.memory import require_memory
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Note, RankindepError, counted, published, quote_some
from .corrections import benjamini_hochberg
from .options import Options
from .pipeline import Problem, set_up
from .plan import Plan, Question, Scoring
from .preparing import design_of, prepare
from .results import CorrResult

_BYTES_WITH_PAIRS = 100  # For each entry.
_PAIRS_A_JOB = 1 << 13
_ROWS_A_CHUNK = 1 << 20  # An Arrow array holds at most 2 GB of text.


@dataclass(frozen=True)
class CorrOptions(Options):
    coef: str
    pairs: bool
    min_rows: int | None

    def check(self) -> None:
        if self.ties == "keep" and not coefficient(self.coef).keeps_ties:
            raise RankindepError(
                f"--ties keep works with tau, rho and xi; {self.coef} needs its ties broken. "
                "Leave out --ties, or choose another --coef."
            )


def analyse(study: Study, options: CorrOptions, resources: Resources) -> CorrResult:
    design = design_of(study, options)
    sample, name = prepare(design, study, options, keep_constant=True), options.coef
    first, second = sample.first, sample.second
    least = _check_size(sample, first, second, options)
    pairs = Rectangle(first, second) if second else Band(np.arange(first), -1)  # With the diagonal.
    question = Question("matrix", name, frozenset([name]))
    problem, plan = set_up(design, sample, pairs, [question], options, resources)
    sample = problem.sample

    values = (planes := _matrices(problem, options, plan.ties == "kept", resources))[0]
    is_needed = bool(options.min_rows) or plan.ties == "random"  # Else the kernels see to it.
    _empty_undefined(values, sample, least * (plan.missing == "pairwise" and is_needed))
    values.flags.writeable = False
    notes = [*sample.notes, *_undefined_notes(values, sample, least)]
    table = None
    if options.pairs:
        table = _pairs_table(planes, problem, plan, options, resources, notes)
    return CorrResult(
        coefficient=name,
        n=sample.n,
        p=first,
        seed=options.seed,
        names=sample.names[:first],
        values=values,
        p_against=second,
        names_against=sample.names[first:] or None,
        pairs=table,
        plan=plan,
        **published(notes),
    )


def _check_size(sample: Sample, first: int, second: int | None, options: CorrOptions) -> int:
    """Refuse too little data or too much, and return the fewest rows that give an entry."""
    if first < (2 if second is None else 1) or second == 0:
        raise RankindepError(
            f"corr needs at least 2 variables, one from each table if there are two, and has "
            f"{len(sample.names)}. Check the file, --columns and --missing; if the variables are "
            "in rows, use --transpose."
        )
    check_rows(sample, least_n(options.coef), options.coef)
    least = max(least_n(options.coef), options.min_rows or 0)
    if least > sample.n:
        raise RankindepError(
            f"--min-rows {least} leaves no entry, since there are {sample.n:,} rows. Use fewer."
        )
    require_memory(
        (_BYTES_WITH_PAIRS if options.pairs else 9) * first * (second or first),
        f"A matrix of {first:,} by {second or first:,} coefficients",
        "Choose variables with --columns, or let `rankindep test --out` list the dependent pairs.",
    )
    return least


def _matrices(
    problem: Problem, options: CorrOptions, keeps_ties: bool, resources: Resources
) -> Floats:
    """Return the matrix of values, and for --pairs that of the strengths behind their p-values."""
    first, p, columns = problem.sample.first, problem.pairs.p, problem.columns.down_to(1)
    offset = first if first < p else 0
    out = np.full((1 + options.pairs, first, p - offset), np.nan)
    scan = Scan(columns, problem.pairs, frozenset([options.coef]))
    visit = partial(_entries, columns, options.coef, keeps_ties, options.pairs)
    for tile, found in over_tiles(visit, scan, resources, "Correlating"):
        is_inside = np.arange(tile.widths[-1]) < tile.widths[:, None]
        xs = slice(tile.x - offset, tile.xs.stop - offset)
        for matrix, (forward, backward) in zip(out, found, strict=True):
            np.copyto(matrix[tile.ys, xs], backward.T, where=is_inside.T)
            if not offset:
                np.copyto(matrix[xs, tile.ys], forward, where=is_inside)
    if not offset and coefficient(options.coef).symmetric:  # Rounding must not move a 1.
        np.fill_diagonal(out[0], out[0].diagonal() * 0 + 1)
    return out


def _entries(
    columns: Columns, name: str, keeps_ties: bool, with_strengths: bool, tile: Tile
) -> list[Floats]:
    """Return the values and then any strengths, each of y on x and of x on y."""
    if isinstance(columns, SharedRowColumns):
        found = [columns.entries(tile, name, keeps_ties=keeps_ties)]
        if with_strengths:  # The null law is that of broken ties.
            found.append(columns.entries(tile, name, keeps_ties=False) if keeps_ties else found[0])
        return found
    planes = columns.planes(tile, [name]) if with_strengths else {}
    found = [columns.values(tile, planes, name)]
    found += [np.abs(ranking_plane(planes, name))] if with_strengths else []
    return [plane[[0, 0], :, : tile.widths[-1]] for plane in found]


def _empty_undefined(values: Floats, sample: Sample, least: int) -> None:
    """Empty the entries of constant variables. With `least`, go by each pair's shared rows."""
    flat, across = is_constant(sample.values), slice(-values.shape[1], None)
    values[flat[: len(values)]] = values[:, flat[across]] = np.nan
    if least:
        codes = codes_of(sample.values)
        powers = [(codes >= 0) * codes.astype(float) ** k for k in range(3)]
        for part in chunks(values):
            xs, ys = [v[: len(values)][part] for v in powers], [v[across].T for v in powers]
            rows = xs[0] @ ys[0]
            is_flat = rows * (xs[2] @ ys[0]) <= (xs[1] @ ys[0]) ** 2
            is_flat |= rows * (xs[0] @ ys[2]) <= (xs[0] @ ys[1]) ** 2
            values[part][is_flat | (rows < least)] = np.nan


def _undefined_notes(values: np.ndarray, sample: Sample, least: int) -> list[str]:
    names = sample.names
    flat = is_constant(sample.values) | ((~np.isnan(sample.values)).sum(axis=1) < least)
    undefined = np.isnan(values) & ~flat[: len(values), None] & ~flat[-values.shape[1] :]
    notes = []
    flat &= np.isnan(values).all(axis=1) if sample.split is None else True
    if flat.any():
        notes.append(
            f"The entries of {quote_some([names[j] for j in np.flatnonzero(flat)])} are empty: "
            f"the same value throughout, or fewer than {least} values."
        )
    if pairs := int(undefined.sum()) // (2 if sample.split is None else 1):
        notes.append(
            f"The entries of {counted(pairs, 'pair')} are empty: they share fewer than {least} "
            "rows, or one does not vary in the rows they share."
        )
    return notes


def _pairs_table(
    planes: Floats,
    problem: Problem,
    plan: Plan,
    options: CorrOptions,
    resources: Resources,
    notes: list[Note],
) -> pa.Table:
    """An empty entry has no p-value, and does not count among the tests."""
    (values, strengths), name, alpha = planes, options.coef, options.alpha
    sample, is_listed = problem.sample, np.ones(values.shape, bool)
    if sample.split is None:
        is_listed = np.triu(is_listed, 1)
        is_listed = is_listed if coefficient(name).symmetric else is_listed | is_listed.T
    (a, b), listed = np.nonzero(is_listed), values[is_listed]
    b += len(sample.names) - values.shape[1]
    rows, is_defined = sample.shared_rows(a, b), ~np.isnan(listed)

    strengths = strengths[is_listed][is_defined]
    if plan._scoring is Scoring.SHARED_ROWS and plan.missing == "pairwise":
        found = _at_own_rows(name, strengths, rows[is_defined])
    else:
        found = problem.tail(name).p(strengths)
    if tiny := int((found <= DEPTH).sum()):
        notes.append(f"A p-value of {DEPTH:g} means that or less ({counted(tiny, 'pair')}).")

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


def _named(variables: Indices, names: pa.Array) -> pa.ChunkedArray:
    runs = np.split(variables, range(_ROWS_A_CHUNK, len(variables), _ROWS_A_CHUNK))
    return pa.chunked_array([take(names, run) for run in runs])


def _at_own_rows(name: str, values: Floats, rows: Ints) -> Floats:
    """Return the p-values of coefficients without ties, each at its own number of rows."""
    p_values, order = np.empty(len(values)), np.argsort(rows)
    counts, starts = np.unique(rows[order], return_index=True)
    for n, pairs in zip(counts.tolist(), np.split(order, starts[1:]), strict=False):
        p_values[pairs] = pair_tail(name, n).p(values[pairs])
    return p_values
