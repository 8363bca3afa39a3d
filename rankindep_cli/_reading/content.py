"""The bytes of a file or of standard input, decompressed."""

import io
import os
import re
import sys
import zipfile
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from rankindep_cli._reading import limits
from rankindep_cli._reading.formats.libraries import damage_guard
from rankindep_cli._runtime.errors import RankindepError, did_you_mean
from rankindep_cli._runtime.wording import quote_some

_PIECE = 16 << 20
_DEEPEST_NESTING = 3
_MODULES = {rb"\x1f\x8b": "gzip", rb"BZh.1AY&SY": "bz2", rb"\xfd7zXZ\0": "lzma"}
ZIP_MAGIC = b"PK\x03\x04"


def read_content(source: str | os.PathLike[str]) -> bytes:
    data = _read_standard_input() if source == "-" else _read_file(expanded(source))
    with damage_guard("compressed input"):
        for _ in range(_DEEPEST_NESTING):
            if stream := _decompressor(data):
                data = _drain(stream)
    return data


def expanded(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser fails on '~$a.xlsx')


def starts_with(path: Path, magic: bytes) -> bool:
    """False for a pipe, which can be read only once, and for what cannot be read."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(magic)) == magic
    except (OSError, ValueError):
        return False


def _read_standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise RankindepError("'-' means standard input, but nothing is piped in. Name a file.")
    if not hasattr(sys.stdin, "buffer"):
        return sys.stdin.read().encode()
    return _drain(sys.stdin.buffer)


def _read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            if not path.is_file():
                return _drain(file)
            limits.check_bytes(path.stat().st_size)
            return file.read()
    except FileNotFoundError:
        nearest = did_you_mean(path.name, [entry.name for entry in path.parent.glob("*")])
        raise RankindepError(f"There is no file {str(path)!r}.{nearest}") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise RankindepError(f"Cannot read {str(path)!r}: {reason}.") from None


def _drain(stream: IO[bytes]) -> bytes:
    """Read a stream of unknown length, giving up as soon as it is too long to work with."""
    content = io.BytesIO()
    while piece := stream.read(_PIECE):
        content.write(piece)
        limits.check_bytes(content.tell(), copies=2)
    return content.getvalue()


def _decompressor(data: bytes) -> Any:
    """A stream of what `data` holds, or None if it is not compressed."""
    for magic, module in _MODULES.items():
        if re.match(magic, data):
            return import_module(module).open(io.BytesIO(data))
    if data.startswith(b"\x28\xb5\x2f\xfd"):
        import pyarrow as pa

        return pa.CompressedInputStream(pa.BufferReader(data), "zstd")
    return _only_member(data) if data.startswith(ZIP_MAGIC) else None


def _only_member(data: bytes) -> IO[bytes] | None:
    """The one file in a zip archive, or None if the archive is a workbook."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_bytes(sum(member.file_size for member in archive.infolist()), copies=2)
    names = [n for n in archive.namelist() if not n.endswith("/") and not n.startswith("__MACOSX")]
    if not {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}.isdisjoint(names):
        return None
    if len(names) != 1:
        raise RankindepError(
            f"The input is a zip archive of several files ({quote_some(names)}). Unpack the one "
            "you want, or if they make one table, name the unpacked folder."
        )
    return archive.open(names[0])
