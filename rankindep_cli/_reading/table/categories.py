"""Which lines of text are categories, and so variables. Ids, dates and free text are not."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._runtime.arrays import Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, number_text, quote, quote_some
from ..options import Categories, ReadOptions
from .cells import MISSING, Cells
from .dates import likely_seconds, looks_like_date
from .headings import is_heading_of_subjects
from .name_column import MOSTLY_DIFFERENT
from .names import plain_spelling
from .selection import Selection

_FEW_LEVELS = 50  # With more, most levels must occur in several rows, or the line is free text.
_MOST_LEVELS = 200  # A line with more is taken for ids, unless the user names it.
_GENOTYPE = re.compile(r"(?:([a-z])\1)+", re.IGNORECASE)  # In 'Aa' and 'aa', the case is meant.


class Found(NamedTuple):
    """The variables by their lines, each with a value at every cell, and what was assumed."""

    variables: dict[int, Predictor]
    notes: list[str]


def find_categories(selection: Selection, lines: Iterable[int], is_observation: Mask) -> Found:
    """Find those of these lines that are variables. Dates that the user named are a number."""
    found = Found({}, [])
    for line in lines:
        variable = _as_variable(selection, line, is_observation, found.notes)
        if variable:
            found.variables[line] = variable
    return found


def is_repeated(category: Predictor) -> Mask:
    """Tell which of its cells have a value that another has too."""
    _, levels, counts = np.unique(category.values, return_inverse=True, return_counts=True)
    return np.asarray((counts[levels] > 1) & ~np.isnan(category.values))


def unusable(name: str, cells: Cells, options: ReadOptions) -> RankindepError:
    """Return the error for a line that the user named, and that is no variable."""
    texts = cells[cells.has_value].distinct_texts()
    way_out = f"Take it out of {option(options.columns_keyword)}."
    if not texts:
        problem = "has no values"
    elif len(texts) == 1:
        problem = f"has only one value, {quote(texts[0])}"
    elif len(texts) > MOSTLY_DIFFERENT * cells.has_value.sum() or not cells.is_text.any():
        problem = f"holds names, free text or remarks ({quote_some(texts, 3)})"
    else:
        problem = (
            f"has {len(texts):,} labels with no order ({quote_some(texts, 3)}), which only the "
            "default methods of test and screen can use"
        )
        way_out += f" If they have an order, give it with {option('levels')}."
    return RankindepError(f"{quote(name)} was named as a variable, but {problem}. {way_out}")


def _as_variable(
    selection: Selection, line: int, is_observation: Mask, notes: list[str]
) -> Predictor | None:
    name = selection.name_of(line)
    is_named = selection.options.names_variable(name)
    if not is_named and selection.options.categories is Categories.NAMED:
        return None
    cells = selection.lines[line]
    if cells.is_text.any() and looks_like_date(cells.first_text()):
        return _as_dates(cells, name) if is_named else None

    is_value = is_observation & (cells.has_value | _says_none(cells, selection.options.na))
    counts = _counts(cells[is_value])
    if not is_named and _is_no_category(name, counts):
        return None
    level_of = _levels_by_spelling(counts)
    levels = sorted(set(level_of.values()))
    takes_any = selection.options.categories is Categories.ALL
    is_usable = len(levels) == 2 or (takes_any and len(levels) <= MOSTLY_DIFFERENT * counts.total())
    if len(levels) < 2 or not is_usable:
        return None

    notes.extend(_spelling_notes(name, level_of))
    code_of = {level: code for code, level in enumerate(levels)}
    codes = cells.look_up(list(level_of), [code_of[level] for level in level_of.values()])
    return Predictor(np.where(is_value, codes, np.nan), name, _labelled(selection, line, levels))


def _as_dates(cells: Cells, name: str) -> Predictor | None:
    texts = cells[cells.is_text].distinct_texts()
    seconds = likely_seconds(texts)
    return Predictor(cells.look_up(texts, seconds), name, is_date=True) if seconds else None


def _says_none(cells: Cells, na: tuple[str, ...]) -> Mask:
    """Among labels, 'None' is one more, unless the user calls it missing."""
    words = cells[cells.kinds == MISSING].distinct_texts()
    labels = [word for word in words if word.lower() == "none" and word not in na]
    return np.asarray(cells.look_up(labels, np.ones(len(labels))) == 1)


def _counts(cells: Cells) -> Counter[str]:
    return Counter(dict(zip(cells.distinct_texts(), np.bincount(cells.codes()), strict=True)))


def _is_no_category(name: str, counts: Counter[str]) -> bool:
    """Two values under a heading such as 'patient' say who is one."""
    if len(counts) == counts.total() or len(counts) > _MOST_LEVELS:
        return True
    if is_heading_of_subjects(name) and len(counts) > 2:
        return True
    alone = sum(count == 1 for count in counts.values())
    return len(counts) > _FEW_LEVELS and alone > len(counts) / 2


def _levels_by_spelling(counts: Counter[str]) -> dict[str, str]:
    """Return each text's level. Of texts such as 'Male' and 'male', the commoner names it."""
    commonest: dict[str, str] = {}
    level_of = {}
    for text in sorted(counts, key=lambda each: (-counts[each], each)):
        key = text if _GENOTYPE.fullmatch(text) else plain_spelling(text)
        level_of[text] = commonest.setdefault(key, text)
    return level_of


def _spelling_notes(name: str, level_of: dict[str, str]) -> Iterator[str]:
    respelled = [text for text, level in level_of.items() if text != level]
    if respelled:
        levels = [level_of[text] for text in respelled]
        yield f"In {quote(name)}, {quote_some(respelled, 3)} was read as {quote_some(levels, 3)}."


def _labelled(selection: Selection, line: int, levels: list[str]) -> tuple[str, ...]:
    """Give codes the labels that their source declares, if those tell them apart."""
    declared = selection.table.declared.get(line)
    if selection.options.transpose or not declared:
        return tuple(levels)
    label_of = {number_text(code): label for code, label in declared.labels.items()}
    labels = [label_of.get(level, level) for level in levels]
    return tuple(labels if len(set(labels)) == len(labels) else levels)
