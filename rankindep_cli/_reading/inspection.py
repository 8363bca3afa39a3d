"""How a source was understood, or how it starts if it was not."""

import os
from contextlib import suppress
from typing import Any

from rankindep_cli._data.matrix import Source, Study
from rankindep_cli._reading.content import read_content
from rankindep_cli._reading.limits import memory_guard
from rankindep_cli._reading.loading import load_table
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.study.reader import StudyReader
from rankindep_cli._reading.study.sources import Sources
from rankindep_cli._reading.text.encoding import to_utf8
from rankindep_cli._runtime.errors import RankindepError

_LINES, _CELLS, _CHARACTERS = 10, 20, 200


def describe(source: Any, options: ReadOptions) -> tuple[Study, Source]:
    with memory_guard():
        reader = StudyReader(Sources(source, options, None, None, None))
        study, first = reader.read(None, None, None, None), reader.sources.first
        own = [each for each in reader.part.observations.namings if each.is_own]
        names = tuple(own[0].texts[i] for i in reader.rows.tolist()) if own else ()
        columns = tuple(reader.part.columns())
    return study, Source(
        first.format, first.is_turned, bool(first.turning_advice()), names, columns
    )


def first_lines(source: Any, options: ReadOptions) -> list[str]:
    """The start of a text file or of a sheet, as it is written. Or nothing."""
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):  # noqa: PTH113 (never raises)
        with suppress(RankindepError):
            lines = to_utf8(read_content(source), options.encoding, []).split(b"\n", _LINES)
            return [line[:_CHARACTERS].decode(errors="ignore") for line in lines[:_LINES]]
    with suppress(RankindepError):
        table = load_table(source, ReadOptions(table=options.table, decimal="."))
        rows = table.cells[: _LINES - 1, :_CELLS]
        texts = (rows[i].texts() for i in range(len(rows.kinds)))
        return [", ".join(row) for row in (table.headers[:_CELLS], *texts)]
    return []
