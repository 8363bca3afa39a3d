"""The maxima of many draws over ever fewer variables, without a matrix of draws by variables.

With the variables sorted strongest first, those that a stepdown has not yet rejected are always a
tail j, j+1, ..., p-1. So all it needs is M[d, j], draw d's largest value in that tail. As j falls,
M[d, j] changes only at a record, and a draw has about log p of those. The records are all we keep.
"""

from dataclasses import dataclass, replace

import numpy as np

from rankindep_cli._measures.scan import Scan
from rankindep_cli._measures.totals import Aggregates
from rankindep_cli._pairs.coefficients import strength
from rankindep_cli._runtime.arrays import Floats, Indices, Ints
from rankindep_cli._runtime.resources import Resources
from .draws import Draws, Experiment, ShuffledRows, join

_FEW_TESTS = 100  # A maximum of k variables is nearly never weaker than a p-value of this over k.


@dataclass(frozen=True, eq=False)
class TailMaxima:
    """The records of every draw, sorted by the key d p + j. Each draw has one at j = p-1."""

    keys: Ints
    values: Floats
    draws: int
    p: int

    def over_tail(self, start: int) -> Floats:
        """Return M[d, start] for each draw d."""
        return self.values[np.searchsorted(self.keys, np.arange(self.draws) * self.p + start)]

    def count_reaching(self, statistics: Floats) -> Ints:
        """Return, for each j, the number of draws with M[d, j] >= statistics[j], which descend."""
        # A record is M[d, j] from just after the record before it up to its own place, and it
        # reaches the statistics from some place onward. It counts where the two ranges overlap.
        stop = self.keys % self.p + 1
        after_last = np.roll(stop, 1) % self.p
        start = np.maximum(after_last, np.searchsorted(-statistics, -self.values))
        overlap = start < stop
        opened = np.bincount(start[overlap], minlength=self.p + 1)
        closed = np.bincount(stop[overlap], minlength=self.p + 1)
        return np.cumsum(opened - closed)[:-1]


def shuffled_maxima(
    scan: Scan, order: Indices, draws: int, seed: int, resources: Resources
) -> TailMaxima:
    """Shuffle x, which leaves the ys' ties and their dependence on each other as they are.

    Args:
        scan: One measure of each y with x, which is the last column.
        order: The ys from the strongest down.
        draws: The number of shuffles.
        seed: Their seed.
        resources: Where they are made.
    """
    p = len(order)
    weakest_first = scan.columns.some(np.append(order[::-1], p))
    shuffles = ShuffledRows(replace(scan, columns=weakest_first))
    records = Experiment(shuffles, seed, summarise=_records).table(draws, resources)
    by_key = np.argsort(records["keys"])
    return TailMaxima(records["keys"][by_key].astype(int), records["values"][by_key], draws, p)


def _records(shuffles: Draws, seed: int, draws: range) -> Aggregates:
    """Return the keys and values of these draws' records. The ys run from the weakest up."""
    scan = shuffles.draw(seed, draws)
    [name] = scan.measures
    p = shuffles.scan.pairs.count
    best = np.full(len(draws), -np.inf)
    pieces = []
    for span in scan.spans():
        scores = scan.down_to(_FEW_TESTS / (span.y + 1)).score(span)[name]
        plane = strength(name, scores.strength[0, :, : span.widths[-1]])
        in_span = np.arange(span.xs.start, span.xs.stop) - p
        has_record = plane.max(axis=1) > best[in_span]
        rising = in_span[has_record]
        running = np.maximum.accumulate(np.column_stack([best[rising], plane[has_record]]), axis=1)
        k, j = np.nonzero(running[:, 1:] > running[:, :-1])
        from_strongest = p - 1 - (span.y + j)
        keys = (draws.start + rising[k]) * p + from_strongest
        pieces.append({"keys": keys, "values": running[k, j + 1]})
        best[rising] = running[:, -1]
    return join(pieces)
