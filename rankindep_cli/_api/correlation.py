"""`corr`: one coefficient for every two variables."""

from typing import Unpack

from rankindep_cli._analysis.results import CorrResult
from rankindep_cli._reading import Categories, Reading
from rankindep_cli._report.references import with_references
from .aliases import Annotation, Data, FilePath, Names
from .calls import checked
from .inputs import Inputs
from .options import CORR_OPTIONS
from .outputs import Outputs
from .running import resources_for, run_whole


@checked(CORR_OPTIONS)
@with_references
def corr(
    data: Data,
    *,
    coef: str = "tau",
    against: Data = None,
    against_columns: Names | None = None,
    within: Annotation = None,
    given: Annotation = None,
    serial: bool = False,
    season: int | None = None,
    relative: bool = False,
    average: Annotation = None,
    samples: Data = None,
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
        data: Any kind of data that `test` takes.
        coef: "tau" of Kendall (1938), "rho" of Spearman (1904), "d" of Hoeffding (1948), "r" of
            Blum, Kiefer and Rosenblatt (1961), "tau-star" of Bergsma and Dassios (2014), or "xi" of
            Chatterjee (2021). Xi is not symmetric: the row is x and the column y.
        pairs: Whether to make the table `pairs` too, with each pair's n and p-values. `out` then
            gets that table.
        min_rows: Leave an entry empty if its two variables share fewer rows.
        ties: By default each coefficient follows its published definition for tied data.
            "random" breaks them, and "error" refuses them.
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
    from rankindep_cli._analysis.correlation import CorrOptions, analyse

    options = CorrOptions(
        coef=coef,
        serial=serial,
        season=season,
        relative=relative,
        pairs=pairs,
        min_rows=min_rows,
        seed=seed,
        ties=ties or "auto",
        missing=missing,
        has_plot=plot is not None,
    )
    options.check()
    inputs = Inputs(
        data,
        reading,
        missing,
        Categories.TWO_VALUED,
        samples=samples,
        against=against,
        against_columns=against_columns,
        within=within,
        given=given,
        average=average,
    )
    outputs = Outputs(out, plot=plot)
    resources = resources_for(threads, progress)
    return run_whole(analyse, options, inputs, outputs, resources, of_pairs=pairs)
