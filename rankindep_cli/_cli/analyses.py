"""The commands that read data: test, screen and corr."""

from pathlib import Path
from typing import Annotated, Any

import rankindep_cli
from rankindep_cli._api.checks import choice, whole
from rankindep_cli._cli import flags as f
from rankindep_cli._cli.streams import Output, show, tell_notes
from rankindep_cli._report.json_text import as_json


def _screen_methods() -> tuple[str, ...]:
    from rankindep_cli._analysis.screening.options import METHODS

    return METHODS


def _out(what: str) -> Any:
    return f.flag("--out", f.OUTPUT, "FILE", f"Write {what} to a .csv, .tsv or .parquet.")


_Null = Annotated[
    str,
    f.chosen("--null", f.METHOD, "auto (right at any size), simulated, or asymptotic (limit law)."),
]
_Band = Annotated[
    int | None, f.flag("--band", f.METHOD, "K", "Test only pairs more than K columns apart.")
]
_PairsOut = Annotated[Path | None, _out("every rejected pair")]

_X = Annotated[
    str,
    f.flag(
        "--x",
        f.INPUT,
        "NAME",
        "A variable of --ys or --samples; @order for the observations' order; @names for the "
        "number in their names.",
    ),
]
_Ys = Annotated[str, f.flag("--ys", f.INPUT, "FILE", "The variables, or - for standard input.")]
_Samples = Annotated[
    str | None, f.flag("--samples", f.INPUT, "FILE", "A sample sheet that holds x.")
]
_ScreenTies = Annotated[
    str, f.chosen("--ties", f.INPUT, "random (break them), keep (tau, rho and xi), or error.")
]
_ScreenMethod = Annotated[
    str,
    f.flag(
        "--method",
        f.METHOD,
        "NAME",
        "bmb0, bmb1 or bmb2 (xi, by bootstrap); or tau, rho, d, r, tau-star or xi.",
        _screen_methods,
    ),
]
_Stepdown = Annotated[
    bool, f.flag("--stepdown", f.METHOD, None, "Remove what is found and test again: finds more.")
]
_ScreenDraws = Annotated[
    int | None, f.flag("--draws", f.METHOD, "N", "Bootstrap draws or shuffles; 9,999 if not given.")
]
_BlockSize = Annotated[
    int | None, f.flag("--block-size", f.METHOD, "Q", "The best for n if not given.")
]
_VariablesOut = Annotated[Path | None, _out("every variable")]

_Coef = Annotated[str, f.chosen("--coef", f.METHOD, "tau, rho, d, r, tau-star or xi.")]
_CorrTies = Annotated[
    str | None,
    f.chosen("--ties", f.INPUT, "keep (the default for tau, rho and xi), random or error."),
]
_MatrixOut = Annotated[Path | None, _out("the matrix")]


def test(
    file: f.File,
    method: f.Methods = None,
    null: _Null = "auto",
    draws: f.Draws = None,
    control: f.Control = "fwer",
    band: _Band = None,
    alpha: f.Alpha = 0.05,
    seed: f.Seed = 0,
    transpose: f.Transpose = False,
    columns: f.Columns = None,
    exclude: f.Exclude = None,
    ties: f.Ties = "random",
    missing: f.Missing = "auto",
    na: f.Na = None,
    sep: f.Sep = None,
    decimal: f.Decimal = None,
    encoding: f.Encoding = None,
    header: f.Header = None,
    format: f.Format = "text",
    top: f.Top = 20,
    out: _PairsOut = None,
    plot: f.Plot = None,
    quiet: f.Quiet = False,
    threads: f.Threads = None,
    scheduler: f.Scheduler = None,
    cache_dir: f.CacheDir = None,
) -> None:
    """Test whether the variables are independent, and name the pairs that are not.

    Without --method it runs omnibus, which looks for every kind of dependence.
    """
    reading = f.reading(locals())
    is_tsv = choice("--format", format, f.FORMATS) == "tsv"
    targets: Any = [Output()] * is_tsv + [out] * (out is not None)
    result = rankindep_cli.test(
        file,
        method=method,
        null=null,
        draws=draws,
        control=control,
        band=band,
        alpha=alpha,
        seed=seed,
        ties=ties,
        missing=missing,
        top=whole("--top", top) or int(is_tsv),  # TSV streams every pair, and holds none.
        out=targets,
        plot=plot,
        threads=threads,
        scheduler=scheduler,
        cache_dir=cache_dir,
        progress=not quiet,
        **reading,
    )
    tell_notes(result.notes, quiet=quiet, in_report=format == "text")
    if format == "json":
        show(as_json(result))
    elif format == "text":
        from rankindep_cli._report.text.mutual import render

        show(render(result))


def screen(
    x: _X,
    ys: _Ys,
    samples: _Samples = None,
    method: _ScreenMethod = "bmb1",
    stepdown: _Stepdown = False,
    draws: _ScreenDraws = None,
    block_size: _BlockSize = None,
    control: f.Control = "fwer",
    alpha: f.Alpha = 0.05,
    seed: f.Seed = 0,
    transpose: f.Transpose = False,
    columns: f.Columns = None,
    exclude: f.Exclude = None,
    ties: _ScreenTies = "random",
    missing: f.Missing = "auto",
    na: f.Na = None,
    sep: f.Sep = None,
    decimal: f.Decimal = None,
    encoding: f.Encoding = None,
    header: f.Header = None,
    format: f.Format = "text",
    top: f.Top = 20,
    out: _VariablesOut = None,
    plot: f.Plot = None,
    quiet: f.Quiet = False,
    threads: f.Threads = None,
    cache_dir: f.CacheDir = None,
) -> None:
    """Find which of many variables depend on one, such as genes on time."""
    reading = f.reading(locals())
    is_tsv = choice("--format", format, f.FORMATS) == "tsv"
    result = rankindep_cli.screen(
        x,
        ys,
        method=method,
        stepdown=stepdown,
        draws=draws,
        block_size=block_size,
        control=control,
        samples=samples,
        alpha=alpha,
        seed=seed,
        ties=ties,
        missing=missing,
        top=0 if is_tsv else top,
        out=out,
        plot=plot,
        threads=threads,
        cache_dir=cache_dir,
        progress=not quiet,
        **reading,
    )
    notes = list(result.notes)
    if is_tsv:
        from rankindep_cli._report.writing import table_sink

        with table_sink(Output(), notes) as append:
            append(result.variables)
    tell_notes(notes, quiet=quiet, in_report=format == "text")
    if format == "json":
        show(as_json(result))
    elif format == "text":
        from rankindep_cli._report.text.screening import render

        show(render(result))


def corr(
    file: f.File,
    coef: _Coef = "tau",
    seed: f.Seed = 0,
    transpose: f.Transpose = False,
    columns: f.Columns = None,
    exclude: f.Exclude = None,
    ties: _CorrTies = None,
    missing: f.Missing = "auto",
    na: f.Na = None,
    sep: f.Sep = None,
    decimal: f.Decimal = None,
    encoding: f.Encoding = None,
    header: f.Header = None,
    out: _MatrixOut = None,
    plot: f.Plot = None,
    quiet: f.Quiet = False,
    threads: f.Threads = None,
) -> None:
    """Print the whole matrix of one coefficient, as CSV.

    Each pair uses the rows that both variables have. For xi the row is x and the column y.
    """
    reading = f.reading(locals())
    target: Any = out or Output()
    result = rankindep_cli.corr(
        file,
        coef=coef,
        seed=seed,
        ties=ties,
        missing=missing,
        out=target,
        plot=plot,
        threads=threads,
        progress=not quiet,
        **reading,
    )
    tell_notes(result.notes, quiet=quiet)
