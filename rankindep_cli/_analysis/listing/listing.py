"""The pairs that one rule rejects, strongest first, with their p-values."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from rankindep_cli._control.corrections import ErrorRate
from rankindep_cli._control.pair_rules import PairRule, pair_rules
from rankindep_cli._control.readings import (
    TOO_SMALL_TO_TELL,
    Claims,
    PValues,
    Reading,
    pair_keys,
    under_every_reading,
)
from rankindep_cli._laws.tails.steps import Tails
from rankindep_cli._measures.scan import Scan
from rankindep_cli._measures.sieve import Hits, Sieve
from rankindep_cli._nulls.laws import FromOnePair, Law
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.kernels.describing.partners import Partners
from rankindep_cli._runtime.arrays import Floats, Ints
from rankindep_cli._runtime.resources import Resources
from ..arrow_tables import Column
from ..description.grouping import z_squared
from ..methods import METHODS
from ..options import Options
from ..planning.own_p import TAU_METHOD
from ..problem import Problem
from .partners import partners_among
from .sorting import Records, Sorter

Sink = Callable[[pa.Table], None]

_BEYOND_ANY_STRENGTH = 1e6

_RECORD = np.dtype(
    [
        # p_adjusted - 1j * strength, since NumPy orders complex numbers by their real part first.
        ("key", "c16"),
        ("value", "f8"),
        ("a", "i4"),
        ("b", "i4"),
        ("part", "i1"),  # The place among `Listing.coefficients` of the one that counts.
    ]
)


class Listing:
    """A scan's collector of the pairs that a rule rejects. Close it to free its temporary file.

    Attributes:
        count: The number of rejected pairs.
        doubtful: How many more were rejected, until `settle` held them against other readings.
        partners: Each variable's partners among them all.
    """

    def __init__(
        self, rule: PairRule, problem: Problem, tail: Tails, top: int, readings: Sequence[Reading]
    ) -> None:
        """Keep the `top` strongest pairs, or with 0 all. Each must hold in the `readings` too."""
        if readings:  # Any pair may turn out to be among the strongest of those that hold.
            top = 0
        self.coefficients = list(rule.floors)
        self.count = 0
        self.doubtful = 0
        self.partners = Partners.none(len(problem.sample.names))
        scales = {name: z_squared(name, problem.shape) for name in self.coefficients}
        self.search = Sieve(rule.floors, scales, top)
        self._rule = rule
        self._sample = problem.sample
        self._tail = tail
        # Where the laws end, pairs go by their strengths, and not by how far each law goes.
        [least] = rule.adjusted_p(self.coefficients[0], np.array([_BEYOND_ANY_STRENGTH]))
        self._least_p = least if least < TOO_SMALL_TO_TELL else 0
        self._names = pa.array(problem.sample.names)
        self._sorter = Sorter(_RECORD, top)
        self._strongest: list[Floats] = []
        self._readings = readings
        self._settled: Claims | None = None

    def add(self, found: Hits) -> None:
        self.count += found.count
        self.partners.add(found.variables, found.partners)
        if len(found.a):
            self._sorter.add(self._in_every_reading(self._records(found)))
        if len(found.a) and self.search.top:
            self._raise_bars(found.strengths)

    def settle(self, rate: ErrorRate) -> None:
        """After the scan, give each pair its largest p-value in any reading, and judge it anew."""
        if not self._readings:
            return
        records = np.concatenate(list(self.batches()))
        self._settled = under_every_reading(self.claims(), self._readings, rate, self.count)
        adjusted, _ = self._settled.about(self._keys(records))
        records["key"].real = adjusted.p
        records = records[adjusted.p <= rate.alpha]

        self.doubtful = self.count - len(records)
        self.count = len(records)
        self.partners = partners_among(
            records["a"], records["b"], self.weights(records), len(self._sample.names)
        )
        self._sorter.close()
        self._sorter = Sorter(_RECORD, 0)
        self._sorter.add(records)

    def claims(self) -> Claims:
        """Return the p-values of all the pairs that are kept."""
        records = np.concatenate(list(self.batches()))
        return Claims.of(self._keys(records), *self._p_values(records))

    def batches(self) -> Iterator[Records]:
        """Yield the pairs in order, in at least one batch. It can be called again."""
        return self._sorter.batches()

    def close(self) -> None:
        self._sorter.close()

    def names(self, records: Records) -> dict[str, Column]:
        """Return the columns of a table that name these pairs."""
        return {"a": self._names.take(records["a"]), "b": self._names.take(records["b"])}

    def p_values(self, records: Records) -> dict[str, Column]:
        """Return the columns of a table that have these pairs' p-values."""
        adjusted, own = self._p_values(records)
        return {
            "p_adjusted": adjusted.p,
            "p_unadjusted": own.p,
            "p_is_bound": adjusted.is_bound,
            "p_unadjusted_is_bound": own.is_bound,
        }

    def _p_values(self, records: Records) -> tuple[PValues, PValues]:
        """Return the pairs' adjusted p-values, and their own."""
        if self._settled:
            return self._settled.about(self._keys(records))
        adjusted = PValues(records["key"].real, np.empty(len(records), bool))
        own = PValues(np.empty(len(records)), np.empty(len(records), bool))
        for part in np.unique(records["part"]):
            name = self.coefficients[part]
            is_mine = records["part"] == part
            strengths = -records["key"].imag[is_mine]
            adjusted.is_bound[is_mine] = self._rule.is_bound(name, strengths)
            adjusted.is_bound[is_mine] |= adjusted.p[is_mine] <= self._least_p
            own.p[is_mine] = self._tail(name).p(strengths)
            own.is_bound[is_mine] = self._tail(name).is_bound(strengths)
        return adjusted, own

    def _keys(self, records: Records) -> Ints:
        return pair_keys(self._sample.places[records["a"]], self._sample.places[records["b"]])

    def _in_every_reading(self, records: Records) -> Records:
        for ways in self._readings:
            keys = self._keys(records)
            records = records[np.any([claims.has(keys) for claims in ways], axis=0)]
        return records

    def weights(self, records: Records) -> Floats:
        """Return the pairs' strengths on the one scale that the sieve has."""
        factors = np.array(list(self.search.scales.values()))[records["part"]]
        return np.polyval(factors.T, np.maximum(-records["key"].imag, 0))

    def _records(self, hits: Hits) -> Records:
        """List each pair once, under the coefficient that gives it the least p-value."""
        keys = np.empty(hits.strengths.shape, complex)
        for k, name in enumerate(self.coefficients):
            p = np.maximum(self._rule.adjusted_p(name, hits.strengths[k]), self._least_p)
            keys[k] = p - 1j * hits.strengths[k]
        part = keys.argmin(axis=0)
        best = part, np.arange(len(part))
        # An asymmetric coefficient is of b on a, unless a must stay the first table's. Any other
        # pair is in the file's order.
        places = self._sample.places
        is_symmetric = np.array([coefficient(name).symmetric for name in self.coefficients])
        is_turned = np.where(
            is_symmetric[part], places[hits.a] > places[hits.b], hits.is_turned[best]
        )
        is_turned &= self._sample.split is None

        records = np.empty(len(part), _RECORD)
        records["key"] = keys[best]
        records["value"] = hits.values[best]
        records["a"] = np.where(is_turned, hits.b, hits.a)
        records["b"] = np.where(is_turned, hits.a, hits.b)
        records["part"] = part
        return records

    def _raise_bars(self, strengths: Floats) -> None:
        """Tell the sieve the strength that `top` pairs have reached by each coefficient."""
        top = self.search.top
        self._strongest.append(strengths)
        if sum(each.shape[1] for each in self._strongest) >= 2 * top:
            kept = np.sort(np.hstack(self._strongest), axis=1)[:, -top:]
            self._strongest = [kept]
            self.search.bars.update(zip(self.coefficients, kept[:, 0].tolist(), strict=True))


class Listings(NamedTuple):
    """An empty listing for each law, and the scan that is to fill them."""

    by_law: dict[Law, Listing]
    scan: Scan


def listings_for(
    laws: Mapping[Law, Sequence[Reading]],
    tail: Tails,
    problem: Problem,
    options: Options,
    resources: Resources,
    top: int,
) -> Listings:
    """Each law comes with what its method lists under the other readings of the study."""
    rate = options.error_rate
    is_by_formula = all(isinstance(law, FromOnePair) for law in laws)
    scan = problem.with_coarse_last(skips_hopeless=is_by_formula and not rate.is_fdr)
    if rate.is_fdr:
        scan = scan.down_to(rate.alpha)
    rules = pair_rules(list(laws), tail, scan, rate, resources)
    by_law = {
        law: Listing(rule, problem, tail, top, laws[law])
        for law, rule in zip(laws, rules, strict=True)
    }
    return Listings(by_law, scan)


class TauListing(NamedTuple):
    listing: Listing
    scan: Scan
    law: Law


def tau_listing(
    problem: Problem, options: Options, resources: Resources, top: int, readings: Sequence[Reading]
) -> TauListing:
    """Return an empty listing for the largest tau, by the formula."""
    law = FromOnePair(METHODS[TAU_METHOD], problem.shape, problem.tail)
    listings = listings_for({law: readings}, problem.tail, problem, options, resources, top)
    return TauListing(listings.by_law[law], listings.scan, law)


def deliver(tables: Iterable[pa.Table], top: int, sinks: Sequence[Sink]) -> pa.Table:
    """Send every pair to the sinks, and return the `top` strongest, or with 0 all."""
    kept = []
    count = 0
    for table in tables:
        for sink in sinks:
            sink(table)
        if not top:
            kept.append(table)
        elif count < top:
            kept.append(table.slice(0, top - count))
        count += len(table)
    return pa.concat_tables(kept)
