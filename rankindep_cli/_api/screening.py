"""`screen`: which of many variables depend on one."""

from typing import Unpack

from rankindep_cli._analysis.screening.result import ScreenResult
from rankindep_cli._reading import Categories, Reading
from rankindep_cli._report.references import with_references
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError
from .aliases import Annotation, Data, FilePath
from .calls import checked
from .inputs import Inputs
from .options import SCREEN_OPTIONS
from .outputs import Outputs
from .running import resources_for, run_whole


@checked(SCREEN_OPTIONS)
@with_references
def screen(
    x: Annotation,
    ys: Data,
    *,
    method: str = "auto",
    period: float | None = None,
    stepdown: bool = False,
    draws: int | None = None,
    block_size: int | None = None,
    control: str = "fwer",
    samples: Data = None,
    within: Annotation = None,
    given: Annotation = None,
    serial: bool = False,
    season: int | None = None,
    relative: bool = False,
    average: Annotation = None,
    alpha: float = 0.05,
    seed: int = 0,
    ties: str = "auto",
    missing: str = "auto",
    top: int = 0,
    out: FilePath | None = None,
    plot: FilePath | None = None,
    html: FilePath | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    cache_dir: FilePath | None = None,
    progress: bool = False,
    **reading: Unpack[Reading],
) -> ScreenResult:
    """Find which of the variables `ys` depend on `x`.

    Where x has an order and more than five values, the default is "omnibus", which looks for a
    trend, a bend or any shape, of y along x and of x along y. Where x makes groups, it is the
    rank-sum test or that of Kruskal and Wallis (1952). By default, categories count among the ys.

    Args:
        x: One value for each observation; the name of a variable of `ys`, or of a column of
            `samples`; "@order"; or "@names".
        ys: Any kind of data that `test` takes.
        method: "auto"; "omnibus" for a trend, a bend or any shape; "bmb0", "bmb1" or "bmb2" for
            the bootstrap of Olivares, Olma and Wilhelm (2026); or "kruskal", "tau", "rho", "d",
            "r", "tau-star" or "xi" for each variable's own p-value, allowing for their number.
        period: Test for a cycle of this length, in x's units, that neither a drift nor serial noise
            can fake. It is a rank form of the cosinor of Nelson, Tong, Lee and Halberg (1979).
        stepdown: Whether to remove what was found and test the rest again, which finds more.
        draws: The number of bootstrap draws or shuffles, 9,999 by default.
        block_size: The bootstrap's block size; by default the best for n.
        samples: A sample sheet with x, groups or covariates, matched to the observations by name.
        top: The most variables that the result holds; 0 for all that were rejected.
        out: A CSV, TSV or Parquet file for every variable, rejected or not.
        within, given, serial, season, relative, average, control, alpha, seed, ties, missing, plot,
            html, threads, scheduler, cache_dir, progress, **reading: As for `test`.

    Examples:
        >>> import numpy as np, rankindep_cli
        >>> hours = np.arange(48)
        >>> genes = np.random.default_rng(1).normal(size=(48, 1000))
        >>> genes[:, 6] += 5 * np.cos(2 * np.pi * hours / 24)
        >>> rankindep_cli.screen(hours, genes, stepdown=True).variables["name"].to_pylist()
        ['v7']
        >>> [found] = rankindep_cli.screen(hours + 6, genes, period=24).variables.to_pylist()
        >>> found["name"], round(found["peak"]), round(found["amplitude"])
        ('v7', 6, 5)
    """
    from rankindep_cli._analysis.screening.analysis import analyse
    from rankindep_cli._analysis.screening.options import ScreenOptions

    options = ScreenOptions(
        method=method,
        period=period,
        stepdown=stepdown,
        draws=draws,
        block_size=block_size,
        control=control,
        serial=serial,
        season=season,
        relative=relative,
        alpha=alpha,
        seed=seed,
        ties=ties,
        missing=missing,
        top=top,
        has_plot=plot is not None,
        has_page=html is not None,
    )
    options.check()
    if x is None:
        raise RankindepError(
            f"screen needs {option('x')}: a name, or a value for each observation."
        )
    takes_categories = options.is_default and options.can_take_categories
    inputs = Inputs(
        ys,
        reading,
        missing,
        Categories.ALL if takes_categories else Categories.NAMED,
        samples=samples,
        x=x,
        within=within,
        given=given,
        average=average,
    )
    outputs = Outputs(out, plot=plot, html=html)
    resources = resources_for(threads, progress, scheduler, cache_dir)
    return run_whole(analyse, options, inputs, outputs, resources)
