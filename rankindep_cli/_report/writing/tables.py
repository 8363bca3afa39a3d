"""Writing a table, whole or a part at a time."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import pyarrow as pa
import pyarrow.parquet as pq

from ..destinations import GRAPHML, PARQUET, SEPARATORS, Destination, Stream
from .delimited import Delimited
from .graphml import write_graphml

Sink = Callable[[pa.Table], None]

_ROWS_A_BATCH = 1 << 18  # The text of so many takes some tens of megabytes.


@contextmanager
def table_sink(
    destination: Destination, notes: list[str], *, prefers_csv: bool = False, has_two: bool = False
) -> Iterator[Sink]:
    """Yield a function that appends rows. The first table that it is given sets the columns.

    Only GraphML holds the rows until the end. The other formats take any number in bounded memory.

    Args:
        destination: Where to write.
        notes: The list that gains a note if names had to be escaped.
        prefers_csv: Whether a destination without an ending gets CSV, and not TSV.
        has_two: Whether the rows are pairs between two tables.
    """
    with destination.open() as stream:
        if destination.ending in PARQUET:
            with _parquet_sink(stream) as append:
                yield append
        elif destination.ending == GRAPHML:
            parts: list[pa.Table] = []
            yield parts.append
            write_graphml(parts, stream, has_two=has_two)
        else:
            text = delimited_for(destination, stream, prefers_csv=prefers_csv)
            yield text.append
            notes.extend(text.notes())


def write_table(
    table: pa.Table, destination: Destination, *, prefers_csv: bool = False, has_two: bool = False
) -> list[str]:
    """Write a table, and return any note on escaped names. The options are `table_sink`'s."""
    notes: list[str] = []
    with table_sink(destination, notes, prefers_csv=prefers_csv, has_two=has_two) as append:
        append(table.slice(0, _ROWS_A_BATCH))  # Even an empty table has its header.
        for first in range(_ROWS_A_BATCH, len(table), _ROWS_A_BATCH):
            append(table.slice(first, _ROWS_A_BATCH))
    return notes


def delimited_for(destination: Destination, stream: Stream, *, prefers_csv: bool) -> Delimited:
    """Return the writer of text for a destination. Plain TSV on a stream is for `cut` and `awk`."""
    if destination.ending:
        return Delimited(stream, SEPARATORS[destination.ending], for_spreadsheet=True)
    if prefers_csv:
        return Delimited(stream, ",", for_spreadsheet=True)
    return Delimited(stream, "\t", for_spreadsheet=False)


@contextmanager
def _parquet_sink(stream: Stream) -> Iterator[Sink]:
    writer: pq.ParquetWriter | None = None

    def append(table: pa.Table) -> None:
        nonlocal writer
        if writer is None:
            writer = stack.enter_context(pq.ParquetWriter(stream, table.schema))
        writer.write_table(table)

    with ExitStack() as stack:
        yield append
