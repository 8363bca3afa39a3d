"""The columns of a table, or its rows if it is turned, that may hold ids."""

from collections.abc import Sequence

import numpy as np

from rankindep_cli._reading.matching.ids import Kind, Naming, kind_of_names
from rankindep_cli._reading.table.cells import NUMBER, TEXT, Cells
from rankindep_cli._reading.table.labels import is_counter_or_id
from rankindep_cli._reading.table.names import is_heading_of_subjects


def line_naming(
    cells: Cells, heading: str, line: int | None, is_no_data: bool, is_shared: bool = False
) -> Naming | None:
    """None for numbers that are not like ids. `is_shared` if the other source has the heading."""
    numbers = cells.numbers[cells.kinds >= NUMBER]
    if is_no_data or (cells.kinds == TEXT).sum() > len(numbers):
        texts = cells.texts()
        return Naming(texts, heading, kind_of_names(texts, heading))
    if not heading or not len(numbers):
        return None
    if is_heading_of_subjects(heading) and (numbers == np.round(numbers)).all():
        texts = cells.texts()
        return Naming(texts, heading, kind_of_names(texts, heading), line)
    distinct = np.unique(numbers)
    is_like_ids = is_counter_or_id(distinct) or (is_shared and len(distinct) == len(numbers) >= 5)
    if is_like_ids and len(distinct) > 0.7 * len(numbers):
        return Naming(cells.texts(), heading, Kind.NUMBERS, line)
    return None


def chosen_naming(lines: Cells, headings: Sequence[str], chosen: Sequence[int]) -> Naming:
    """What --id names. Several lines are joined."""
    parts = zip(*(lines[i].texts() for i in chosen), strict=True)
    heading = ",".join(headings[i] for i in chosen)
    return Naming(["_".join(filter(None, row)) for row in parts], heading, Kind.CHOSEN)
