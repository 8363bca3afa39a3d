"""Pairs as a graph, for Cytoscape and Gephi."""

import re
from collections.abc import Sequence

import pyarrow as pa

from rankindep_cli._runtime.memory import require_memory
from rankindep_cli._runtime.wording import visible
from ..destinations import Stream

# networkx holds each cell as an item of a dict, and then as an element of XML.
_BYTES_A_CELL = 600


def write_graphml(parts: Sequence[pa.Table], stream: Stream, *, has_two: bool) -> None:
    """Write each pair as a link between its `a` and its `b`, with the other columns as its data.

    Args:
        parts: The table of pairs, in any number of parts.
        stream: Where to write.
        has_two: Whether `a` and `b` are of two tables. Those may share a name, so a node's id then
            starts with its table's number.
    """
    import networkx as nx

    cells = sum(part.num_rows * part.num_columns for part in parts)
    way_out = "A .csv, .tsv or .parquet file takes any number of pairs."
    require_memory(cells * _BYTES_A_CELL, "GraphML of so many pairs", way_out)

    # A pair can come twice: by two methods, or by xi in each direction.
    has_lags = any("lag" in part.column_names for part in parts)
    graph = nx.MultiDiGraph() if has_lags else nx.MultiGraph()

    def add_node(name: str, table: int) -> str:
        label = _xml_text(name)
        node = f"{table}:{label}" if has_two else label
        graph.add_node(node, label=label, name=label)  # Gephi shows one, Cytoscape the other.
        return node

    pairs = (pair for part in parts for pair in part.to_pylist())
    for number, pair in enumerate(pairs):
        table_of_a = pair.pop("a_table", 1)  # A lead may come from the second.
        a = add_node(pair.pop("a"), table_of_a)
        b = add_node(pair.pop("b"), 3 - table_of_a)
        data = {column: value for column, value in pair.items() if value is not None}
        graph.add_edge(a, b, key=number, **data)
    nx.write_graphml(graph, stream, named_key_ids=True)


def _xml_text(name: str) -> str:
    """XML has no way of writing control characters, or Unicode's two non-characters."""
    return re.sub("[\ufffe\uffff]", "\ufffd", visible(name))
