"""The rejected pairs of one max test: which they are, their p-values, and their order."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rankindep_cli._analysis.corrections import false_discovery_p
from rankindep_cli._analysis.description.bins import Bins
from rankindep_cli._analysis.description.details import PAIRS_TO_SKETCH, Sketch
from rankindep_cli._analysis.description.grouping import z_squared
from rankindep_cli._analysis.mutual.sorting import Records, Sorter
from rankindep_cli._analysis.pipeline import Problem
from rankindep_cli._data.matrix import Floats
from rankindep_cli._nulls.laws import Law
from rankindep_cli._nulls.statistics import Maximum
from rankindep_cli._nulls.tails.steps import Tail
from rankindep_cli._pairs.coefficients import BENDS, coefficient
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._pairs.compute import Planes
from rankindep_cli._pairs.kernels.describing.partners import Partners
from rankindep_cli._pairs.kernels.describing.shapes import FALLING, RISING, SHAPES, WAVE
from rankindep_cli._pairs.pair_sets import Tile
from rankindep_cli._pairs.scanning import Hits, Sieve
from rankindep_cli._runtime.arrow import from_numpy, from_texts
from rankindep_cli._runtime.resources import Resources

# NumPy orders complex numbers by their real part first. The key is p_adjusted - 1j * strength.
# "first" is the value of the method's first coefficient, which is tau if it has several.
# "is_trend" says that noisy residuals need not be asked for the shape: the trend is far ahead.
_RECORD = np.dtype(
    [
        ("key", "c16"),
        ("value", "f8"),
        ("first", "f4"),
        ("a", "i4"),
        ("b", "i4"),
        ("part", "i1"),
        ("is_trend", "?"),
    ]
)


class FamilyWise:
    """A pair's adjusted p-value is the one the test would give if that pair were the maximum."""

    def __init__(self, law: Law, alpha: float) -> None:
        self._law, self._parts = law, law.method.maxima
        self.floors = {name: law.threshold(part, alpha) for name, part in self._parts.items()}

    def adjusted_p(self, name: str, strengths: Floats) -> Floats:
        return self._law.adjusted_p(self._parts[name], strengths)

    def is_bound(self, name: str, strengths: Floats) -> NDArray[np.bool_]:
        return self._law.is_bound(self._parts[name].statistic, strengths)


@dataclass(frozen=True)
class Tally:
    """Counts the pairs at each p-value up to `alpha`, for Benjamini and Hochberg's rule.

    A pair's p-value is the least, over the coefficients, of its tail's chance times its factor.
    """

    tails: dict[str, Tail]
    factors: dict[str, float]
    alpha: float

    def p(self, name: str, strengths: Floats) -> Floats:
        return Tail.p(self.tails[name], strengths) * self.factors[name]  # Always at a step.

    def floors(self, level: float) -> dict[str, float]:
        return {name: tail.floor(level, self.factors[name]) for name, tail in self.tails.items()}

    def __call__(self, tile: Tile, planes: Planes, reduced: Planes) -> Any:
        hits = Sieve(self.floors(self.alpha))(tile, planes, reduced)
        if hits is None:
            return None
        p = np.min([self.p(*each) for each in zip(self.tails, hits.strengths, strict=True)], axis=0)
        return np.unique(p, return_counts=True)


class FalseDiscovery:
    """Benjamini and Hochberg's rule. It needs a pass of `tally` over the pairs, fed to `count`.

    Where a method has several maxima, a pair's p-value is Bonferroni's over them and over an
    asymmetric one's two directions, by the method's weights.
    """

    def __init__(self, law: Law, alpha: float, tail: Callable[[str], Tail]) -> None:
        parts = law.method.maxima
        weight = sum(part.weight for part in parts.values())
        factors = {k: Maximum(k).directions * weight / part.weight for k, part in parts.items()}
        self.tally = Tally({name: tail(name) for name in parts}, factors, alpha)
        self._pairs = law.shape.pairs
        self._levels = np.unique(np.concatenate([tail(k).chances * factors[k] for k in parts]))
        self._counts = np.zeros(len(self._levels), np.int64)

    def count(self, found: tuple[Floats, NDArray[np.int64]]) -> None:
        self._counts[np.searchsorted(self._levels, found[0])] += found[1]

    @property
    def floors(self) -> dict[str, float]:
        return self.tally.floors(self._levels[self._adjusted <= self.tally.alpha].max(initial=-1))

    def adjusted_p(self, name: str, strengths: Floats) -> Floats:
        return self._adjusted[np.searchsorted(self._levels, self.tally.p(name, strengths))]

    def is_bound(self, name: str, strengths: Floats) -> NDArray[np.bool_]:
        return self.tally.tails[name].is_bound(strengths)

    @cached_property
    def _adjusted(self) -> Floats:
        """The adjusted p-value at each level. Pairs above alpha were not counted."""
        return false_discovery_p(self._levels, np.cumsum(self._counts), self._pairs)


class Listing:
    """Receives what its `sieve` finds, and gives the pairs back by name, strongest first."""

    def __init__(
        self,
        control: FamilyWise | FalseDiscovery,
        problem: Problem,
        columns: Columns,
        tail: Callable[[str], Tail],
        bins: Bins,
        top: int,
    ) -> None:
        self._control, self._sample, self._tail = control, problem.sample, tail
        self._is_coarse = problem.is_coarse
        self._sorter, self._bins = Sorter(_RECORD, top), bins
        self._scales = np.array([z_squared(name, problem.shape) for name in control.floors], float)
        self.sieve = Sieve(control.floors, top, columns, self._scales)
        self._names = [*control.floors, *(coefficient(k).on_fine or k for k in control.floors)]
        self._strongest: list[Floats] = []
        self.count = 0
        self.partners = Partners.none(len(problem.sample.names))

    def add(self, hits: Hits) -> None:
        """List each pair once, under the coefficient that gives it the least p-value."""
        assert hits.partners is not None
        self.count += hits.count
        self.partners.add(*hits.partners)
        if not len(hits.x):
            return
        if self.sieve.top:
            self._raise_bars(hits.strengths)
        names = list(self.sieve.floors)
        keys = np.empty(hits.values.shape, complex)
        for k, (name, strengths) in enumerate(zip(names, hits.strengths, strict=True)):
            keys[k] = self._control.adjusted_p(name, strengths) - 1j * strengths
        part, each = keys.argmin(axis=0), np.arange(len(hits.x))
        # An asymmetric coefficient is of b on a, unless a must stay the first table's.
        turned = hits.is_turned[part, each] & (self._sample.split is None)
        records = np.empty(len(each), _RECORD)
        records["key"], records["value"] = keys[part, each], hits.values[part, each]
        records["a"], records["b"] = np.where(turned, [hits.x, hits.y], [hits.y, hits.x])
        records["part"], records["first"] = part, hits.values[0]
        squares = hits.strengths**2 * self._scales[:, :1]
        records["is_trend"] = (squares[0] >= 4 * squares[1:]).all(axis=0) & bool(
            self._sample.covariates
        )
        self._sorter.add(records)

    def tables(self, resources: Resources) -> Iterator[pa.Table]:
        """Yield the pairs, in at least one table."""
        variables = from_texts(self._sample.names)
        return resources.map(lambda some: self._table(some, variables), self._sorter.batches())

    def sketches(self, top: int, plotted: int) -> tuple[Sketch, ...]:
        """Sketch the strongest pairs, and keep the data of the first few."""
        sketches = []
        records = next(self._sorter.batches())[: min(top or PAIRS_TO_SKETCH, PAIRS_TO_SKETCH)]
        shown = self._shown(records)
        for k, (record, shape, is_turned) in enumerate(
            zip(records, *self._shapes(records), strict=True)
        ):
            ends, part = [int(record["a"]), int(record["b"])], record["part"]
            by_first = part and shape in (RISING, FALLING)
            x, y = ends[::-1] if is_turned else ends
            sketches.append(
                Sketch(
                    coefficient=self._names[0 if by_first else shown[k]],
                    value=float(record["first" if by_first else "value"]),
                    is_turned=bool(is_turned),
                    course=self._bins.course(x, y, is_fine=shape == WAVE),
                    data=self._sample.values[ends].astype(float) if k < plotted else None,
                )
            )
        return tuple(sketches)

    def close(self) -> None:
        self._sorter.close()

    def _raise_bars(self, strengths: Floats) -> None:
        """Tell the sieve the strength that `top` pairs have reached by each coefficient."""
        top = self.sieve.top
        self._strongest.append(strengths)
        if sum(each.shape[1] for each in self._strongest) >= 2 * top:
            kept = np.sort(np.hstack(self._strongest), axis=1)[:, -top:]
            self._strongest = [kept]
            self.sieve.bars.update(zip(self.sieve.floors, kept[:, 0].tolist(), strict=True))

    def _shapes(self, records: Records) -> tuple[NDArray[np.int8], NDArray[np.bool_]]:
        if not len(records):  # Nothing need be compiled.
            return np.empty(0, np.int8), np.empty(0, bool)
        is_monotone = np.array([coefficient(name).is_monotone for name in self.sieve.floors])
        signs = np.nan_to_num(records["value"]) * is_monotone[records["part"]]
        shown = self._shown(records)
        is_bend = np.array(self._names)[shown] == BENDS["xi"]
        bends, by_sign = records["value"] * is_bend, np.where(signs > 0, RISING, FALLING)
        shapes, is_turned = self._bins.shapes(records["a"], records["b"], signs, bends)
        is_trend = records["is_trend"] & (signs != 0) & (shown == 0)
        return np.where(is_trend, by_sign, shapes).astype(np.int8), is_turned & ~is_trend

    def _shown(self, records: Records) -> NDArray[np.intp]:
        """Return each pair's place in `_names`. A fine pair shows xi or D in place of a bend."""
        is_fine = ~(self._is_coarse[records["a"]] | self._is_coarse[records["b"]])
        return records["part"] + is_fine * len(self.sieve.floors)

    def _table(self, records: Records, variables: pa.Array) -> pa.Table:
        names = list(self.sieve.floors)
        p_unadjusted = np.empty(len(records))
        is_bound, unadjusted_is_bound = np.empty((2, len(records)), bool)
        for part in np.unique(records["part"]):
            mine, name = records["part"] == part, names[part]
            strengths = -records["key"].imag[mine]
            is_bound[mine] = self._control.is_bound(name, strengths)
            p_unadjusted[mine] = self._tail(name).p(strengths)
            unadjusted_is_bound[mine] = self._tail(name).is_bound(strengths)
        columns = {
            "a": variables.take(from_numpy(records["a"])),
            "b": variables.take(from_numpy(records["b"])),
            "coefficient": from_texts(self._names).take(from_numpy(self._shown(records))),
            "value": from_numpy(records["value"]),
            "p_adjusted": from_numpy(records["key"].real),
            "p_unadjusted": from_numpy(p_unadjusted),
            "p_is_bound": from_numpy(is_bound),
            "p_unadjusted_is_bound": from_numpy(unadjusted_is_bound),
            "n": from_numpy(self._sample.shared_rows(records["a"], records["b"])),
            "shape": from_texts(SHAPES).take(from_numpy(self._shapes(records)[0])),
        }
        return pa.Table.from_arrays(list(columns.values()), list(columns))
