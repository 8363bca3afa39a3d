"""The columns of a table, or its rows if it is turned, that may hold ids."""

from collections.abc import Sequence

import numpy as np

from rankindep_cli._reading.matching.ids import Kind, Naming, kind_of_names
from rankindep_cli._reading.table.cells import NUMBER, TEXT, Cells
from rankindep_cli._reading.table.labels import is_counter_or_id
from rankindep_cli._reading.table.names import is_heading_of_subjects


def line_naming(cells: Cells, heading: str, line: int | None, is_no_data: bool) -> Naming | None:
    """None for a line of numbers that is not like ids."""
    numbers = cells.numbers[cells.kinds >= NUMBER]
    if is_no_data or (cells.kinds == TEXT).sum() > len(numbers):
        texts = cells.texts()
        return Naming(texts, heading, kind_of_names(texts, heading))
    if not heading or not len(numbers) or (numbers != np.round(numbers)).any():
        return None
    if is_heading_of_subjects(heading):
        texts = cells.texts()
        return Naming(texts, heading, kind_of_names(texts, heading), line)
    distinct = np.unique(numbers)
    if len(distinct) > 0.7 * len(numbers) and is_counter_or_id(distinct):
        return Naming(cells.texts(), heading, Kind.NUMBERS, line)
    return None


def chosen_naming(lines: Cells, headings: Sequence[str], chosen: Sequence[int]) -> Naming:
    """What --id names. Several lines are joined."""
    parts = zip(*(lines[i].texts() for i in chosen), strict=True)
    heading = ",".join(headings[i] for i in chosen)
    return Naming(["_".join(filter(None, row)) for row in parts], heading, Kind.CHOSEN)
