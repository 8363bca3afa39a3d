"""The bytes of a file or of standard input, decompressed."""

import io
import sys
import zipfile
from pathlib import Path
from typing import IO

from xopen import xopen

from rankindep_cli._runtime.wording import RankindepError, did_you_mean, quote_some
from . import limits

ZIP_MAGIC = b"PK\x03\x04"

_BYTES_A_READ = 16 << 20
_DEEPEST_NESTING = 3  # Such as a .gz in a zip. An archive can be made to hold itself.
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def read_content(path: Path | None) -> bytes:
    """Read a file, or without a path standard input, and undo any compression."""
    data = _read_standard_input() if path is None else _read_file(path)
    with limits.damage_guard("compressed input"):
        for _ in range(_DEEPEST_NESTING):
            data = _unzipped(data) if data.startswith(ZIP_MAGIC) else _decompressed(data)
    return data


def _read_standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise RankindepError("'-' means standard input, but nothing is piped in. Name a file.")
    if not hasattr(sys.stdin, "buffer"):
        return sys.stdin.read().encode(errors="backslashreplace")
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
    except OSError as error:
        raise RankindepError(f"Cannot read {str(path)!r}: {error.strerror or error}.") from None
    except ValueError as error:  # The name holds a zero byte.
        raise RankindepError(f"Cannot read {str(path)!r}: {error}.") from None


def _drain(stream: IO[bytes]) -> bytes:
    """Read a stream of unknown length, giving up as soon as it is too long to work with."""
    content = io.BytesIO()
    for piece in iter(lambda: stream.read(_BYTES_A_READ), b""):
        content.write(piece)
        limits.check_bytes(content.tell(), copies=2)
    return content.getvalue()


def _decompressed(data: bytes) -> bytes:
    """xopen gets the bytes and not the path, since it would trust the file's extension."""
    packed = io.BytesIO(data)
    with xopen(packed, "rb", threads=0) as stream:
        return data if stream is packed else _drain(stream)


def _unzipped(data: bytes) -> bytes:
    """Return the one file in a zip archive. A workbook is such an archive too, and stays whole."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_bytes(sum(member.file_size for member in archive.infolist()), copies=2)
    names = [
        name
        for name in archive.namelist()
        if not name.endswith("/") and not name.startswith("__MACOSX")
    ]
    if _WORKBOOK_MEMBERS.intersection(names):
        return data
    if len(names) != 1:
        raise RankindepError(
            f"The input is a zip archive of several files ({quote_some(names)}). Unpack the one "
            "you want, or if they make one table, name the unpacked folder."
        )
    return _drain(archive.open(names[0]))
