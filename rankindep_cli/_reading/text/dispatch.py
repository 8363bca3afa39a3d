"""Text to a table, by way of the format that wraps it, if it is in one."""

import re
from dataclasses import replace

from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note, RankindepError
from ..options import ReadOptions
from ..table.table import Table
from .arff import is_arff, read_arff
from .delimited import read_delimited
from .eurostat import is_eurostat, read_eurostat
from .genomics import is_gct, is_geo, read_gct, read_geo
from .records import Position, end_of_line

_DECLARED_SEPARATOR = re.compile(rb'"?sep=([\t,;|])"?[,;\t]*\n')  # Excel's first line.
_HUMANN = re.compile(rb"# (Gene Family|Pathway)[\t,;]")  # With its space, it would be a comment.


def read_text(data: bytes, options: ReadOptions, notes: list[Note], sheet: str = "") -> Table:
    """Read UTF-8 text with line feeds. The arguments are those of `read_delimited`."""
    if _HUMANN.match(data):
        data = b"#" + data[2:]
    start = _after_skipping(data, int(options.skip or 0))
    declared = _DECLARED_SEPARATOR.match(data, start.offset)
    if declared:
        start = Position(declared.end(), start.line + 1)
        options = replace(options, sep=options.sep or declared[1].decode())

    with_header = replace(options, header=True)
    if is_arff(data):
        return read_arff(data, with_header, notes)
    if is_gct(data):
        return read_gct(data, with_header, notes)
    if is_geo(data):
        return read_geo(data, with_header, notes)
    if is_eurostat(data) and not options.skip:
        return read_eurostat(data, with_header, notes)
    return read_delimited(data, start, options, notes, sheet)


def _after_skipping(data: bytes, lines: int) -> Position:
    offset = 0
    for _ in range(lines):
        offset = end_of_line(data, offset)
        if offset == len(data):
            raise RankindepError(
                f"{option('skip', lines)} leaves nothing of the input. Skip fewer lines."
            )
    return Position(offset, lines + 1)
