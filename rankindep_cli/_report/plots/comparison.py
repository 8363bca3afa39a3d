"""The picture of a comparison: the most changed pairs, with each group in its own colour."""

from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from rankindep_cli._analysis.description.details import PAIRS_TO_PLOT
from rankindep_cli._analysis.results import CompareResult
from ..numbers import shortened
from ..text.comparison import headline
from ..text.findings import is_adjusted
from .figure import ACROSS, BLUE, figure, grid, readable, scatter

_COLOURS = (BLUE, "#dd8a00")


def plot(result: CompareResult, path: Any) -> None:
    pairs, [found] = result.pairs[:PAIRS_TO_PLOT].to_pylist(), result._findings
    with figure(path, 10, 2.9 * -(-len(pairs) // ACROSS) + 1, headline(result)) as drawing:
        for axes, pair, ends in zip(grid(drawing, len(pairs)), pairs, found.ends, strict=False):
            groups = [values[ends.tolist()] for values in found.samples]
            names = shortened([pair["a"], pair["b"]], 30)
            (x, x_label), (y, y_label) = map(readable, np.hstack(groups).astype(float), names)
            sides = np.split(np.arange(len(x)), result.sizes[:1])
            for rows, colour in zip(sides, _COLOURS, strict=True):
                scatter(axes, x[rows], y[rows], colour)
            title = f"tau {pair['tau_1']:z.2f} against {pair['tau_2']:z.2f}"
            title += ", adjusted" * is_adjusted(result)
            axes.set(xlabel=x_label, ylabel=y_label, title=title)
        marks = [Line2D([], [], color=colour, marker="o", ls="") for colour in _COLOURS]
        if pairs:
            drawing.legend(marks, shortened(result.levels, 40), loc="outside lower center", ncols=2)
