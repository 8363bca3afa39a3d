"""The picture of a network."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from rankindep_cli._analysis.results import NetworkResult
from ..layout import FEW, graph_of, places_of
from ..numbers import shortened
from ..text.network import headline
from .figure import BLUE, COLOURS, GREY, RED, figure

_SIGNS = "rise together", "one falls as the other rises"
_LINES: Any = {"color": BLUE}, {"color": RED, "ls": "--"}
_SOME_NAMED = 15


def plot(result: NetworkResult, path: Any) -> None:
    structure, graph = result._structures["network"], graph_of(result)
    places, nodes = places_of(graph), sorted(graph, key=lambda j: -graph.degree[j])
    values = np.array([value for *_, value in graph.edges(data="value")])
    groups = np.full(result.p, len(COLOURS))
    for k, members in enumerate(structure.groups[: len(COLOURS)]):
        groups[members] = k
    scale = float(np.clip(8 / np.sqrt(len(nodes) + 1), 0.35, 1.6))
    with figure(path, 10, 10, headline(result)) as drawing:
        axes: Any = drawing.add_subplot(aspect=1)
        lines = np.reshape([(places[j], places[k]) for j, k in graph.edges], (-1, 2, 2))
        for mine, name, style in zip((values > 0, values < 0), _SIGNS, _LINES, strict=True):
            widths = scale * (0.3 + 5 * abs(values[mine]))
            axes.add_collection(LineCollection(list(lines[mine]), lw=widths, alpha=0.6, **style))
            axes.plot([], [], label=name, **style)
        for k in np.unique(groups[nodes]):
            some = [j for j in nodes if groups[j] == k]
            sizes = [scale**2 * (70 + 25 * min(graph.degree[j], 10)) for j in some]
            colour, name = (COLOURS[k], f"group {k + 1}") if k < len(COLOURS) else (GREY, "other")
            axes.scatter(*np.array([places[j] for j in some]).T, sizes, color=colour, zorder=2)
            axes.plot([], [], "o", color=colour, label=name)
        axes.margins(0.08 * scale)
        axes.set_axis_off()
        extent = f" Drawn: {len(values):,} links among {len(nodes):,} of {result.p:,} variables."
        title = "A thicker line is a stronger direct link." + extent * (len(nodes) < result.p)
        drawing.legend(loc="outside lower center", ncols=5, title=title)
        _name(axes, {j: places[j] for j in nodes}, structure.names)


def _name(axes: Any, places: dict[int, Any], names: tuple[str, ...]) -> None:
    """Name all of a few variables, or else the best connected whose names have room."""
    is_small, taken = len(places) <= FEW, list[Any]()
    axes.figure.draw_without_rendering()
    for name, place in zip(shortened([names[j] for j in places], 24), places.values(), strict=True):
        text = axes.annotate(name, place, (0, 9 if is_small else 4), textcoords="offset points")
        text.set(ha="center", va="bottom", fontsize=10 if is_small else 7, in_layout=False)
        text.set_bbox({"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.7})
        if not is_small and text.get_window_extent().count_overlaps(taken):
            text.remove()
        else:
            taken.append(text.get_window_extent())
        if len(taken) == _SOME_NAMED and not is_small:
            break
