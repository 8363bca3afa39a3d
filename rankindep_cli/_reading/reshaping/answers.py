"""Answers that begin with their number, such as '1 - Never', to those numbers."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from rankindep_cli._runtime.arrays import Indices, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Assumption, number_text, quote, quote_some
from ..options import ReadOptions
from ..table import strings
from ..table.cells import CODED, MISSING, Cells
from ..table.table import Table
from .levels import counted_lines, variable_lines

# What plainly parts a number from its label.
_MARKS = (
    r"\s*[=)\]]\s*[-–—]?\s*",  # 1 = Never, 1) Never, [1] - Never
    r"\s*[.:,](?!\d)\s*",  # 1. Never
    r"\s+[-–—]\s*|[-–—]\s+",  # 1 - Never
    r"\s+(?=\()",  # 1 (Never)
)
_MERE_GAP = r"[-–—_\s]\s*(?=[^\W\d])"  # 1 Never, 1-Never
_ANSWER = re.compile(
    rf"[(\[]?(?P<number>[+-]?\d{{1,3}})(?:(?P<mark>{'|'.join(_MARKS)})|{_MERE_GAP})"
    r"(?P<label>.*[^\W\d_].*)",
    re.DOTALL,
)
_ROUGH_ANSWER = r"(?s)[(\[]?[+-]?\d{1,3}[^\d/].*\pL.*"  # For Arrow, which cannot look ahead.
_UNIT = re.compile(r"(sec|min|hour|day|week|month|year)[a-z]*\b|[a-zµ]{1,3}\b", re.IGNORECASE)
_NO_ANSWER = re.compile(
    r"(don.?t|do not) know|not (applicable|asked|answered|stated)|no (answer|response)|refus"
    r"|prefer not|declined|\bmissing\b|\bunknown\b|\bn/a\b",
    re.IGNORECASE,
)

_MOST_ANSWERS = 30
_MOST_DIFFERENT = 0.8  # Answers repeat. Texts that mostly differ are names.
_MOST_ROWS_ABOVE = 3  # Survey tools put the full questions below their short names.
_CELLS_SEEN = 200
_FIRST_SPECIAL_CODE = 9  # From here on, numbers are codes for "don't know" and the like.


def code_answers(table: Table, options: ReadOptions) -> None:
    """Give numbers to each variable that holds only such answers, in place."""
    lines = variable_lines(table, options)
    suspects = _suspects(lines)
    if not suspects:
        return
    may_be_question = ~np.asarray(lines[:, :_MOST_ROWS_ABOVE].is_number.any(axis=0))
    found: dict[str, float] = {}
    refused: dict[str, float] = {}
    unnumbered: list[str] = []
    coded = 0
    for i in suspects:
        if i in table.name_columns and not options.transpose:
            continue
        line = lines[i]
        is_answer = _without_questions(line, may_be_question)
        texts = line[is_answer].distinct_texts()
        numbers = _numbers(texts, int((is_answer | line.is_number).sum()))
        others = [text for text in texts if text not in numbers]
        if numbers and not others:
            refusals = non_answers(numbers.items(), options)
            refused |= refusals
            codes = [*options.na_codes, *refusals.values()]
            ranked = _put_numbers(line, np.flatnonzero(is_answer), numbers, codes)
            if ranked:
                found |= ranked
                coded += 1
        elif len(others) < len(numbers):
            unnumbered += others

    if unnumbered:
        table.notes.append(
            f"Answers that begin with their number were not ranked, since {quote(unnumbered[0])} "
            f"among them has none. If it means a missing value, give {option('na', unnumbered[0])}."
        )
    if found:
        text, number = next(iter(found.items()))
        table.notes.append(
            f"The answers in {counted_lines(coded, options)} were read as the numbers they begin "
            f"with, such as {quote(text)} as {number_text(number)}."
        )
    table.notes.extend(non_answer_notes(list(refused)))


def non_answers(labels: Iterable[tuple[str, float]], options: ReadOptions) -> dict[str, float]:
    """Return the codes of labels such as "Don't know", which have no place in the order."""
    if options.as_is:
        return {}
    return {
        text: number
        for text, number in labels
        if _NO_ANSWER.search(text) and number not in options.na_codes
    }


def non_answer_notes(labels: Sequence[str]) -> Iterator[Assumption]:
    if labels:
        yield Assumption(f"Read {quote_some(labels, 3)} as missing.")


def _suspects(lines: Cells) -> list[int]:
    """Find, quickly, the lines whose last cells have something like an answer."""
    ends = lines[:, -_CELLS_SEEN:]
    with_text = np.flatnonzero(ends.is_text.any(axis=1))
    cells = ends[with_text]
    is_like_one = strings.matches(cells.kept_words(), _ROUGH_ANSWER).reshape(cells.kinds.shape)
    return with_text[is_like_one.any(axis=1)].tolist()


def _without_questions(line: Cells, may_be_question: Mask) -> Mask:
    """Find the cells of text, but for those at the top that are no answers."""
    is_text = line.is_text
    for i in np.flatnonzero(may_be_question & is_text[: len(may_be_question)]).tolist():
        is_text[i] = _ANSWER.fullmatch(line.text(i)) is not None
    return is_text


def _numbers(texts: list[str], cells: int) -> dict[str, float]:
    """Return the number of each text that is an answer, if together they make a scale.

    Each number must have a label of its own, which '5 mg' and '10 mg' have not.

    Args:
        texts: A variable's different texts.
        cells: How many values it has.
    """
    if len(texts) > _MOST_ANSWERS:
        return {}
    answers = [match for match in map(_ANSWER.fullmatch, texts) if match]
    numbers = {answer[0]: float(answer["number"]) for answer in answers}
    labels = {answer[0]: " ".join(answer["label"].lower().split()) for answer in answers}
    pairs = {(numbers[text], labels[text]) for text in numbers}
    steps = sorted(set(numbers.values()))
    is_one_to_one = len(pairs) == len(steps) == len(set(labels.values()))
    if not is_one_to_one or len(steps) > _MOST_DIFFERENT * cells:
        return {}
    if all(answer["mark"] for answer in answers):
        return numbers
    # After a mere space or hyphen the number may be a house's, a dose or part of a chemical name.
    are_units = all(map(_UNIT.match, labels.values()))
    return numbers if _is_scale(steps) and not are_units else {}


def _is_scale(steps: list[float]) -> bool:
    """Whether sorted numbers count on from near zero, with at most one left out."""
    scale = [step for step in steps if step < _FIRST_SPECIAL_CODE]
    return len(scale) >= 3 and scale[0] <= 2 and scale[-1] - scale[0] <= len(scale)


def _put_numbers(
    line: Cells, where: Indices, numbers: dict[str, float], missing_codes: Sequence[float]
) -> dict[str, float]:
    """Write the answers' numbers into the line, and return those that mean no missing value."""
    line.numbers[where] = line[where].look_up(list(numbers), list(numbers.values()))
    line.kinds[where] = CODED
    missing = where[np.isin(line.numbers[where], missing_codes)]
    line.numbers[missing] = np.nan
    line.kinds[missing] = MISSING
    return {text: number for text, number in numbers.items() if number not in missing_codes}
