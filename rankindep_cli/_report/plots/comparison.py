"""The picture of a comparison: the most changed pairs, with each group in its own colour."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from rankindep_cli._analysis.description.details import PAIRS_TO_PLOT
from rankindep_cli._analysis.results import CompareResult
from rankindep_cli._runtime.arrays import Floats
from ..names import shortened
from ..rows import ChangedLink, rows_of
from ..sentences.common import is_adjusted
from ..sentences.comparison import headline
from .figure import BLUE, ORANGE, FilePath, figure, grid, grid_rows
from .scatter import coordinates, scatter

_COLOURS = (BLUE, ORANGE)
_LONGEST_LEVEL = 40

# Heights, in inches.
_ROW_OF_PAIRS = 2.9
_HEADLINE_AND_LEGEND = 1


def plot(result: CompareResult, path: FilePath) -> None:
    """Draw the most changed pairs. Without any, the picture is only the verdict."""
    links = rows_of(result.pairs[:PAIRS_TO_PLOT], ChangedLink)
    [findings] = result._findings
    height = _ROW_OF_PAIRS * grid_rows(len(links)) + _HEADLINE_AND_LEGEND
    with figure(path, headline(result), height=height) as drawing:
        for axes, link, ends in zip(grid(drawing, len(links)), links, findings.ends, strict=False):
            values = np.hstack([sample[ends] for sample in findings.samples])
            _draw_link(axes, result, link, values.astype(float))
        if links:
            marks = [Line2D([], [], color=colour, marker="o", linestyle="") for colour in _COLOURS]
            levels = shortened(result.levels, _LONGEST_LEVEL)
            drawing.legend(marks, levels, loc="outside lower center", ncols=2)


def _draw_link(axes: Axes, result: CompareResult, link: ChangedLink, values: Floats) -> None:
    """Draw one pair. Its two rows of `values` hold the first group, and then the second."""
    x, y = coordinates(values, [link.a, link.b], are_scores=result._findings[0].are_scores)
    first = slice(result.sizes[0])
    second = slice(result.sizes[0], None)
    for group, colour in zip((first, second), _COLOURS, strict=True):
        scatter(axes, x.values[group], y.values[group], colour)
    title = f"tau {link.tau_1:z.2f} against {link.tau_2:z.2f}"
    if is_adjusted(result):
        title += ", adjusted"
    axes.set(xlabel=x.label, ylabel=y.label, title=title)
