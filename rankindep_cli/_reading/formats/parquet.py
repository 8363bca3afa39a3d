"""A Parquet file, or a folder of its parts, to a table."""

from pathlib import Path
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.parquet as pq

from rankindep_cli._runtime.wording import RankindepError, quote, quote_some
from .. import limits, paths
from ..content import read_content
from ..lists import valid_unicode
from ..options import ReadOptions
from ..table import strings
from ..table.table import Table
from .arrow import from_stored

_LOGS_OF_VERSIONS = ("_delta_log", ".hoodie")
_FOOTER_GROWTH = 16  # A footer takes this many times its size once decoded.
_NO_THRIFT_LIMIT = 2**31 - 1
_NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"


def read_parquet(data: bytes, options: ReadOptions) -> Table:
    reader = _open(data)
    schema = reader.schema_arrow
    # One column at a time: reading them together takes several kilobytes more for each.
    columns = map(reader.read_column, range(len(schema)))
    return from_stored(schema.names, columns, reader.metadata.num_rows, schema.metadata, options)


def _open(data: bytes) -> pq.ParquetReader:
    """`ParquetFile` would also index each column's path in Python, which is slow if it is wide."""
    if data.endswith(paths.PARQUET_MAGIC):
        footer = min(int.from_bytes(data[-8:-4], "little"), len(data))
        limits.check_memory(footer * _FOOTER_GROWTH, "the Parquet file's list of columns")
    reader = pq.ParquetReader()
    reader.open(
        pa.BufferReader(data),
        thrift_string_size_limit=_NO_THRIFT_LIMIT,
        thrift_container_size_limit=_NO_THRIFT_LIMIT,
        page_checksum_verification=True,
    )
    metadata = reader.metadata
    limits.check_shape(metadata.num_rows, metadata.num_columns)
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    limits.check_bytes(sum(group.total_byte_size for group in groups), copies=0)
    return reader


class _Part:
    """One file of a folder.

    Attributes:
        name: Its path within the folder.
        schema: The columns that it stores.
        rows: The number of its rows.
        names: Those columns' names, and then the keys of its subfolders, such as year=2024.
    """

    def __init__(self, folder: Path, path: Path) -> None:
        inside = path.relative_to(folder)
        self._reader = _open(read_content(path))
        self.name = str(inside)
        self.schema = self._reader.schema_arrow
        self.rows: int = self._reader.metadata.num_rows
        self._position_of = {name: j for j, name in enumerate(self.schema.names)}
        self._keys = dict(valid_unicode(key).split("=", 1) for key in inside.parent.parts)
        self.names = list(self._position_of | self._keys)

    def chunks(self, name: str) -> list[pa.Array]:
        if name in self._position_of:
            return self._reader.read_column(self._position_of[name]).chunks
        value = unquote(self._keys[name]).replace(_NO_PARTITION, "")
        return [strings.repeated(value, self.rows)]


def read_parquet_folder(folder: Path, options: ReadOptions) -> Table:
    """Stack the parts of a table. Subfolders such as year=2024 make a column."""
    if any((folder / log).is_dir() for log in _LOGS_OF_VERSIONS):
        raise RankindepError(
            "The folder is a table with a log of versions, and may hold parts that were deleted. "
            "Export its current version as Parquet."
        )
    files = paths.partitioned_files(folder)
    parts = paths.parquet_parts(folder)
    if not parts or len(parts) < len(files) / 2:
        held = quote_some([path.name for path in paths.folder_entries(folder)]) or "nothing"
        raise RankindepError(
            f"{str(folder)!r} is a folder, but not of a 10x matrix or of Parquet parts. Name a "
            f"file in it. It holds {held}."
        )
    table = _stacked([_Part(folder, path) for path in parts], options)
    table.format = "Parquet parts"
    table.notes.append(f"Read {len(parts):,} Parquet parts as one table, in order of their names.")
    were_read = set(parts)
    others = [path.name for path in files if path not in were_read]
    if others:
        table.notes.append(f"Passed over the folder's other files: {quote_some(others)}.")
    return table


def _stacked(parts: list[_Part], options: ReadOptions) -> Table:
    first = parts[0]
    for part in parts:
        odd = sorted(set(part.names) ^ set(first.names))
        if odd:
            raise RankindepError(
                f"{quote(first.name)} and {quote(part.name)} are not parts of one table: only one "
                f"of them has {quote_some(odd)}. Name the file that you want."
            )
    columns = ([chunk for part in parts for chunk in part.chunks(name)] for name in first.names)
    rows = sum(part.rows for part in parts)
    table = from_stored(first.names, columns, rows, first.schema.metadata, options)
    # The name of a subfolder has no type.
    table.declared = {j: kind for j, kind in table.declared.items() if j < len(first.schema)}
    return table
