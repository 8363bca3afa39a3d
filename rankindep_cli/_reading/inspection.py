"""How a source was understood, or how it starts if it was not."""

import os
from collections.abc import Iterator
from contextlib import suppress

from rankindep_cli._data.matrix import Column, Source, Study
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError
from .content import read_content
from .limits import memory_guard
from .loading import load_table
from .options import ReadOptions
from .paths import path_of
from .study.dataset import Dataset, Part
from .study.reader import StudyReader
from .study.sources import Sources
from .study.sparse import SparseDataset
from .table.cells import CODED
from .table.dates import looks_like_date
from .table.table import Table
from .text.encoding import to_utf8

# How much is shown of a source that cannot be read.
_LINES_SHOWN = 10
_CELLS_SHOWN = 20
_BYTES_SHOWN = 200


def describe(source: object, options: ReadOptions) -> tuple[Study, Source]:
    """Read a source, and say what became of each part of it."""
    with memory_guard():
        sources = Sources(source, options)
        reader = StudyReader(sources, {})
        study = reader.study()
        dataset = sources.first
        understood = Source(
            dataset.format,
            dataset.was_turned,
            bool(dataset.turning_advice()),
            reader.observation_names(),
            tuple(_columns(dataset, reader.part)),
        )
    return study, understood


def _columns(dataset: Dataset, part: Part) -> Iterator[Column]:
    """Say what became of each column, and why. A sparse matrix has its genes beside those."""
    table = dataset.table
    labels = dataset.labels
    variables = set(part.matrix.names)
    observations = set(part.observations.kept.tolist())
    is_sparse = isinstance(dataset, SparseDataset)
    for j, name in enumerate(labels.columns):
        if not dataset.is_turned and name in part.matrix.levels:
            yield Column(name, "variable", "a category")
        elif j in labels.name_columns:
            whose = "variables" if dataset.is_turned else "observations"
            yield Column(name, "names", f"names the {whose}")
        elif is_sparse or j in table.annotation_columns:
            yield Column(name, "left out", "an annotation")
        elif dataset.is_turned and j in observations:
            yield Column(name, "observation", _content(table, j) or "numbers")
        elif not dataset.is_turned and name in variables:
            yield Column(name, "variable", _content(table, j) or "numbers")
        elif labels.chosen[j]:
            why = _content(table, j) or f"by {option('where')}, or as a summary"
            yield Column(name, "left out", why)
        else:
            yield Column(name, "left out", f"by {option('columns')} or {option('exclude')}")
    if is_sparse:
        for name in dataset.variable_names():
            if name in variables:
                yield Column(name, "variable", "numbers")
            else:
                yield Column(name, "left out", "constant or not chosen")


def _content(table: Table, column: int) -> str | None:
    """Say what a column holds, unless that is plain numbers."""
    cells = table.cells[:, column]
    if cells.is_text.sum() > cells.is_number.sum():
        return "dates or times" if looks_like_date(cells.first_text()) else "text"
    if CODED in cells.kinds:
        return "words in an order"
    if not cells.has_value.any():
        return "empty"
    if column in table.declared:
        return f"declared as {table.declared[column].kind}"
    return None


def first_lines(source: object, options: ReadOptions) -> list[str]:
    """Return the start of a text file or of a sheet, as it is written, or else nothing."""
    path = path_of(source)
    if path and os.path.isfile(path):  # noqa: PTH113 (Path.is_file can raise)
        with suppress(RankindepError):
            text = to_utf8(read_content(path), options.encoding, [])
            lines = text.split(b"\n", _LINES_SHOWN)[:_LINES_SHOWN]
            return [line[:_BYTES_SHOWN].decode(errors="ignore") for line in lines]
    with suppress(RankindepError):
        table = load_table(source, ReadOptions(table=options.table, decimal="."))
        corner = table.cells[: _LINES_SHOWN - 1, :_CELLS_SHOWN]
        rows = [table.headers[:_CELLS_SHOWN], *(corner[i].texts() for i in range(len(corner)))]
        return [", ".join(row) for row in rows]
    return []
