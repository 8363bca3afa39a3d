"""Which rows and columns of a table hold data, and why the others are set aside."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Indices, Mask
from rankindep_cli._runtime.wording import Note, RankindepError, as_flag, counted, quote, quote_some
from ..doubts.odd_rows import set_aside_odd_rows, set_aside_summary_columns
from ..doubts.orientation import looks_turned, sample_columns_advice
from ..options import NOTHING_LEFT, ReadOptions
from ..reshaping.levels import levels_advice
from .cells import CATEGORY, EMPTY, NUMBER, PERIOD, STRING, TEXT, Table
from .dates import looks_like_date
from .labels import Labels
from .names import left_out
from .spelling import USUAL_MISSING, looks_numeric

_AS_NUMBERS = " To analyse such a column as numbers, name it in --columns, or give --columns '*'."
_WITH_UNIT = re.compile(r"[+-]?\d[\d.,]* ?(°|[^\W\d])\D{0,7}")


class Triage(NamedTuple):
    """The rows and columns that hold data, and the observations that are `empty` or not wanted."""

    rows: Indices
    columns: Indices
    empty: Indices
    taken: list[int]
    notes: list[Note]


def triage(
    table: Table, labels: Labels, options: ReadOptions, taken: list[int], is_wanted: Mask
) -> Triage:
    """Sort the chosen cells. The `taken` columns, or rows if transposed, are in use elsewhere.

    An observation that is not wanted counts as empty, so that the others keep their positions.
    """
    transpose = options.transpose
    in_rows, in_columns = np.ones(len(table.cells.kinds), bool), labels.chosen.copy()
    (in_rows if transpose else in_columns)[taken] = False
    name_columns = [j for j in labels.name_columns if in_columns[j]]
    in_columns[name_columns] = False
    notes = _set_aside_known(table, labels, in_rows, in_columns)
    notes += [] if transpose else _set_aside_declared(table, labels, in_columns, options.na)

    for j, fault in table.faults.items():
        if in_columns[j] or (j in taken and not transpose):
            raise RankindepError(f"{fault} Or give {as_flag('--exclude', labels.columns[j])}.")
    notes += set_aside_odd_rows(table, labels, in_rows, in_columns, transpose)
    notes += set_aside_summary_columns(table, labels, in_rows, in_columns, transpose)

    observations = in_columns if transpose else in_rows
    unwanted = np.flatnonzero(observations & ~is_wanted)
    observations[unwanted] = False
    if len(unwanted) and not observations.any():
        raise RankindepError(NOTHING_LEFT)
    inside = in_rows[:, None] & in_columns
    is_number = (table.cells.kinds >= NUMBER) & inside
    is_text = (table.cells.kinds == TEXT) & inside
    is_numeric = _numeric_columns(table, labels, is_number, is_text)
    has_text = is_text.any(axis=0)
    text_columns = np.flatnonzero(has_text & ~is_numeric)
    if not is_numeric.any():
        raise _no_numbers(table, labels, [*name_columns, *text_columns])

    is_number &= is_numeric
    is_text &= is_numeric
    has_numbers, has_words = is_number.any(axis=1), is_text.any(axis=1)
    rows = np.flatnonzero(has_numbers)
    is_text_row = has_words & ~has_numbers
    if not transpose:  # Only a line of units at the top or a footnote at the end.
        is_text_row[rows[0] : rows[-1]] = False
        for i in np.flatnonzero(is_text_row):  # A row with an NA is meant as data.
            is_text_row[i] = set(USUAL_MISSING).isdisjoint(table.cells[i, is_numeric].texts())
        is_text_row &= is_numeric.sum() > 1
    if (strays := np.flatnonzero(has_words & ~is_text_row)).size:
        row = int(strays[0])
        column = int(is_text[row].argmax())
        advice = _sample_advice(table, labels, np.flatnonzero(is_numeric), column, transpose)
        raise _stray(table, labels, row, column, int(is_text[strays].sum()), advice)

    columns = np.flatnonzero(is_numeric)
    empty_rows = np.flatnonzero(in_rows & ~has_numbers & ~has_words)
    empty_columns = np.flatnonzero(in_columns & ~is_numeric & ~has_text)
    if options.keeps_empty and transpose:
        is_named = np.array([bool(table.headers[j]) for j in empty_columns], bool)
        columns, empty_columns = _with_empty(table, columns, empty_columns, is_named)
    elif options.keeps_empty:
        is_written = (table.cells.kinds[empty_rows] != EMPTY).any(axis=1)
        rows, empty_rows = _with_empty(table, rows, empty_rows, is_written)
    notes[:0] = _name_notes(table, name_columns, rows, transpose)
    notes += _text_notes(table, labels, text_columns, np.flatnonzero(is_text_row), transpose)
    notes += left_out([labels.columns[j] for j in empty_columns], "empty column")
    if len(empty_rows):
        count, first = counted(len(empty_rows), "row"), table.place(empty_rows[0])
        notes.append(f"Left out {count} without any values, starting at {first}.")
    lines = table.cells.kinds.T if transpose else table.cells.kinds
    unwanted = unwanted[(lines[unwanted] >= NUMBER).any(axis=1)]
    empty = np.union1d(empty_columns if transpose else empty_rows, unwanted)
    return Triage(rows, columns, empty, taken, notes)


def _with_empty(table: Table, kept: Indices, empty: Indices, is_meant: Mask) -> tuple[Indices, ...]:
    """Take in the empty observations, but for the wholly blank ones that pad a text file's edge."""
    is_meant |= ((kept[0] < empty) & (empty < kept[-1])) | (table.lines is None)
    return np.union1d(kept, empty[is_meant]), empty[~is_meant]


def _name_notes(table: Table, columns: list[int], rows: Indices, transpose: bool) -> list[str]:
    notes = []
    for j in columns:
        if not (transpose and (table.cells.kinds[:, j] < NUMBER).all()):
            which = f"column {quote(table.headers[j])}" if table.headers[j] else "unnamed column"
            texts = list(filter(None, table.cells[rows[:20], j].texts())) or [""]
            are_names = transpose or len(set(texts)) > len(texts) * 0.7
            fate = "taken as row names, not as data" if are_names else "left out as labels"
            notes.append(f"The {which} ({quote(texts[0])}, ...) was {fate}.")
    return notes


def _set_aside_known(table: Table, labels: Labels, in_rows: Mask, in_columns: Mask) -> list[Note]:
    """Clear the flags of annotations and excluded rows, and return the notes on them."""
    columns = [j for j in table.annotation_columns if in_columns[j]]
    notes: list[Note] = [*left_out([labels.columns[j] for j in columns], "annotation column")]
    in_columns[columns] = False
    if rows := [i for i in labels.excluded_rows if in_rows[i]]:
        names = quote_some(table.cells[np.array(rows), labels.naming_column].texts())
        notes.append(f"As asked, left out {counted(len(rows), 'row')}: {names}.")
        in_rows[rows] = False
    rows = [i for i in table.annotation_rows if in_rows[i]]
    in_rows[rows] = False
    return [*notes, *left_out([labels.rows[i] for i in rows], "annotation row")]


def _set_aside_declared(
    table: Table, labels: Labels, in_columns: Mask, na: tuple[str, ...]
) -> list[Note]:
    """Clear the flags of numbers that are declared as text or periods, unless they are asked for.

    A word of --na explains why a column is text. So does a source that has nothing but text.
    """
    if not table.declared:
        return []
    has_numbers = (table.cells.kinds >= NUMBER).any(axis=0) & in_columns
    kinds = {j: each.kind for j, each in table.declared.items() if has_numbers[j]}
    notes: list[Note] = []
    for kind in (STRING, PERIOD):
        columns = [j for j in kinds if kinds[j] == kind and not labels.named[j]]
        columns = [j for j in columns if not (na and {*na} & {*table.cells[:, j].distinct_texts()})]
        names = [labels.columns[j] for j in columns]
        if len(columns) < has_numbers.sum():
            in_columns[columns] = has_numbers[columns] = False
            notes += left_out(names, "column", f" declared as {kind}", _AS_NUMBERS)
        elif columns:
            notes.append(f"All is declared as {kind}, so {quote_some(names)} were read as numbers.")
    if columns := [j for j in kinds if kinds[j] == CATEGORY]:
        coded = [labels.columns[j] for j in columns]
        notes.append(
            f"Ranked {quote_some(coded)} by number, though declared as categories with no order. "
            f"If there is none, give {as_flag('--exclude', *coded[:5])}."
        )
    return notes


def _numeric_columns(table: Table, labels: Labels, is_number: Mask, is_text: Mask) -> Mask:
    """The columns that are meant as numbers, even if some of their cells are text."""
    is_text = is_text & is_number.any(axis=1, keepdims=True) if is_number.any() else is_text
    numbers, words = is_number.sum(axis=0), is_text.sum(axis=0)
    is_numeric: Mask = (numbers > 0) & (numbers >= words)
    for j in np.flatnonzero(~is_numeric & (words > 0)):
        rows = np.flatnonzero(is_text[:, j])[:1000]
        texts = table.cells[rows, j].texts()
        if all(map(looks_numeric, texts)):
            raise _stray(table, labels, int(rows[0]), int(j), int(words[j]))
        # Labels hold the odd number. A measurement with many a '<0.1' holds a variety of them.
        different = len(np.unique(table.cells.numbers[is_number[:, j], j]))
        is_numeric[j] = different > max(len(set(texts)) * words[j] / len(rows) / 4, 1)
    return is_numeric


def _sample_advice(
    table: Table, labels: Labels, columns: Indices, stray: int, transpose: bool
) -> str:
    """The way out, if a column with a stray word is one of several that are no samples."""
    if not transpose and not looks_turned(table, labels):
        return ""
    advice = sample_columns_advice(table, labels, columns, among_others=stray)
    return advice and (advice if transpose else f"{advice[:-1]} --transpose.")


def _stray(
    table: Table, labels: Labels, row: int, column: int, total: int, advice: str = ""
) -> RankindepError:
    text = table.cells.text(row, column)
    others = f" (the first of {total:,} such cells)" if total > 1 else ""
    where = f"{table.place(row).capitalize()}, column {quote(labels.columns[column])}"
    problem = "is not a number"
    if looks_numeric(text) and not advice:
        problem = "does not have the decimal mark that the table is read with"
        remedy = "Write all numbers alike, give the right --decimal"
    elif _WITH_UNIT.fullmatch(text):  # --na would discard its value.
        remedy = "Remove what follows the number"
    else:
        remedy = f"Correct it, give --na {quote(text)} if it means a missing value"
    exclude = as_flag("--exclude", labels.columns[column])
    advice = advice or f"{remedy}, or leave the column out with {exclude}."
    return RankindepError(f"{where}: {quote(text)} {problem}{others}. {advice}")


def _no_numbers(table: Table, labels: Labels, columns: list[int]) -> RankindepError:
    if not labels.chosen.any():
        return RankindepError("--columns and --exclude leave no columns.")
    texts = [labels.columns[j] for j in columns]
    seen = f" Text was found in {quote_some(texts)}." if texts else ""
    advice = levels_advice(table.cells, columns) or (
        "If the file was split wrongly, give --sep or --decimal. Words that have an order need "
        "--levels."
    )
    return RankindepError(f"There are no columns of numbers to analyse.{seen} {advice}")


def _text_notes(
    table: Table, labels: Labels, columns: Indices, rows: Indices, transpose: bool
) -> list[str]:
    with_unit = ""
    groups: dict[str, list[str]] = defaultdict(list)
    for j in columns:
        example = table.cells.text(int((table.cells.kinds[:, j] == TEXT).argmax()), int(j))
        noun = "date or time column" if looks_like_date(example) else "text column"
        groups[noun].append(labels.columns[j])
        if noun == "text column" and not with_unit and _WITH_UNIT.fullmatch(example):
            with_unit = f"If cells such as {quote(example)} are measurements, remove their units."
    notes = [note for noun, names in sorted(groups.items()) for note in left_out(names, noun)]
    notes += filter(None, [with_unit])
    if not transpose and (advice := levels_advice(table.cells, columns.tolist())):
        notes.append(advice)
    if len(rows) and transpose and labels.name_columns:
        notes += left_out([labels.rows[i] for i in rows], "row", " of text")
    elif len(rows):
        texts = quote_some(list(filter(None, table.cells[rows[0]].texts())), 3)
        notes.append(
            f"Left out {counted(len(rows), 'row')} of text, starting at {table.place(rows[0])} "
            f"({texts})."
        )
        if rows[0] == 0 and table.lines is not None and not transpose:
            notes[-1] += f" If it holds the columns' names, give --skip {table.lines[0] - 1}."
    return notes
