"""Screening with ties kept: tie-aware coefficients, against the maxima of shuffles of x.

Shuffling x leaves each y's ties, and the ys' dependence on each other, as they are. This is
Westfall and Young's max-T procedure.
"""

from dataclasses import replace

import numpy as np

from rankindep_cli._analysis.screening.maxima import TailMaxima
from rankindep_cli._analysis.screening.options import SCREEN_DRAWS, ScreenOptions
from rankindep_cli._analysis.screening.selection import Selection
from rankindep_cli._analysis.screening.stepdown import select_by_maxima
from rankindep_cli._data.matrix import Floats
from rankindep_cli._nulls.designs import ShuffledRows
from rankindep_cli._nulls.simulation import Experiment, join
from rankindep_cli._nulls.tails.steps import ROUNDING
from rankindep_cli._pairs.aggregates import Aggregates, ranking_plane
from rankindep_cli._pairs.coefficients import strength
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._pairs.pair_sets import Rectangle
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import duration

_UNASKED_WORK = 6e11  # Nanoseconds on one core: five minutes on two.


class _Records(Experiment):
    """Keeps the records of `TailMaxima`. The ys must run from the weakest to the strongest."""

    def summarise(self, draws: range) -> list[Aggregates]:
        [name], p = self.names, self.design.pairs.p - 1
        columns, pairs = self.design.draw(self.seed, draws)
        best, pieces = np.full(len(draws), -np.inf), []
        for tile in pairs.tiles(columns.n, self.cost / p):
            plane = ranking_plane(columns.planes(tile, self.names), name)[0, :, : tile.widths[-1]]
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
    columns: Columns, values: Floats, options: ScreenOptions, resources: Resources
) -> Selection:
    p, name, draws = len(values), options.coefficient, options.draws or SCREEN_DRAWS
    order = np.argsort(-strength(name, values), kind="stable")
    weakest_first = columns.moved(lambda cells: cells[:, np.append(order[::-1], p)])
    design = ShuffledRows(weakest_first, Rectangle(p, 1, one_way=True))
    experiment = _Records(frozenset([name]), design, options.seed)
    work = draws * experiment.cost
    if options.draws is None and work > _UNASKED_WORK:
        raise RankindepError(
            f"--ties keep must shuffle x, and {draws:,} draws would take about "
            f"{duration(work / 2)} on two cores. Give --draws {draws} to wait for them, or fewer, "
            "or use --ties random."
        )

    records = experiment.table(draws, resources)
    by_key = np.argsort(records["keys"])
    selection = select_by_maxima(
        strength(name, values[order]),
        TailMaxima(records["keys"][by_key].astype(int), records["values"][by_key], draws, p),
        options,
        order=order,
        values=values[order],
        scale=1,
        largest=1,
        rounding=ROUNDING,
    )
    note = f"The bootstrap does not hold with ties kept, so shuffles of x decide for {name}."
    return replace(selection, notes=selection.notes + (note,) * (name != options.method))
