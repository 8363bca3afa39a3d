"""Words that --levels puts in order, to their places in it. And the advice to give that flag."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table import buffers
from rankindep_cli._reading.table.cells import CODED, MISSING, TEXT, Cells, Table
from rankindep_cli._runtime.wording import Caution, as_flag, as_list, counted, quote

_HEADER_ROWS = 2
_MOST_LEVELS = 11
_MOST_SEEN = 200
# Only to propose an order. Nothing is ranked until the user gives it.
_USUAL_ORDER = (
    *("strongly disagree", "very dissatisfied", "disagree", "dissatisfied", "somewhat disagree"),
    *("slightly disagree", "neutral", "neither agree nor disagree", "slightly agree"),
    *("somewhat agree", "agree", "satisfied", "strongly agree", "very satisfied"),
    *("never", "rarely", "seldom", "sometimes", "often", "usually", "always", "no", "maybe", "yes"),
    *("very low", "low", "mild", "medium", "moderate", "high", "severe", "very high"),
    *("very poor", "poor", "fair", "good", "very good", "excellent"),
)


def code_levels(table: Table, options: ReadOptions) -> None:
    for scale in options.levels:
        first_word = len(table.cells.words)
        words = pa.concat_arrays([table.cells.words, buffers.strings(scale)])
        table.cells = replace(table.cells, words=words)
        lines = table.cells[:, 1:] if options.transpose else table.cells.transposed()
        suspects = {*np.flatnonzero((lines.kinds == TEXT).any(axis=1)).tolist()}
        suspects |= set() if options.transpose else table.declared.keys()
        places = {i: _places(lines[i], scale, options.na) for i in sorted(suspects)}
        is_used = sum(found[:_HEADER_ROWS] > 0 for found in places.values())
        is_header = np.cumsum(is_used) == 0  # Such as the questions, below their short names.
        coded = 0
        for i, found in places.items():
            line, fits = lines[i], found > 0
            is_odd = (line.kinds >= TEXT) & ~fits
            is_odd[: len(is_header)] &= ~is_header | (table.lines is None)
            if fits.any() and not is_odd.any() and not (line.kinds == CODED).any():
                line.numbers[fits], line.kinds[fits] = found[fits], CODED
                line.word_at[fits] = first_word + found[fits] - 1
                table.declared.pop(i, None)
                coded += 1
            elif fits.sum() > is_odd.sum() > 0 and not _fits_another(line, options):
                name = table.cells.text(i, 0) if options.transpose else table.headers[i]
                odd = line.text(int(is_odd.argmax()))
                text = (
                    f"{quote(name)} was not ranked, since {quote(odd)} is not among --levels. Add "
                    f"it there, or if it means a missing value, give {as_flag('--na', odd)}."
                )
                table.notes.append(Caution(text, voids=False))
        if coded:
            noun = counted(coded, "row" if options.transpose else "column")
            table.notes.append(f"Ranked {noun} in the order {' < '.join(map(quote, scale))}.")


def _places(line: Cells, scale: Sequence[str], na: Sequence[str]) -> buffers.Indices:
    """Each cell's place from 1, or 0. A level such as 'None' is no missing value."""
    place_of = {word.lower(): k for k, word in enumerate(scale, 1)}
    texts = [text for text in line.distinct_texts() if text.lower() in place_of and text not in na]
    found = line.look_up(texts, [place_of[text.lower()] for text in texts])
    return np.nan_to_num(found).astype(np.intp) * (line.kinds >= MISSING)


def _fits_another(line: Cells, options: ReadOptions) -> bool:
    is_filled = line.kinds >= TEXT
    return any(_places(line, scale, options.na)[is_filled].all() for scale in options.levels)


def levels_advice(cells: Cells, columns: Sequence[int]) -> str:
    """Sentences that end in --levels, if several columns of text share a few words. Or ''."""
    found = []
    for j in columns[:_MOST_SEEN]:
        column = cells[:, j][cells.kinds[:, j] == TEXT][-_MOST_SEEN:]
        words = {text.lower(): text for text in column.distinct_texts()}
        if 2 <= len(words) <= min(_MOST_LEVELS, len(column.kinds) / 2):
            found.append(words)
    groups = ([b for b in found if 2 * len(a.keys() & b.keys()) > len(b)] for a in found)
    alike = max(groups, key=len, default=[])
    words = {key: text for each in alike for key, text in each.items()}
    if len(alike) < 2 or len(words) > _MOST_LEVELS:
        return ""
    is_known = all(key in _USUAL_ORDER for key in words)
    order = sorted(words, key=_USUAL_ORDER.index) if is_known else sorted(words)
    return (
        f"{counted(len(alike), 'column')} hold the same few words. If those have an order, "
        f"{'check' if is_known else 'sort'} them from lowest to highest, and give "
        f"{as_flag('--levels', as_list(words[key] for key in order))}."
    )
