"""Notes on data that was read as written, but may not be what the user means."""

import re
from collections.abc import Iterator

import numpy as np

from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table import buffers
from rankindep_cli._reading.table.cells import FORMATTED, MISSING, TEXT, Table
from rankindep_cli._reading.table.dates import looks_like_date
from rankindep_cli._reading.table.labels import Labels, is_counter_or_id
from rankindep_cli._reading.table.names import is_heading_of_genes, is_heading_of_ids
from rankindep_cli._reading.table.spelling import USUAL_MISSING, looks_numeric
from rankindep_cli._reading.table.triage import Triage
from rankindep_cli._runtime.wording import number_text, quote, quote_some

_GENE_NAME = re.compile(r"ENS[A-Z]*[GT]\d+.*|.*_at|Y[A-P][LR]\d{3}[WC].*|ILMN_\d+|AT\dG\d+|cg\d{8}")
_SAMPLE_NAME = re.compile(r"(GSM|[SED]RR|[ZC]T)\d+.*")
_GENE_PROPERTIES = {"length", "width", "start", "end", "chr", "chromosome", "position", "gc"}
_SUMMARIES = {"total", "totals", "grand total", "sum", "mean", "average", "median"}
_MISSING_CODES = (-999, -9999, -99999)


def hints(table: Table, labels: Labels, data: Triage, options: ReadOptions) -> Iterator[str]:
    yield from _spellings(table, data, options)
    yield from _missing_codes(table, data)
    if suspects := _non_measurements(table, labels, data, options.transpose):
        one = len(suspects) == 1
        what = "an id or a property of the rows" if options.transpose else "a row counter or an id"
        yield (
            f"{quote_some(suspects)} {'looks' if one else 'each look'} like {what}, but "
            f"{'was' if one else 'were'} analysed as data. --exclude leaves a column out."
        )
    for j in labels.name_columns[:1]:
        last = table.cells.text(int(data.rows[-1]), j)
        if last.lower().rstrip(":") in _SUMMARIES:
            yield (
                f"The last row, {quote(last)}, looks like a summary of the others, but was "
                "analysed as data. If it is one, delete it."
            )
    if not options.transpose and looks_turned(table, labels):
        yield (
            "The file looks as if it has genes or other variables in rows, but each row was read "
            "as one observation. If the columns are the samples, give --transpose."
        )


def looks_turned(table: Table, labels: Labels) -> bool:
    """Whether the rows look like genes, and the columns like samples."""
    rows, columns = table.cells.kinds.shape
    if table.has_genes_in_rows or is_heading_of_genes(table.headers[labels.first_column]):
        return True
    if not labels.name_columns:
        return False
    column = labels.name_columns[0]
    names = table.cells[:50, column].texts()
    if _mostly(_GENE_NAME, names) or _mostly(_SAMPLE_NAME, table.headers[:50]):
        return True
    if all(map(looks_numeric, table.headers[column + 1 : 50])) and table.headers[column]:
        return not looks_like_date(names[0])
    are_words = (table.cells.kinds[:50, column] == TEXT).all() and not looks_like_date(names[0])
    is_tall = rows >= 1000 and rows >= 20 * columns
    is_about_samples = is_heading_of_ids(table.headers[column])
    return bool(is_tall and are_words and len(set(names)) > 45 and not is_about_samples)


def _mostly(pattern: re.Pattern[str], names: list[str]) -> bool:
    return sum(pattern.fullmatch(name) is not None for name in names) > len(names) / 2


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


def _missing_codes(table: Table, data: Triage) -> Iterator[str]:
    """Point out a code such as -999 that lies far below all other values of its column."""
    numbers = table.cells.numbers
    lowest = np.fmin.reduce(numbers, axis=0)
    for j in data.columns[np.isin(lowest[data.columns], _MISSING_CODES)][:20]:
        if not ((numbers[:, j] > lowest[j]) & (numbers[:, j] < lowest[j] / 2)).any():
            code = number_text(lowest[j])
            yield f"{code} was read as a number. If it means a missing value, give --na {code}."
            return


def _non_measurements(table: Table, labels: Labels, data: Triage, transpose: bool) -> list[str]:
    numbers, first = table.cells.numbers, int(data.columns[0])
    if transpose:
        return [
            labels.columns[j]
            for j in data.columns[:1000]
            if table.headers[j].lower() in _GENE_PROPERTIES
            or is_heading_of_ids(table.headers[j])
            or (j == first and is_counter_or_id(numbers[data.rows, j]))
        ]
    top = numbers[np.ix_(data.rows[:5], data.columns)]
    is_whole = np.asarray((top == np.round(top)).all(axis=0))
    rises = np.asarray((top[1:] > top[:-1]).all(axis=0))
    return [
        labels.columns[j]
        for j, is_rising in zip(data.columns[is_whole], rises[is_whole], strict=True)
        if (is_rising and is_counter_or_id(numbers[data.rows, j]))
        or (j < 1000 and is_heading_of_ids(table.headers[j]))
    ]
