"""From a predictor and a matrix to the result of a screen."""

from dataclasses import replace

import numpy as np

from rankindep_cli._analysis.screening import bootstrap
from rankindep_cli._analysis.screening.options import ScreenOptions
from rankindep_cli._analysis.screening.result import ScreenDetails, ScreenResult
from rankindep_cli._analysis.screening.selection import Selection
from rankindep_cli._data.matrix import Matrix, Predictor
from rankindep_cli._data.ranking import Ranked, check_rows, rank_all, rank_matrix
from rankindep_cli._pairs.coefficients import coefficient, least_n
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import counted

# Keeps the ties of x apart from those of the ys: one stream for both would make them dependent.
_STREAM = int.from_bytes(b"x")
_FEW_ROWS = 10


def screen_matrix(
    x: Predictor, ys: Matrix, options: ScreenOptions, resources: Resources
) -> ScreenResult:
    """Find which variables of `ys` depend on `x`."""
    given = len(x.values)
    x, ranked = _rank_ys(x, ys, options)
    least = (
        bootstrap.LEAST_N[options.method]
        if options.uses_bootstrap
        else least_n(options.coefficient)
    )
    _check_size(ranked, given, least, options.method)
    x_ranked, x_notes = _rank_x(x, options)
    selection = _select(x_ranked, ranked, options, resources)

    p, n = ranked.ranks.shape
    rejected = sum(selection.steps)
    table = selection.table(ranked.names)
    return ScreenResult(
        n=n,
        p=p,
        alpha=float(options.alpha),
        seed=int(options.seed),
        notes=(*ranked.notes, *x_notes, *selection.notes, *_power_notes(n, p, selection, options)),
        method=selection.method,
        x=x.name,
        control=options.control,
        stepdown=bool(options.stepdown),
        block_size=selection.block_size,
        draws=selection.draws,
        statistic=selection.statistic,
        p_value=float(selection.p_adjusted[0]),
        p_source=selection.p_source,
        p_is_bound=bool(selection.p_is_bound[0]),
        critical_value=selection.critical_value,
        reject=rejected > 0,
        n_rejected=rejected,
        steps=selection.steps,
        variables=table.slice(0, min(rejected, options.top or p)).drop_columns("rejected"),
        _details=ScreenDetails(table, selection, x, ranked.values),
    )


def _select(x: Ranked, ys: Ranked, options: ScreenOptions, resources: Resources) -> Selection:
    """Hand over to the method. The bootstrap alone needs neither the pair kernels nor the store."""
    if options.uses_bootstrap:
        return bootstrap.select_by_bootstrap(x.ranks[0], ys.ranks, options, resources)
    from rankindep_cli._analysis.screening import marginal, permutation
    from rankindep_cli._pairs.ties import observed_columns

    mirrored = None
    if options.ties == "keep":
        mirrored = np.vstack([r.ranks if r.mirrored is None else r.mirrored for r in (ys, x)])
    columns = observed_columns(np.vstack([ys.ranks, x.ranks]), mirrored)
    select = marginal.select_by_tail if mirrored is None else permutation.select_by_permutation
    values = marginal.with_x(columns, options.coefficient, resources)
    return select(columns, values, options, resources)


def _rank_ys(x: Predictor, ys: Matrix, options: ScreenOptions) -> tuple[Predictor, Ranked]:
    """Choose the rows, and return x in those rows with the ranks of the ys."""
    present = ~np.isnan(x.values)
    absent = len(present) - int(present.sum())
    if absent and not present.any():
        raise RankindepError(f"x ({x.name!r}) has no values. Choose another --x.")
    if absent and options.missing == "error":
        raise RankindepError(
            f"x ({x.name!r}) has no value in observation {present.argmin() + 1:,}. "
            "Use --missing auto to leave such observations out."
        )
    if absent and options.missing != "random":
        note = f"Dropped {absent:,} of {len(present):,} rows, where x ({x.name!r}) is missing."
        ys = Matrix(ys.values.compress(present, axis=1), ys.names, (*ys.notes, note))
        x = replace(x, values=x.values[present])

    # Among thousands of ys every row has a gap somewhere, and one y's gap is no loss to another.
    missing = "random" if options.missing == "auto" else options.missing
    ranked = rank_matrix(ys, ties=options.ties, missing=missing, seed=options.seed)
    return (x if ranked.rows is None else replace(x, values=x.values[ranked.rows])), ranked


def _check_size(ranked: Ranked, given: int, least: int, method: str) -> None:
    check_rows(ranked, given, least, method)
    if not ranked.names:
        raise RankindepError(
            "No variable is left to screen: besides x, one must have at least two different "
            "values (and no gap, under --missing drop-columns). Check the file and --columns."
        )


def _rank_x(x: Predictor, options: ScreenOptions) -> tuple[Ranked, list[str]]:
    observed = x.values[~np.isnan(x.values)]
    distinct, counts = np.unique(observed, return_counts=True)
    if len(distinct) < 2:
        raise RankindepError(
            f"x ({x.name!r}) has the same value in every row analysed, so nothing can depend on "
            "it. Choose another --x."
        )
    notes = []
    breaks_ties = options.ties != "keep" or not coefficient(options.coefficient).symmetric
    if len(observed) < len(x.values):
        gaps = counted(len(x.values) - len(observed), "missing value")
        notes.append(f"Gave a random rank to {gaps} of x, which weakens every coefficient.")
    if len(distinct) < len(observed):
        if options.ties == "error":
            first = int((counts > 1).argmax())
            raise RankindepError(
                f"x ({x.name!r}) has ties: {_shown(x, distinct[first])} occurs {counts[first]:,} "
                "times. Use --ties random to break ties at random."
            )
        if breaks_ties:
            notes.append(
                f"x ({x.name!r}) has {len(distinct):,} different values in {len(observed):,} rows. "
                "Its ties were broken at random, so the coefficients vary with --seed."
            )
    if len(distinct) == 2 < len(observed) and (breaks_ties):
        notes.append("For a shift between two groups, --method rho --ties keep finds the most.")
    matrix = Matrix(x.values[None, :], (x.name,))
    return rank_all(matrix, ties="keep", seed=options.seed, stream=_STREAM), notes


def _shown(x: Predictor, value: float) -> str:
    if x.levels:
        return repr(x.levels[int(value)])
    return str(np.datetime64(int(value), "s")) if x.is_date else f"the value {value:.15g}"


def _power_notes(n: int, p: int, selection: Selection, options: ScreenOptions) -> list[str]:
    if not selection.can_reject and not selection.steps:
        return [
            f"So few rows can show little: with {n:,} observations and {counted(p, 'variable')}, "
            f"even the largest possible {selection.coefficient} could not be selected on its own "
            f"at level {options.alpha:g}. Finding nothing here is no evidence of independence."
        ]
    if n < _FEW_ROWS:
        return [f"So few rows can show little: with {n}, only a near-perfect dependence is found."]
    return []
