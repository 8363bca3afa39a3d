"""Columns whose pairs go by how far tau lies beyond a threshold, or from another group's."""

from collections.abc import Collection
from dataclasses import dataclass
from math import inf, sqrt
from statistics import NormalDist
from typing import Self

import numpy as np

from rankindep_cli._laws.distributions import scores_of
from rankindep_cli._laws.strength import Estimator, least_variance
from rankindep_cli._pairs.coefficients import null_variance
from rankindep_cli._pairs.compute import Planes
from rankindep_cli._pairs.pair_sets import PairSet, Tile
from rankindep_cli._pairs.scanning import STRENGTH
from rankindep_cli._pairs.ties import TiedColumns
from rankindep_cli._runtime.arrays import Floats
from .ties.columns import OwnLawColumns


@dataclass(frozen=True, eq=False)
class StrengthColumns(OwnLawColumns):
    """With one of the `estimators` a pair's value is its tau, and with two, the difference.

    Its strength is the normal score of its p-value. Only a pair that the least possible variance
    would bring down to the level goes through the jackknife, and the others have 0.
    """

    estimators: tuple[Estimator, ...]
    threshold: float

    @classmethod
    def of(cls, estimators: tuple[Estimator, ...], pairs: PairSet, threshold: float = 0) -> Self:
        codes, *_ = (each.codes(np.arange(pairs.p))[None] for each in estimators)
        return cls(codes, codes, estimators[0].bounds, 3 / pairs.count, estimators, threshold)

    def planes(self, tile: Tile, names: Collection[str]) -> Planes:
        values, variance = [], np.zeros(())
        for each in self.estimators:
            codes = each.codes(np.empty(0, int))[None]
            found = TiedColumns(codes, codes, each.bounds).numerators(tile, is_rho=False)
            values.append(found.coefficients())
            shares = found.sums / (np.minimum(found.x_norms, found.y_norms) + 1e-9)
            null = found.variances / (found.x_norms * found.y_norms + 1e-9)
            variance = variance + least_variance(shares, null)
        value = np.nan_to_num(values[0] - sum(values[1:]))
        gate = -NormalDist().inv_cdf(min(self.level / len(values), 0.999))
        is_near = np.abs(value) - self.threshold >= gate * np.sqrt(variance)
        _, i, j = np.nonzero(is_near & (np.arange(value.shape[2]) < tile.widths[:, None]))
        first, *other = (each(tile.x + i, tile.y + j) for each in self.estimators)
        p = first.p_differs(other[0]) if other else first.p_beyond(self.threshold)
        strengths = np.zeros(value.shape)
        strengths[0, i, j] = scores_of(p) * sqrt(null_variance("tau", self.n))
        return {"tau": value, STRENGTH.format("tau"): strengths}

    def values(self, tile: Tile, planes: Planes, name: str) -> Floats:
        return planes[name]

    def largest(self, name: str) -> float:
        return inf

    def pair_cost(self, names: Collection[str], p: int) -> float:
        return len(self.estimators) * (
            40 + super().pair_cost(names, p) + 30 * self.n * min(self.level, 1)
        )
