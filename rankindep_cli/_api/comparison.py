"""`compare`: the pairs whose tau differs between two groups."""

from typing import Unpack

from rankindep_cli._analysis.results import CompareResult
from rankindep_cli._reading import Categories, Reading
from rankindep_cli._report.references import with_references
from .aliases import Annotation, Data, FilePath, Names
from .calls import checked
from .inputs import Inputs
from .options import COMPARE_OPTIONS
from .outputs import Outputs
from .running import resources_for, run_listing


@checked(COMPARE_OPTIONS)
@with_references
def compare(
    data: Data,
    by: Annotation,
    *,
    against: Data = None,
    against_columns: Names | None = None,
    within: Annotation = None,
    given: Annotation = None,
    serial: bool = False,
    season: int | None = None,
    relative: bool = False,
    average: Annotation = None,
    samples: Data = None,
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
) -> CompareResult:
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
    from rankindep_cli._analysis.comparison import analyse
    from rankindep_cli._analysis.options import Options

    options = Options(
        serial=serial,
        season=season,
        relative=relative,
        control=control,
        alpha=alpha,
        seed=seed,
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
        Categories.TWO_VALUED,
        samples=samples,
        against=against,
        against_columns=against_columns,
        by=by,
        within=within,
        given=given,
        average=average,
    )
    outputs = Outputs(out, out_variables, plot=plot, html=html)
    resources = resources_for(threads, progress, scheduler, cache_dir)
    return run_listing(analyse, options, inputs, outputs, resources)
