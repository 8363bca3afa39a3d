"""The comparison of two groups' taus."""

from typing import Any, Unpack, cast

from rankindep_cli._analysis.comparison.result import CompareResult
from rankindep_cli._analysis.options import Options
from rankindep_cli._api import FilePath, Names
from rankindep_cli._api.options import checked
from rankindep_cli._api.running import run
from rankindep_cli._reading.options import Reading


def compare(
    data: Any,
    by: Any,
    *,
    against: Any = None,
    against_columns: Names | None = None,
    within: Any = None,
    given: Any = None,
    serial: bool = False,
    season: int | None = None,
    relative: bool = False,
    average: Any = None,
    samples: Any = None,
    control: str = "fwer",
    alpha: float = 0.05,
    seed: int = 0,
    missing: str = "auto",
    top: int = 0,
    out: FilePath | None = None,
    out_variables: FilePath | None = None,
    plot: FilePath | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    cache_dir: FilePath | None = None,
    progress: bool = False,
    **reading: Unpack[Reading],
) -> CompareResult:
    """Find the pairs of columns whose Kendall's tau differs between two groups of rows.

    The question is that of Zhou, Han, Zhang and Liu (2019). Each group is ranked and adjusted on
    its own, so a difference in level or spread is none in tau. The other options are `test`'s.

    Args:
        data: A path, a NumPy array, an Arrow table, or a pandas or Polars frame.
        by: A name, or a value for each observation, with two levels. `where` picks two of more.

    Raises:
        RankindepError: For a wrong option or unusable data.

    Examples:
        >>> import numpy as np, rankindep_cli
        >>> data = np.random.default_rng(1).normal(size=(200, 10))
        >>> data[:100, 1] += 2 * data[:100, 0]
        >>> result = rankindep_cli.compare(data, by=np.repeat(["ill", "well"], 100))
        >>> result.levels, result.pairs["a"].to_pylist(), result.pairs["b"].to_pylist()
        (('ill', 'well'), ['v1'], ['v2'])
    """
    values = checked(compare, locals())
    return cast(CompareResult, run("comparison", Options.of(values), values))
