"""Whether a table is long: one row for each observation and variable.

Two columns must tell the rows apart as a grid, and one be left to hold the values. Beside several
columns of measurements such a grid is as likely a design, unless the headings say otherwise.
"""

import re
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import quote
from ..options import ReadOptions
from ..table.cells import TEXT
from ..table.dates import looks_like_date
from ..table.headings import is_heading_of_genes, is_heading_of_names
from ..table.labels import Labels
from ..table.selection import Data
from ..table.table import Table
from .ambiguity import Ambiguity

_VARIABLE_HEADING = re.compile(
    r"(variable|var|key|ticker|series|item|question|measure|metric|parameter|analyte|indicator"
    r"|species|taxon|sensor)s?([_ .]?(name|code|id))?",
    re.IGNORECASE,
)
_TIME_HEADING = re.compile(r"day|week|month|period|wave|t|timestamp|timepoint", re.IGNORECASE)
_VALUE_HEADINGS = ("value", "values", "obs_value")

_MOST_COLUMNS = 20  # A long table is narrow.
_FEWEST_ROWS = 6  # Three observations of two variables.
# These keep the search quick.
_MOST_KEYS = 6
_ROWS_SEEN = 200_000
_ROWS_SEEN_FOR_TEXT = 50

# The share of a grid's cells that must have a row. A heading such as 'ticker' is itself evidence.
_LEAST_FILLED = 0.4
_LEAST_FILLED_IF_HEADED = 0.02
_LEAST_ROWS_A_KEY = 1.5
# The share of rows with a cell of the grid to themselves: nearly all, or clearly not.
_NEARLY_ALL_APART = 0.99
_MOST_APART_IF_REPEATED = 0.6


class LongOrDesign(Ambiguity):
    """A grid that no heading calls long. It is a design if there is more to test it against."""


@dataclass(frozen=True, eq=False)
class _Key:
    """A column that may say which observation or which variable a row is about."""

    name: str
    heading: str
    codes: Indices
    has_text: bool
    starts_with_word: bool

    @property
    def count(self) -> int:
        return int(self.codes.max()) + 1

    def likeness_to_variables(self) -> tuple[int, ...]:
        """Of two keys, the one for which this is greater more likely names the variables."""
        return (
            _heads_variables(self.heading),
            self.starts_with_word,
            not _heads_keys(self.heading),
            -self.count,
        )


def long_form_note(
    table: Table, labels: Labels, data: Data, options: ReadOptions
) -> Ambiguity | None:
    """Return the advice to pivot, if the table looks long."""
    headers = table.headers
    if len(headers) > _MOST_COLUMNS or len(data.rows) < _FEWEST_ROWS or options.columns:
        return None
    measured = [j for j in data.columns.tolist() if not _heads_keys(headers[j])]
    called_value = [j for j in measured if headers[j].lower() in _VALUE_HEADINGS]
    if len(measured) != 1 and len(called_value) != 1:
        return None
    value = (called_value or measured)[0]
    rows = data.rows[:_ROWS_SEEN]
    values = table.cells.numbers[rows, value]
    in_use = [value] if options.transpose else [value, *data.taken]
    keys = _keys(table, labels, rows, in_use)

    for pair in combinations(keys, 2):
        observation, variable = sorted(pair, key=_Key.likeness_to_variables)
        is_headed = _heads_variables(variable.heading)
        is_alone = variable.has_text and len(measured) == 1
        is_grid = (is_headed or is_alone) and _is_grid(observation, variable)
        if is_grid and _varies_within(values, observation.codes):
            advice = _pivot_advice(observation.name, variable.name, labels.columns[value], options)
            return Ambiguity(advice) if is_headed else LongOrDesign(advice)
        is_bare = is_headed and is_alone and len(keys) == 2
        if is_bare and _share_apart(observation, variable) <= _MOST_APART_IF_REPEATED:
            return _sample_column_advice(observation.name, variable.name, labels.columns[value])
    return None


def _keys(table: Table, labels: Labels, rows: Indices, in_use: list[int]) -> list[_Key]:
    has_text = np.asarray(table.cells[rows[:_ROWS_SEEN_FOR_TEXT]].is_text.any(axis=0))
    columns = [
        j
        for j, heading in enumerate(table.headers)
        if j not in in_use and (has_text[j] or _heads_keys(heading))
    ]
    keys = []
    for j in columns[:_MOST_KEYS]:
        cells = table.cells[rows, j]
        is_word = bool(cells.kinds[0] == TEXT) and not looks_like_date(cells.text(0))
        key = _Key(labels.columns[j], table.headers[j], cells.codes(), bool(has_text[j]), is_word)
        keys.append(key)
    return keys


def _heads_variables(heading: str) -> bool:
    return is_heading_of_genes(heading) or _VARIABLE_HEADING.fullmatch(heading) is not None


def _heads_keys(heading: str) -> bool:
    return (
        is_heading_of_names(heading)
        or _heads_variables(heading)
        or _TIME_HEADING.fullmatch(heading) is not None
    )


def _is_grid(observation: _Key, variable: _Key) -> bool:
    rows = len(observation.codes)
    is_headed = _heads_variables(variable.heading)
    least_filled = _LEAST_FILLED_IF_HEADED if is_headed else _LEAST_FILLED
    return (
        observation.count >= 3
        and variable.count >= 2
        and rows >= _LEAST_ROWS_A_KEY * max(observation.count, variable.count)
        and rows >= least_filled * observation.count * variable.count
        and _share_apart(observation, variable) >= _NEARLY_ALL_APART
    )


def _share_apart(first: _Key, second: _Key) -> float:
    """Return the number of different pairs of the two keys, as a share of the rows."""
    pairs = first.codes * second.count + second.codes
    return len(np.unique(pairs)) / len(pairs)


def _varies_within(values: Floats, groups: Indices) -> bool:
    _, firsts = np.unique(groups, return_index=True)
    return bool((values != values[firsts][groups]).any())


def _pivot_advice(observation: str, variable: str, value: str, options: ReadOptions) -> str:
    way_out = option("pivot", [observation, variable, value])
    if options.transpose:
        way_out += f" in place of {option('transpose', True)}"
    return (
        f"The table looks long: each row has one {quote(value)} for one {quote(observation)} and "
        f"one {quote(variable)}. To make a variable of each {quote(variable)}, give {way_out}."
    )


def _sample_column_advice(group: str, variable: str, value: str) -> Ambiguity:
    return Ambiguity(
        f"The table looks long, but each {quote(group)} has several {quote(value)} for one "
        f"{quote(variable)}, and it lacks a column that says which rows come from the same "
        f"sample. Add one, and give {option('pivot', ['sample', variable, value])}."
    )
