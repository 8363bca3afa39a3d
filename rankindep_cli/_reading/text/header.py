"""Which rows of a text table name its columns: none, the first, or several that are joined."""

import re
from collections import Counter
from itertools import pairwise
from math import isclose

from rankindep_cli._runtime.wording import RankindepError, counted, quote, quote_some
from ..table.cells import EMPTY, NUMBER, TEXT, Table
from ..table.dates import looks_like_date
from ..table.names import is_heading_of_names, unique_names
from ..table.spelling import looks_numeric, rough_value
from .sample import Row, is_word

_MOST_HEADER_ROWS = 4


def is_header(first: Row, body: list[Row]) -> bool:
    """Judge the first row against those below it, and stop if it could be either."""
    if not body or not first.numbers:
        return first.words > 0
    columns = [
        [row.cells[j] for row in body if j < len(row.cells)] for j in range(len(first.cells))
    ]
    numeric = [j for j, cells in enumerate(columns) if _is_numeric(cells)]
    textual = [
        j for j, cells in enumerate(columns) if j not in numeric and any(map(is_word, cells))
    ]
    words = sum(is_word(first.cells[j]) for j in numeric)
    over_numbers = [j for j in numeric if rough_value(first.cells[j]) is not None]
    signs = _Signs(_values(first, over_numbers), [_values(row, over_numbers) for row in body])

    verdict: bool | None
    if words:
        is_named_first = is_heading_of_names(first.cells[numeric[0]])
        are_labels = signs.whole and (signs.in_order or signs.unlike_body)
        is_clear = words > first.numbers or is_named_first or are_labels or signs.even
        verdict = True if is_clear else None
    elif textual:
        verdict = _judge_above_names(first.cells[textual[0]], columns[textual[0]], signs)
    else:
        verdict = _judge_among_numbers(signs, has_corner=bool(numeric) and not first.cells[0])
    if verdict is None:
        raise RankindepError(
            f"Line {first.start.line} ({quote_some(first.cells, 4)}) could be column names or the "
            "first row of data. Say which with --header or --no-header."
        )
    return verdict


class _Signs:
    """The ways in which the numbers of a first row look like labels, such as hours or years."""

    def __init__(self, values: list[float], body: list[list[float]]) -> None:
        body = [row for row in body if len(row) == len(values)]
        rare = len(body) / 2
        self.values = values
        self.whole = _are_whole(values)
        self.in_order = _is_sorted(values) and sum(map(_is_sorted, body)) <= rare
        self.even = _is_even(values) and sum(map(_is_even, body)) <= rare / 2
        is_outside = len(body) >= 5 and all(
            not min(column) <= value <= max(column)
            for value, column in zip(values, zip(*body, strict=True), strict=True)
        )
        self.unlike_body = self.whole and (is_outside or sum(map(_are_whole, body)) < rare / 2)


def _judge_above_names(corner: str, names: list[str], signs: _Signs) -> bool | None:
    """A row such as `Probe,18,19,20` or `YAL001C,5,7,9` above rows that start with a name."""
    if not corner and all(names):
        return True
    if corner in names or looks_like_date(corner):
        return False
    if is_heading_of_names(corner):
        return True
    length = len(signs.values)
    in_order = signs.in_order and length >= (3 if signs.whole else 5)
    is_odd_name = (signs.whole or in_order) and _shape(corner) not in map(_shape, names)
    evidence = in_order + signs.even + signs.unlike_body + is_odd_name
    return None if evidence == 1 else evidence > 1


def _judge_among_numbers(signs: _Signs, *, has_corner: bool) -> bool | None:
    """A row such as `0,1,2` or `2019,2020,2021` above rows of numbers only."""
    values = signs.values
    counts_from_zero = len(values) > 1 and values == list(range(len(values)))
    if (has_corner and counts_from_zero) or (signs.even and signs.unlike_body):
        return True
    if not signs.in_order:
        return False
    is_suspect = (
        (signs.unlike_body and len(set(values)) > len(values) / 4)
        or (signs.even and (counts_from_zero or len(values) >= 5))
        or len(set(values)) >= 10
    )
    return None if is_suspect else False


def _is_numeric(cells: list[str]) -> bool:
    numbers = sum(map(looks_numeric, cells))
    return numbers > 0 and numbers >= sum(map(is_word, cells))


def _values(row: Row, columns: list[int]) -> list[float]:
    values = (rough_value(row.cells[j]) for j in columns if j < len(row.cells))
    return [value for value in values if value is not None]


def _are_whole(values: list[float]) -> bool:
    return bool(values) and all(value.is_integer() for value in values)


def _is_sorted(values: list[float]) -> bool:
    return len(set(values)) > 1 and sorted(values) in (values, values[::-1])


def _is_even(values: list[float]) -> bool:
    steps = [b - a for a, b in pairwise(values)]
    return len(steps) > 1 and steps[0] != 0 and all(isclose(step, steps[0]) for step in steps)


def _shape(name: str) -> str:
    """'YAL001C' and 'YBR12W' are both 'a9a'."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", name))


def join_header_rows(table: Table) -> None:
    """Where the header leaves columns alike or unnamed, add the words below it: Close, AAPL."""
    top = table.headers
    is_ambiguous = len(set(top[1:])) < len(top) - 1 or "" in top[1:] or top[0] in top[1:]
    if not is_ambiguous or not any(top):
        return
    depth, has_index_row = _depth(table)
    if not depth:
        return
    levels = [top, *(table.cells[i].texts() for i in range(depth))]
    spans = [_spanned(level, levels[-1]) for level in levels[:-1]]
    times = Counter(spans[0])
    headers = [
        name if name and times[name] == 1 else "_".join(filter(None, parts))
        for name, *parts in zip(top, *spans, levels[-1], strict=True)
    ]
    changed = [name for name, old in zip(headers, top, strict=True) if name != old]
    if not changed or len(set(headers)) <= len(set(top)):
        return
    if has_index_row:
        headers[0], table.name_columns = table.cells.text(depth, 0), (0,)
    start = depth + has_index_row
    table.aliases = [*levels, *map(unique_names, levels)]
    table.headers, table.cells = headers, table.cells[start:]
    table.lines = None if table.lines is None else table.lines[start:]
    table.notes.append(
        f"The {counted(start + 1, 'header row')} were joined into one name for each column, as in "
        f"{quote(changed[-1])}."
    )


def _depth(table: Table) -> tuple[int, bool]:
    """How many rows continue the header, and whether a row that names the index ends them.

    pandas writes such a row. Without it, a row that holds numbers is data.
    """
    kinds = table.cells.kinds[: _MOST_HEADER_ROWS + 2]
    has_numbers = kinds[:, 1:].max(axis=1, initial=EMPTY) >= NUMBER
    for i in range(1, len(kinds) - 1):
        is_index_row = kinds[i, 0] == TEXT and (kinds[i, 1:] == EMPTY).all()
        are_levels = not has_numbers[:i].any() or (kinds[:i, 0] == EMPTY).all()
        if is_index_row and (are_levels or kinds[i + 1, 0] != TEXT) and has_numbers[i + 1]:
            return i, True
    depth = int(has_numbers.argmax())
    is_numeric = kinds[depth] >= NUMBER
    while depth and (kinds[depth - 1, is_numeric] == TEXT).sum() <= is_numeric.sum() / 2:
        depth -= 1
    return depth, False


def _spanned(level: list[str], below: list[str]) -> list[str]:
    """A merged cell is saved as its text, followed by empty cells."""
    spanned: list[str] = []
    for name, lower in zip(level, below, strict=True):
        spanned.append(name or (spanned[-1] if spanned and lower else ""))
    return spanned
