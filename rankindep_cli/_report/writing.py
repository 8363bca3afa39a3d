"""Tables of pairs, variables or coefficients, to a file or a stream.

A path gets the format of its ending, and appears only when it is whole. A binary stream gets TSV,
or CSV from `corr`.
"""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from rankindep_cli._analysis.description.details import Structure
from rankindep_cli._analysis.results import CorrResult
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.arrow import as_table, from_numpy, from_texts, to_numpy
from rankindep_cli._runtime.files import reason, replacing
from rankindep_cli._runtime.wording import UNPRINTABLE, RankindepError, visible
from .destinations import GRAPHML, PARQUET, SEPARATORS

_CELLS_A_BATCH = 1 << 20
_ROWS_A_BATCH = 1 << 18
_FORMULA = re.compile(r"\s*[=+\-@]")
_NUMBER = re.compile(r"\s*[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_GRAPH_END = b"</graph>\n</graphml>\n"
_GRAPH_TYPES = {"double": "double", "int64": "long", "bool": "boolean", "string": "string"}


@contextmanager
def opened(target: Any) -> Iterator[tuple[BinaryIO, str | None]]:
    """Yield a stream to the target, and the ending of its name if it is a path."""
    if hasattr(target, "write"):
        yield target, None
        return
    try:
        with replacing(Path(os.path.realpath(target))) as stream:
            yield stream, Path(target).suffix.lower()
    except OSError as error:
        raise RankindepError(
            f"Could not write {str(target)!r} ({reason(error)}), and left no part of it. "
            "Make room, or choose another place."
        ) from error


@contextmanager
def table_sink(
    target: Any, notes: list[str], *, is_csv: bool = False, has_two: bool = False
) -> Iterator[Callable[[pa.Table], None]]:
    """Yield a function that appends a table. The first one given sets the columns."""
    with opened(target) as (stream, ending), ExitStack() as stack:
        separator = SEPARATORS.get(ending or "", "," if is_csv else "\t")
        text = _Delimited(separator, for_spreadsheet=is_csv or ending is not None)
        graph, parquet, is_first = _GraphML(has_two) if ending == GRAPHML else None, None, True

        def append(table: pa.Table) -> None:
            nonlocal parquet, is_first
            if ending in PARQUET:
                parquet = parquet or stack.enter_context(pq.ParquetWriter(stream, table.schema))
                parquet.write_table(table)
                return
            if is_first:
                stream.write(
                    graph.header(table.schema) if graph else text.header(table.column_names)
                )
            stream.write((graph or text).rows(table))
            is_first = False

        yield append
        if graph:
            stream.write(_GRAPH_END)
        notes += [note for note in text.notes() if note not in notes]


def write_table(table: pa.Table, target: Any, **form: bool) -> list[str]:
    """Write the table, and return any note on names that had to be escaped."""
    notes: list[str] = []
    with table_sink(target, notes, **form) as append:
        for first in range(0, max(len(table), 1), _ROWS_A_BATCH):
            append(table.slice(first, _ROWS_A_BATCH))
    return notes


def variables_table(structures: Mapping[str, Structure]) -> pa.Table:
    """Return a row for each variable, with its table and method if there are several."""
    tables = []
    for method, structure in structures.items():
        names, p = from_texts(structure.names), len(structure.names)
        groups = np.zeros(p, np.int64)
        for number, members in enumerate(structure.groups, 1):
            groups[members] = number
        strongest = from_numpy(structure.strongest[:, 0], structure.partners > 0)
        columns = {
            "name": names,
            "group": from_numpy(groups, groups > 0),
            "partners": structure.partners,
            "strongest_partner": names.take(strongest),
        }
        if structure.first < p:
            columns["table"] = 1 + (np.arange(p) >= structure.first)
        if len(structures) > 1:
            columns["method"] = from_texts([method] * p)
        table = as_table(columns | {"sign": from_numpy(structure.signs, groups > 0)})
        tables.append(table.drop_columns(["group", "sign"]) if method == "compare" else table)
    return pa.concat_tables(tables)


def write_whole(result: Any, target: Any) -> list[str]:
    """Write what --out means for a screen or a matrix."""
    if not isinstance(result, CorrResult):
        return write_table(result._details.every_variable, target)
    if result.pairs is None:
        return write_matrix(result, target)
    return write_table(result.pairs, target, is_csv=True, has_two=bool(result.p_against))


def write_matrix(result: CorrResult, target: Any) -> list[str]:
    """Write the labelled matrix, and return any note on names that had to be escaped."""
    names, across, values = result.names, result.names_against or result.names, result.values
    with opened(target) as (stream, ending):
        if ending in PARQUET:
            label = "variable"
            while label in across:
                label += "_"
            is_symmetric = coefficient(result.coefficient).symmetric and not result.p_against
            by_column = values if is_symmetric else values.T
            columns = [from_texts(names), *(from_numpy(c, ~np.isnan(c)) for c in by_column)]
            pq.write_table(pa.Table.from_arrays(columns, [label, *across]), stream)
            return []
        text = _Delimited(SEPARATORS.get(ending or "", ","), for_spreadsheet=True)
        stream.write(text.header(["", *across]))
        step = max(1, _CELLS_A_BATCH // len(across))
        for first in range(0, len(names), step):
            stream.write(text.matrix_rows(names[first:][:step], values[first:][:step]))
        return text.notes()


class _Delimited:
    """Renders rows as CSV or TSV, and remembers the names that it had to alter.

    Arrow's own writer quotes every text or none. These lines quote only what needs it, so that
    `cut` and `awk` see plain names.
    """

    def __init__(self, separator: str, *, for_spreadsheet: bool) -> None:
        self._separator, self._for_spreadsheet = separator, for_spreadsheet
        self._altered: set[str] = set()

    def header(self, names: Sequence[str]) -> bytes:
        return (self._separator.join(map(self._field, names)) + "\n").encode()

    def rows(self, table: pa.Table) -> memoryview:
        return self._lines([self._cells(column.combine_chunks()) for column in table.columns])

    def matrix_rows(self, names: Sequence[str], values: Floats) -> memoryview:
        """Return a line for each name and its row of numbers. NaN is an empty field."""
        cells = self._cells(from_numpy(values.ravel(), ~np.isnan(values.ravel())))
        starts = from_numpy(np.arange(0, values.size + 1, values.shape[1], dtype=np.int32))
        numbers = pc.binary_join(pa.ListArray.from_arrays(starts, cells), _scalar(self._separator))
        return self._lines([self._cells(from_texts(names)), numbers])

    def notes(self) -> list[str]:
        if not self._altered:
            return []
        example = min(self._altered)
        return [
            f"Names that would not stay text were escaped in the output ({len(self._altered):,}, "
            f"such as {example!r} as {self._field(example)}). Parquet and JSON keep them unchanged."
        ]

    def _field(self, text: str) -> str:
        """An apostrophe makes a spreadsheet show it as text, and never run it as a formula."""
        is_formula = self._for_spreadsheet and _FORMULA.match(text) and not _NUMBER.fullmatch(text)
        if (shown := "'" * bool(is_formula) + visible(text)) != text:
            self._altered.add(text)
        needs_quotes = '"' in shown or self._separator in shown
        return '"' + shown.replace('"', '""') + '"' if needs_quotes else shown

    def _cells(self, column: pa.Array) -> pa.Array:
        suspect = f'^[^[:alnum:]]|["{self._separator}]|{UNPRINTABLE}'
        if column.type == pa.string() and pc.any(pc.match_substring_regex(column, suspect)).as_py():
            coded = column.dictionary_encode()
            fields = [self._field(text) for text in coded.dictionary.to_pylist()]
            column = from_texts(fields).take(coded.indices)
        return pc.coalesce(column.cast(pa.string()), _scalar(""))

    def _lines(self, columns: list[pa.Array]) -> memoryview:
        if not len(columns[0]):
            return memoryview(b"")
        lines = pc.binary_join_element_wise(*columns, _scalar(self._separator))
        lines = pc.binary_join_element_wise(lines, _scalar(""), _scalar("\n"))
        size = int(to_numpy(pc.binary_length(lines), np.int32).sum())
        return memoryview(lines.buffers()[2])[:size]


def _scalar(text: str) -> pa.Scalar:
    return from_texts([text])[0]


class _GraphML:
    """Renders pairs for Cytoscape and Gephi. Each column after the two names is a link's.

    A variable is declared before the first table of links that has it, so none need be held.
    """

    def __init__(self, has_two: bool) -> None:
        self._marks = ("1:", "2:") if has_two else ("", "")  # Two tables may share a name.
        self._seen: set[str] = set()

    def header(self, schema: pa.Schema) -> bytes:
        keys = [("label", "node", "string"), ("name", "node", "string")]
        keys += [(each.name, "edge", _GRAPH_TYPES[str(each.type)]) for each in list(schema)[2:]]
        text = '<?xml version="1.0" encoding="UTF-8"?>\n'
        text += '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
        for name, owner, kind in keys:
            text += f'<key id="{name}" for="{owner}" attr.name="{name}" attr.type="{kind}"/>\n'
        return f'{text}<graph edgedefault="undirected">\n'.encode()

    def rows(self, table: pa.Table) -> bytes:
        nodes, edges = [], []
        for link in table.to_pylist():
            names = [_xml_text(link.pop(end)) for end in "ab"]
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


def _xml_text(name: str) -> str:
    """XML has no way of writing control characters."""
    return re.sub("[\ufffe\uffff]", "\ufffd", visible(name))


def _data(**values: object) -> str:
    texts = {
        k: str(v).lower() if isinstance(v, bool) else str(v)
        for k, v in values.items()
        if v is not None
    }
    return "".join(f'<data key="{key}">{escape(text)}</data>' for key, text in texts.items())
