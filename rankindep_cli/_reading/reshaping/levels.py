"""Words in an order that the user gives, such as never < sometimes < often, to numbers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from rankindep_cli._runtime.arrays import Indices, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Caution, as_list, counted, quote
from ..options import ReadOptions
from ..table import strings
from ..table.cells import CODED, Cells
from ..table.table import Table

_MOST_QUESTION_ROWS = 2  # Survey tools put the full questions below their short names.
_MOST_LEVELS = 11  # A scale from 0 to 10.
_COLUMNS_SEEN = 200
_ROWS_SEEN = 200
# Only to propose an order. Nothing is ranked until the user gives it.
_USUAL_ORDER = (
    *("strongly disagree", "very dissatisfied", "disagree", "dissatisfied", "somewhat disagree"),
    *("slightly disagree", "neutral", "neither agree nor disagree", "slightly agree"),
    *("somewhat agree", "agree", "satisfied", "strongly agree", "very satisfied"),
    *("never", "rarely", "seldom", "sometimes", "often", "usually", "always", "no", "maybe", "yes"),
    *("very low", "low", "mild", "medium", "moderate", "high", "severe", "very high"),
    *("very poor", "poor", "fair", "good", "very good", "excellent"),
)


def variable_lines(table: Table, options: ReadOptions) -> Cells:
    """Return a view with a row for each variable, without the names of transposed ones."""
    return table.cells[:, 1:] if options.transpose else table.cells.transposed()


def counted_lines(count: int, options: ReadOptions) -> str:
    return counted(count, "row" if options.transpose else "column")


def code_levels(table: Table, options: ReadOptions) -> None:
    """Rank each variable that holds only the words of one of the scales, in place."""
    for scale in options.levels:
        coded = _code_scale(table, scale, options)
        if coded:
            order = " < ".join(map(quote, scale))
            table.notes.append(f"Ranked {counted_lines(coded, options)} in the order {order}.")


def _code_scale(table: Table, scale: Sequence[str], options: ReadOptions) -> int:
    """Rank the variables that fit the scale, and return how many did."""
    first_word = len(table.cells.words)  # A ranked cell takes the scale's spelling of its word.
    words = pa.concat_arrays([table.cells.words, strings.from_list(scale)])
    table.cells = replace(table.cells, words=words)

    lines = variable_lines(table, options)
    suspects = set(np.flatnonzero(lines.is_text.any(axis=1)).tolist())
    if not options.transpose:
        suspects.update(table.declared)
    places = {i: _places(lines[i], scale, options.na) for i in sorted(suspects)}
    questions = _count_question_rows(list(places.values())) if table.is_from_text else 0

    coded = 0
    for i, found in places.items():
        line = lines[i]
        fits = found > 0
        is_odd = line.has_value & ~fits
        is_odd[:questions] = False
        if fits.any() and not is_odd.any() and not (line.kinds == CODED).any():
            line.numbers[fits] = found[fits]
            line.kinds[fits] = CODED
            line.word_at[fits] = first_word + found[fits] - 1
            table.declared.pop(i, None)
            coded += 1
        elif fits.sum() > is_odd.sum() > 0 and not _fits_any_scale(line, options):
            name = table.cells.text(i, 0) if options.transpose else table.headers[i]
            table.notes.append(_odd_word_caution(name, line, is_odd))
    return coded


def _places(line: Cells, scale: Sequence[str], na: Sequence[str]) -> Indices:
    """Return each cell's place in the scale from 1, or 0. A level 'None' is no missing value."""
    place_of = {word.lower(): place for place, word in enumerate(scale, 1)}
    texts = [text for text in line.distinct_texts() if text.lower() in place_of and text not in na]
    found = line.look_up(texts, [place_of[text.lower()] for text in texts])
    return np.where(line.is_empty, 0, np.nan_to_num(found)).astype(np.intp)


def _count_question_rows(places: list[Indices]) -> int:
    """Count the rows at the top in which no variable has a word of the scale."""
    for row in range(_MOST_QUESTION_ROWS):
        if any(found[row : row + 1].any() for found in places):
            return row
    return _MOST_QUESTION_ROWS


def _fits_any_scale(line: Cells, options: ReadOptions) -> bool:
    return any(_places(line, scale, options.na)[line.has_value].all() for scale in options.levels)


def _odd_word_caution(name: str, line: Cells, is_odd: Mask) -> Caution:
    odd = line.text(int(is_odd.argmax()))
    return Caution(
        f"{quote(name)} was not ranked, since {quote(odd)} is not among {option('levels')}. Add "
        f"it there, or if it means a missing value, give {option('na', odd)}.",
    )


def levels_advice(cells: Cells, columns: Sequence[int]) -> str | None:
    """Return sentences that propose a scale, if several of these columns share a few words."""
    vocabularies = []  # Each column's words, by their lower case.
    for j in columns[:_COLUMNS_SEEN]:
        column = cells[:, j]
        texts = column[column.is_text][-_ROWS_SEEN:]
        words = {text.lower(): text for text in texts.distinct_texts()}
        if 2 <= len(words) <= min(_MOST_LEVELS, len(texts) / 2):
            vocabularies.append(words)

    def mostly_within(words: dict[str, str]) -> list[dict[str, str]]:
        return [other for other in vocabularies if len(words.keys() & other) > len(other) / 2]

    alike: list[dict[str, str]] = max(map(mostly_within, vocabularies), key=len, default=[])
    words = {key: text for vocabulary in alike for key, text in vocabulary.items()}
    if len(alike) < 2 or len(words) > _MOST_LEVELS:
        return None
    is_known = all(key in _USUAL_ORDER for key in words)
    order = sorted(words, key=_USUAL_ORDER.index) if is_known else sorted(words)
    return (
        f"{counted(len(alike), 'column')} hold the same few words. If those have an order, "
        f"{'check' if is_known else 'sort'} them from lowest to highest, and give "
        f"{option('levels', as_list(words[key] for key in order))}."
    )
