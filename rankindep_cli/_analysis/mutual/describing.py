"""A test's listed pairs by name, with their shapes and intervals."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rankindep_cli._data.ranking import chunks
from rankindep_cli._laws.strength import Estimator
from rankindep_cli._pairs.coefficients import BENDS, coefficient
from rankindep_cli._pairs.kernels.describing.shapes import FALLING, RISING, SHAPES, WAVE
from rankindep_cli._runtime.arrays import Indices, Mask
from rankindep_cli._runtime.arrow import as_table, from_numpy, from_texts, take
from rankindep_cli._runtime.resources import Resources
from ..description.bins import Bins
from ..description.details import PAIRS_TO_SKETCH, Details, Findings, Sketch
from ..description.grouping import find_structure
from .listing import Listing
from .options import MutualOptions
from .sorting import Records

_MANY_PAIRS = 100  # More than a person can go through.


class Describer:
    def __init__(
        self, listing: Listing, bins: Bins, taus: Estimator, options: MutualOptions
    ) -> None:
        self._listing, self._problem = listing, listing.problem
        self._sample = listing.problem.sample
        self._bins, self._estimator, self._options = bins, taus, options
        self._parts = list(listing.sieve.floors)
        self._names = [*self._parts, *(coefficient(k).on_fine or k for k in self._parts)]

    def tables(self, resources: Resources) -> Iterator[pa.Table]:
        """Yield the pairs, in at least one table."""
        return resources.map(self._table, self._listing.batches())

    def details(self, resources: Resources) -> Details:
        options, partners, sample = self._options, self._listing.partners, self._sample
        structure = find_structure(partners, self._bins, sample, options.resolution, resources)
        proposed = self._threshold(resources) if options.stronger_than is None else None
        return Details(self._problem.pairs.count, self._sketches(), structure, proposed)

    def findings(self, pairs: pa.Table) -> Findings:
        """Of a curve's two variables, the one that follows the other is drawn up."""
        records = next(self._listing.batches())[: len(pairs)]
        a, b = records["a"], records["b"]
        ends = np.where(self._shapes(records)[1], [b, a], [a, b]).T
        return Findings(pairs[: len(ends)], ends, [self._sample.values])

    def _sketches(self) -> tuple[Sketch, ...]:
        count = min(self._options.top or PAIRS_TO_SKETCH, PAIRS_TO_SKETCH)
        records = next(self._listing.batches())[:count]
        (shapes, are_turned), a, b = self._shapes(records), records["a"], records["b"]
        courses = map(self._bins.course, *np.where(are_turned, [b, a], [a, b]), shapes == WAVE)
        return tuple(map(Sketch, are_turned.tolist(), courses))

    def _threshold(self, resources: Resources) -> float | None:
        """Return a tau beyond which a list that is too long would keep a useful number of pairs."""
        partners, count = self._listing.partners, self._listing.count
        if count <= _MANY_PAIRS:
            return None
        places = np.argsort(-partners.weights, axis=None, kind="stable")[: 4 * _MANY_PAIRS]
        ends = np.sort(
            [places // partners.weights.shape[1], partners.strongest.ravel()[places]], axis=0
        )
        variables, ends = np.unique(np.unique(ends[:, ends[0] >= 0], axis=1), return_inverse=True)
        (a, b), values = ends.reshape(2, -1), self._sample.values.take(variables, axis=0)
        level = 2 * self._options.alpha / self._problem.pairs.count
        estimator = Estimator(values, self._sample.bounds)  # Of these alone, to spare memory.
        runs = resources.map(lambda k: estimator(a[k], b[k]), chunks(values, len(a)))
        low, high = np.hstack([taus.interval(level) for taus in runs])
        kept = np.sort(np.nan_to_num(np.maximum(low, -high)))[-min(_MANY_PAIRS // 2, count // 10) :]
        return min(int(20 * kept[0]), 19) / 20 if kept[0] >= 0.05 else None

    def _shapes(self, records: Records) -> tuple[NDArray[np.int8], Mask]:
        if not len(records):  # Nothing need be compiled.
            return np.empty(0, np.int8), np.empty(0, bool)
        is_monotone = np.array([coefficient(name).is_monotone for name in self._parts])
        signs = np.nan_to_num(records["value"]) * is_monotone[records["part"]]
        shown = self._shown(records)
        is_bend = np.array(self._names)[shown] == BENDS["xi"]
        bends, by_sign = records["value"] * is_bend, np.where(signs > 0, RISING, FALLING)
        shapes, is_turned = self._bins.shapes(records["a"], records["b"], signs, bends)
        is_trend = records["is_trend"] & (signs != 0) & (shown == 0)
        return np.where(is_trend, by_sign, shapes).astype(np.int8), is_turned & ~is_trend

    def _shown(self, records: Records) -> Indices:
        """Return each pair's place in `_names`. A fine pair shows xi or D in place of a bend."""
        is_coarse = self._problem.is_coarse
        is_fine = ~(is_coarse[records["a"]] | is_coarse[records["b"]])
        return records["part"] + is_fine * len(self._parts)

    def _table(self, records: Records) -> pa.Table:
        a, b = records["a"], records["b"]
        taus = self._estimator(a, b)
        low, high = taus.interval(self._options.alpha)
        return as_table(
            {
                **self._listing.names(records),
                "coefficient": take(from_texts(self._names), self._shown(records)),
                "value": from_numpy(records["value"]),
                **self._listing.p_values(records),
                "n": self._sample.shared_rows(a, b),
                "shape": take(from_texts(SHAPES), self._shapes(records)[0]),
                "tau": taus.value,
                "tau_low": low,
                "tau_high": high,
            }
        )
