"""The picture of a network."""

from typing import NamedTuple

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from rankindep_cli._analysis.description.details import Structure
from rankindep_cli._analysis.results import NetworkResult
from rankindep_cli._runtime.arrays import Floats
from ..layout import FEW_VARIABLES, graph_of, places_of
from ..names import shortened
from ..sentences.network import headline
from .figure import BLUE, GREY, GROUP_COLOURS, RED, WIDTH, FilePath, figure

_MOST_NAMED = 15  # Of many variables.
_LONGEST_NAME = 24
_MOST_LINKS_THAT_COUNT = 10  # A variable with more links gets no larger a dot.


class _LinkKind(NamedTuple):
    sign: int
    label: str
    colour: str
    line_style: str


_LINK_KINDS = (
    _LinkKind(1, "rise together", BLUE, "-"),
    _LinkKind(-1, "one falls as the other rises", RED, "--"),
)


class _Map(NamedTuple):
    """The network as it is drawn.

    Attributes:
        graph: The variables and their links.
        places: Each variable's x and y, the best connected first.
        scale: The factor on the size of every dot and line. They are smaller if they are many.
    """

    graph: nx.Graph
    places: dict[int, Floats]
    scale: float


def plot(result: NetworkResult, path: FilePath) -> None:
    """Draw the direct links, with each variable in its group's colour."""
    structure = result._structures["network"]
    network = _map_of(result)
    with figure(path, headline(result), height=WIDTH) as drawing:
        axes = drawing.add_subplot(aspect="equal")
        for kind in _LINK_KINDS:
            _draw_links(axes, network, kind)
        _draw_variables(axes, network, structure)
        axes.margins(0.08 * network.scale)
        axes.set_axis_off()
        drawing.legend(loc="outside lower center", ncols=5, title=_legend_title(result, network))

        drawing.draw_without_rendering()  # Only then is it known where a name would fall.
        names = shortened([structure.names[j] for j in network.places], _LONGEST_NAME)
        labels = list(zip(names, network.places.values(), strict=True))
        if len(labels) <= FEW_VARIABLES:
            _name_all(axes, labels)
        else:
            _name_those_with_room(axes, labels)


def _map_of(result: NetworkResult) -> _Map:
    graph = graph_of(result)
    places = places_of(graph)
    best_connected_first = sorted(graph, key=graph.degree, reverse=True)
    scale = float(np.clip(8 / np.sqrt(len(graph) + 1), 0.35, 1.6))
    return _Map(graph, {j: places[j] for j in best_connected_first}, scale)


def _legend_title(result: NetworkResult, network: _Map) -> str:
    title = "A thicker line is a stronger direct link."
    variables = len(network.graph)
    links = network.graph.number_of_edges()
    if variables < result.p or links < result.n_rejected:
        title += f" Drawn: {links:,} links among {variables:,} of {result.p:,} variables."
    return title


def _draw_links(axes: Axes, network: _Map, kind: _LinkKind) -> None:
    lines = []
    widths = []
    for a, b, value in network.graph.edges(data="value"):
        if np.sign(value) == kind.sign:
            lines.append([network.places[a], network.places[b]])
            widths.append(network.scale * (0.3 + 5 * abs(value)))
    axes.add_collection(
        LineCollection(
            lines, linewidths=widths, alpha=0.6, color=kind.colour, linestyle=kind.line_style
        )
    )
    # An empty line gives the legend an entry of the usual width.
    axes.plot([], [], label=kind.label, color=kind.colour, linestyle=kind.line_style)


def _draw_variables(axes: Axes, network: _Map, structure: Structure) -> None:
    """Draw the largest groups, each in its colour, and then all the other variables in grey."""
    others = list(network.places)
    for number, (group, colour) in enumerate(zip(structure.groups, GROUP_COLOURS, strict=False), 1):
        members = set(group.tolist())
        _draw_dots(axes, network, [j for j in others if j in members], colour, f"group {number}")
        others = [j for j in others if j not in members]
    _draw_dots(axes, network, others, GREY, "other")


def _draw_dots(axes: Axes, network: _Map, variables: list[int], colour: str, label: str) -> None:
    """Draw a dot for each variable, which is larger if it has more links."""
    if not variables:
        return
    x, y = np.transpose([network.places[j] for j in variables])
    links = np.minimum([network.graph.degree[j] for j in variables], _MOST_LINKS_THAT_COUNT)
    axes.scatter(x, y, s=network.scale**2 * (70 + 25 * links), color=colour, zorder=2)
    axes.plot([], [], "o", color=colour, label=label)  # For the legend.


def _name_all(axes: Axes, labels: list[tuple[str, Floats]]) -> None:
    for name, place in labels:
        _write_name(axes, name, place, size=10, lift=9)


def _name_those_with_room(axes: Axes, labels: list[tuple[str, Floats]]) -> None:
    """Write the first few names that cover no earlier one."""
    taken: list[Bbox] = []
    for name, place in labels:
        text = _write_name(axes, name, place, size=7, lift=4)
        extent = text.get_window_extent()
        if extent.count_overlaps(taken):
            text.remove()
        else:
            taken.append(extent)
        if len(taken) == _MOST_NAMED:
            break


def _write_name(axes: Axes, name: str, place: Floats, *, size: int, lift: int) -> Annotation:
    """Write a name above its dot. The font's `size` and the `lift` are in typographic points."""
    x, y = place
    return axes.annotate(
        name,
        (x, y),
        xytext=(0, lift),
        textcoords="offset points",
        ha="center",
        va="bottom",
        fontsize=size,
        in_layout=False,
        bbox={"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none", "alpha": 0.7},
    )
