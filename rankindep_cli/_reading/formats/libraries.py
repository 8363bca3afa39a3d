"""The libraries that read the formats: those that are extras, and how they all fail."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from rankindep_cli._runtime.wording import RankindepError, first_line


def import_extra(module: str, extra: str, what: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise RankindepError(
            f"Reading {what} needs {module}. Install rankindep with its {extra} extra, or run: "
            f"pip install {module}. Or save the table as CSV."
        ) from None


@contextmanager
def damage_guard(what: str, advice: str = "Copy or write it again.") -> Iterator[None]:
    """Turn whatever a library raises into one error, and silence its remarks on styles and ages."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (RankindepError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A Rust panic is not even an Exception.
        problem = f"is damaged, cut short or of an unsupported kind ({first_line(error)})"
        raise RankindepError(f"The {what} {problem}. {advice}") from None
