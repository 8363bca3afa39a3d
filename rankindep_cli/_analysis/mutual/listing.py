"""The rejected pairs of one max test: the two rules that admit them, their p-values and order."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from rankindep_cli._laws.tails.steps import Tail, Tails
from rankindep_cli._nulls.laws import FromOnePair, Law
from rankindep_cli._nulls.statistics import Maximum
from rankindep_cli._pairs.compute import Planes
from rankindep_cli._pairs.kernels.describing.partners import Partners
from rankindep_cli._pairs.pair_sets import Tile
from rankindep_cli._pairs.scanning import Hits, Scan, Sieve
from rankindep_cli._runtime.arrays import Floats, Ints, Mask
from rankindep_cli._runtime.arrow import from_texts, take
from rankindep_cli._runtime.resources import Resources
from ..corrections import false_discovery_p
from ..description.grouping import z_squared
from ..methods import METHODS
from ..options import Options
from ..pipeline import Problem
from .sorting import Records, Sorter

Sink = Callable[[pa.Table], None]

# NumPy orders complex numbers by their real part first. The key is p_adjusted - 1j * strength.
# "is_trend" says that noisy residuals need not be asked for the shape: the trend is far ahead.
_RECORD = np.dtype(
    [("key", "c16"), ("value", "f8"), ("a", "i4"), ("b", "i4"), ("part", "i1"), ("is_trend", "?")]
)


class FamilyWise:
    """A pair's adjusted p-value is the one the test would give if that pair were the maximum."""

    def __init__(self, law: Law, alpha: float) -> None:
        self._law, self._parts = law, law.method.maxima
        self.floors = {name: law.threshold(part, alpha) for name, part in self._parts.items()}

    def adjusted_p(self, name: str, strengths: Floats) -> Floats:
        return self._law.adjusted_p(self._parts[name], strengths)

    def is_bound(self, name: str, strengths: Floats) -> Mask:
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

    def __init__(self, law: Law, alpha: float, tail: Tails) -> None:
        parts = law.method.maxima
        weight = sum(part.weight for part in parts.values())
        factors = {k: Maximum(k).directions * weight / part.weight for k, part in parts.items()}
        self.tally = Tally({name: tail(name) for name in parts}, factors, alpha)
        self._pairs = law.shape.pairs
        self._levels = np.unique(np.concatenate([tail(k).chances * factors[k] for k in parts]))
        self._counts = np.zeros(len(self._levels), np.int64)

    def count(self, found: tuple[Floats, Ints]) -> None:
        self._counts[np.searchsorted(self._levels, found[0])] += found[1]

    @property
    def floors(self) -> dict[str, float]:
        return self.tally.floors(self._levels[self._adjusted <= self.tally.alpha].max(initial=-1))

    def adjusted_p(self, name: str, strengths: Floats) -> Floats:
        return self._adjusted[np.searchsorted(self._levels, self.tally.p(name, strengths))]

    def is_bound(self, name: str, strengths: Floats) -> Mask:
        return self.tally.tails[name].is_bound(strengths)

    @cached_property
    def _adjusted(self) -> Floats:
        """The adjusted p-value at each level. Pairs above alpha were not counted."""
        return false_discovery_p(self._levels, np.cumsum(self._counts), self._pairs)


class Listing:
    """Receives what its `sieve` finds, and gives the pairs back, strongest first."""

    def __init__(
        self, control: FamilyWise | FalseDiscovery, problem: Problem, tail: Tails, top: int
    ) -> None:
        self._control, self._sample, self._tail = control, problem.sample, tail
        self.problem, self.columns = problem, problem.columns
        self._sorter, self._variables = Sorter(_RECORD, top), from_texts(problem.sample.names)
        self.batches, self.close = self._sorter.batches, self._sorter.close
        self._scales = np.array([z_squared(name, problem.shape) for name in control.floors], float)
        self.sieve = Sieve(control.floors, top, self.columns, self._scales, problem.order)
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
        records["part"] = part
        squares = hits.strengths**2 * self._scales[:, :1]
        records["is_trend"] = (squares[0] >= 4 * squares[1:]).all(axis=0) & bool(
            self._sample.covariates
        )
        self._sorter.add(records)

    def names(self, records: Records) -> dict[str, pa.Array]:
        return {end: take(self._variables, records[end]) for end in "ab"}

    def p_values(self, records: Records) -> dict[str, Any]:
        p_unadjusted = np.empty(len(records))
        is_bound, unadjusted_is_bound = np.empty((2, len(records)), bool)
        for part in np.unique(records["part"]):
            mine, name = records["part"] == part, list(self.sieve.floors)[part]
            strengths = -records["key"].imag[mine]
            is_bound[mine] = self._control.is_bound(name, strengths)
            p_unadjusted[mine] = self._tail(name).p(strengths)
            unadjusted_is_bound[mine] = self._tail(name).is_bound(strengths)
        return {
            "p_adjusted": records["key"].real,
            "p_unadjusted": p_unadjusted,
            "p_is_bound": is_bound,
            "p_unadjusted_is_bound": unadjusted_is_bound,
        }

    def _raise_bars(self, strengths: Floats) -> None:
        """Tell the sieve the strength that `top` pairs have reached by each coefficient."""
        top = self.sieve.top
        self._strongest.append(strengths)
        if sum(each.shape[1] for each in self._strongest) >= 2 * top:
            kept = np.sort(np.hstack(self._strongest), axis=1)[:, -top:]
            self._strongest = [kept]
            self.sieve.bars.update(zip(self.sieve.floors, kept[:, 0].tolist(), strict=True))


def listings_for(
    laws: list[Law], tail: Tails, problem: Problem, options: Options, work: Resources, top: int
) -> dict[Law, Listing]:
    """Return an empty listing for each law. The false discovery rate takes a pass first."""
    by_formula = options.control == "fwer" and all(isinstance(law, FromOnePair) for law in laws)
    problem = problem.with_coarse_last(by_formula=by_formula)
    if options.control == "fwer":
        return {law: Listing(FamilyWise(law, options.alpha), problem, tail, top) for law in laws}
    problem = replace(problem, columns=problem.columns.down_to(options.alpha))
    rules = {law: FalseDiscovery(law, options.alpha, tail) for law in laws}
    tallies = [rule.tally for rule in rules.values()]
    names = frozenset(name for tally in tallies for name in tally.tails)
    counters = [rule.count for rule in rules.values()]
    Scan(problem.columns, problem.pairs, names, tallies).run(work, counters, "Ranking")
    return {law: Listing(rule, problem, tail, top) for law, rule in rules.items()}


def tau_listing(
    problem: Problem, options: Options, resources: Resources, top: int
) -> tuple[Listing, Law]:
    """Return an empty listing for hcl-tau by the formula, and that law."""
    law = FromOnePair(METHODS["hcl-tau"], problem.shape, problem.tail)
    return listings_for([law], problem.tail, problem, options, resources, top)[law], law


def deliver(tables: Iterable[pa.Table], top: int, sinks: Sequence[Sink]) -> pa.Table:
    """Send every pair to the sinks, and return the `top` strongest."""
    kept, count = [], 0
    for table in tables:
        for sink in sinks:
            sink(table)
        if not top or count < top:
            kept.append(table.slice(0, top - count if top else None))
        count += len(table)
    return pa.concat_tables(kept)
