"""Weka's ARFF, rewritten as CSV with its attributes for a header.

SciPy's reader refuses string attributes, which name the rows of many such files.
"""

import re
from dataclasses import replace

from rankindep_cli._runtime.wording import Note, RankindepError
from ..options import ReadOptions
from ..table.names import unique_names
from ..table.table import ColumnType, Declared, Table
from .delimited import read_delimited
from .records import Position

_QUOTED = rb"'(?:[^'\\\n]|\\.)*'|\"(?:[^\"\\\n]|\\.)*\""
_COMMENT = rb"%.*"
_GAP = rb"(?<=\S)[ \t]+(?:,[ \t]*|(?=[^\s%]))|,[ \t]+"  # Between values, but for a bare comma.

_START = re.compile(rb"(?:[ \t]*(?:%.*)?\n)*[ \t]*@relation\s", re.IGNORECASE)
_DATA_LINE = re.compile(rb"(?im)^[ \t]*@data\b.*\n?")
_ATTRIBUTE = re.compile(
    rb"(?im)^[ \t]*@attribute\s+(?P<name>" + _QUOTED + rb"|[^\s{]+)\s*(?P<type>\{|\w*)"
)
_TOKEN = re.compile(b"(?P<quoted>" + _QUOTED + b")|(?P<comment>" + _COMMENT + b")|" + _GAP)
_WEIGHT = re.compile(rb"(?m),\{([^{}\n]*)\}[ \t]*$")
_TYPES = {b"{": ColumnType.CATEGORY, b"string": ColumnType.STRING}


def is_arff(data: bytes) -> bool:
    return _START.match(data) is not None


def read_arff(data: bytes, options: ReadOptions, notes: list[Note]) -> Table:
    data_line = _DATA_LINE.search(data)
    attributes = list(_ATTRIBUTE.finditer(data[: data_line.start()])) if data_line else []
    if not data_line or not attributes:
        raise RankindepError("This ARFF file lacks its @attribute or @data lines. Copy it again.")
    types = [attribute["type"].lower() for attribute in attributes]
    if b"relational" in types:
        raise RankindepError("This ARFF file has a relational attribute. Save it as a flat table.")
    body = _TOKEN.sub(_as_csv, data[data_line.end() :])
    if re.search(rb"^[ \t]*\{", body, re.MULTILINE):
        raise RankindepError("This ARFF file is of the sparse kind. Save it as dense ARFF or CSV.")

    header = b",".join(_requoted(attribute["name"]) for attribute in attributes)
    # The header takes the place of the @data line, so that the rows keep their line numbers.
    start = Position(0, data.count(b"\n", 0, data_line.start()) + 1)
    as_csv = replace(options, decimal=".", sep=",")
    table = read_delimited(header + b"\n" + _without_weights(body), start, as_csv, notes)
    table.format = "ARFF"
    table.declared = {j: Declared(_TYPES[kind]) for j, kind in enumerate(types) if kind in _TYPES}
    table.aliases = [unique_names([""] * len(types))]
    return table


def _as_csv(token: re.Match[bytes]) -> bytes:
    if token["quoted"]:
        return _requoted(token["quoted"])
    return b"" if token["comment"] else b","


def _requoted(text: bytes) -> bytes:
    """Quote a name or a value as CSV does, in place of ARFF's quotes and backslashes."""
    if text.startswith((b"'", b'"')):
        text = re.sub(rb"\\(.)", rb"\1", text[1:-1])
    return b'"' + text.replace(b'"', b'""') + b'"'


def _without_weights(body: bytes) -> bytes:
    """Drop the weights that may end the rows, if they are all the same."""
    weights = _WEIGHT.findall(body)
    if not weights:
        return body
    rows = len(re.findall(rb"\S.*", body))
    if len(set(weights)) > 1 or len(weights) < rows:
        raise RankindepError(
            f"The rows of this ARFF file have unequal weights, such as {{{weights[0].decode()}}}, "
            "and the tests count all rows alike. Remove them."
        )
    return _WEIGHT.sub(b"", body)
