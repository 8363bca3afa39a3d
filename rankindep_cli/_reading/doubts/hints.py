"""Notes on data that was read as written, but may not be what the user means."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from rankindep_cli._reading.doubts.long_form import long_form_caution
from rankindep_cli._reading.doubts.orientation import looks_turned
from rankindep_cli._reading.doubts.sample_columns import sample_columns_advice
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table import buffers
from rankindep_cli._reading.table.cells import FORMATTED, MISSING, Table
from rankindep_cli._reading.table.labels import Labels, is_counter_or_id
from rankindep_cli._reading.table.names import is_heading_of_ids
from rankindep_cli._reading.table.spelling import USUAL_MISSING
from rankindep_cli._reading.table.triage import Triage
from rankindep_cli._runtime.wording import Caution, Note, as_flag, number_text, quote, quote_some

_FEWEST_NESTED = 3


def hints(table: Table, labels: Labels, data: Triage, options: ReadOptions) -> Iterator[Note]:
    yield from _spellings(table, data, options)
    if not options.pivot and (caution := long_form_caution(table, labels, data, options)):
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
    missing = buffers.take(cells.words, cells.word_at[(cells.kinds == MISSING) & inside])
    known = {"", *USUAL_MISSING, *options.na}
    if words := [word for word in missing.unique().to_pylist() if word not in known]:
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
