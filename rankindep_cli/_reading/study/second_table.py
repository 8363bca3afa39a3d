"""The table of --against: which way round it lies, and which of its columns hold ids."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from rankindep_cli._data.matrix import Matrix
from rankindep_cli._runtime.wording import Note, RankindepError, reworded
from ..errors import SourceError
from ..loading import load
from ..matching.keys import best_key
from ..options import ReadOptions
from ..reshaping.pivot import pivot
from ..single_cell.counts import Counts
from ..table.cells import Table
from ..table.labels import is_counter_or_id
from ..table.names import letters
from .dense import Dataset
from .sparse import SparseDataset

_PREFIX = "In the second table: "


@contextmanager
def in_second_table(source: object) -> Iterator[None]:
    try:
        yield
    except RankindepError as error:
        raise SourceError(_of_the_second(str(error)), source) from None


def second_notes(matrix: Matrix) -> list[Note]:
    notes = [note for note in matrix.notes if "give --transpose" not in str(note)]
    return [reworded(note, _of_the_second(str(note))) for note in notes]


def _of_the_second(text: str) -> str:
    """--columns and --exclude apply to the first table alone."""
    text = re.sub(r"(give|with) --exclude .*", r"\1 --against-columns the others.", text)
    text = text.replace("with --against-columns the others", "of --against-columns")
    return _PREFIX + text.replace("--columns", "--against-columns")


def as_dataset(loaded: Table | Counts, options: ReadOptions) -> Dataset:
    return (
        SparseDataset(loaded, options) if isinstance(loaded, Counts) else Dataset(loaded, options)
    )


def open_second(
    source: Any, first: Dataset, options: ReadOptions, wanted: Sequence[str]
) -> Dataset:
    """The source, turned if more of the first table's names head its columns than its rows."""
    loaded = _load(source, options)
    own = ReadOptions(na=options.na, id=options.ids[1], keeps_empty=options.keeps_empty)
    upright, turned = (as_dataset(loaded, replace(own, transpose=way)) for way in (False, True))
    ids = _heading_of_shared_ids(first, upright)
    first.name_by_ids(ids)
    upright.name_by_ids(ids)
    namings = first.namings()
    keys = (best_key(namings, way.namings()) for way in (turned, upright))
    across, down = (key.shared if key else 0 for key in keys)
    if across > down and (turned.has_id or not upright.has_id):
        return turned
    is_named = [any(each.is_id for each in way) for way in (namings, turned.namings())]
    is_alike = first.size == turned.size and (options.is_in_order or not all(is_named))
    if options.transpose and is_alike and not down:
        return turned  # No names tell, so it lies as the first does.
    chosen = as_dataset(loaded, replace(own, columns=tuple(wanted)))
    chosen.name_by_ids(ids)
    return chosen


def _load(source: Any, options: ReadOptions) -> Table | Counts:
    """The flags are meant for the first file, and serve the second only if it needs them."""
    detected = ReadOptions(na=options.na, levels=options.levels, keeps_empty=options.keeps_empty)
    try:
        loaded = load(source, detected)
    except RankindepError:
        flagged = replace(
            options, columns=(), exclude=(), transpose=False, pivot=None, id=None, where=()
        )
        if flagged == detected or (isinstance(source, str) and source == "-"):
            raise
        loaded = load(source, flagged)
    if options.pivot and isinstance(loaded, Table) and set(options.pivot) <= set(loaded.headers):
        return pivot(loaded, options.pivot)
    return loaded


def _heading_of_shared_ids(*both: Dataset) -> list[str]:
    """The heading of the first column of both, if it holds whole numbers that do not repeat."""
    headings = {letters(each.table.headers[each.labels.first_column]) for each in both}
    columns = [each.table.cells.numbers[:, each.labels.first_column] for each in both]
    are_ids = all(is_counter_or_id(np.sort(numbers)) for numbers in columns)
    is_shared = len(np.intersect1d(columns[0], columns[1])) >= min(map(len, columns)) / 2
    return list(headings) if len(headings) == 1 and are_ids and is_shared else []
