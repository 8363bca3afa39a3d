"""Notes on data that was read as written, but may not be what the user means."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from rankindep_cli._runtime.arrays import Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Caution, Note, number_text, quote, quote_some
from ..options import ReadOptions
from ..table.cells import FORMATTED, MISSING, Cells
from ..table.headings import is_heading_of_ids
from ..table.labels import Labels
from ..table.name_column import is_counter_or_id
from ..table.selection import Data
from ..table.spelling import USUAL_MISSING
from ..table.table import Table
from .long_form import long_form_caution
from .orientation import looks_turned
from .sample_columns import sample_columns_advice

_FEWEST_NESTED = 3  # Fewer names may start like others by chance.
# A few rows and columns are enough for a hint, and keep a very wide table quick.
_ROWS_SEEN = 5
_FORMATTED_COLUMNS_SEEN = 200
_HEADINGS_SEEN = 1000


def hints(table: Table, labels: Labels, data: Data, options: ReadOptions) -> Iterator[Note]:
    """Yield the notes on the data that was found in a table."""
    is_data = np.zeros(len(table.headers), bool)
    is_data[data.columns] = True
    yield from _missing_word_notes(table.cells, is_data, options)
    yield from _formatted_number_notes(table.cells, is_data)

    long_form = None if options.pivot else long_form_caution(table, labels, data, options)
    if long_form:
        yield long_form
    elif options.transpose:
        advice = sample_columns_advice(table, labels, options, data.columns)
        if advice:
            yield Caution(advice)
    else:
        yield from _counter_notes(table, labels, data, options)
        may_be_turned = not options.pivot and not options.is_second_table
        if may_be_turned and looks_turned(table, labels):
            yield (
                "The file looks as if it has genes or other variables in rows, but each row was "
                "read as one observation. If the columns are the samples, give "
                f"{option('transpose', True)}."
            )


def _missing_word_notes(cells: Cells, is_data: Mask, options: ReadOptions) -> Iterator[str]:
    spelled = cells[(cells.kinds == MISSING) & is_data].distinct_texts()
    expected = {"", *USUAL_MISSING, *options.na}
    words = [word for word in spelled if word not in expected]
    if words:
        yield f"Cells that hold {quote_some(words)} were read as missing."


def _formatted_number_notes(cells: Cells, is_data: Mask) -> Iterator[str]:
    """Show an example of each of a few styles, such as percentages and sums of money."""
    is_formatted = (cells.kinds == FORMATTED) & is_data
    if not is_formatted.any():
        return
    columns = np.flatnonzero(is_formatted.any(axis=0))[:_FORMATTED_COLUMNS_SEEN]
    firsts = cells[is_formatted.argmax(axis=0)[columns], columns]
    example_of: dict[str, str] = {}
    for text, value in zip(firsts.texts(), firsts.numbers, strict=True):
        style = re.sub(r"[\d.,\s-]|(?i:true|false)", "", text)
        example_of.setdefault(style, f"{quote(text)} as {number_text(value)}")
    examples = ", ".join(list(example_of.values())[:3])
    yield f"Formatted values were read as plain numbers, such as {examples}."


def _counter_notes(table: Table, labels: Labels, data: Data, options: ReadOptions) -> Iterator[str]:
    suspects = [labels.columns[j] for j in _counters(table, data)]
    if not suspects:
        return
    names = quote_some(suspects)
    way_out = options.leaving_out(suspects[:5])
    if len(suspects) == 1:
        yield (
            f"{names} looks like a row counter, a date or an id, but was analysed as data. To "
            f"leave it out, give {way_out}."
        )
    else:
        yield (
            f"{names} each look like a row counter, a date or an id, but were analysed as data. "
            f"To leave them out, give {way_out}."
        )


def _counters(table: Table, data: Data) -> Iterator[int]:
    """Yield the columns of whole numbers that count the rows, or are headed as ids or dates."""
    numbers = table.cells.numbers
    top = numbers[np.ix_(data.rows[:_ROWS_SEEN], data.columns)]
    is_whole = np.asarray((top == np.round(top)).all(axis=0))
    rises = np.asarray((top[1:] > top[:-1]).all(axis=0))
    for j, is_rising in zip(data.columns[is_whole].tolist(), rises[is_whole], strict=True):
        heading = table.headers[j]
        is_headed_so = heading.lower() == "date" or (
            j < _HEADINGS_SEEN and is_heading_of_ids(heading)
        )
        if is_headed_so or (is_rising and is_counter_or_id(numbers[data.rows, j])):
            yield j


def lineage_cautions(names: Sequence[str], options: ReadOptions) -> Iterator[Caution]:
    """Point out names such as k__Bacteria|p__Firmicutes, if clades stand beside their ancestors."""
    for mark in "|;":
        lineages = [name for name in names if mark in name]
        if not lineages:
            continue
        known = set(names)
        nested = [name for name in lineages if name.rpartition(mark)[0] in known]
        if len(nested) < _FEWEST_NESTED:
            continue
        *ancestors, own = max((name.split(mark) for name in nested), key=len)
        rank = re.match(r" ?[a-z]__", own)
        pattern = f"*{mark}{rank[0]}*" if rank else mark.join("*" * (len(ancestors) + 1))
        yield Caution(
            f"Some variables are parts of others, as {quote(own)} is of {quote(ancestors[-1])}, "
            "so they are related in any case. To keep only the lowest level, give "
            f"{option(options.columns_keyword, pattern)}."
        )
