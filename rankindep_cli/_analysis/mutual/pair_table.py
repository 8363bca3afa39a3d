"""The table of a test's pairs: their names, shapes and intervals."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rankindep_cli._measures.estimates import PairEstimator
from rankindep_cli._pairs.coefficients import BENDS, coefficient
from rankindep_cli._pairs.kernels.describing.shapes import FALLING, GROUPS, RISING, SHAPES
from rankindep_cli._runtime.arrays import Indices, Mask
from ..arrow_tables import Column, table_of
from ..description.bins import Bins
from ..description.explaining import Explainer
from ..description.patterns import Patterns
from ..listing.sorting import Records
from ..problem import Problem


class Shapes(NamedTuple):
    """Each pair's place in `SHAPES`, and whether that is the shape of a along b."""

    places: NDArray[np.int8]
    is_turned: Mask

    def ends(self, records: Records) -> Indices:
        """Return `[pair, 2]`: the variable to draw across, and the one that follows it."""
        a = records["a"]
        b = records["b"]
        return np.where(self.is_turned, [b, a], [a, b]).T


class PairTable:
    """Describes records of a problem's pairs, whose `part` is a place in the `coefficients`."""

    def __init__(
        self,
        problem: Problem,
        coefficients: Sequence[str],
        bins: Bins,
        taus: PairEstimator,
        alpha: float,
    ) -> None:
        self._problem = problem
        self._sample = problem.sample
        self._coefficients = coefficients
        self._bins = bins
        self._taus = taus
        self._alpha = alpha
        on_fine = [coefficient(name).on_fine or name for name in coefficients]
        self._shown_names = [*coefficients, *on_fine, "kruskal", "g"]
        self._names = pa.array(self._sample.names)
        self._patterns = Patterns(self._sample, problem.level_fitting)
        self._explainer = Explainer(self._sample)

    def table(self, records: Records, p_values: Mapping[str, Column]) -> pa.Table:
        """Return the rows of a result's `pairs`, given their columns of p-values."""
        a = records["a"]
        b = records["b"]
        shown = self._shown(records)
        shapes = self.shapes(records).places
        has_order = shapes != GROUPS
        taus = self._taus(a[has_order], b[has_order])
        tau, low, high = np.full((3, len(records)), np.nan)
        tau[has_order] = taus.value
        low[has_order], high[has_order] = taus.interval(self._alpha)
        return table_of(
            {
                "a": self._names.take(a),
                "b": self._names.take(b),
                "coefficient": pa.array(self._shown_names).take(shown),
                "value": pa.array(records["value"]),
                **p_values,
                "n": self._sample.shared_rows(a, b),
                "shape": pa.array(SHAPES).take(shapes),
                "tau": tau,
                "tau_low": low,
                "tau_high": high,
                "pattern": self._patterns.of(
                    a, b, np.array(self._shown_names)[shown] == BENDS["xi"]
                ),
                "explained_by": self._explainer(a, b, np.isin(shapes, [RISING, FALLING])),
            }
        )

    def _shown(self, records: Records) -> Indices:
        """Return each pair's place in `_shown_names`. A fine pair shows xi or D, and not a bend."""
        a = records["a"]
        b = records["b"]
        is_coarse = self._problem.is_coarse
        is_fine = ~(is_coarse[a] | is_coarse[b])
        places = records["part"] + np.where(is_fine, len(self._coefficients), 0)
        is_unordered = self._sample.is_unordered
        is_category = self._sample.is_category
        by_g, by_h = self._shown_names.index("g"), self._shown_names.index("kruskal")
        of_categories = np.where(is_category[a] & is_category[b], by_g, by_h)
        return np.where(is_unordered[a] | is_unordered[b], of_categories, places)

    def shapes(self, records: Records) -> Shapes:
        if not len(records):  # Nothing need be compiled.
            return Shapes(np.empty(0, np.int8), np.empty(0, bool))
        shown = self._shown(records)
        is_monotone = np.array([coefficient(name).is_monotone for name in self._shown_names])
        is_bend = np.array(self._shown_names) == BENDS["xi"]
        signs = np.where(is_monotone[shown], np.nan_to_num(records["value"]), 0)
        bends = np.where(is_bend[shown], records["value"], 0)
        return Shapes(*self._bins.shapes(records["a"], records["b"], signs, bends))
