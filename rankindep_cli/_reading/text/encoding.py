"""Text in any encoding and with any line ends, to UTF-8 with line feeds."""

import codecs

from rankindep_cli._reading import limits
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import Note

_NOT_A_TABLE = (
    "The input is not a kind of table that can be read: it is neither text nor a known "
    "binary format. Save it as CSV, or if it is text, name its encoding with --encoding."
)


def to_utf8(data: bytes, encoding: str | None, notes: list[Note]) -> bytes:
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
    try:
        data.decode()
    except UnicodeDecodeError:
        text = data.decode(errors="replace")
    else:
        return data
    invalid = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", errors="ignore")) - invalid
    if valid > invalid or data.startswith(codecs.BOM_UTF8):
        reading = "has bytes that are not UTF-8, which were replaced by a mark"
    else:
        reading = "is not UTF-8, so it was read as Western European text (cp1252)"
        text = data.decode("cp1252", errors="replace")
    notes.append(f"The file {reading}. If names look wrong, give --encoding.")
    return text.encode()
