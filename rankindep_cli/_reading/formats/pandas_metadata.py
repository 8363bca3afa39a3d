"""What pandas notes of a frame when it saves it as Parquet or Feather.

It is decoded whole only where needed: it describes each column, and can be many megabytes.
"""

import ast
import json
import re
from typing import Any

from rankindep_cli._reading.options import label_text


def indexes(metadata: bytes) -> list[Any]:
    entry = re.search(rb'"index_columns":\s*(.{0,100000})', metadata, re.S)
    try:
        text = entry[1].decode(errors="replace") if entry else "[]"
        return list(json.JSONDecoder().raw_decode(text)[0])
    except (ValueError, TypeError):
        return []


def special_columns(metadata: bytes) -> list[dict[str, Any]]:
    """The entries of categories and periods, among others."""
    is_needed = b'"ordered"' in metadata or b'"period[' in metadata
    return list(json.loads(metadata)["columns"]) if is_needed else []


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
