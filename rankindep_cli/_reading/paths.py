"""Which files a source stands for.

The loaders and `files_read` both find their files here, so they agree on what is read.
"""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

STANDARD_INPUT = "-"
PARQUET_MAGIC = b"PAR1"

# The prefix, such as "GSM123_", is shared by the lists that belong to the matrix.
_MATRIX_NAME = re.compile(r"(?P<prefix>.*?)(?:matrix)?\.mtx(?:\.\w+)?")
_ZARR_MARKERS = (".zgroup", ".zarray", "zarr.json")


class TenXLists(NamedTuple):
    """The files that name the cells and the genes of a 10x matrix. Either may be absent."""

    cells: Path | None = None
    genes: Path | None = None


def files_read(source: object) -> list[Path]:
    """List the files whose content reading this source may use, without loading any of them.

    That is the file itself, with the lists of cells and genes beside a 10x matrix, or the files
    that make up a 10x, Parquet or Zarr folder. Standard input and data in memory have none. A
    source that cannot be read raises nothing here, since reading it reports the cause.
    """
    path = path_of(source)
    if path is None:
        return []
    try:
        return _folder_files(path) if is_folder(path) else _with_lists(path)
    except OSError:
        return [path]


def _folder_files(folder: Path) -> list[Path]:
    if is_zarr_store(folder):
        return zarr_files(folder)
    matrices = matrix_files(folder)
    if matrices:
        return [file for matrix in matrices for file in _with_lists(matrix)]
    return parquet_parts(folder)


def _with_lists(path: Path) -> list[Path]:
    lists = [file for file in ten_x_lists(path) if file is not None]
    return [path, *lists]


def is_standard_input(source: object) -> bool:
    return isinstance(source, str) and source == STANDARD_INPUT


def path_of(source: object) -> Path | None:
    """Return the path that a source names, or None for standard input and data in memory."""
    if is_standard_input(source) or not isinstance(source, str | os.PathLike):
        return None
    # Path.expanduser fails on names such as '~$a.xlsx', which Excel gives its lock files.
    return Path(os.path.expanduser(source))  # noqa: PTH111


def is_folder(path: Path) -> bool:
    """Unlike `Path.is_dir`, this raises nothing for a name that is too long or is forbidden."""
    return os.path.isdir(path)  # noqa: PTH112


def starts_with(path: Path, magic: bytes) -> bool:
    """Whether a file starts with these bytes. A pipe does not, since it can be read only once."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(magic)) == magic
    return False


def folder_entries(folder: Path) -> list[Path]:
    """List a folder, without the markers and checksums that writers leave, such as _SUCCESS."""
    entries = [path for path in folder.iterdir() if not _is_marker(path)]
    return sorted(entries, key=_natural_order)


def _is_marker(path: Path) -> bool:
    return path.name.startswith((".", "_")) and "=" not in path.name


def _natural_order(path: Path) -> list[str | int]:
    """Return a key that sorts part-2 before part-10."""
    pieces = re.split(r"([0-9]+)", path.as_posix())
    return [int(piece) if k % 2 else piece for k, piece in enumerate(pieces)]


def is_zarr_store(folder: Path) -> bool:
    return any(starts_with(folder / name, b"{") for name in _ZARR_MARKERS)


def zarr_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def matrix_files(folder: Path) -> list[Path]:
    """List the Matrix Market files of a folder."""
    return [path for path in folder_entries(folder) if _MATRIX_NAME.fullmatch(path.name)]


def ten_x_lists(matrix: Path) -> TenXLists:
    """Find the lists of cells and genes that stand beside a Matrix Market file."""
    name = _MATRIX_NAME.fullmatch(matrix.name)
    if name is None:
        return TenXLists()
    neighbours = sorted(matrix.parent.iterdir())

    def find(word: str) -> Path | None:
        pattern = re.escape(name["prefix"] + word) + r"\.(tsv|txt)(\.\w+)?"
        return next((path for path in neighbours if re.fullmatch(pattern, path.name)), None)

    return TenXLists(cells=find("barcodes"), genes=find("features") or find("genes"))


def partitioned_files(folder: Path) -> list[Path]:
    """List a folder's files and those of its partitions, which are folders such as year=2024.

    Any other subfolder is listed as if it were one file.
    """
    files = []
    for path in folder_entries(folder):
        if "=" in path.name and path.is_dir():
            files += partitioned_files(path)
        else:
            files.append(path)
    return files


def parquet_parts(folder: Path) -> list[Path]:
    files = partitioned_files(folder)
    return [path for path in files if path.suffix == ".parquet" or starts_with(path, PARQUET_MAGIC)]
