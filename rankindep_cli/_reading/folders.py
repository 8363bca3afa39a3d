"""A folder as one input: a 10x matrix with its lists of names, or the parts of a Parquet table."""

from pathlib import Path

from rankindep_cli._reading.content import read_content, starts_with
from rankindep_cli._reading.formats import parquet
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.single_cell.matrix_market import MATRIX_NAME
from rankindep_cli._reading.table.cells import Table
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import quote_some

_LOGS_OF_VERSIONS = ("_delta_log", ".hoodie")


def matrix_in(folder: Path) -> Path | None:
    found = [path for path in _entries(folder) if MATRIX_NAME.fullmatch(path.name)]
    if len(found) > 1:
        names = quote_some([path.name for path in found])
        raise RankindepError(f"The folder holds several matrices ({names}). Name one of them.")
    return found[0] if found else None


def is_zarr(folder: Path) -> bool:
    return any(starts_with(folder / name, b"{") for name in (".zgroup", ".zarray", "zarr.json"))


def read_parquet_folder(folder: Path, options: ReadOptions) -> Table:
    if any((folder / log).is_dir() for log in _LOGS_OF_VERSIONS):
        raise RankindepError(
            "The folder is a table with a log of versions, and may hold parts that were deleted. "
            "Export its current version as Parquet."
        )
    files = _files(folder)
    parts = [
        path for path in files if path.suffix == ".parquet" or starts_with(path, parquet.MAGIC)
    ]
    if not parts or len(parts) < len(files) / 2:
        held = quote_some([path.name for path in _entries(folder)]) or "nothing"
        raise RankindepError(
            f"{str(folder)!r} is a folder, but not of a 10x matrix or of Parquet parts. Name a "
            f"file in it. It holds {held}."
        )
    table = parquet.read_parts([(p.relative_to(folder), read_content(p)) for p in parts], options)
    table.format = "Parquet parts"
    if others := [path.name for path in files if path not in set(parts)]:
        table.notes.append(f"Passed over the folder's other files: {quote_some(others)}.")
    return table


def _entries(folder: Path) -> list[Path]:
    """Without the markers and checksums that writers leave, such as _SUCCESS."""
    paths = [p for p in folder.iterdir() if p.name[0] not in "._" or "=" in p.name]
    return sorted(paths, key=parquet.natural_order)


def _files(folder: Path) -> list[Path]:
    """Its files, and those of its partitions. Any other subfolder counts as one file."""
    return [
        file
        for path in _entries(folder)
        for file in (_files(path) if "=" in path.name and path.is_dir() else [path])
    ]
