"""The screen of many variables against one."""

from dataclasses import replace
from typing import Any, Unpack

from rankindep_cli._analysis.screening.result import ScreenResult
from rankindep_cli._api import FilePath, read_options, working
from rankindep_cli._api.options import checked
from rankindep_cli._reading.options import Reading
from rankindep_cli._report.destinations import check_out, check_plot


def screen(
    x: Any,
    ys: Any,
    *,
    method: str = "bmb1",
    stepdown: bool = False,
    draws: int | None = None,
    block_size: int | None = None,
    control: str = "fwer",
    samples: Any = None,
    alpha: float = 0.05,
    seed: int = 0,
    ties: str = "random",
    missing: str = "auto",
    top: int = 0,
    out: FilePath | None = None,
    plot: FilePath | None = None,
    threads: int | None = None,
    cache_dir: FilePath | None = None,
    progress: bool = False,
    **reading: Unpack[Reading],
) -> ScreenResult:
    """Find which of the variables `ys` depend on `x`.

    The default is Olivares, Olma and Wilhelm's test: Chatterjee's xi of each y on x, against a
    block multiplier bootstrap of their maximum. docs/screening.md has the formulas.

    Args:
        x: One value for each observation; the name of a variable of `ys`, or of a column of
            `samples`; "@order"; or "@names".
        ys: A path, a NumPy array, an Arrow table, or a pandas or Polars frame.
        method: "bmb0", "bmb1" or "bmb2" for the bootstrap; or "tau", "rho", "d", "r", "tau-star"
            or "xi" for each variable's own p-value, corrected for their number.
        stepdown: Whether to remove what was found and test the rest again, which finds more.
        draws: The number of bootstrap draws or shuffles, 9,999 by default.
        block_size: The bootstrap's block size; by default the best for n.
        samples: A sample sheet that holds x, matched to the observations by name.
        top: The most variables that the result holds; 0 for all that were rejected.
        out: A CSV, TSV or Parquet file for every variable, rejected or not.
        control, alpha, seed, ties, missing, plot, threads, cache_dir, progress, **reading: As for
            `test`. Ties can be kept for tau, rho and xi; shuffles of x then decide.

    Raises:
        RankindepError: For a wrong option or unusable data.

    Examples:
        >>> import numpy as np, rankindep_cli
        >>> hours = np.arange(48)
        >>> genes = np.random.default_rng(1).normal(size=(48, 1000))
        >>> genes[:, 6] += 5 * np.cos(2 * np.pi * hours / 24)
        >>> rankindep_cli.screen(hours, genes, stepdown=True).variables["name"].to_pylist()
        ['v7']
    """
    values = checked(screen, locals())
    from rankindep_cli._analysis.screening.analysis import screen_matrix
    from rankindep_cli._analysis.screening.options import ScreenOptions
    from rankindep_cli._reading import read_screening

    options = ScreenOptions.of(values)
    check_out(out, [ys, samples])
    check_plot(plot, [ys, samples])

    notes: list[str] = []
    with working(values) as resources:
        predictor, matrix = read_screening(ys, x, samples, read_options(reading))
        result = screen_matrix(predictor, matrix, options, resources)
    if out is not None:
        from rankindep_cli._report.writing import table_sink

        with table_sink(out, notes) as append:
            append(result._details.every_variable)
    if plot is not None:
        from rankindep_cli._report.plots.screening import plot_screen

        plot_screen(result, plot)
    return replace(result, notes=(*result.notes, *notes))
