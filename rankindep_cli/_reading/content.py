"""The bytes of a file or of standard input: decompressed, and if they are text, as UTF-8."""

import codecs
import io
import os
import re
import sys
import zipfile
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from rankindep_cli._runtime.wording import Note, RankindepError, did_you_mean, quote_some
from . import limits
from .limits import damage_guard
from .paths import path_of

_PIECE = 16 << 20
_DEEPEST_NESTING = 3
_MODULES = {rb"\x1f\x8b": "gzip", rb"BZh.1AY&SY": "bz2", rb"\xfd7zXZ\0": "lzma"}
ZIP_MAGIC = b"PK\x03\x04"
_NOT_A_TABLE = (
    "The input is not a kind of table that can be read: it is neither text nor a known "
    "binary format. Save it as CSV, or if it is text, name its encoding with --encoding."
)


def read_content(source: str | os.PathLike[str]) -> bytes:
    path = path_of(source)
    data = _read_standard_input() if path is None else _read_file(path)
    with damage_guard("compressed input"):
        for _ in range(_DEEPEST_NESTING):
            if stream := _decompressor(data):
                data = _drain(stream)
    return data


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


def to_utf8(data: bytes, encoding: str | None, notes: list[Note]) -> bytes:
    """Text in any encoding and with any line ends, to UTF-8 with line feeds."""
    encoding = encoding or _marked_encoding(data)
    if encoding is None:
        _refuse_zero_bytes(data)
    if encoding is not None or not data.isascii():
        limits.check_bytes(len(data), copies=3)
        data = _decode(data, encoding) if encoding else _guess(data, notes)
        _refuse_zero_bytes(data)
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    if b"\r" in data:
        limits.check_bytes(len(data), copies=2)
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removesuffix(b"\x1a")  # The end-of-file mark of DOS.


def _refuse_zero_bytes(data: bytes) -> None:
    first = data.find(b"\0")
    if first < 0:
        return
    if data[:4096].count(0) > 4 and first < 200:
        raise RankindepError(_NOT_A_TABLE)
    line = data.count(b"\n", 0, first) + 1
    raise RankindepError(
        f"Line {line} holds a zero byte, so the file is damaged or is not text. Copy or save it "
        "again, or name its encoding with --encoding."
    )


def _marked_encoding(data: bytes) -> str | None:
    """The encoding shown by a byte-order mark, or by the zero bytes of digits in UTF-16."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = data[0:4096:2], data[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 100:
            return encoding
    return None


def _decode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise RankindepError(
            f"Line {line} is not valid {encoding} text. Name the file's encoding with --encoding."
        ) from None


def _guess(data: bytes, notes: list[Note]) -> bytes:
    """Digits are the same in all the legacy code pages, so a wrong guess only garbles names."""
    with suppress(UnicodeDecodeError):
        data.decode()
        return data
    text = data.decode(errors="replace")
    invalid = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", errors="ignore")) - invalid
    if valid > invalid or data.startswith(codecs.BOM_UTF8):
        reading = "has bytes that are not UTF-8, which were replaced by a mark"
    else:
        reading = "is not UTF-8, so it was read as Western European text (cp1252)"
        text = data.decode("cp1252", errors="replace")
    notes.append(f"The file {reading}. If names look wrong, give --encoding.")
    return text.encode()
