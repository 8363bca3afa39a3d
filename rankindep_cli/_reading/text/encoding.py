"""Text in any encoding and with any line ends, to UTF-8 with line feeds."""

import math

import charset_normalizer

from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note
from .. import limits
from ..errors import DialectError

# Digits are the same in all the legacy code pages, so a wrong one only garbles names. Latin-1
# takes any bytes, even the five that cp1252 lacks.
_CODE_PAGES = ["cp1252", "latin_1"]
_ENCODINGS = ["utf_8", "utf_16", "utf_32", *_CODE_PAGES]

_BYTE_ORDER_MARK = "\ufeff"
_END_OF_FILE = b"\x1a"  # DOS ended its files so.


def to_utf8(data: bytes, encoding: str | None, notes: list[Note]) -> bytes:
    """Recode text, from the encoding that is named or else from the one that is detected."""
    limits.check_bytes(len(data), copies=2)
    data = _recoded(data, encoding or _detect(data, notes))
    if b"\0" in data:
        raise DialectError(
            f"Line {_line_at(data, data.index(0))} holds a zero byte, so the input is damaged, or "
            "is not a kind of table that can be read. Save it again as CSV, or if it is text, "
            f"name its encoding, as in {option('encoding', 'utf-16-le')}."
        )
    if b"\r" in data:
        for line_end in (b"\r\r\n", b"\r\n", b"\r"):
            data = data.replace(line_end, b"\n")
    return data.removesuffix(_END_OF_FILE)


def _detect(data: bytes, notes: list[Note]) -> str:
    # All the bytes must be valid, but only one is judged for its likeness to prose. By that
    # measure the library would refuse a table that is full of % or €, and misread 'µg/l,°C'.
    best = charset_normalizer.from_bytes(
        data,
        cp_isolation=_ENCODINGS,
        steps=1,
        chunk_size=1,
        threshold=math.inf,
        preemptive_behaviour=False,
    ).best()
    assert best is not None  # Latin-1 always fits.
    if best.encoding in _CODE_PAGES:
        notes.append(
            f"The file is not UTF-8, so it was read as Western European text ({best.encoding}). "
            f"If names look wrong, give {option('encoding')}."
        )
    return best.encoding


def _recoded(data: bytes, encoding: str) -> bytes:
    """Encoding the text again also refuses lone surrogates, so every name is valid Unicode."""
    try:
        return data.decode(encoding).lstrip(_BYTE_ORDER_MARK).encode()
    except UnicodeError as error:
        offset = error.start if isinstance(error, UnicodeDecodeError) else 0
        raise DialectError(
            f"Line {_line_at(data, offset)} is not valid {encoding} text. Name the file's "
            f"encoding with {option('encoding')}."
        ) from None


def _line_at(data: bytes, offset: int) -> int:
    return data.count(b"\n", 0, offset) + 1
