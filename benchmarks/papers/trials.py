"""Run tests of mutual independence on many generated data sets, through the package's own code."""

from collections.abc import Iterable
from dataclasses import dataclass
from zlib import crc32

import numpy as np

from benchmarks.papers.models import Model
from rankindep_cli._analysis.methods import Method
from rankindep_cli._data.ranking import random_ranks
from rankindep_cli._laws.store import Store, cache_folder
from rankindep_cli._measures.scan import Scan
from rankindep_cli._measures.totals import Aggregates
from rankindep_cli._nulls import tables
from rankindep_cli._nulls.draws import join
from rankindep_cli._nulls.laws import Asymptotic, Simulated
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._pairs.pair_sets import Triangle
from rankindep_cli._runtime.resources import Resources

ALPHA = 0.05
_BATCH_CELLS = 1 << 17


@dataclass(frozen=True)
class Setting:
    """A model at one size. The name, n and p choose its random stream."""

    name: str
    model: Model
    n: int
    p: int


def stream(seed: int, name: str, *numbers: int) -> np.random.Generator:
    return np.random.default_rng([seed, crc32(name.encode()), *numbers])


def simulate(setting: Setting, coefficients: Iterable[str], runs: int, seed: int) -> Aggregates:
    """Return the aggregates of `runs` data sets. The number of threads does not change them."""
    n, p, names = setting.n, setting.p, frozenset(coefficients)
    batch = max(1, _BATCH_CELLS // (n * p))

    def run_batch(first: int) -> Aggregates:
        rng = stream(seed, setting.name, n, p, first)
        data = setting.model(rng, (min(batch, runs - first), p, n))
        ranks = random_ranks(data.reshape(-1, n), rng).reshape(data.shape)
        return Scan.of_ranks(ranks, names).add_up().over()

    return join(list(Resources().map(run_batch, range(0, runs, batch))))


class Trial:
    """One setting's data sets, and the share of them that each method rejects."""

    def __init__(self, setting: Setting, methods: Iterable[Method], runs: int, seed: int) -> None:
        self._coefficients = {name for method in methods for name in method.coefficients}
        self.shape = Shape(setting.n, Triangle(setting.p))
        self.aggregates = simulate(setting, self._coefficients, runs, seed)
        self._table: Aggregates = {}

    def asymptotic(self, method: Method) -> float:
        return float(np.mean(Asymptotic(method, self.shape).p_value(self.aggregates) <= ALPHA))

    def simulated(self, method: Method) -> float:
        """Use the table that `rankindep test` uses by default: shipped, cached or made now."""
        if not self._table:
            wanted = dict.fromkeys(self._coefficients, tables.DEFAULT_DRAWS)
            n, p, store = self.shape.n, self.shape.p, Store(cache_folder(None), [])
            table = tables.complete(wanted, n, p, 0, store, Resources())
            self._table = {name: draws[: tables.DEFAULT_DRAWS] for name, draws in table.items()}
        law = Simulated(method, self.shape, self._table)
        return float(np.mean(law.p_value(self.aggregates) <= ALPHA))
