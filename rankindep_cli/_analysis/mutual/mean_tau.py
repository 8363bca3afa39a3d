"""The mean tau of one table's pairs. Economists describe a panel's residuals by it."""

import numpy as np

from rankindep_cli._measures.scan import Scored
from rankindep_cli._pairs.pair_sets import Triangle
from rankindep_cli._runtime.arrays import Floats
from ..problem import Problem

_MOST_WORK = 50_000_000  # In pairs times rows. More would slow the scan for what few readers need.


class MeanTau:
    """A scan's collector. Its `mean` stays None where tau is not measured for every pair."""

    def __init__(self, problem: Problem) -> None:
        scan = problem.scan
        has_taus = "tau" in scan.measures and not problem.with_categories
        is_quick = scan.pairs.count * scan.columns.n <= _MOST_WORK
        applies = has_taus and is_quick and isinstance(scan.pairs, Triangle)
        self.search = _sum_and_count if applies else _nothing
        self._totals = np.zeros(2)

    def add(self, found: Floats) -> None:
        self._totals += found

    @property
    def mean(self) -> float | None:
        total, count = self._totals
        return round(float(total / count), 9) if count else None


def _sum_and_count(scored: Scored) -> Floats | None:
    is_pair = scored.tile.counted()
    taus = scored.scores["tau"].value(is_pair)[is_pair]
    return np.array([np.nansum(taus), np.isfinite(taus).sum()])


def _nothing(scored: Scored) -> Floats | None:
    return None
