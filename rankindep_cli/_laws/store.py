"""The folders that keep tables and tails, and the Parquet format they share.

A file holds float64 columns, of which some may end early in nulls. Its metadata says what it is
and carries a checksum, so a damaged, renamed or foreign file is never trusted. The manual
describes the format; a change to it needs a new `FORMAT_VERSION` and a reader for the old one.
"""

import hashlib
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.arrow import from_numpy, to_numpy
from rankindep_cli._runtime.files import locked, reason, replacing
from rankindep_cli._runtime.wording import Note

try:  # The public module also loads every file system that Arrow has, and TLS.
    from pyarrow._parquet import ParquetReader
except ImportError:
    from pyarrow.parquet import ParquetReader

FORMAT_VERSION = 1
SET_ASIDE_SUFFIX = ".damaged"

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the tables inside the package. In a checkout they lie beside it.
SHIPPED = _PACKAGE / "_tables" if (_PACKAGE / "_tables").is_dir() else _PACKAGE.parent / "tables"

Arrays = dict[str, Floats]
Identity = Mapping[str, str | int]
_FILE_NAMES = {"table": "table-n{n}-p{p}-seed{seed}", "tail": "tail-{coefficient}-n{n}"}
_IDENTIFYING = {"table": ("kind", "n", "p", "seed"), "tail": ("kind", "coefficient", "n")}


class DamagedError(Exception):
    """The file is not what its name says."""


class NewerFormatError(Exception):
    """The file was written by a later release."""


def cache_folder(given: Path | None) -> Path:
    chosen = given or os.environ.get("RANKINDEP_CACHE_DIR")
    if chosen:
        return Path(os.path.expanduser(chosen))  # noqa: PTH111 (Path's raises without a home)
    import platformdirs

    return platformdirs.user_cache_path("rankindep", appauthor=False)


def file_name(identity: Identity) -> str:
    return _FILE_NAMES[str(identity["kind"])].format_map(identity) + ".parquet"


def read(path: Path) -> tuple[dict[str, str], Arrays]:
    """Return a file's identity and columns. An OSError means that it could not be opened."""
    content = path.read_bytes()
    try:
        file = ParquetReader()
        file.open(pa.BufferReader(content))
        metadata = {key.decode(): value.decode() for key, value in file.metadata.metadata.items()}
        if int(metadata["format_version"]) > FORMAT_VERSION:
            raise NewerFormatError(metadata["format_version"])
        identity = {key: metadata[key] for key in _IDENTIFYING[metadata["kind"]]}
        table = file.read_all(use_threads=False)
        columns = {
            name: to_numpy(column, np.float64)[: len(column) - column.null_count]
            for name, column in zip(table.column_names, table.columns, strict=True)
        }
        is_sound = metadata["sha256"] == _checksum(identity, columns)
    except (pa.ArrowException, OSError, ValueError, KeyError, AttributeError, TypeError) as error:
        raise DamagedError from error
    if not is_sound or file_name(identity) != path.name:
        raise DamagedError
    return identity, columns


def write(path: Path, identity: Identity, columns: Arrays) -> None:
    import pyarrow.parquet as pq

    rows = max(map(len, columns.values()))
    arrays = {
        name: from_numpy(np.resize(values, rows), np.arange(rows) < len(values))
        for name, values in sorted(columns.items())
    }
    metadata = {key: str(value) for key, value in identity.items()}
    metadata |= {"format_version": str(FORMAT_VERSION), "sha256": _checksum(identity, columns)}
    if identity["kind"] == "table":
        metadata["draws"] = str(rows)
    table = pa.Table.from_arrays(list(arrays.values()), list(arrays), metadata=metadata)
    with replacing(path, shared=True) as stream:
        pq.write_table(table, stream, compression="zstd", use_dictionary=False)


def _checksum(identity: Identity, columns: Arrays) -> str:
    digest = hashlib.sha256(file_name(identity).encode())
    for name, values in sorted(columns.items()):
        digest.update(f"\n{name} {len(values)}\n".encode())
        digest.update(values.astype("<f8").tobytes())
    return digest.hexdigest()


def longest(*versions: Arrays) -> Arrays:
    """Merge versions of one file. A column's draws never differ, so the longest holds them all."""
    merged: Arrays = {}
    for columns in versions:
        for name, values in columns.items():
            if len(values) > len(merged.get(name, ())):
                merged[name] = values
    return merged


@dataclass(frozen=True)
class Store:
    """The shipped folder and a writable one. Trouble with either becomes a line in `notes`."""

    folder: Path
    notes: list[Note]

    def path(self, identity: Identity) -> Path:
        return self.folder / file_name(identity)

    def load(self, identity: Identity) -> Arrays:
        """Return every column that is stored for this identity; none if nothing is."""
        paths = SHIPPED / file_name(identity), self.path(identity)
        return longest(*(self._load(path) or {} for path in paths))

    def holds(self, identity: Identity, columns: Arrays) -> bool:
        """Tell whether the writable folder has all of these columns, at their full length."""
        present = self._load(self.path(identity)) or {}
        return all(len(present.get(name, ())) >= len(values) for name, values in columns.items())

    def can_replace(self, identity: Identity) -> bool:
        return self._load(self.path(identity)) is not None

    def save(self, identity: Identity, columns: Arrays) -> bool:
        """Store the columns beside those that another process may have stored. Say if it worked."""
        path = self.path(identity)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with locked(path):
                present = self._load(path)
                if present is None:
                    return False
                write(path, identity, longest(present, columns))
        except OSError as error:
            self._note(
                f"Could not write to the cache {str(self.folder)!r} ({reason(error)}), so what was "
                "simulated is not kept. --cache-dir names another folder."
            )
            return False
        return True

    def _load(self, path: Path) -> Arrays | None:
        """Return a file's columns, or None if it cannot be used and must not be replaced."""
        try:
            return read(path)[1]
        except (FileNotFoundError, NotADirectoryError):
            return {}
        except OSError as error:
            self._note(f"Could not read {str(path)!r} ({reason(error)}), so it was not used.")
            return None
        except NewerFormatError as error:
            self._note(
                f"{str(path)!r} has format {error}, from a newer rankindep. It was left as it is "
                "and not used. Upgrade, or name another --cache-dir."
            )
            return None
        except DamagedError:
            self._note(f"{str(path)!r} is damaged or not a rankindep file, so it was not used.")
            if path.parent == self.folder:
                with suppress(OSError):
                    path.replace(path.with_name(path.name + SET_ASIDE_SUFFIX))
            return {}

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)
