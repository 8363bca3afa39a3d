"""`linear_rank_test`: the max test with score functions of the caller's own."""

from collections.abc import Callable
from typing import Any, Unpack

from rankindep_cli._analysis.mutual.result import TestResult
from rankindep_cli._reading import Reading
from rankindep_cli._report.references import with_references
from .aliases import Data
from .calls import checked
from .inputs import Inputs
from .options import LINEAR_OPTIONS
from .outputs import Outputs
from .running import resources_for, run_listing

# From an array of points in (0, 1) to their scores. NumPy is not imported here to say so.
Score = Callable[[Any], Any]


@checked(LINEAR_OPTIONS)
@with_references
def linear_rank_test(
    data: Data,
    f: Score,
    g: Score | None = None,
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
    from rankindep_cli._analysis.mutual.analysis import analyse
    from rankindep_cli._analysis.mutual.options import MutualOptions

    options = MutualOptions(
        scores=(f, f if g is None else g),
        null=null,
        draws=draws,
        alpha=alpha,
        seed=seed,
        ties=ties,
        missing=missing,
        top=top,
    )
    options.check()
    inputs = Inputs(data, reading, missing)
    return run_listing(analyse, options, inputs, Outputs(), resources_for(threads, progress))
