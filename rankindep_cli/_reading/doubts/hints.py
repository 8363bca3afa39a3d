"""Notes on data that was read as written, but may not be what the user means."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from rankindep_cli._runtime.arrays import Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note, number_text, quote, quote_some
from ..options import ReadOptions
from ..table.cells import FORMATTED, MISSING, Cells
from ..table.labels import Labels
from ..table.selection import Data
from ..table.spelling import USUAL_MISSING
from ..table.table import Table
from .ambiguity import Ambiguity
from .long_form import long_form_note
from .orientation import looks_turned
from .sample_columns import sample_columns_advice

_FEWEST_NESTED = 3  # Fewer names may start like others by chance.
# A few columns are enough for a hint, and keep a very wide table quick.
_FORMATTED_COLUMNS_SEEN = 200


def hints(table: Table, labels: Labels, data: Data, options: ReadOptions) -> Iterator[Note]:
    """Yield the notes on the data that was found in a table."""
    is_data = np.zeros(len(table.headers), bool)
    is_data[data.columns] = True
    yield from _missing_word_notes(table.cells, is_data, options)
    yield from _formatted_number_notes(table.cells, is_data)

    long_form = None if options.pivot else long_form_note(table, labels, data, options)
    if long_form:
        yield long_form
    elif options.transpose and not options.columns:
        advice = sample_columns_advice(table, labels, options, data.columns)
        if advice:
            yield Ambiguity(advice)
    elif options.is_way_round_open and looks_turned(table, labels):
        yield Ambiguity(
            "The table looks as if it has genes or other variables in rows. If its columns are the "
            f"samples, give {option('transpose', True)}, and if its rows are, "
            f"{option('transpose', False)}.",
            names_both_ways=True,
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


def lineage_ambiguity(names: Sequence[str], options: ReadOptions) -> Iterator[Ambiguity]:
    """Point out names such as k__Bacteria|p__Firmicutes, if clades stand beside their ancestors."""
    for mark in "|;":
        lineages = [name for name in names if mark in name]
        # A few proteins such as P1;P2 are a group, but a table of clades is mostly lineages.
        if len(lineages) <= (len(names) / 2 if mark == ";" else 0):
            continue
        known = set(names)
        nested = [name for name in lineages if name.rpartition(mark)[0] in known]
        if len(nested) < _FEWEST_NESTED:
            continue
        *ancestors, own = max((name.split(mark) for name in nested), key=len)
        rank = re.match(r" ?[a-z]__", own)
        pattern = f"*{mark}{rank[0]}*" if rank else mark.join("*" * (len(ancestors) + 1))
        yield Ambiguity(
            f"Some variables are parts of others, as {quote(own)} is of {quote(ancestors[-1])}, "
            "so they are related in any case. To keep only the lowest level, give "
            f"{option(options.columns_keyword, pattern)}."
        )
