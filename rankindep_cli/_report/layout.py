"""Where a network's variables are drawn: each connected part on its own, and those side by side."""

from typing import Any

import networkx as nx
import numpy as np

FEW, _MOST_LINKS = 60, 2000
_SMALL_PART = 300  # Kamada and Kawai's layout is the clearer, but slow for more variables.


def graph_of(result: Any) -> Any:
    """Of many variables, lone ones are left out, and lone pairs too if there is more to see."""
    graph, [(links, ends, _)] = nx.Graph(), result._findings
    graph.add_nodes_from(range(result.p) if result.p <= FEW else ())
    for (a, b), value in zip(ends[:_MOST_LINKS].tolist(), links["value"].to_pylist(), strict=False):
        graph.add_edge(a, b, value=value, length=1 / (0.1 + abs(value)))
    larger = [j for part in nx.connected_components(graph) if len(part) > 2 for j in part]
    return graph.subgraph(larger) if len(graph) > FEW and larger else graph


def places_of(graph: Any) -> dict[int, Any]:
    """Give each part room by its size, and fill rows with them from the largest."""
    parts = sorted(nx.connected_components(graph), key=lambda part: (-len(part), min(part)))
    sides = [np.sqrt(len(part)) for part in parts]
    width, places = 1.05 * np.sqrt(sum(side**2 for side in sides)), dict[int, Any]()
    x = y = height = 0.0
    for part, side in zip(parts, sides, strict=True):
        some = nx.Graph(graph.subgraph(sorted(part)))
        if len(part) <= _SMALL_PART:
            found = nx.kamada_kawai_layout(some, weight="length")
        else:
            found = nx.spring_layout(some, seed=0, iterations=150)
        if x and x + side > width:
            x, y, height = 0, y - height, 0
        centre, reach = np.array([x + side / 2, y - side / 2]), max(side / 2 - 0.2, 0.1)
        places |= {j: centre + reach * place for j, place in found.items()}
        x, height = x + side, max(height, side)
    return places
