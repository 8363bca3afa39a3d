"""Ordered categorical columns, whose order is their data."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np
import pyarrow as pa

from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table import buffers
from rankindep_cli._reading.table.cells import CODED, MISSING, CellWriter
from rankindep_cli._reading.table.spelling import rough_value
from rankindep_cli._runtime.arrow import to_numpy


def common_order(chunks: Sequence[pa.Array]) -> list[str] | None:
    """The one order that the chunks' lists of levels imply, or None."""
    lists = {tuple(map(str, chunk.dictionary.to_pylist())) for chunk in chunks}
    if len(lists) == 1:
        return list(lists.pop())
    steps = {step for levels in lists for step in pairwise(levels)}
    sorter = TopologicalSorter({level: () for levels in lists for level in levels})
    for lower, higher in steps:
        sorter.add(higher, lower)
    try:
        order = list(sorter.static_order())
    except CycleError:
        return None
    return order if steps.issuperset(pairwise(order)) else None


def are_rising_numbers(levels: list[str]) -> bool:
    """Then the levels can stand for themselves."""
    numbers = [number for number in map(rough_value, levels) if number is not None]
    return len(numbers) == len(levels) and all(a < b for a, b in pairwise(numbers))


def put_levels(
    writer: CellWriter, start: int, chunk: pa.Array, order: list[str], options: ReadOptions
) -> None:
    """Write each cell's level as its word, and its place from 1 as its number."""
    place_of = {
        level: np.nan if level in options.na or rough_value(level) in options.na_codes else k
        for k, level in enumerate(order, 1)
    }
    levels = list(map(str, chunk.dictionary.to_pylist()))
    where = start + np.flatnonzero(buffers.mask(chunk.indices.is_valid()))
    indices = to_numpy(chunk.indices.drop_null().cast(pa.int64()), np.int64)
    places = np.array([place_of[level] for level in levels], np.float64)[indices]
    writer.numbers[where] = places
    writer.put_words(where, buffers.take(buffers.strings(levels), indices), CODED)
    writer.kinds[where[np.isnan(places)]] = MISSING
