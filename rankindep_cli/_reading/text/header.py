"""Whether the first row of a text table names its columns, or is data."""

import re
from itertools import pairwise
from math import isclose
from typing import NamedTuple

from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, quote_some
from ..table.dates import looks_like_date
from ..table.headings import is_heading_of_names
from ..table.spelling import is_word, looks_numeric, rough_value
from .sample import Row

_FEWEST_ROWS_FOR_A_RANGE = 5
# A row of data is seldom this long and sorted by chance.
_SORTED_WHOLE_NUMBERS = 3
_SORTED_NUMBERS = 5
_SORTED_WITHOUT_OTHER_SIGNS = 10


class _Signs(NamedTuple):
    """The ways in which the numbers of a first row look like labels, such as hours or years.

    Attributes:
        values: Those numbers.
        are_whole: They are whole numbers.
        are_sorted: They are sorted, and most rows below are not.
        are_even: They are evenly spaced, and few rows below are.
        are_unlike_body: They are whole, and the rows below are not, or lie in another range.
    """

    values: list[float]
    are_whole: bool
    are_sorted: bool
    are_even: bool
    are_unlike_body: bool


def is_header(first: Row, body: list[Row]) -> bool:
    """Judge the first row against those below it, and stop if it could be either."""
    if not body or not first.numbers:
        return first.words > 0
    verdict = _judge(first, body)
    if verdict is None:
        raise RankindepError(
            f"Line {first.start.line} ({quote_some(first.cells, 4)}) could be column names or the "
            f"first row of data. Say which with {option('header', True)} or "
            f"{option('header', False)}."
        )
    return verdict


def _judge(first: Row, body: list[Row]) -> bool | None:
    """Say whether a row that holds numbers is a header, or return None if that is in doubt."""
    columns = [
        [row.cells[j] for row in body if j < len(row.cells)] for j in range(len(first.cells))
    ]
    numeric = [j for j, cells in enumerate(columns) if _is_numeric(cells)]
    signs = _signs(first, body, numeric)

    words_above_numbers = sum(is_word(first.cells[j]) for j in numeric)
    if words_above_numbers:
        is_clear = (
            words_above_numbers > first.numbers
            or is_heading_of_names(first.cells[numeric[0]])
            or (signs.are_whole and (signs.are_sorted or signs.are_unlike_body))
            or signs.are_even
        )
        return True if is_clear else None
    for j, cells in enumerate(columns):
        if j not in numeric and any(map(is_word, cells)):
            return _judge_above_names(first.cells[j], cells, signs)
    return _judge_among_numbers(signs, has_empty_corner=bool(numeric) and not first.cells[0])


def _judge_above_names(corner: str, names: list[str], signs: _Signs) -> bool | None:
    """Judge a row such as `Probe,18,19,20` or `YAL001C,5,7,9` above rows that start with a name."""
    if not corner and all(names):
        return True
    if corner in names or looks_like_date(corner):
        return False
    if is_heading_of_names(corner):
        return True
    shortest = _SORTED_WHOLE_NUMBERS if signs.are_whole else _SORTED_NUMBERS
    are_sorted = signs.are_sorted and len(signs.values) >= shortest
    is_odd_name = (signs.are_whole or are_sorted) and _shape(corner) not in map(_shape, names)
    evidence = sum([are_sorted, signs.are_even, signs.are_unlike_body, is_odd_name])
    return None if evidence == 1 else evidence > 1


def _judge_among_numbers(signs: _Signs, *, has_empty_corner: bool) -> bool | None:
    """Judge a row such as `0,1,2` or `2019,2020,2021` above rows of numbers only."""
    values = signs.values
    counts_from_zero = len(values) > 1 and values == list(range(len(values)))
    if (has_empty_corner and counts_from_zero) or (signs.are_even and signs.are_unlike_body):
        return True
    different = len(set(values))
    is_suspect = (
        (signs.are_unlike_body and different > len(values) / 4)
        or (signs.are_even and (counts_from_zero or len(values) >= _SORTED_NUMBERS))
        or different >= _SORTED_WITHOUT_OTHER_SIGNS
    )
    return None if signs.are_sorted and is_suspect else False


def _signs(first: Row, body: list[Row], numeric: list[int]) -> _Signs:
    columns = [j for j in numeric if rough_value(first.cells[j]) is not None]
    values = _values(first, columns)
    rows = [_values(row, columns) for row in body]
    rows = [row for row in rows if len(row) == len(values)]
    are_others_whole = sum(map(_are_whole, rows)) >= len(rows) / 4
    return _Signs(
        values,
        are_whole=_are_whole(values),
        are_sorted=_are_sorted(values) and sum(map(_are_sorted, rows)) <= len(rows) / 2,
        are_even=_are_even(values) and sum(map(_are_even, rows)) <= len(rows) / 4,
        are_unlike_body=_are_whole(values) and (not are_others_whole or _lie_outside(values, rows)),
    )


def _lie_outside(values: list[float], rows: list[list[float]]) -> bool:
    """Whether each value lies outside the range of its column."""
    if len(rows) < _FEWEST_ROWS_FOR_A_RANGE:
        return False
    columns = zip(*rows, strict=True)
    return not any(
        min(column) <= value <= max(column) for value, column in zip(values, columns, strict=True)
    )


def _is_numeric(cells: list[str]) -> bool:
    numbers = sum(map(looks_numeric, cells))
    return numbers > 0 and numbers >= sum(map(is_word, cells))


def _values(row: Row, columns: list[int]) -> list[float]:
    values = (rough_value(row.cells[j]) for j in columns if j < len(row.cells))
    return [value for value in values if value is not None]


def _are_whole(values: list[float]) -> bool:
    return bool(values) and all(value.is_integer() for value in values)


def _are_sorted(values: list[float]) -> bool:
    return len(set(values)) > 1 and sorted(values) in (values, values[::-1])


def _are_even(values: list[float]) -> bool:
    steps = [b - a for a, b in pairwise(values)]
    return len(steps) > 1 and steps[0] != 0 and all(isclose(step, steps[0]) for step in steps)


def _shape(name: str) -> str:
    """Reduce a name to its runs of letters and digits: 'YAL001C' and 'YBR12W' are both 'a9a'."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", name))
