"""What a caller gave for x, `within` or `given`, sorted into names and values."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from rankindep_cli._runtime.wording import Note, RankindepError
from ..annotations import Annotation, from_column
from ..loading import load_table
from ..matching.observations import Observations, line_up_values
from ..options import ReadOptions, X, label_text
from .dense import Dataset

_MOST_NUMBERED_NAMES = 3


def one_request(x: Any, is_known: Callable[[str], bool]) -> Any:
    """The name, as text, or else the values as they were given."""
    is_label = isinstance(x, tuple) and len(x) < 10 and is_known(label_text(x))
    return label_text(x) if is_label or isinstance(x, str | Integral) else x


def requests(wanted: Any, is_known: Callable[[str], bool]) -> Iterator[Any]:
    """Yield each name as text, and each set of values as it was given."""
    if wanted is None:
        return
    wanted = one_request(wanted, is_known)
    if isinstance(wanted, str):
        parts = [wanted] if is_known(wanted) else [part.strip() for part in wanted.split(",")]
        yield from list(filter(None, parts)) or [wanted]
    elif isinstance(wanted, set | frozenset):
        yield from requests(sorted(wanted, key=str), is_known)
    elif isinstance(wanted, list | tuple) and not _are_values(wanted, is_known):
        for item in wanted:
            yield from requests(item, is_known)
    elif _is_column_index(wanted, is_known):
        yield from map(label_text, wanted)
    else:
        yield wanted


def _are_values(items: list[Any] | tuple[Any, ...], is_known: Callable[[str], bool]) -> bool:
    """Whether a list has an entry for each observation, rather than for each annotation."""
    if all(isinstance(item, str) for item in items):
        return len(set(items)) < len(items) and not all(map(is_known, items[:100]))
    if all(isinstance(item, list | tuple) for item in items):
        return len(items) > len(items[0]) and not is_known(label_text(items[0]))
    if any(hasattr(item, "__len__") and not isinstance(item, str) for item in items):
        return False
    return len(items) > _MOST_NUMBERED_NAMES or not all(is_known(str(item)) for item in items)


def _is_column_index(wanted: Any, is_known: Callable[[str], bool]) -> bool:
    """Whether it is something like `frame.columns[:2]`."""
    is_index = hasattr(wanted, "get_level_values") and wanted.dtype.kind == "O"
    return is_index and wanted.is_unique and all(is_known(label_text(item)) for item in wanted)


def from_values(
    values: Any, flag: str, data: Observations, options: ReadOptions, notes: list[Note], advice: str
) -> list[Annotation]:
    """Each column of the values, lined up with the observations."""
    word = flag.removeprefix("--")
    if not isinstance(values, Mapping) and not hasattr(values, "__len__"):
        raise RankindepError(f"{word} must be a name, or values: one an observation.")
    table = load_table(values, ReadOptions(na=options.na, levels=options.levels))
    columns = [j for j in range(len(table.headers)) if j not in table.name_columns]
    if flag == X and len(columns) != 1:
        raise RankindepError("x must be a name, or one list of values: one an observation.")
    own = Observations(
        np.arange(len(table.cells.kinds)), Dataset(table, ReadOptions()).namings, table.origin
    )
    rows = line_up_values(data, own, word, notes, advice)
    names = [word] if len(columns) == 1 else [f"{word}{k + 1}" for k in range(len(columns))]
    found = (
        from_column(table, j, table.headers[j] or n) for j, n in zip(columns, names, strict=True)
    )
    return [replace(each, place=lambda i: f"value {i + 1}").at(rows) for each in found]
