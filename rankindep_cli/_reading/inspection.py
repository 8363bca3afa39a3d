"""How a source was understood, or how it starts if it was not."""

import os
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from rankindep_cli._data.matrix import Column, Source, Study
from rankindep_cli._runtime.wording import RankindepError
from .content import read_content, to_utf8
from .limits import memory_guard
from .loading import load_table
from .options import ReadOptions
from .study.dense import Dataset, Part
from .study.reader import StudyReader
from .study.sources import Sources
from .study.sparse import SparseDataset
from .table.cells import CODED, TEXT, Table
from .table.dates import looks_like_date

_LINES, _CELLS, _CHARACTERS = 10, 20, 200


def describe(source: Any, options: ReadOptions) -> tuple[Study, Source]:
    with memory_guard():
        reader = StudyReader(Sources(source, options))
        study, first = reader.read(), reader.sources.first
        own = [each for each in reader.part.observations.namings if each.is_own]
        names = tuple(own[0].texts[i] for i in reader.rows.tolist()) if own else ()
        columns = tuple(_columns(first, reader.part))
    return study, Source(
        first.format, first.was_turned, bool(first.turning_advice()), names, columns
    )


def _columns(source: Dataset, part: Part) -> Iterator[Column]:
    """What became of each column, and why. A sparse matrix has its genes beside those."""
    variables, observations = set(part.matrix.names), set(part.observations.kept.tolist())
    is_sparse, named = isinstance(source, SparseDataset), source.labels.name_columns
    for j, name in enumerate(source.labels.columns):
        if j in named:
            whose = "variables" if source.is_turned else "observations"
            yield Column(name, "names", f"names the {whose}")
        elif is_sparse or j in source.table.annotation_columns:
            yield Column(name, "left out", "an annotation")
        elif j in observations if source.is_turned else name in variables:
            role = "observation" if source.is_turned else "variable"
            yield Column(name, role, _content(source.table, j, "numbers"))
        elif source.labels.chosen[j]:
            yield Column(name, "left out", _content(source.table, j, "by --where, or as a summary"))
        else:
            yield Column(name, "left out", "by --columns or --exclude")
    for name in source.variable_names() if is_sparse else ():
        why = "numbers" if name in variables else "constant or not chosen"
        yield Column(name, "variable" if name in variables else "left out", why)


def _content(table: Table, j: int, if_numbers: str) -> str:
    kinds = table.cells.kinds[:, j]
    if (kinds == TEXT).sum() > (kinds > TEXT).sum():
        is_date = looks_like_date(table.cells.text(int((kinds == TEXT).argmax()), j))
        return "dates or times" if is_date else "text"
    if CODED in kinds or kinds.max() < TEXT:
        return "words in an order" if CODED in kinds else "empty"
    return f"declared as {table.declared[j].kind}" if j in table.declared else if_numbers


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
