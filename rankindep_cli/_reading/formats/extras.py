"""The libraries that only some formats need."""

from importlib import import_module
from typing import Any

from rankindep_cli._runtime.errors import RankindepError


def import_extra(module: str, extra: str, what: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise RankindepError(
            f"Reading {what} needs the {extra} extra: pip install 'rankindep-cli[{extra}]'. "
            "Or save the table as CSV."
        ) from None
