"""The folders that keep tables and tails, and the Parquet format they share.

A file holds float64 columns, of which some may end early in nulls. Its metadata says what it is
and carries a checksum, so a damaged, renamed or foreign file is never trusted. The manual
describes the format; a change to it needs a new `FORMAT_VERSION` and a reader for the old one.

A table also says how many of each column's draws `build-table` asked for. A run may choose its
null law by those. The others were only cached by some run, and must do nothing but save time.
"""

import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import platformdirs
import pyarrow as pa
import pyarrow.parquet as pq

from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.files import locked, reason, replacing
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note

FORMAT_VERSION = 1
SET_ASIDE_SUFFIX = ".damaged"

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the tables inside the package. In a checkout they lie beside it.
SHIPPED = _PACKAGE / "_tables" if (_PACKAGE / "_tables").is_dir() else _PACKAGE.parent / "tables"

Arrays = dict[str, Floats]  # A file's columns, by name.
Lengths = Mapping[str, int]  # A number of draws for each of some columns.
Identity = Mapping[str, str | int]  # A file's "kind", and the metadata that its name is made of.


class _Kind(NamedTuple):
    """The keys of one kind of file's identity, and the name that they give it."""

    keys: tuple[str, ...]
    name: str


_KINDS = {
    "table": _Kind(("kind", "n", "p", "seed"), "table-n{n}-p{p}-seed{seed}.parquet"),
    "tail": _Kind(("kind", "coefficient", "n"), "tail-{coefficient}-n{n}.parquet"),
}


class Stored(NamedTuple):
    """What a sound file holds. `built` is the part of its columns that `build-table` asked for."""

    identity: dict[str, str]
    columns: Arrays
    built: Lengths


_NOTHING = Stored(identity={}, columns={}, built={})


class DamagedError(Exception):
    """The file is not what its name says."""


class NewerFormatError(Exception):
    """The file was written by a later release."""

    def __init__(self, version: int) -> None:
        super().__init__(version)
        self.version = version


def cache_folder(given: Path | None) -> Path:
    """Return the folder given, or else the environment's, or else the platform's."""
    chosen = given or os.environ.get("RANKINDEP_CACHE_DIR")
    if chosen:
        return Path(os.path.expanduser(chosen))  # noqa: PTH111 (Path's raises without a home)
    return platformdirs.user_cache_path("rankindep", appauthor=False)


def file_name(identity: Identity) -> str:
    return _KINDS[str(identity["kind"])].name.format_map(identity)


def read(path: Path) -> Stored:
    """Return what a file holds.

    Raises:
        OSError: The file could not be opened.
        DamagedError: It is not a sound file of that name.
        NewerFormatError: It is in a format that this release does not know.
    """
    content = path.read_bytes()
    try:
        stored = _parsed(content)
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise DamagedError from error
    if file_name(stored.identity) != path.name:
        raise DamagedError
    return stored


def _parsed(content: bytes) -> Stored:
    file = pq.ParquetFile(pa.BufferReader(content))
    pairs = file.metadata.metadata or {}
    metadata = {key.decode(): value.decode() for key, value in pairs.items()}
    version = int(metadata["format_version"])
    if version > FORMAT_VERSION:
        raise NewerFormatError(version)
    identity = {key: metadata[key] for key in _KINDS[metadata["kind"]].keys}
    table = file.read(use_threads=False)
    columns = {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        values = column[: len(column) - column.null_count]
        columns[name] = np.asarray(values.to_numpy(), np.float64)
    if metadata["sha256"] != _checksum(identity, columns):
        raise DamagedError
    marks = dict(json.loads(metadata.get("built", "{}")))
    built = {name: min(int(draws), len(columns[name])) for name, draws in marks.items()}
    return Stored(identity, columns, built)


def write(path: Path, identity: Identity, columns: Arrays, built: Lengths) -> None:
    """Write a file whole or not at all. The same content always gives the same bytes."""
    rows = max(len(values) for values in columns.values())
    padded = {
        name: pa.concat_arrays([pa.array(values), pa.nulls(rows - len(values), pa.float64())])
        for name, values in sorted(columns.items())
    }
    metadata = {key: str(value) for key, value in identity.items()}
    metadata["format_version"] = str(FORMAT_VERSION)
    metadata["sha256"] = _checksum(identity, columns)
    if identity["kind"] == "table":
        metadata["draws"] = str(rows)
    if built:
        metadata["built"] = json.dumps(dict(built), sort_keys=True)
    table = pa.table(padded, metadata=metadata)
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


def lengths_of(columns: Arrays) -> Lengths:
    return {name: len(values) for name, values in columns.items()}


def _greater(one: Lengths, other: Lengths) -> Lengths:
    return {name: max(one.get(name, 0), other.get(name, 0)) for name in {*one, *other}}


@dataclass(frozen=True)
class Store:
    """The shipped folder and a writable one.

    Attributes:
        folder: The writable one. It is made when something is first saved.
        notes: Trouble with either folder stops nothing, but adds a line here.
    """

    folder: Path
    notes: list[Note]

    def path(self, identity: Identity) -> Path:
        """Return where the file is, or would be, in the writable folder."""
        return self.folder / file_name(identity)

    def load(self, identity: Identity) -> Arrays:
        """Return every column that either folder has for this identity. There may be none."""
        return longest(self.shipped(identity).columns, self.cached(identity).columns)

    def built(self, identity: Identity) -> Lengths:
        """Return how many of each column's draws are shipped, or were asked of `build-table`."""
        shipped = lengths_of(self.shipped(identity).columns)
        return _greater(shipped, self.cached(identity).built)

    def shipped(self, identity: Identity) -> Stored:
        """Return what the package has, which may be nothing."""
        return self._load(SHIPPED / file_name(identity)) or _NOTHING

    def cached(self, identity: Identity) -> Stored:
        """Return what the writable folder has, which may be nothing."""
        return self._load(self.path(identity)) or _NOTHING

    def can_replace(self, identity: Identity) -> bool:
        """Tell whether saving would destroy nothing that is unreadable or of a newer format."""
        return self._load(self.path(identity)) is not None

    def save(self, identity: Identity, columns: Arrays, built: Lengths | None = None) -> bool:
        """Store the columns beside those that another process may have stored. Say if it worked.

        Args:
            identity: That of the file.
            columns: What to add to it.
            built: The draws to mark as built. Those that are marked already stay so.
        """
        path = self.path(identity)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with locked(path):
                present = self._load(path)
                if present is None:
                    return False
                all_columns = longest(present.columns, columns)
                write(path, identity, all_columns, _greater(present.built, built or {}))
        except OSError as error:
            self._note(
                f"Could not write to the cache {str(self.folder)!r} ({reason(error)}), so what was "
                f"simulated is not kept. {option('cache_dir')} names another folder."
            )
            return False
        return True

    def _load(self, path: Path) -> Stored | None:
        """Return what a file holds, or None if it cannot be used and must not be replaced.

        A file that is missing or damaged holds nothing.
        """
        try:
            return read(path)
        except (FileNotFoundError, NotADirectoryError):
            return _NOTHING
        except OSError as error:
            self._note(f"Could not read {str(path)!r} ({reason(error)}), so it was not used.")
            return None
        except NewerFormatError as error:
            self._note(
                f"{str(path)!r} has format {error.version}, from a newer rankindep. It was left as "
                f"it is and not used. Upgrade, or give {option('cache_dir')} another folder."
            )
            return None
        except DamagedError:
            self._note(f"{str(path)!r} is damaged or not a rankindep file, so it was not used.")
            self._set_aside(path)
            return _NOTHING

    def _set_aside(self, path: Path) -> None:
        if path.parent == self.folder:
            with suppress(OSError):
                path.replace(path.with_name(path.name + SET_ASIDE_SUFFIX))

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)
