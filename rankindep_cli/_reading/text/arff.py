"""Weka's ARFF, whose attribute lines become a header."""

import re

from rankindep_cli._reading.text.records import Position
from rankindep_cli._runtime.errors import RankindepError

_START = re.compile(rb"(?:[ \t]*(?:%.*)?\n)*[ \t]*@relation\s", re.IGNORECASE)
_DATA = re.compile(rb"^[ \t]*@data\b.*\n?", re.IGNORECASE | re.MULTILINE)
_QUOTED = rb"'(?:[^'\\\n]|\\.)*'|\"(?:[^\"\\\n]|\\.)*\""
_ATTRIBUTE = re.compile(
    rb"^[ \t]*@attribute\s+(" + _QUOTED + rb"|[^\s{]+)", re.IGNORECASE | re.MULTILINE
)


def as_delimited(data: bytes) -> tuple[bytes, Position] | None:
    """The same table as CSV, with its lines numbered as in the file. None if it is not ARFF."""
    if not _START.match(data):
        return None
    begin = _DATA.search(data)
    names = _ATTRIBUTE.findall(data, 0, begin.start()) if begin else []
    if not begin or not names:
        raise RankindepError("This ARFF file lacks its @attribute or @data lines. Copy it again.")
    body = re.sub(_QUOTED + rb"|%.*", lambda match: _requoted(match[0]), data[begin.end() :])
    if re.search(rb"^[ \t]*\{", body, re.MULTILINE):
        raise RankindepError("This ARFF file is of the sparse kind. Save it as dense ARFF or CSV.")
    sep = b"," if b"," in body or len(names) == 1 else b" "
    header = sep.join(map(_requoted, names))
    return header + b"\n" + body, Position(0, data.count(b"\n", 0, begin.start()) + 1)


def _requoted(token: bytes) -> bytes:
    """A name or value as CSV writes it, and nothing for a comment."""
    if token.startswith(b"%"):
        return b""
    text = re.sub(rb"\\(.)", rb"\1", token[1:-1]) if token[:1] in b"'\"" else token
    return b'"' + text.replace(b'"', b'""') + b'"'
