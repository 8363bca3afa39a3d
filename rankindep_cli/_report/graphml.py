"""Tables of pairs as GraphML, which Cytoscape and Gephi open. Each further column is a link's."""

import re
from xml.sax.saxutils import escape, quoteattr

import pyarrow as pa

from rankindep_cli._runtime.wording import visible

END = b"</graph>\n</graphml>\n"
_TYPES = {"double": "double", "int64": "long", "bool": "boolean", "string": "string"}


class GraphML:
    """A variable is declared before the first table of links that has it, so none need be held."""

    def __init__(self) -> None:
        self._seen: set[str] = set()

    def header(self, schema: pa.Schema) -> bytes:
        keys = [("label", "node", "string"), ("name", "node", "string")]
        keys += [(each.name, "edge", _TYPES[str(each.type)]) for each in list(schema)[2:]]
        return "".join(
            [
                '<?xml version="1.0" encoding="UTF-8"?>\n',
                '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n',
                *(
                    f'<key id="{k}" for="{of}" attr.name="{k}" attr.type="{t}"/>\n'
                    for k, of, t in keys
                ),
                '<graph edgedefault="undirected">\n',
            ]
        ).encode()

    def rows(self, table: pa.Table) -> bytes:
        nodes, edges = [], []
        for link in table.to_pylist():
            a, b = (_text(link.pop(end)) for end in "ab")
            for name in (name for name in dict.fromkeys([a, b]) if name not in self._seen):
                self._seen.add(name)
                nodes.append(f"<node id={quoteattr(name)}>{_data(label=name, name=name)}</node>\n")
            edges.append(
                f"<edge source={quoteattr(a)} target={quoteattr(b)}>{_data(**link)}</edge>\n"
            )
        return "".join(nodes + edges).encode(errors="backslashreplace")


def _text(name: str) -> str:
    """XML has no way of writing control characters."""
    return re.sub("[\ufffe\uffff]", "\ufffd", visible(name))


def _data(**values: object) -> str:
    texts = {
        k: str(v).lower() if isinstance(v, bool) else str(v)
        for k, v in values.items()
        if v is not None
    }
    return "".join(f'<data key="{key}">{escape(text)}</data>' for key, text in texts.items())
