"""How large an input may be, and whether it fits in the memory that is left."""

from collections.abc import Iterator
from contextlib import contextmanager

from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.memory import require_memory
from rankindep_cli._runtime.wording import counted, size_text

MAX_ROWS = 100_000_000
MAX_COLUMNS = 10_000_000
MAX_CELLS = 2_000_000_000
MAX_BYTES = 32_000_000_000

_WAY_OUT = "Cut the file down to the rows and columns you need, or run with more memory."

# A cell takes 13 bytes as read, 8 in the result, and a few in masks. A column also has its name.
_BYTES_A_CELL = 26
_BYTES_A_ROW = 40
_BYTES_A_COLUMN = 300


class TooLargeError(RankindepError):
    """The input is past a limit, or would not fit in memory."""


@contextmanager
def memory_guard() -> Iterator[None]:
    """Surround a reading, in case the estimates below were too hopeful."""
    import pyarrow as pa

    try:
        yield
    except MemoryError:
        raise RankindepError(f"There is not enough memory to read the input. {_WAY_OUT}") from None
    pa.default_memory_pool().release_unused()


def _check_count(size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise TooLargeError(
            f"The input has {size:,} {unit}, and the limit is {limit:,}. "
            "Cut it down to the rows and columns you need."
        )


def check_sides(rows: int, columns: int) -> None:
    _check_count(rows, MAX_ROWS, "rows")
    _check_count(columns, MAX_COLUMNS, "columns")
    names = rows * _BYTES_A_ROW + columns * _BYTES_A_COLUMN
    check_memory(names, f"a table of {counted(rows, 'row')} by {counted(columns, 'column')}")


def check_shape(rows: int, columns: int) -> None:
    """Refuse a table that is past a limit or would not fit in memory."""
    check_sides(rows, columns)
    _check_count(rows * columns, MAX_CELLS, "cells")
    needed = rows * columns * _BYTES_A_CELL + rows * _BYTES_A_ROW + columns * _BYTES_A_COLUMN
    check_memory(needed, f"a table of {counted(rows, 'row')} by {counted(columns, 'column')}")


def check_bytes(size: int, *, copies: float = 1) -> None:
    """Refuse `size` bytes of content, of which `copies` times as much is yet to be allocated."""
    if size > MAX_BYTES:
        raise TooLargeError(
            f"The input holds more than {size_text(MAX_BYTES)} uncompressed, which is the limit. "
            "Cut it down to the rows and columns you need."
        )
    check_memory(int(size * copies), "the input")


def check_memory(needed: int, what: str) -> None:
    try:
        require_memory(needed, f"Reading {what}", _WAY_OUT)
    except RankindepError as error:
        raise TooLargeError(*error.args) from None
