"""Screening against the strongest variable in each of many shuffles of x.

Shuffling x leaves each y's ties, and the ys' dependence on each other, as they are. This is
Westfall and Young's procedure. Where ties are kept, a strength stands for a p-value.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._analysis.problem import Problem
from rankindep_cli._analysis.screening.maxima import TailMaxima
from rankindep_cli._analysis.screening.options import SCREEN_DRAWS, ScreenOptions
from rankindep_cli._analysis.screening.selection import Selection
from rankindep_cli._analysis.screening.stepdown import FEW_DRAWS_BEYOND_CUTOFF, select_by_maxima
from rankindep_cli._data.matrix import Floats
from rankindep_cli._nulls.simulation import Experiment, join
from rankindep_cli._nulls.tails.steps import ROUNDING
from rankindep_cli._nulls.ties.judged import Judged
from rankindep_cli._pairs.aggregates import Aggregates, ranking_plane
from rankindep_cli._pairs.coefficients import strength
from rankindep_cli._runtime.resources import Resources

_BUDGET = 3e10  # Nanoseconds on one core.
_MOST_CELLS = 10**8  # Each thread shuffles a copy of the data.
_FEWER_DRAWS = (2999, 999)
_FEW_TESTS = 100  # A maximum of k variables is nearly never weaker than a p-value of this over k.


class _Records(Experiment):
    """Keeps the records of `TailMaxima`. The ys must run from the weakest to the strongest."""

    def summarise(self, draws: range) -> list[Aggregates]:
        [name], p = self.names, self.design.pairs.p - 1
        columns, pairs = self.design.draw(self.seed, draws)
        best, pieces = np.full(len(draws), -np.inf), []
        for tile in pairs.tiles(columns.n, self.cost / p):
            level = _FEW_TESTS / (tile.y + 1)
            seen = columns.down_to(level) if isinstance(columns, Judged) else columns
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


def affordable_shuffles(problem: Problem, options: ScreenOptions) -> int:
    """Return how many shuffles decide, or 0 if they are too dear or too few for the level."""
    design = problem.design([options.coefficient])
    assert design is not None
    cost = (
        design.cost([options.coefficient]) if problem.columns.ranks.size <= _MOST_CELLS else np.inf
    )
    draws = next((k for k in (SCREEN_DRAWS, *_FEWER_DRAWS) if k * cost <= _BUDGET), 0)
    return options.draws or draws * ((draws + 1) * options.alpha >= FEW_DRAWS_BEYOND_CUTOFF)


def select_by_permutation(
    problem: Problem,
    order: NDArray[np.intp],
    strengths: Floats,
    values: Floats,
    largest: float,
    draws: int,
    options: ScreenOptions,
    resources: Resources,
) -> Selection:
    """Take the ys in their `order`, strongest first."""
    p = len(order)
    weakest_first = problem.columns.moved(lambda cells: cells[:, np.append(order[::-1], p)])
    design = replace(problem, columns=weakest_first).design([options.coefficient])
    assert design is not None
    records = _Records(frozenset([options.coefficient]), design, options.seed).table(
        draws, resources
    )
    by_key = np.argsort(records["keys"])
    maxima = TailMaxima(records["keys"][by_key].astype(int), records["values"][by_key], draws, p)
    return select_by_maxima(
        strengths,
        maxima,
        options,
        order=order,
        values=values,
        scale=1,
        largest=largest,
        rounding=ROUNDING,
    )
