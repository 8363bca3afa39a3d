"""The public functions: their signatures and their documentation."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Unpack

from rankindep_cli._analysis import results
from rankindep_cli._analysis.mutual.result import TestResult
from rankindep_cli._analysis.screening.result import ScreenResult
from rankindep_cli._reading.options import Reading
from rankindep_cli._report.references import with_references
from rankindep_cli._runtime.wording import RankindepError
from . import FilePath, Names, read_options, working
from .calls import as_arguments
from .options import checked
from .running import run


@with_references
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
    html: FilePath | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    cache_dir: FilePath | None = None,
    progress: bool = False,
    **reading: Unpack[Reading],
) -> TestResult:
    """Test whether the columns of `data` are independent, and find the pairs that are not.

    Each method takes the maximum or a sum, over all pairs of columns, of a rank correlation. The
    `hcl-*` methods are those of Han, Chen and Liu (2017), `dhs-*` of Drton, Han and Shi (2020),
    `ld-*` of Leung and Drton (2018), `mao-tau` of Mao (2018), and `adaptive-tau` of Shi, Jiang, Du
    and Miao (2024). "omnibus" combines several, and the xi of Chatterjee (2021).

    Args:
        data: A path, a NumPy or SciPy array, a dict of columns, an Arrow table, a pandas or Polars
            frame, or an AnnData. Rows are observations.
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
        control: What alpha limits among the pairs: "fwer", or the "fdr" of Benjamini and
            Hochberg (1995).
        stronger_than: Ask only for the pairs whose Kendall's tau is beyond ± this, as do Bastian,
            Dette and Heiny (2024).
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
        html: An HTML file for one page to explore the result. It holds data values.
        threads: The number of threads; by default one a core.
        scheduler: The address of a Dask scheduler to compute on.
        cache_dir: The folder of the null tables.
        progress: Whether to show progress on standard error.
        **reading: transpose, columns, exclude, pivot, table, na, sep, decimal, encoding, header,
            id, skip, where and levels, as the flags of those names.

    Raises:
        RankindepError: For a wrong option or unusable data, as do all the analyses.

    Examples:
        >>> import numpy as np, rankindep_cli
        >>> data = np.random.default_rng(1).normal(size=(100, 50))
        >>> data[:, 1] += 3 * data[:, 0] ** 2
        >>> result = rankindep_cli.test(data, method="dhs-d")
        >>> result.p_value, result.pairs["a"].to_pylist(), result.pairs["b"].to_pylist()
        (0.0002, ['v1'], ['v2'])
    """
    values = checked(test, locals())
    return run("mutual.analysis", values | {"scores": (), "method": values["method"] or ()})


test.__test__ = False  # type: ignore[attr-defined]  # Imported into a test file, it is no test.


@with_references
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
    """Run the max test of Han, Chen and Liu (2017) with score functions of your own.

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
    return run("mutual.analysis", (test.__kwdefaults__ or {}) | values | {"method": ()})


@with_references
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
    html: FilePath | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    cache_dir: FilePath | None = None,
    progress: bool = False,
    **reading: Unpack[Reading],
) -> ScreenResult:
    """Find which of the variables `ys` depend on `x`.

    Where x has many values, the default is the test of Olivares, Olma and Wilhelm (2026): the xi of
    Chatterjee (2021) for each y on x, against a block multiplier bootstrap of their maximum. Where
    x makes groups, it is the rank-sum test or that of Kruskal and Wallis (1952).

    Args:
        x: One value for each observation; the name of a variable of `ys`, or of a column of
            `samples`; "@order"; or "@names".
        ys: Any kind of data that `test` takes.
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
            html, threads, scheduler, cache_dir, progress, **reading: As for `test`.

    Examples:
        >>> import numpy as np, rankindep_cli
        >>> hours = np.arange(48)
        >>> genes = np.random.default_rng(1).normal(size=(48, 1000))
        >>> genes[:, 6] += 5 * np.cos(2 * np.pi * hours / 24)
        >>> rankindep_cli.screen(hours, genes, stepdown=True).variables["name"].to_pylist()
        ['v7']
    """
    values = checked(screen, locals()) | {"data": ys, "x": [None] if x is None else x}
    return run("screening.analysis", values)


@with_references
def network(
    data: Any,
    *,
    within: Any = None,
    given: Any = None,
    serial: bool = False,
    season: int | None = None,
    relative: bool = False,
    average: Any = None,
    samples: Any = None,
    control: str = "fwer",
    alpha: float = 0.05,
    resolution: float = 1.0,
    seed: int = 0,
    missing: str = "auto",
    top: int = 0,
    out: FilePath | None = None,
    out_variables: FilePath | None = None,
    out_scores: FilePath | None = None,
    plot: FilePath | None = None,
    html: FilePath | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    cache_dir: FilePath | None = None,
    progress: bool = False,
    **reading: Unpack[Reading],
) -> results.NetworkResult:
    """Find the related pairs of columns that the other columns do not explain.

    A related pair is tested by the partial correlation of its normal scores, after Liu, Lafferty
    and Wasserman (2009), given the neighbours of both, after Liang, Song and Qiu (2015). That
    assumes links that rise or fall, and that what explains a link is in the table and well
    measured. It shows no causes. The arguments are `test`'s.

    Examples:
        >>> import numpy as np, rankindep_cli
        >>> chain = np.random.default_rng(0).normal(size=(300, 4)).cumsum(axis=1)
        >>> result = rankindep_cli.network(chain)
        >>> result.n_related, result.n_rejected
        (6, 3)
    """
    return run("network.analysis", checked(network, locals()))


@with_references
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
    html: FilePath | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    cache_dir: FilePath | None = None,
    progress: bool = False,
    **reading: Unpack[Reading],
) -> results.CompareResult:
    """Find the pairs of columns whose Kendall's tau differs between two groups of rows.

    The question is that of Zhou, Han, Zhang and Liu (2019). Each group is ranked and adjusted on
    its own, so a difference in level or spread is none in tau. The other arguments are `test`'s.

    Args:
        by: A name, or a value for each observation, with two levels. `where` picks two of more.

    Examples:
        >>> import numpy as np, rankindep_cli
        >>> data = np.random.default_rng(1).normal(size=(200, 10))
        >>> data[:100, 1] += 2 * data[:100, 0]
        >>> result = rankindep_cli.compare(data, by=np.repeat(["ill", "well"], 100))
        >>> result.levels, result.pairs["a"].to_pylist(), result.pairs["b"].to_pylist()
        (('ill', 'well'), ['v1'], ['v2'])
    """
    return run("comparison", checked(compare, locals()))


@with_references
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
) -> results.CorrResult:
    """Compute one rank coefficient for every two columns of `data`.

    Args:
        data: Any kind of data that `test` takes.
        coef: "tau" of Kendall (1938), "rho" of Spearman (1904), "d" of Hoeffding (1948), "r" of
            Blum, Kiefer and Rosenblatt (1961), "tau-star" of Bergsma and Dassios (2014), or "xi" of
            Chatterjee (2021). Xi is not symmetric: the row is x and the column y.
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

    Examples:
        >>> import rankindep_cli
        >>> result = rankindep_cli.corr({"dose": [1, 2, 3, 4, 5], "effect": [1, 3, 2, 4, 5]})
        >>> result.names, result.values.tolist()
        (('dose', 'effect'), [[1.0, 0.8], [0.8, 1.0]])
    """
    return run("correlation", checked(corr, locals()))


def inspect(data: Any, **reading: Unpack[Reading]) -> results.InspectResult:
    """Say how `data` is read, with no analysis.

    If it cannot be read as a table, the result has the `error` beside the `first_lines`. The
    arguments are `test`'s.

    Raises:
        RankindepError: For a wrong option, or if nothing of the data can be shown.

    Examples:
        >>> import rankindep_cli
        >>> result = rankindep_cli.inspect({"mouse": ["a", "b", "c"], "weight": [21, 25, 21]})
        >>> [(column["name"], column["role"]) for column in result.columns]
        [('mouse', 'names'), ('weight', 'variable')]
    """
    options = read_options(reading)
    from rankindep_cli._analysis.inspection import inspect_study
    from rankindep_cli._reading.inspection import describe, first_lines

    try:
        study, source = describe(data, options)
    except RankindepError as error:
        if lines := first_lines(data, options):
            return results.InspectResult(error=str(error), first_lines=tuple(lines))
        raise
    return inspect_study(study, source, as_arguments(data, options))


def build_table(
    n: int,
    p: int,
    *,
    method: Names | None = None,
    draws: int | None = None,
    seed: int = 0,
    out: FilePath | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    cache_dir: FilePath | None = None,
    progress: bool = False,
) -> results.TableResult:
    """Simulate the null table for n observations of p variables, and store it for `test`.

    Only what is missing is simulated, and it is saved as it goes, so an interrupted call resumes.

    Args:
        n: The number of observations.
        p: The number of variables.
        method: The methods it should serve. By default all but the three slow `ld-t-*` ones.
        draws: The number of draws, 4,999 by default.
        out: A folder for the table, in place of the cache. `test` finds it by `cache_dir`.
        seed, threads, scheduler, cache_dir, progress: As for `test`.

    Raises:
        RankindepError: For a wrong option, or a table that cannot be stored.

    Examples:
        >>> import rankindep_cli
        >>> table = rankindep_cli.build_table(20, 10, method="hcl-tau")
        >>> table.path.name, table.draws
        ('table-n20-p10-seed0.parquet', 4999)
    """
    values = checked(build_table, locals())
    from rankindep_cli._analysis.tables import build

    n, p, draws, seed = (values[name] for name in ("n", "p", "draws", "seed"))
    with working(values) as resources:
        folder = None if out is None else Path(out)
        return build(n, p, values["method"] or (), draws, seed, folder, resources)
