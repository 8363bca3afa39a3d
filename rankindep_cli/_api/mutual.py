"""The tests of mutual independence."""

from collections.abc import Callable
from typing import Any, Unpack, cast

from rankindep_cli._analysis.mutual.result import TestResult
from rankindep_cli._api import FilePath, Names
from rankindep_cli._api.options import checked
from rankindep_cli._api.running import run
from rankindep_cli._reading.options import Reading


def test(
    data: Any,
    *,
    method: Names | None = None,
    against: Any = None,
    against_columns: Names | None = None,
    within: Any = None,
    given: Any = None,
    serial: bool = False,
    season: int | None = None,
    relative: bool = False,
    average: Any = None,
    samples: Any = None,
    null: str = "auto",
    draws: int | None = None,
    control: str = "fwer",
    stronger_than: float | None = None,
    band: int | None = None,
    resolution: float = 1.0,
    alpha: float = 0.05,
    seed: int = 0,
    ties: str = "auto",
    missing: str = "auto",
    top: int = 0,
    out: FilePath | None = None,
    out_variables: FilePath | None = None,
    out_scores: FilePath | None = None,
    plot: FilePath | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    cache_dir: FilePath | None = None,
    progress: bool = False,
    **reading: Unpack[Reading],
) -> TestResult:
    """Test whether the columns of `data` are independent, and find the pairs that are not.

    Each method takes the maximum or a sum, over all pairs of columns, of a rank correlation.
    docs/formulas.md has the formulas and their sources.

    Args:
        data: A path, a NumPy array, an Arrow table, or a pandas or Polars frame. Rows are
            observations.
        method: A method's name, several, or "all". The default is "omnibus".
        against: A second table of the same observations. Only the pairs between the two count.
        against_columns: The second table's variables. Alone, it splits `data` in two.
        within: Names or values of groups, such as batches. Only rows of one group are compared.
        given: Names or values of covariates to allow for. "@total" is each row's sum.
        serial: Whether the rows are a time series, in order. Its innovations are then tested.
        season: With `serial`, the number of rows after which the series repeat.
        relative: Whether only ratios within a row mean anything, as in sequencing counts.
        average: Names or values of subjects. The rows of each become one, their mean.
        samples: A sample sheet in which to look up those names.
        null: "auto" simulates if that takes a few seconds, and otherwise uses the finite-sample
            "formula". "simulated" always does, and "asymptotic" uses the papers' limit laws.
        draws: The number of simulated draws, up to 4,999 by default.
        control: What alpha limits among the pairs: "fwer" or "fdr".
        stronger_than: Ask only for the pairs whose Kendall's tau is beyond ± this.
        resolution: Above 1, there are more and smaller groups.
        band: Test only the pairs more than this many columns apart.
        alpha: The significance level.
        seed: The seed of the tie-breaking and the simulation.
        ties: "auto" keeps them for tau and rho unless they are negligible, "keep" always does,
            "random" breaks them, and "error" refuses them.
        missing: "auto" or "pairwise", "lowest", "drop-rows", "drop-columns", "random" or "error".
        top: The most pairs that the result holds for a method; 0 for all.
        out: A CSV, TSV, Parquet or GraphML file of every rejected pair.
        out_variables: A table of every variable, with its group, its sign and its partners.
        out_scores: A table of every observation, with its score for each group.
        plot: A PNG, SVG or PDF file for a picture of the result.
        threads: The number of threads; by default one a core.
        scheduler: The address of a Dask scheduler to compute on.
        cache_dir: The folder of the null tables.
        progress: Whether to show progress on standard error.
        **reading: transpose, columns, exclude, pivot, table, na, sep, decimal, encoding, header,
            id, skip, where and levels, as the flags of those names.

    Raises:
        RankindepError: For a wrong option or unusable data.

    Examples:
        >>> import numpy as np, rankindep_cli
        >>> data = np.random.default_rng(1).normal(size=(100, 50))
        >>> data[:, 1] += 3 * data[:, 0] ** 2
        >>> result = rankindep_cli.test(data, method="dhs-d")
        >>> result.p_value, result.pairs["a"].to_pylist(), result.pairs["b"].to_pylist()
        (0.0002, ['v1'], ['v2'])
    """
    return _run(checked(test, locals()) | {"scores": ()})


test.__test__ = False  # type: ignore[attr-defined]  # Imported into a test file, it is no test.


def linear_rank_test(
    data: Any,
    f: Callable[[Any], Any],
    g: Callable[[Any], Any] | None = None,
    *,
    null: str = "auto",
    draws: int | None = None,
    alpha: float = 0.05,
    seed: int = 0,
    ties: str = "random",
    missing: str = "auto",
    top: int = 0,
    threads: int | None = None,
    progress: bool = False,
    **reading: Unpack[Reading],
) -> TestResult:
    """Run Han, Chen and Liu's (2017) max test with score functions of your own.

    For columns j < k with ranks R from 1, V = mean of f(R_j / (n + 1)) g(R_k / (n + 1)), and the
    statistic is max (V - E V)² / Var V - 4 log p + log log p. A pair's `value` is the correlation
    of its two scores. The null is simulated afresh in each call; if that would take too long,
    null="auto" uses the Gumbel limit and says so.

    Args:
        data: As for `test`, as are the keyword options. Ties are broken, and gaps get random
            ranks.
        f: The score function of the earlier column of each pair, on (0, 1).
        g: That of the later column. By default it is f.

    Examples:
        >>> import numpy as np, rankindep_cli
        >>> data = np.random.default_rng(1).normal(size=(100, 10))
        >>> data[:, 1] *= data[:, 0]  # The two columns spread out together.
        >>> result = rankindep_cli.linear_rank_test(data, lambda u: abs(u - 0.5))
        >>> result.reject, result.n_rejected
        (True, 1)
    """
    values = checked(linear_rank_test, locals()) | {"scores": (f, f if g is None else g)}
    return _run((test.__kwdefaults__ or {}) | values)


def _run(values: dict[str, Any]) -> TestResult:
    from rankindep_cli._analysis.mutual.options import MutualOptions

    options = MutualOptions.of(values | {"method": values["method"] or ()})
    return cast(TestResult, run("mutual", options, values))
