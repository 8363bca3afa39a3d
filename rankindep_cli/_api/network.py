"""`network`: the related pairs that other variables do not explain."""

from typing import Unpack

from rankindep_cli._analysis.results import NetworkResult
from rankindep_cli._reading import Reading
from rankindep_cli._report.references import with_references
from .aliases import Annotation, Data, FilePath
from .calls import checked
from .inputs import Inputs
from .options import OPTIONS
from .outputs import Outputs
from .running import resources_for, run_listing


@checked(OPTIONS)
@with_references
def network(
    data: Data,
    *,
    within: Annotation = None,
    given: Annotation = None,
    serial: bool = False,
    season: int | None = None,
    relative: bool = False,
    average: Annotation = None,
    samples: Data = None,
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
) -> NetworkResult:
    """Find the related pairs of columns that the measured variables do not explain.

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
    from rankindep_cli._analysis.network.analysis import analyse
    from rankindep_cli._analysis.options import Options

    options = Options(
        serial=serial,
        season=season,
        relative=relative,
        control=control,
        alpha=alpha,
        resolution=resolution,
        seed=seed,
        missing=missing,
        top=top,
        has_plot=plot is not None,
        has_page=html is not None,
    )
    options.check()
    inputs = Inputs(
        data, reading, missing, samples=samples, within=within, given=given, average=average
    )
    outputs = Outputs(out, out_variables, out_scores, plot, html)
    resources = resources_for(threads, progress, scheduler, cache_dir)
    return run_listing(analyse, options, inputs, outputs, resources)
