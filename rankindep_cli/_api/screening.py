"""The screen of many variables against one."""

from typing import Any, Unpack, cast

from rankindep_cli._analysis.screening.result import ScreenResult
from rankindep_cli._api import FilePath
from rankindep_cli._api.options import checked
from rankindep_cli._api.running import run
from rankindep_cli._reading.options import Reading


def screen(
    x: Any,
    ys: Any,
    *,
    method: str = "auto",
    stepdown: bool = False,
    draws: int | None = None,
    block_size: int | None = None,
    control: str = "fwer",
    samples: Any = None,
    within: Any = None,
    given: Any = None,
    serial: bool = False,
    season: int | None = None,
    relative: bool = False,
    average: Any = None,
    alpha: float = 0.05,
    seed: int = 0,
    ties: str = "auto",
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

    Where x has many values, the default is Olivares, Olma and Wilhelm's test: Chatterjee's xi of
    each y on x, against a block multiplier bootstrap of their maximum. Where x makes groups, it is
    the rank-sum test or Kruskal and Wallis's. docs/screening.md has the formulas.

    Args:
        x: One value for each observation; the name of a variable of `ys`, or of a column of
            `samples`; "@order"; or "@names".
        ys: A path, a NumPy array, an Arrow table, or a pandas or Polars frame.
        method: "auto"; "omnibus" for a trend, a bend or any shape; "bmb0", "bmb1" or "bmb2" for
            the bootstrap; or "kruskal", "tau", "rho", "d", "r", "tau-star" or "xi" for each
            variable's own p-value, allowing for their number.
        stepdown: Whether to remove what was found and test the rest again, which finds more.
        draws: The number of bootstrap draws or shuffles, 9,999 by default.
        block_size: The bootstrap's block size; by default the best for n.
        samples: A sample sheet with x, groups or covariates, matched to the observations by name.
        top: The most variables that the result holds; 0 for all that were rejected.
        out: A CSV, TSV or Parquet file for every variable, rejected or not.
        within, given, serial, season, relative, average, control, alpha, seed, ties, missing, plot,
            threads, cache_dir, progress, **reading: As for `test`.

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
    values = checked(screen, locals()) | {"data": ys, "x": [None] if x is None else x}
    from rankindep_cli._analysis.screening.options import ScreenOptions

    return cast(ScreenResult, run("screening", ScreenOptions.of(values), values))
