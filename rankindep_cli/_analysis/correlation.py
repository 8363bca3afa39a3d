"""`corr`: one coefficient for every two variables. No variable is left out unasked."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from rankindep_cli._data.matrix import Study
from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.ranking import chunks, codes_of
from rankindep_cli._data.sample import Sample, check_rows
from rankindep_cli._design import Design
from rankindep_cli._measures.measure import score_tile
from rankindep_cli._measures.scan import Scan
from rankindep_cli._pairs.coefficients import coefficient, least_n, strength
from rankindep_cli._pairs.pair_sets import Band, PairSet, Rectangle, Span, Square
from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.memory import require_memory
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import RankindepError, counted, published, quote_some
from .correlation_pairs import Entries, pairs_table
from .doubting import Answers, OtherReadings, design_notes
from .options import Options
from .planning.own_p import matrix_needs, plan_matrix
from .preparing import design_of, prepare
from .problem import Problem
from .results import CorrResult
from .survey import take_survey

_BYTES_AN_ENTRY = 9
_BYTES_WITH_PAIRS = 100


@dataclass(frozen=True, kw_only=True)
class CorrOptions(Options):
    coef: str
    pairs: bool
    min_rows: int | None

    @property
    def least_rows(self) -> int:
        """The fewest rows that give an entry."""
        return max(least_n(self.coef), self.min_rows or 0)


class _Matrices(NamedTuple):
    """The values, and if p-values are wanted the strengths behind them. Xi is of column on row."""

    values: Floats
    strengths: Floats | None


def analyse(study: Study, options: CorrOptions, resources: Resources) -> CorrResult:
    """The matrix is a description, so only the pairs' p-values go by what is detected."""
    if not options.pairs:
        study = replace(study, as_is=True)
    design = design_of(study, options, describes=True)
    readings = OtherReadings(design, partial(_claims, study, options, resources))
    problem = _pose(design, study, options, resources)
    values, strengths = _in_order_of_file(problem, options, resources)
    sample = problem.sample.with_notes(
        *_undefined_notes(values, problem.sample, options.least_rows)
    )

    pairs = None
    doubtful = 0
    if strengths is not None:
        entries = Entries.of(values, strengths, problem)
        if design.doubts:
            doubtful = entries.count_found(options.alpha)
            entries = entries.held_to(readings["pairs"])
            doubtful -= entries.count_found(options.alpha)
        pairs, notes = pairs_table(entries, problem, options.alpha, resources)
        sample = sample.with_notes(*notes)
    as_read = sample.variables_as_read
    names = tuple(sample.names[j] for j in as_read)
    return CorrResult(
        coefficient=options.coef,
        n=sample.n,
        p=sample.first,
        seed=options.seed,
        names=names[: sample.first],
        values=values,
        p_against=sample.second,
        names_against=names[sample.first :] or None,
        pairs=pairs,
        n_doubtful=doubtful,
        plan=problem.plan,
        **published([*design_notes(design, doubtful, "pair"), *sample.notes]),
    )


def _claims(study: Study, options: CorrOptions, resources: Resources, design: Design) -> Answers:
    problem = _pose(design, study, options, resources)
    values, strengths = _in_order_of_file(problem, options, resources)
    assert strengths is not None
    return {"pairs": Entries.of(values, strengths, problem).claims()}


def _in_order_of_file(problem: Problem, options: CorrOptions, resources: Resources) -> _Matrices:
    matrices = _matrices(problem, options, resources)
    _empty_undefined(matrices.values, problem, options)
    for matrix in matrices:
        if matrix is not None:
            _reorder(matrix, problem.sample.variables_as_read)
    matrices.values.flags.writeable = False
    return matrices


def _pose(design: Design, study: Study, options: CorrOptions, resources: Resources) -> Problem:
    name = options.coef
    needs = matrix_needs(name, options)
    # A plain tau comes from whole counts, which are the same in any order.
    is_plain_tau = name == "tau" and needs.keeps_ties and needs.keeps_gaps and not design.adjustment
    needs_order = options.pairs or not is_plain_tau
    sample = prepare(design, study, options, keep_constant=True, needs_order=needs_order)
    _check_size(sample, options)
    survey = take_survey(design, sample, _entries(sample, name), needs, options, resources)
    return Problem.of(survey, plan_matrix(survey.facts, name, options), resources)


def _entries(sample: Sample, name: str) -> PairSet:
    """Return the pairs to measure. Those of one table include each variable with itself."""
    if sample.second:
        return Rectangle(sample.first, sample.second, one_way=True)
    if coefficient(name).symmetric:
        return Band(np.arange(sample.first), width=-1)
    return Square(sample.first)


def _check_size(sample: Sample, options: CorrOptions) -> None:
    """Refuse too little data, or too much."""
    if len(sample.names) < 2 or 0 in (sample.first, sample.second):
        raise RankindepError(
            f"corr needs at least 2 variables, one from each table if there are two, and has "
            f"{len(sample.names)}. Check the file, {option('columns')} and {option('missing')}; if "
            f"the variables are in rows, use {option('transpose', True)}."
        )
    check_rows(sample, least_n(options.coef), options.coef)
    if options.least_rows > sample.n:
        raise RankindepError(
            f"{option('min_rows', options.least_rows)} leaves no entry, since there are "
            f"{sample.n:,} rows. Use fewer."
        )
    width = sample.second or sample.first
    require_memory(
        (_BYTES_WITH_PAIRS if options.pairs else _BYTES_AN_ENTRY) * sample.first * width,
        f"A matrix of {sample.first:,} by {width:,} coefficients",
        f"Choose variables with {option('columns')}, or let `test` write the dependent pairs to "
        f"a file with {option('out')}.",
    )


def _matrices(problem: Problem, options: CorrOptions, resources: Resources) -> _Matrices:
    sample = problem.sample
    shape = sample.first, sample.second or sample.first
    matrices = [np.full(shape, np.nan) for _ in range(2 if options.pairs else 1)]
    offset = sample.first if sample.second else 0
    is_mirrored = coefficient(options.coef).symmetric and not sample.second

    scan = replace(problem.scan, level=1 if options.pairs else 0)
    for span, blocks in scan.map(_blocks, resources, "Correlating"):
        xs = slice(span.xs.start - offset, span.xs.stop - offset)
        is_inside = np.arange(span.widths[-1]) < span.widths[:, None]
        for matrix, block in zip(matrices, blocks, strict=True):
            np.copyto(matrix[span.ys, xs], block.T, where=is_inside.T)
            if is_mirrored:
                np.copyto(matrix[xs, span.ys], block, where=is_inside)

    values = matrices[0]
    if is_mirrored:  # Rounding must not move a 1.
        np.fill_diagonal(values, np.where(np.isnan(values.diagonal()), np.nan, 1))
    return _Matrices(values, matrices[1] if options.pairs else None)


def _blocks(scan: Scan, span: Span) -> list[Floats]:
    """Return a span's values `[x, y]`, of x on y. If its level asks for them, add its strengths."""
    [name] = scan.measures
    is_symmetric = coefficient(name).symmetric
    tile = scan.tile(span) if is_symmetric else scan.tile(span).turned()
    scores = score_tile(scan.measures, tile)[name]
    planes = [scores.value(tile.counted())]
    if tile.level:
        planes.append(strength(name, scores.strength))
    blocks = [plane[0, :, : tile.ys.p] for plane in planes]
    return blocks if is_symmetric else [block.T for block in blocks]


def _reorder(matrix: Floats, variables: Indices) -> None:
    """Put the rows and columns in this order, in place. A second table's are the columns."""
    height, width = matrix.shape
    columns = variables[-width:] - (len(variables) - width)
    for part in chunks(matrix):
        matrix[part] = matrix[part].take(columns, axis=1)
    for part in chunks(matrix.T):
        matrix[:, part] = matrix[variables[:height], part]


def _empty_undefined(values: Floats, problem: Problem, options: CorrOptions) -> None:
    """Empty the entries of constant variables, and of pairs that share too little."""
    sample = problem.sample
    height, width = values.shape
    is_flat = is_constant(sample.values)
    values[is_flat[:height]] = np.nan
    values[:, is_flat[-width:]] = np.nan
    # The measures see to each pair's own rows, unless its ties were broken or more are asked for.
    plan = problem.plan
    if plan.missing != "pairwise" or not (options.min_rows or plan.ties == "random"):
        return
    present = (~np.isnan(sample.values)).astype(float)
    codes = codes_of(sample.values) * present
    has_y = present[-width:].T
    ys = codes[-width:].T
    y_squares = ys**2
    for part in chunks(values):
        has_x = present[:height][part]
        xs = codes[:height][part]
        rows = has_x @ has_y
        is_x_flat = rows * (xs**2 @ has_y) <= (xs @ has_y) ** 2
        is_y_flat = rows * (has_x @ y_squares) <= (has_x @ ys) ** 2
        values[part][is_x_flat | is_y_flat | (rows < options.least_rows)] = np.nan


def _undefined_notes(values: Floats, sample: Sample, least: int) -> list[str]:
    """The values are in the file's order."""
    height, width = values.shape
    is_flat = is_constant(sample.values) | (sample.n - sample.gap_counts() < least)
    is_flat = is_flat[sample.variables_as_read]
    is_unexplained = np.isnan(values) & ~is_flat[:height, None] & ~is_flat[-width:]
    pairs = int(is_unexplained.sum())
    if sample.split is None:
        pairs //= 2
        is_flat &= np.isnan(values).all(axis=1)
    notes = []
    if is_flat.any():
        names = quote_some([sample.names[j] for j in sample.variables_as_read[is_flat]])
        notes.append(
            f"The entries of {names} are empty: the same value throughout, or fewer than {least} "
            "values."
        )
    if pairs:
        notes.append(
            f"The entries of {counted(pairs, 'pair')} are empty: they share fewer than {least} "
            "rows, or one does not vary in the rows they share."
        )
    return notes
