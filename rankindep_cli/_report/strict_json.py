"""A result's public fields as JSON, with null for a number that is not finite."""

import json
from dataclasses import fields, is_dataclass
from math import isfinite
from pathlib import Path


def as_json(result: object) -> str:
    return json.dumps(_plain(result), indent=2, allow_nan=False) + "\n"


def _plain(value: object) -> object:
    """Return the value in the types that JSON has."""
    if is_dataclass(value):
        public = [field.name for field in fields(value) if not field.name.startswith("_")]
        return {name: _plain(getattr(value, name)) for name in public}
    if hasattr(value, "to_pylist"):  # An Arrow table. Naming its type would slow `--help`.
        return _plain(value.to_pylist())
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not isfinite(value):
        return None
    if isinstance(value, Path):
        return str(value)
    return value
