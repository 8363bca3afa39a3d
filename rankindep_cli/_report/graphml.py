"""Tables of pairs as GraphML, which Cytoscape and Gephi open. Each further column is a link's."""

import re
from xml.sax.saxutils import escape, quoteattr

import pyarrow as pa

from rankindep_cli._runtime.wording import visible

END = b"</graph>\n</graphml>\n"
_TYPES = {"double": "double", "int64": "long", "bool": "boolean", "string": "string"}


class GraphML:
    """A variable is declared before the first table of links that has it, so none need be held."""

    def __init__(self, has_two: bool) -> None:
        self._marks = ("1:", "2:") if has_two else ("", "")  # Two tables may share a name.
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
            names = [_text(link.pop(end)) for end in "ab"]
            a, b = map(str.__add__, self._marks, names)
            for node, name in zip((a, b), names, strict=True):
                if node not in self._seen:
                    self._seen.add(node)
                    data = _data(label=name, name=name)
                    nodes.append(f"<node id={quoteattr(node)}>{data}</node>\n")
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
