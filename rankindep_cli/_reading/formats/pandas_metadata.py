"""What pandas notes of a frame when it saves it as Parquet or Feather.

Only the entries needed are decoded: the whole describes each column, and can be many megabytes.
"""

import ast
import json
import re
from typing import Any

from rankindep_cli._reading.options import label_text

_FIELD = rb'"field_name": ("(?:[^"\\]|\\.)*")[^{}]*'


def indexes(metadata: bytes) -> list[Any]:
    entry = re.search(rb'"index_columns":\s*(.{0,100000})', metadata, re.S)
    try:
        text = entry[1].decode(errors="replace") if entry else "[]"
        return list(json.JSONDecoder().raw_decode(text)[0])
    except (ValueError, TypeError):
        return []


def ordered(metadata: bytes) -> list[str]:
    return _columns(metadata, rb"\{[^{}]*", b'"ordered": true')


def unordered(metadata: bytes) -> list[str]:
    return _columns(metadata, rb"\{[^{}]*", b'"ordered": false')


def periods(metadata: bytes) -> list[str]:
    return _columns(metadata, b"", b'"numpy_type": "period[')


def _columns(metadata: bytes, between: bytes, entry: bytes) -> list[str]:
    if entry not in metadata:
        return []
    return [json.loads(n) for n in re.findall(_FIELD + between + re.escape(entry), metadata)]


def heading(name: str) -> str:
    """A column's name as the frame's own would be read: a tuple is saved as its text."""
    if name.startswith("__index_level_"):
        return ""
    if name.startswith(("('", '("')) and len(name) < 1000:
        try:
            return label_text(ast.literal_eval(name))
        except (ValueError, SyntaxError):
            return name
    return name
