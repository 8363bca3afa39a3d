"""Where a network's variables are drawn: each connected part on its own, and those side by side."""

from math import sqrt

import networkx as nx
import numpy as np

from rankindep_cli._analysis.results import NetworkResult
from rankindep_cli._runtime.arrays import Floats

FEW_VARIABLES = 60  # So many can all be drawn, each with its name.
_MOST_LINKS = 2000  # More would be a blot. The clearest are kept.
_SMALL_PART = 300  # Kamada and Kawai's layout is the clearer, but slow for more variables.
_MARGIN = 0.2  # Around each part, where one variable has an area of 1.


def graph_of(result: NetworkResult) -> nx.Graph:
    """Return the links to draw. A node is a variable's number, and an edge has its `value`.

    Of many variables, lone ones are left out, and lone pairs too if there is more to see.
    """
    graph = nx.Graph()
    if result.p <= FEW_VARIABLES:
        graph.add_nodes_from(range(result.p))

    [links] = result._findings
    ends = links.ends[:_MOST_LINKS].tolist()
    values = links.table["value"][:_MOST_LINKS].to_pylist()
    for (a, b), value in zip(ends, values, strict=True):
        # A stronger link is drawn shorter.
        graph.add_edge(a, b, value=value, length=1 / (0.1 + abs(value)))

    if len(graph) <= FEW_VARIABLES:
        return graph
    larger_parts = [part for part in nx.connected_components(graph) if len(part) > 2]
    if not larger_parts:
        return graph
    return graph.subgraph(variable for part in larger_parts for variable in part)


def places_of(graph: nx.Graph) -> dict[int, Floats]:
    """Return each variable's x and y.

    Each connected part gets a square whose area is its number of variables. The squares fill rows
    from the top left, largest first, so that the whole is about square too.
    """
    parts = sorted(nx.connected_components(graph), key=lambda part: (-len(part), min(part)))
    row_width = 1.05 * sqrt(len(graph))
    places = {}
    left = 0.0
    top = 0.0
    row_height = 0.0
    for part in parts:
        side = sqrt(len(part))
        if left > 0 and left + side > row_width:
            left = 0.0
            top -= row_height
            row_height = 0.0
        centre = np.array([left + side / 2, top - side / 2])
        reach = max(side / 2 - _MARGIN, 0.1)
        for variable, place in _places_in_part(graph, part).items():
            places[variable] = centre + reach * place
        left += side
        row_height = max(row_height, side)
    return places


def _places_in_part(graph: nx.Graph, part: set[int]) -> dict[int, Floats]:
    """Lay out one connected part, with x and y from -1 to 1."""
    subgraph = nx.Graph(graph.subgraph(sorted(part)))
    if len(part) <= _SMALL_PART:
        return nx.kamada_kawai_layout(subgraph, weight="length")
    return nx.spring_layout(subgraph, seed=0, iterations=150)
