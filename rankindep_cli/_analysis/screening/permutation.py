"""Screening against the strongest variable in each of many shuffles of x.

Shuffling x leaves each y's ties, and the ys' dependence on each other, as they are. This is
Westfall and Young's procedure. Where ties are kept, a strength stands for a p-value.
"""

from dataclasses import replace

import numpy as np

from rankindep_cli._analysis.pipeline import Problem
from rankindep_cli._analysis.screening.maxima import TailMaxima
from rankindep_cli._analysis.screening.options import ScreenOptions
from rankindep_cli._analysis.screening.selection import Observed, Selection
from rankindep_cli._analysis.screening.stepdown import select_by_maxima
from rankindep_cli._nulls.simulation import Experiment, join
from rankindep_cli._pairs.aggregates import Aggregates, ranking_plane
from rankindep_cli._pairs.coefficients import strength
from rankindep_cli._runtime.resources import Resources

_FEW_TESTS = 100  # A maximum of k variables is nearly never weaker than a p-value of this over k.


class _Records(Experiment):
    """Keeps the records of `TailMaxima`. The ys must run from the weakest to the strongest."""

    def summarise(self, draws: range) -> list[Aggregates]:
        [name], p = self.names, self.design.pairs.p - 1
        columns, pairs = self.design.draw(self.seed, draws)
        best, pieces = np.full(len(draws), -np.inf), []
        for tile in pairs.tiles(columns.n, self.cost / p):
            seen = columns.down_to(_FEW_TESTS / (tile.y + 1))
            plane = ranking_plane(seen.planes(tile, self.names), name)[0, :, : tile.widths[-1]]
            plane, rows = strength(name, plane), np.arange(len(plane)) + tile.x - p
            rising = plane.max(axis=1) > best[rows]
            rows = rows[rising]
            running = np.maximum.accumulate(np.column_stack([best[rows], plane[rising]]), axis=1)
            k, j = np.nonzero(running[:, 1:] > running[:, :-1])
            keys = (draws.start + rows[k]) * p + p - 1 - tile.y - j
            pieces.append({"keys": keys, "values": running[k, j + 1]})
            best[rows] = running[:, -1]
        return [join(pieces)]


def select_by_permutation(
    problem: Problem, observed: Observed, draws: int, options: ScreenOptions, resources: Resources
) -> Selection:
    order, p = observed.order, len(observed.order)
    weakest_first = problem.columns.moved(lambda cells: cells[:, np.append(order[::-1], p)])
    design = replace(problem, columns=weakest_first).design("permutation")
    experiment = _Records(frozenset([options.coefficient]), design, options.seed)
    records = experiment.table(draws, resources)
    by_key = np.argsort(records["keys"])
    maxima = TailMaxima(records["keys"][by_key].astype(int), records["values"][by_key], draws, p)
    return select_by_maxima(observed, maxima, options)
