"""What stops a reading: an input that is too large or damaged, or a missing extra."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from rankindep_cli._runtime import wording
from rankindep_cli._runtime.memory import require_memory
from rankindep_cli._runtime.wording import RankindepError, TooLargeError, size_text

MAX_ROWS = 100_000_000
MAX_COLUMNS = 10_000_000
MAX_CELLS = 2_000_000_000
MAX_BYTES = 32_000_000_000

_CUT = "Cut the file down to the rows and columns you need"
_WAY_OUT = f"{_CUT}, or run with more memory."

# A cell takes 13 bytes as read, 8 in the result, and a few in masks. A column also has its name.
_BYTES_A_CELL = 26
_BYTES_A_ROW = 40
_BYTES_A_COLUMN = 300


@contextmanager
def memory_guard() -> Iterator[None]:
    """Surround a reading, in case the estimates below were too hopeful."""
    import pyarrow as pa

    try:
        yield
    except MemoryError:
        raise RankindepError(f"There is not enough memory to read the input. {_WAY_OUT}") from None
    pa.default_memory_pool().release_unused()


def check_sides(rows: int, columns: int, cells: int = 0) -> None:
    """Refuse a table that is past a limit, or whose names and `cells` would not fit in memory."""
    sizes = {
        "rows": (rows, MAX_ROWS),
        "columns": (columns, MAX_COLUMNS),
        "cells": (cells, MAX_CELLS),
    }
    for unit, (size, limit) in sizes.items():
        if size > limit:
            raise TooLargeError(
                f"The input has {size:,} {unit}, and the limit is {limit:,}. {_CUT}."
            )
    needed = cells * _BYTES_A_CELL + rows * _BYTES_A_ROW + columns * _BYTES_A_COLUMN
    check_memory(
        needed, f"a table of {wording.counted(rows, 'row')} by {wording.counted(columns, 'column')}"
    )


def check_shape(rows: int, columns: int) -> None:
    check_sides(rows, columns, rows * columns)


def check_bytes(size: int, *, copies: float = 1) -> None:
    """Refuse `size` bytes of content, of which `copies` times as much is yet to be allocated."""
    if size > MAX_BYTES:
        limit = f"{size_text(MAX_BYTES)} uncompressed, which is the limit"
        raise TooLargeError(f"The input holds more than {limit}. {_CUT}.")
    check_memory(int(size * copies), "the input")


def check_memory(needed: int, what: str) -> None:
    require_memory(needed, f"Reading {what}", _WAY_OUT)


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
        problem = f"is damaged, cut short or of an unsupported kind ({wording.first_line(error)})"
        raise RankindepError(f"The {what} {problem}. {advice}") from None
