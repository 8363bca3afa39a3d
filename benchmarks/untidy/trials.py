"""Ways to run many generated data sets, by draws or by the formula alone."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

import rankindep_cli
from benchmarks.untidy.models import PLANTED, Data, Rng
from rankindep_cli._analysis import correlation
from rankindep_cli._analysis.correlation import CorrOptions
from rankindep_cli._analysis.mutual.nulls import Nulls
from rankindep_cli._analysis.mutual.options import MutualOptions
from rankindep_cli._analysis.mutual.posing import Posed, pose
from rankindep_cli._analysis.preparing import design_of
from rankindep_cli._laws.store import Store, cache_folder
from rankindep_cli._measures.measure import score_tile
from rankindep_cli._measures.scan import Scan
from rankindep_cli._nulls.draws import Experiment, shuffles_of
from rankindep_cli._nulls.laws import Simulated
from rankindep_cli._pairs.pair_sets import Span
from rankindep_cli._reading import ReadOptions, read_study
from rankindep_cli._runtime.resources import Resources

_STORE = Store(cache_folder(None), notes=[])


def mean_of(runs: int, measure: Callable[[Rng, int], Any], seed: int = 0) -> np.ndarray:
    """Average `measure(rng, number)`. The number serves as a run's --seed."""
    return np.mean([measure(np.random.default_rng([seed, k]), k) for k in range(runs)], axis=0)


def found_and_false(
    result: rankindep_cli.TestResult, planted: int = PLANTED
) -> tuple[float, bool, float]:
    """Return the share of planted pairs listed, whether any other is, and the others' share."""
    ends = [[int(name[1:]) - 1 for name in result.pairs[end].to_pylist()] for end in "ab"]
    true = sum(a // 2 == b // 2 < planted for a, b in zip(*ends, strict=True))
    false = result.n_rejected - true
    return true / planted, false > 0, false / max(result.n_rejected, 1)


def _posed(
    data: Data, methods: list[str], null: str, **rows: object
) -> tuple[Posed, MutualOptions]:
    options = MutualOptions(method=tuple(methods), null=null)
    study = read_study(data, ReadOptions(), **rows)
    return pose(design_of(study, options), study, options, _STORE, Resources()), options


def formula_size(data: Data, methods: list[str], shuffles: int) -> list[float]:
    """Return how often each method's formula rejects shuffles of these columns, at level 0.05."""
    posed, options = _posed(data, methods, "formula")
    nulls = Nulls(posed, options, _STORE, Resources())
    draws = Experiment(shuffles_of(posed.problem.scan), 7).table(shuffles, Resources())
    return [float(np.mean(laws.deciding.p_value(draws) <= 0.05)) for laws in nulls.laws]


def own_p_values(xs: Data, ys: Data, coef: str, level: float) -> np.ndarray:
    """Return the p-value of each x with each y, which is exact up to the level."""
    options = CorrOptions(coef=coef, pairs=True, min_rows=None)
    study = read_study(xs, ReadOptions(), against=ys)
    problem = correlation._pose(design_of(study, options), study, options, Resources())
    scan = replace(problem.scan, level=level)

    def strengths(scan: Scan, span: Span) -> np.ndarray:
        tile = scan.tile(span).turned()
        return score_tile(scan.measures, tile)[coef].strength[0, :, : tile.ys.p].ravel()

    found = np.concatenate([each for _, each in scan.map(strengths, Resources(), "Measuring")])
    return problem.tail(coef).p(found)


def sizes_by_draws(data: Data, shuffles: int, **rows: object) -> list[float]:
    """Return how often `omnibus` rejects a shuffle when judged by 199, 999 and 4,999 others."""
    (problem, [method]), _ = _posed(data, ["omnibus"], "simulated", **rows)
    table = Experiment(shuffles_of(problem.scan), 7).table(shuffles, Resources())

    def size(block: np.ndarray) -> float:
        inside = {name: draws[block] for name, draws in table.items()}
        outside = {name: np.delete(draws, block) for name, draws in table.items()}
        return np.mean(
            Simulated(method, problem.shape, inside, are_shuffles=True).p_value(outside) <= 0.05
        )

    return [
        np.mean([size(start + np.arange(k)) for start in range(0, shuffles - k, k)])
        for k in (199, 999, 4999)
    ]
