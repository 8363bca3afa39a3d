"""Weka's ARFF, whose attribute lines become a header."""

import re
from dataclasses import replace
from functools import partial

from rankindep_cli._reading.table.cells import CATEGORY, STRING, Declared
from rankindep_cli._reading.table.names import unique_names
from rankindep_cli._reading.text.records import Envelope, Position
from rankindep_cli._runtime.errors import RankindepError

_START = re.compile(rb"(?:[ \t]*(?:%.*)?\n)*[ \t]*@relation\s", re.IGNORECASE)
_DATA = re.compile(rb"^[ \t]*@data\b.*\n?", re.IGNORECASE | re.MULTILINE)
_QUOTED = rb"'(?:[^'\\\n]|\\.)*'|\"(?:[^\"\\\n]|\\.)*\""
_ATTRIBUTE = re.compile(
    rb"^[ \t]*@attribute\s+(" + _QUOTED + rb"|[^\s{]+)\s*(\{|\w*)", re.IGNORECASE | re.MULTILINE
)
_GAP = rb"(?<=\S)[ \t]+(?:,[ \t]*|(?=[^\s%]))|,[ \t]+"
_WEIGHT = re.compile(rb",\{([^{}\n]*)\}[ \t]*$", re.MULTILINE)
_KINDS = {b"{": Declared(CATEGORY), b"string": Declared(STRING)}


def unwrap(data: bytes) -> Envelope | None:
    """The same table as CSV, with its lines numbered as in the file."""
    if not _START.match(data):
        return None
    begin = _DATA.search(data)
    attributes = _ATTRIBUTE.findall(data, 0, begin.start()) if begin else []
    if not begin or not attributes:
        raise RankindepError("This ARFF file lacks its @attribute or @data lines. Copy it again.")
    kinds = [kind.lower() for _, kind in attributes]
    if b"relational" in kinds:
        raise RankindepError("This ARFF file has a relational attribute. Save it as a flat table.")
    body = re.sub(_QUOTED + b"|%.*|" + _GAP, _as_csv, data[begin.end() :])
    if re.search(rb"^[ \t]*\{", body, re.MULTILINE):
        raise RankindepError("This ARFF file is of the sparse kind. Save it as dense ARFF or CSV.")
    if weights := _WEIGHT.findall(body):
        if len(set(weights)) > 1 or len(weights) < len(re.findall(rb"\S.*", body)):
            raise RankindepError(
                "The rows of this ARFF file have unequal weights, such as "
                f"{{{weights[0].decode()}}}, and the tests count all rows alike. Remove them."
            )
        body = _WEIGHT.sub(b"", body)
    header = b",".join(_requoted(name) for name, _ in attributes)
    declared = {j: _KINDS[kind] for j, kind in enumerate(kinds) if kind in _KINDS}
    start = Position(0, data.count(b"\n", 0, begin.start()) + 1)
    finish = partial(replace, declared=declared, aliases=[unique_names([""] * len(kinds))])
    return Envelope("ARFF", header + b"\n" + body, start, {"decimal": ".", "sep": ","}, finish)


def _as_csv(match: re.Match[bytes]) -> bytes:
    """A quoted value, a comment, or the gap between two values."""
    first = match[0][:1]
    return _requoted(match[0]) if first in b"'\"" else b"" if first == b"%" else b","


def _requoted(token: bytes) -> bytes:
    text = re.sub(rb"\\(.)", rb"\1", token[1:-1]) if token[:1] in b"'\"" else token
    return b'"' + text.replace(b'"', b'""') + b'"'
