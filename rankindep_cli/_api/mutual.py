"""`test`: whether the variables are independent, and which pairs are not."""

from typing import TYPE_CHECKING, Unpack

from rankindep_cli._analysis.mutual.result import TestResult
from rankindep_cli._reading import Categories, Reading
from rankindep_cli._report.references import with_references
from .aliases import Annotation, Data, FilePath, Names
from .calls import checked
from .inputs import Inputs
from .options import OPTIONS
from .outputs import Outputs
from .running import resources_for, run_listing

if TYPE_CHECKING:
    from rankindep_cli._analysis.mutual.options import MutualOptions


@checked(OPTIONS)
@with_references
def test(
    data: Data,
    *,
    method: Names | None = None,
    against: Data = None,
    against_columns: Names | None = None,
    within: Annotation = None,
    given: Annotation = None,
    serial: bool = False,
    season: int | None = None,
    lags: int | None = None,
    relative: bool = False,
    average: Annotation = None,
    samples: Data = None,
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
        lags: Also test each series against the others' values up to so many rows earlier, after
            Haugh (1976), and against its own. It implies `serial`.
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
        ties: "auto" keeps them unless they are negligible, "keep" always does,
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
            id, skip, where and levels, as the flags of those names. With as_is=True nothing is
            detected about the study: rows are independent, and values are as written.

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
    from rankindep_cli._analysis.lags.analysis import analyse as analyse_lags
    from rankindep_cli._analysis.mutual.analysis import analyse
    from rankindep_cli._analysis.mutual.options import MutualOptions

    options = MutualOptions(
        method=tuple(method or ()),
        has_second_table=against is not None or bool(against_columns),
        serial=serial or lags is not None,
        season=season,
        lags=lags,
        relative=relative,
        null=null,
        draws=draws,
        control=control,
        stronger_than=stronger_than,
        band=band,
        resolution=resolution,
        alpha=alpha,
        seed=seed,
        ties=ties,
        missing=missing,
        top=top,
        has_plot=plot is not None,
        has_page=html is not None,
    )
    options.check()
    inputs = Inputs(
        data,
        reading,
        missing,
        _categories_for(options),
        samples=samples,
        against=against,
        against_columns=against_columns,
        within=within,
        given=given,
        average=average,
    )
    outputs = Outputs(out, out_variables, out_scores, plot, html)
    resources = resources_for(threads, progress, scheduler, cache_dir)
    return run_listing(analyse_lags if lags else analyse, options, inputs, outputs, resources)


def _categories_for(options: "MutualOptions") -> Categories:
    """A method that is asked for by name is its paper's test, which is one of numbers."""
    if options.method or options.band is not None or not options.can_take_categories:
        return Categories.NAMED
    needs_order = options.stronger_than is not None or options.lags
    return Categories.TWO_VALUED if needs_order else Categories.ALL


# Imported into a user's test file, it must not be taken for one of their tests.
test.__test__ = False  # type: ignore[attr-defined]
