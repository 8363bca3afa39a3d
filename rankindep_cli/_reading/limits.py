"""What stops a reading: an input that is too large or damaged, or a missing extra."""

from collections.abc import Iterator
from contextlib import contextmanager

from rankindep_cli._runtime.memory import require_memory
from rankindep_cli._runtime.silence import ignoring_warnings
from rankindep_cli._runtime.wording import (
    RankindepError,
    TooLargeError,
    counted,
    first_line,
    size_text,
)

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


def check_shape(rows: int, columns: int) -> None:
    """Refuse a table of cells that is past a limit, or would not fit in memory."""
    check_sides(rows, columns, cells=rows * columns)


def check_sides(rows: int, columns: int, cells: int = 0) -> None:
    """As `check_shape`, for a matrix of which only so many `cells` are to be held as cells."""
    _check_count(rows, MAX_ROWS, "rows")
    _check_count(columns, MAX_COLUMNS, "columns")
    _check_count(cells, MAX_CELLS, "cells")
    needed = cells * _BYTES_A_CELL + rows * _BYTES_A_ROW + columns * _BYTES_A_COLUMN
    check_memory(needed, f"a table of {counted(rows, 'row')} by {counted(columns, 'column')}")


def _check_count(count: int, limit: int, unit: str) -> None:
    if count > limit:
        raise TooLargeError(f"The input has {count:,} {unit}, and the limit is {limit:,}. {_CUT}.")


def check_bytes(size: int, *, copies: float = 1) -> None:
    """Refuse `size` bytes of content, of which `copies` times as much is yet to be allocated."""
    if size > MAX_BYTES:
        limit = f"{size_text(MAX_BYTES)} uncompressed, which is the limit"
        raise TooLargeError(f"The input holds more than {limit}. {_CUT}.")
    check_memory(int(size * copies), "the input")


def check_memory(needed: int, what: str) -> None:
    require_memory(needed, f"Reading {what}", _WAY_OUT)


@contextmanager
def needing_extra(extra: str, package: str, what: str) -> Iterator[None]:
    """Surround the import of an optional package, to say how to get it if it is absent.

    Args:
        extra: The extra of rankindep that installs it.
        package: Its own name, for pip.
        what: The files that need it, such as ".xlsx files".
    """
    try:
        yield
    except ImportError:
        raise RankindepError(
            f"Reading {what} needs {package}. Install rankindep with its {extra} extra, or run: "
            f"pip install {package}. Or save the table as CSV."
        ) from None


@contextmanager
def damage_guard(what: str, advice: str = "Copy or write it again.") -> Iterator[None]:
    """Turn whatever a library raises into one error, and silence its remarks on styles and ages."""
    try:
        with ignoring_warnings():
            yield
    except (RankindepError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A Rust panic is not even an Exception.
        problem = f"is damaged, cut short or of an unsupported kind ({first_line(error)})"
        raise RankindepError(f"The {what} {problem}. {advice}") from None
