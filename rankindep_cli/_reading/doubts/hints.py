"""Notes on data that was read as written, but may not be what the user means."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from rankindep_cli._runtime.arrays import Indices
from rankindep_cli._runtime.wording import Caution, Note, as_flag, number_text, quote, quote_some
from ..options import ReadOptions
from ..table.cells import FORMATTED, MISSING, TEXT, Table
from ..table.dates import looks_like_date
from ..table.labels import Labels, is_counter_or_id
from ..table.names import is_heading_of_genes, is_heading_of_ids, is_heading_of_names
from ..table.spelling import USUAL_MISSING
from ..table.triage import Triage
from .orientation import looks_turned, sample_columns_advice

_FEWEST_NESTED = 3
_VARIABLE = re.compile(
    r"(variable|var|key|ticker|series|item|question|measure|metric|parameter|analyte|indicator"
    r"|species|taxon|sensor)s?([_ .]?(name|code|id))?",
    re.IGNORECASE,
)
_TIME = re.compile(r"day|week|month|period|wave|t|timestamp|timepoint", re.IGNORECASE)
_MOST_COLUMNS = 20
_MOST_KEYS = 6
_FIRST_ROWS = 200_000


def hints(table: Table, labels: Labels, data: Triage, options: ReadOptions) -> Iterator[Note]:
    yield from _spellings(table, data, options)
    if not options.pivot and (caution := _long_form_caution(table, labels, data, options)):
        yield caution
    elif options.transpose:
        if advice := sample_columns_advice(table, labels, data.columns):
            yield Caution(advice)
    else:
        if suspects := _counters(table, labels, data):
            one = len(suspects) == 1
            yield (
                f"{quote_some(suspects)} {'looks' if one else 'each look'} like a row counter, a "
                f"date or an id, but {'was' if one else 'were'} analysed as data. To leave "
                f"{'it' if one else 'them'} out, give {as_flag('--exclude', *suspects[:5])}."
            )
        if not options.pivot and looks_turned(table, labels):
            yield (
                "The file looks as if it has genes or other variables in rows, but each row was "
                "read as one observation. If the columns are the samples, give --transpose."
            )


def _spellings(table: Table, data: Triage, options: ReadOptions) -> Iterator[str]:
    cells = table.cells
    inside = np.zeros(cells.kinds.shape[1], bool)
    inside[data.columns] = True
    missing = cells[(cells.kinds == MISSING) & inside].distinct_texts()
    known = {"", *USUAL_MISSING, *options.na}
    if words := [word for word in missing if word not in known]:
        yield f"Cells that hold {quote_some(words)} were read as missing."
    is_formatted = (cells.kinds == FORMATTED) & inside
    if is_formatted.any():
        columns = np.flatnonzero(is_formatted.any(axis=0))[:200]
        firsts = cells[is_formatted.argmax(axis=0)[columns], columns]
        by_style = {
            re.sub(r"[\d.,\s-]|(?i:true|false)", "", text): f"{quote(text)} as {number_text(value)}"
            for text, value in zip(firsts.texts()[::-1], firsts.numbers[::-1], strict=True)
        }
        examples = ", ".join(list(by_style.values())[:3])
        yield f"Formatted values were read as plain numbers, such as {examples}."


def _counters(table: Table, labels: Labels, data: Triage) -> list[str]:
    numbers = table.cells.numbers
    top = numbers[np.ix_(data.rows[:5], data.columns)]
    is_whole = np.asarray((top == np.round(top)).all(axis=0))
    rises = np.asarray((top[1:] > top[:-1]).all(axis=0))
    return [
        labels.columns[j]
        for j, is_rising in zip(data.columns[is_whole], rises[is_whole], strict=True)
        if (is_rising and is_counter_or_id(numbers[data.rows, j]))
        or (j < 1000 and is_heading_of_ids(table.headers[j]))
        or table.headers[j].lower() == "date"
    ]


def lineage_cautions(names: Sequence[str]) -> Iterator[Caution]:
    """On names such as k__Bacteria|p__Firmicutes, where clades stand beside their ancestors."""
    for mark in "|;":
        lineages = [name for name in names if mark in name]
        known = set(names) if lineages else set()
        nested = [name for name in lineages if name.rpartition(mark)[0] in known]
        if len(nested) >= _FEWEST_NESTED:
            deepest = max(nested, key=lambda name: name.count(mark))
            parent, _, own = deepest.rpartition(mark)
            rank = re.match(r" ?[a-z]__", own)
            pattern = f"*{mark}{rank[0]}*" if rank else f"*{mark}" * deepest.count(mark) + "*"
            yield Caution(
                f"Some variables are parts of others, as {quote(own)} is of "
                f"{quote(parent.rpartition(mark)[2])}, so they are related in any case. To keep "
                f"only the lowest level, give {as_flag('--columns', pattern)}."
            )


class LongForm(Caution):
    """The advice to give --pivot. It is the error if nothing can be tested without."""


def _long_form_caution(
    table: Table, labels: Labels, data: Triage, options: ReadOptions
) -> LongForm | None:
    """Whether the table has one row for each observation and variable.

    Two columns must tell the rows apart as a grid, and one be left to hold the values. Beside
    several columns of measurements such a grid is as likely a design, unless the headings say
    otherwise.
    """
    headers = table.headers
    if len(headers) > _MOST_COLUMNS or len(data.rows) < 6:
        return None
    numeric = [j for j in data.columns.tolist() if not _heads_keys(headers[j])]
    called_value = [j for j in numeric if headers[j].lower() in ("value", "values", "obs_value")]
    if len(numeric) != 1 and len(called_value) != 1:
        return None
    value, rows = (called_value or numeric)[0], data.rows[:_FIRST_ROWS]
    is_text = (table.cells.kinds[rows[:50]] == TEXT).any(axis=0)
    keys = [
        j
        for j in range(len(headers))
        if j != value
        and (is_text[j] or _heads_keys(headers[j]))
        and (options.transpose or j not in data.taken)
    ]
    codes = {j: table.cells[rows, j].codes() for j in keys[:_MOST_KEYS]}
    for pair in combinations(codes, 2):
        row, variable = sorted(pair, key=lambda j: _as_variable(table, j, rows, codes[j]))
        names = [labels.columns[j] for j in (row, variable, value)]
        is_named = _heads_variables(headers[variable])
        may_be = is_named or (is_text[variable] and len(numeric) == 1)
        is_grid = may_be and _is_grid(codes[row], codes[variable], 0.02 if is_named else 0.4)
        if is_grid and _varies_within(table.cells.numbers[rows, value], codes[row]):
            return LongForm(
                f"The table looks long: each row has one {quote(names[2])} for one "
                f"{quote(names[0])} and one {quote(names[1])}. To make a variable of each "
                f"{quote(names[1])}, give {as_flag('--pivot', *names)}"
                f"{' in place of --transpose' if options.transpose else ''}."
            )
        is_bare = is_named and is_text[variable] and len(numeric) == 1 and len(codes) == 2
        if is_bare and len(np.unique(codes[row] * len(rows) + codes[variable])) <= 0.6 * len(rows):
            return LongForm(
                f"The table looks long, but each {quote(names[0])} has several {quote(names[2])} "
                f"for one {quote(names[1])}, and it lacks a column that says which rows come from "
                f"the same sample. Add one, and give {as_flag('--pivot', 'sample', *names[1:])}."
            )
    return None


def _heads_variables(heading: str) -> bool:
    return is_heading_of_genes(heading) or _VARIABLE.fullmatch(heading) is not None


def _heads_keys(heading: str) -> bool:
    return (
        is_heading_of_names(heading) or _heads_variables(heading) or bool(_TIME.fullmatch(heading))
    )


def _as_variable(table: Table, column: int, rows: Indices, codes: Indices) -> tuple[int, ...]:
    """Of two columns, the one for which this is greater more likely names the variables."""
    heading, first = table.headers[column], table.cells.text(int(rows[0]), column)
    is_word = table.cells.kinds[rows[0], column] == TEXT and not looks_like_date(first)
    return (_heads_variables(heading), int(is_word), not _heads_keys(heading), -int(codes.max()))


def _varies_within(values: np.ndarray, groups: Indices) -> bool:
    firsts = np.unique(groups, return_index=True)[1]
    return bool((values != values[firsts][groups]).any())


def _is_grid(first: Indices, second: Indices, least_filled: float) -> bool:
    down, across = int(first.max()) + 1, int(second.max()) + 1
    repeats = len(first) >= 1.5 * max(down, across) and down >= 3 and across >= 2
    is_dense = len(first) >= least_filled * down * across
    return repeats and is_dense and len(np.unique(first * across + second)) >= 0.99 * len(first)
