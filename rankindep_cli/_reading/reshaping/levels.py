"""Words in an order to numbers: those that --levels lists, and answers such as '1 - Never'."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from rankindep_cli._runtime.arrays import Indices, Mask
from rankindep_cli._runtime.wording import (
    Caution,
    as_flag,
    as_list,
    counted,
    number_text,
    quote,
    quote_some,
)
from ..options import ReadOptions
from ..table import buffers
from ..table.cells import CODED, MISSING, NUMBER, TEXT, Cells, Table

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
_MARK = r"\s*[=)\]]\s*[-–—]?\s*|\s*[.:,](?!\d)\s*|\s+[-–—]\s*|[-–—]\s+|\s+(?=\()"
_ANSWER = (
    rf"(?s)[(\[]?(?P<number>[+-]?\d{{1,3}})(?:(?P<mark>{_MARK})|[-–—_\s]\s*(?=[^\W\d]))"
    r"(?P<label>.*[^\W\d_].*)"
)
_UNIT = r"(?i)(sec|min|hour|day|week|month|year)[a-z]*\b|[a-zµ]{1,3}\b"
_NO_ANSWER = (
    r"(?i)(don.?t|do not) know|not (applicable|asked|answered|stated)|no (answer|response)|refus"
    r"|prefer not|declined|\bmissing\b|\bunknown\b|\bn/a\b"
)
_MOST_ANSWERS = 30
_ROWS_ABOVE_ANSWERS = 3
_CELLS_SEEN = 200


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


def _places(line: Cells, scale: Sequence[str], na: Sequence[str]) -> Indices:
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


def code_answers(table: Table, options: ReadOptions) -> None:
    lines = table.cells[:, 1:] if options.transpose else table.cells.transposed()
    ends = lines[:, -_CELLS_SEEN:]
    suspects = np.flatnonzero((ends.kinds == TEXT).any(axis=1))
    if not len(suspects):
        return
    words = buffers.take(lines.words, ends.word_at[suspects].ravel())
    starts_so = buffers.matches(words, r"(?s)[(\[]?[+-]?\d{1,3}[^\d/].*\pL.*")
    suspects = suspects[starts_so.reshape(len(suspects), ends.kinds.shape[1]).any(axis=1)]
    is_header = lines.kinds[:, :_ROWS_ABOVE_ANSWERS].max(axis=0) < NUMBER
    found: dict[str, float] = {}
    odd: list[str] = []
    coded = 0
    for i in suspects:
        if i not in table.name_columns or options.transpose:
            numbers = _code(lines[i], is_header, options.na_codes, odd)
            found |= numbers
            coded += bool(numbers)
    if odd:
        table.notes.append(
            f"Answers that begin with their number were not ranked, since {quote(odd[0])} among "
            f"them has none. If it means a missing value, give {as_flag('--na', odd[0])}."
        )
    if found:
        text, number = next(iter(found.items()))
        table.notes.append(
            f"The answers in {counted(coded, 'row' if options.transpose else 'column')} were read "
            f"as the numbers they begin with, such as {quote(text)} as {number_text(number)}."
        )
        table.notes.extend(non_answer_cautions(found.items()))


def non_answer_cautions(labels: Iterable[tuple[str, float]]) -> Iterator[Caution]:
    """Point out codes for answers such as "Don't know", which have no place in the order."""
    if found := {text: number for text, number in labels if re.search(_NO_ANSWER, text)}:
        codes = " ".join(f"--na {number_text(code)}" for code in sorted(set(found.values())))
        yield Caution(
            f"{quote_some(list(found), 3)} was ranked among the answers by its number. If it "
            f"means a missing value, give {codes}."
        )


def _code(
    line: Cells, may_be_header: Mask, codes: Sequence[float], odd: list[str]
) -> dict[str, float]:
    """Write the numbers into the line if all its texts are such answers, and return them.

    A text that alone stands in the way is added to `odd`.
    """
    is_text = line.kinds == TEXT
    for i in np.flatnonzero(may_be_header & is_text[: len(may_be_header)]):
        is_text[i] = re.fullmatch(_ANSWER, line.text(int(i))) is not None
    texts = line[is_text].distinct_texts()
    filled = int((is_text | (line.kinds >= NUMBER)).sum())
    if len(texts) > _MOST_ANSWERS or not (numbers := _numbers(texts, filled)):
        return {}
    if others := [text for text in texts if text not in numbers]:
        odd.extend(others if len(others) < len(numbers) else [])
        return {}
    where = np.flatnonzero(is_text)
    line.numbers[where] = line[where].look_up(list(numbers), list(numbers.values()))
    line.kinds[where] = CODED
    absent = where[np.isin(line.numbers[where], codes)]
    line.numbers[absent], line.kinds[absent] = np.nan, MISSING
    return {text: number for text, number in numbers.items() if number not in codes}


def _numbers(texts: list[str], cells: int) -> dict[str, float]:
    """Each number must have a label of its own, which '5 mg' and '10 mg' have not."""
    matches = [match for text in texts if (match := re.fullmatch(_ANSWER, text))]
    numbers = {match[0]: float(match["number"]) for match in matches}
    pairs = {
        (float(match["number"]), " ".join(match["label"].lower().split())) for match in matches
    }
    steps = sorted(set(numbers.values()))
    is_one_to_one = len(pairs) == len(steps) == len({label for _, label in pairs})
    if not is_one_to_one or len(steps) > 0.8 * cells:
        return {}
    if all(match["mark"] for match in matches):
        return numbers
    # After a mere space or hyphen the number may be a house's, a dose or part of a chemical name.
    scale = [step for step in steps if step < 9]
    is_scale = len(scale) >= 3 and scale[-1] - scale[0] <= len(scale) and steps[0] <= 2
    return numbers if is_scale and not all(re.match(_UNIT, label) for _, label in pairs) else {}
