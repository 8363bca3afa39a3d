"""The table of `against`: which way round it lies, and which of its columns hold ids."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.wording import Note, RankindepError, reworded
from ..errors import SourceError
from ..loading import load
from ..matching.ids import Naming
from ..matching.keys import likeliest_key
from ..options import ReadOptions
from ..paths import is_standard_input
from ..reshaping.pivot import pivot
from ..single_cell.counts import Counts
from ..table.headings import letters
from ..table.name_column import is_counter_or_id
from ..table.table import Table
from .dataset import Dataset
from .sparse import as_dataset

_PREFIX = "In the second table: "


@contextmanager
def in_second_table(source: object) -> Iterator[None]:
    """Lay the errors of this block at the second table's door."""
    try:
        yield
    except RankindepError as error:
        raise SourceError(f"{_PREFIX}{error}", source) from None


def of_second_table(note: Note) -> Note:
    return reworded(note, f"{_PREFIX}{note}")


def open_second(
    source: object, first: Dataset, options: ReadOptions, columns: Sequence[str]
) -> Dataset:
    """Open the second table, turned if more of the first's names head its columns than its rows.

    Args:
        source: The second table.
        first: The first.
        options: How the first is read.
        columns: The variables that are wanted. If it is turned, the caller must choose them.
    """
    loaded = _load(source, options)
    own = ReadOptions(
        na=options.na,
        id=options.ids.theirs,
        as_is=options.as_is,
        categories=options.categories,
        keeps_empty=options.keeps_empty,
        is_second_table=True,
    )
    upright = as_dataset(loaded, own)
    turned = as_dataset(loaded, replace(own, transpose=True))
    id_headings = _heading_of_shared_ids(first, upright)
    first.name_by_ids(id_headings)
    upright.name_by_ids(id_headings)
    if _is_turned(first, upright, turned, options):
        return turned
    chosen = as_dataset(loaded, replace(own, columns=tuple(columns)))
    chosen.name_by_ids(id_headings)
    return chosen


def _load(source: object, options: ReadOptions) -> Table | Counts:
    """The options are meant for the first file, and serve the second only if it needs them."""
    detected = ReadOptions(na=options.na, levels=options.levels, keeps_empty=options.keeps_empty)
    as_first = replace(
        options, columns=(), exclude=(), transpose=False, pivot=None, id=None, where=()
    )
    try:
        loaded = load(source, detected)
    except RankindepError:
        if as_first == detected or is_standard_input(source):
            raise
        loaded = load(source, as_first)
    if options.pivot and isinstance(loaded, Table) and set(options.pivot) <= set(loaded.headers):
        return pivot(loaded, options.pivot)
    return loaded


def _is_turned(first: Dataset, upright: Dataset, turned: Dataset, options: ReadOptions) -> bool:
    """Judge between the two ways round in which the second table can be seen."""
    ours = first.namings()
    in_header = turned.namings()
    shared_in_header = _count_shared(ours, in_header)
    shared_in_rows = _count_shared(ours, upright.namings())
    if turned.table.has_genes_in_rows:
        return True
    if shared_in_header > shared_in_rows and (turned.has_id or not upright.has_id):
        return True
    # If no names tell, it lies as the first does.
    are_both_named = any(each.is_id for each in ours) and any(each.is_id for each in in_header)
    goes_by_position = options.is_in_order or not are_both_named
    fits = first.size == turned.size
    return first.was_turned and goes_by_position and fits and not shared_in_rows


def _count_shared(ours: list[Naming], theirs: list[Naming]) -> int:
    key = likeliest_key(ours, theirs)
    return key.shared if key else 0


def _heading_of_shared_ids(first: Dataset, second: Dataset) -> list[str]:
    """Return the heading of both first columns, if they share whole numbers that do not repeat."""
    heading = _first_heading(first)
    ours = _first_numbers(first)
    theirs = _first_numbers(second)
    are_ids = is_counter_or_id(np.sort(ours)) and is_counter_or_id(np.sort(theirs))
    if heading != _first_heading(second) or not are_ids:
        return []
    are_shared = len(np.intersect1d(ours, theirs)) >= min(len(ours), len(theirs)) / 2
    return [heading] if are_shared else []


def _first_heading(dataset: Dataset) -> str:
    return letters(dataset.table.headers[dataset.labels.first_column])


def _first_numbers(dataset: Dataset) -> Floats:
    return dataset.table.cells.numbers[:, dataset.labels.first_column]
