"""What describes a test's whole list of pairs, and its evidence as pictures."""

from collections.abc import Iterator, Mapping

import numpy as np
import pyarrow as pa

from rankindep_cli._data.ranking import chunks
from rankindep_cli._design.dated import clock_of
from rankindep_cli._laws.tails.lookup import pair_tail
from rankindep_cli._laws.tails.steps import Tails
from rankindep_cli._measures.estimates import PairEstimator
from rankindep_cli._measures.totals import Aggregates
from rankindep_cli._nulls.laws import Law
from rankindep_cli._pairs.coefficients import CATEGORY, coefficient
from rankindep_cli._pairs.kernels.describing.shapes import WAVE
from rankindep_cli._runtime.arrays import Indices
from rankindep_cli._runtime.resources import Resources
from ..description.bins import Bins
from ..description.details import PAIRS_TO_SKETCH, Details, Findings, NullPicture, Sketch
from ..description.grouping import find_structure
from ..description.pictures import findable_tau, picture
from ..estimating import estimator_of
from ..listing.listing import Listing
from ..listing.sorting import Records
from ..problem import Problem
from .options import MutualOptions
from .pair_table import PairTable

_MANY_PAIRS = 100  # More than a person can go through.
_STEPS = 20  # A proposed threshold for tau is a multiple of one over this.


class Describer:
    """Describes the pairs of one listing, once the scan is over."""

    def __init__(
        self,
        listing: Listing,
        problem: Problem,
        bins: Bins,
        taus: PairEstimator,
        options: MutualOptions,
        resources: Resources,
    ) -> None:
        self._listing = listing
        self._problem = problem
        self._sample = problem.sample
        self._bins = bins
        self._taus = taus
        self._options = options
        self._resources = resources
        self._pairs = PairTable(problem, listing.coefficients, bins, taus, options.alpha)

        structure = find_structure(
            listing.partners, bins, self._sample, options.resolution, resources
        )
        proposed = None
        has_only_taus = not problem.with_categories
        if options.stronger_than is None and has_only_taus and listing.count > _MANY_PAIRS:
            proposed = self._useful_threshold()
        is_in_time = self._sample.times is not None or clock_of(self._sample) is not None
        self.details = Details(
            problem.shape.pairs, self._sketches(), structure, proposed, is_in_time=is_in_time
        )

    def tables(self) -> Iterator[pa.Table]:
        """Yield the pairs, in at least one table."""
        return self._resources.map(self._table, self._listing.batches())

    def findings(self, pairs: pa.Table) -> Findings:
        """Return what a page or a plot can show of the strongest pairs."""
        records = self._strongest(len(pairs))
        ends = self._pairs.shapes(records).ends(records)
        are_scores = self._problem.fitting is not None
        levels = self._sample.named_levels()
        return Findings(pairs[: len(ends)], ends, [self._sample.values], are_scores, levels)

    def _strongest(self, count: int) -> Records:
        return next(self._listing.batches())[:count]

    def _table(self, records: Records) -> pa.Table:
        return self._pairs.table(records, self._listing.p_values(records))

    def _sketches(self) -> tuple[Sketch, ...]:
        records = self._strongest(min(self._options.top or PAIRS_TO_SKETCH, PAIRS_TO_SKETCH))
        shapes = self._pairs.shapes(records)
        return tuple(
            Sketch(bool(is_turned), self._bins.course(across, up, place == WAVE))
            for (across, up), place, is_turned in zip(shapes.ends(records), *shapes, strict=True)
        )

    def _useful_threshold(self) -> float | None:
        """Return a tau beyond which a list that is too long would keep a useful number of pairs."""
        a, b = self._heaviest_links()
        level = 2 * self._options.alpha / self._problem.shape.pairs
        parts = chunks(self._sample.values, len(a))
        runs = self._resources.map(lambda run: self._taus(a[run], b[run]), parts)
        low, high = np.hstack([taus.interval(level) for taus in runs])

        sure_sizes = np.sort(np.nan_to_num(np.maximum(low, -high)))
        useful = min(_MANY_PAIRS // 2, self._listing.count // 10)
        steps = int(_STEPS * sure_sizes[-useful:][0])
        return min(steps, _STEPS - 1) / _STEPS if steps >= 1 else None

    def _heaviest_links(self) -> Indices:
        """Return `[2, pair]`: the variables of a few hundred of the strongest pairs."""
        partners = self._listing.partners
        places = np.argsort(-partners.weights, axis=None, kind="stable")[: 4 * _MANY_PAIRS]
        owners = places // partners.weights.shape[1]
        ends = np.sort([owners, partners.strongest.ravel()[places]], axis=0)
        return np.unique(ends[:, ends[0] >= 0], axis=1)


def describers_of(
    listings: Mapping[Law, Listing], problem: Problem, options: MutualOptions, resources: Resources
) -> dict[Law, Describer]:
    """Return a describer for each listing. They rank each variable only once between them."""
    sample = problem.sample
    bins = Bins(sample)
    taus = estimator_of(sample, problem.fitting)
    return {
        law: Describer(listing, problem, bins, taus, options, resources)
        for law, listing in listings.items()
    }


def pictures(
    law: Law, observed: Aggregates, problem: Problem, options: MutualOptions
) -> tuple[NullPicture, ...]:
    """Return each of a method's statistics against its null law."""
    return tuple(
        picture(
            law,
            part,
            observed[part.statistic.column],
            options.alpha,
            by_own_laws=problem.scan.has_own_laws([part.statistic.coefficient]),
            with_bars=options.has_plot,
        )
        for part in law.method.parts
    )


def findable(law: Law, tail: Tails, problem: Problem, options: MutualOptions) -> float | None:
    """Return the tau that would usually be found, by the method's first maximum, if any would."""
    name, part = next(iter(law.method.maxima.items()))
    if options.stronger_than is not None or name == CATEGORY or not coefficient(name).has_tail:
        return None
    threshold = law.threshold(part, options.alpha)
    if threshold >= problem.largest(name) + 1e-12:
        return None
    level = float(tail(name).p([threshold])[0])
    return findable_tau(name, level, pair_tail("tau", problem.sample.n), problem.sample.bounds)
