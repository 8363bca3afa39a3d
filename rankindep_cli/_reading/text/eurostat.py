"""Eurostat's TSV, in which letters after a value flag it, and a colon is a missing one."""

import re

from rankindep_cli._reading.text.records import Envelope, Position
from rankindep_cli._runtime.wording import Note, counted, quote_some

_HEADER = re.compile(rb"[^\t\n]*\\(?:time|geo)\w*\t", re.IGNORECASE)
_FLAGGED = re.compile(rb"(\t *(?:[-\d.]+|:)) +([a-zA-Z@]{1,4}) *(?=[\t\n]|$)")


def unwrap(data: bytes, notes: list[Note]) -> Envelope | None:
    if not _HEADER.match(data):
        return None
    if flags := [flag.decode() for _, flag in _FLAGGED.findall(data)]:
        notes.append(
            f"Dropped Eurostat's flags ({quote_some(sorted(set(flags)))}), such as p for "
            f"provisional, from {counted(len(flags), 'cell')}. The values were kept."
        )
    plain = re.sub(rb"\t *: *(?=[\t\n]|$)", b"\tNA", _FLAGGED.sub(rb"\1", data))
    return Envelope("Eurostat's TSV", plain, Position(0, 1), {"decimal": ".", "sep": "\t"})
