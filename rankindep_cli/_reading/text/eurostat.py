"""Eurostat's TSV, in which letters after a value flag it, and a colon is a missing one."""

import re
from dataclasses import replace

from rankindep_cli._runtime.wording import Note, counted, quote_some
from ..options import ReadOptions
from ..table.table import Table
from .delimited import read_delimited
from .records import BEGINNING

_HEADER = re.compile(rb"[^\t\n]*\\(?:time|geo)\w*\t", re.IGNORECASE)  # unit,geo\TIME_PERIOD
_FLAGGED = re.compile(rb"(?P<value>\t *(?:[-\d.]+|:)) +(?P<flag>[a-zA-Z@]{1,4}) *(?=[\t\n]|$)")
_MISSING = re.compile(rb"\t *: *(?=[\t\n]|$)")


def is_eurostat(data: bytes) -> bool:
    return _HEADER.match(data) is not None


def read_eurostat(data: bytes, options: ReadOptions, notes: list[Note]) -> Table:
    flags = [cell["flag"].decode() for cell in _FLAGGED.finditer(data)]
    if flags:
        notes.append(
            f"Dropped Eurostat's flags ({quote_some(sorted(set(flags)))}), such as p for "
            f"provisional, from {counted(len(flags), 'cell')}. The values were kept."
        )
    plain = _MISSING.sub(b"\tNA", _FLAGGED.sub(rb"\g<value>", data))
    table = read_delimited(plain, BEGINNING, replace(options, decimal=".", sep="\t"), notes)
    table.format = "Eurostat's TSV"
    return table
