"""The network of direct links."""

from typing import Any, Unpack, cast

from rankindep_cli._analysis.network.result import NetworkResult
from rankindep_cli._analysis.options import Options
from rankindep_cli._api import FilePath
from rankindep_cli._api.options import checked
from rankindep_cli._api.running import run
from rankindep_cli._reading.options import Reading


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
    threads: int | None = None,
    scheduler: str | None = None,
    cache_dir: FilePath | None = None,
    progress: bool = False,
    **reading: Unpack[Reading],
) -> NetworkResult:
    """Find the related pairs of columns that the other columns do not explain.

    A related pair is tested by the partial correlation of its normal scores (Liu, Lafferty and
    Wasserman, 2009), given the neighbours of both (Liang, Song and Qiu, 2015). That assumes links
    that rise or fall, and that what explains a link is in the table and well measured. It shows no
    causes. The options are `test`'s.

    Args:
        data: A path, a NumPy array, an Arrow table, or a pandas or Polars frame.

    Raises:
        RankindepError: For a wrong option or unusable data.

    Examples:
        >>> import numpy as np, rankindep_cli
        >>> chain = np.random.default_rng(0).normal(size=(300, 4)).cumsum(axis=1)
        >>> result = rankindep_cli.network(chain)
        >>> result.n_related, result.n_rejected
        (6, 3)
    """
    values = checked(network, locals())
    return cast(NetworkResult, run("network", Options.of(values), values))
