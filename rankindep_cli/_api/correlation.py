"""The matrix of coefficients."""

from typing import Any, Unpack, cast

from rankindep_cli._analysis.correlation.result import CorrResult
from rankindep_cli._api import FilePath, Names
from rankindep_cli._api.options import checked
from rankindep_cli._api.running import run
from rankindep_cli._reading.options import Reading


def corr(
    data: Any,
    *,
    coef: str = "tau",
    against: Any = None,
    against_columns: Names | None = None,
    within: Any = None,
    given: Any = None,
    serial: bool = False,
    season: int | None = None,
    relative: bool = False,
    average: Any = None,
    samples: Any = None,
    pairs: bool = False,
    min_rows: int | None = None,
    seed: int = 0,
    ties: str | None = None,
    missing: str = "auto",
    out: FilePath | None = None,
    plot: FilePath | None = None,
    threads: int | None = None,
    progress: bool = False,
    **reading: Unpack[Reading],
) -> CorrResult:
    """Compute one rank coefficient for every two columns of `data`.

    Args:
        data: A path, a NumPy array, an Arrow table, or a pandas or Polars frame.
        coef: "tau", "rho", "d", "r", "tau-star" or "xi". Xi is not symmetric: the row is x and
            the column y.
        pairs: Whether to make the table `pairs` too, with each pair's n and p-values. `out` then
            gets that table.
        min_rows: Leave an entry empty if its two variables share fewer rows.
        ties: By default tau, rho and xi follow their usual definitions for ties, and the others
            break ties at random. "random" breaks them for all, and "error" refuses them.
        missing: With "auto", each pair uses the rows that both its variables have. The other
            modes are those of `test`.
        out: A CSV, TSV or Parquet file for the labelled matrix.
        plot: A PNG, SVG or PDF file for a clustered heat map.
        against, against_columns, within, given, serial, season, relative, average, samples, seed,
            threads, progress, **reading: As for `test`.

    Raises:
        RankindepError: For a wrong option or unusable data.

    Examples:
        >>> import rankindep_cli
        >>> result = rankindep_cli.corr({"dose": [1, 2, 3, 4, 5], "effect": [1, 3, 2, 4, 5]})
        >>> result.names, result.values.tolist()
        (('dose', 'effect'), [[1.0, 0.8], [0.8, 1.0]])
    """
    values = checked(corr, locals())
    from rankindep_cli._analysis.correlation.analysis import CorrOptions

    return cast(CorrResult, run("correlation", CorrOptions.of(values), values))
