"""The conditions of the option `where`, such as tissue=liver,lung or dose!=0."""

from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, number_text, quote, quote_some
from ..annotations.annotation import Annotation
from ..lists import split_list
from ..matching.spellings import Spelling, as_meant, exactly
from ..table.dates import looks_like_date
from ..table.names import suggest
from ..table.spelling import (
    FALSE_WORDS,
    TRUE_WORDS,
    USUAL_MISSING,
    are_sub_numbers,
    looks_numeric,
    without_end_zeros,
)

_DIGIT_OF_TRUTH = dict.fromkeys(TRUE_WORDS, "1") | dict.fromkeys(FALSE_WORDS, "0")


class Condition(NamedTuple):
    """An annotation's `name`, a list of its `values`, and whether those are dropped or kept."""

    name: str
    values: str
    drops: bool

    @classmethod
    def parse(cls, text: str) -> "Condition":
        name, _, values = text.partition("=")
        return cls(
            name=name.removesuffix("!").strip(),
            values=values.removeprefix("=").strip(),
            drops=name.endswith("!"),
        )

    def holds(self, annotation: Annotation) -> Mask:
        """Find the observations that meet it.

        Raises:
            RankindepError: If no observation has one of the values, since it is likely misspelt.
        """
        cells = annotation.cells
        texts = [text for text in cells[cells.has_value].distinct_texts() if text]
        text_of = _texts_by_name(annotation, texts)
        values = [self.values] if self.values in text_of else split_list(self.values) or [""]
        has_value = np.zeros(len(cells), bool)
        for value in values:
            if value in ("", *USUAL_MISSING):
                has_value |= ~cells.has_value
                continue
            same = _texts_equal_to(value, text_of)
            if not same:
                raise RankindepError(
                    f"No observation has {quote(value)} as its {quote(self.name)}, which "
                    f"{option('where')} asks for.{suggest(value, texts)} The values are "
                    f"{quote_some(list(text_of), 12)}."
                )
            has_value |= cells.look_up(same, np.ones(len(same))) == 1
        return ~has_value if self.drops else has_value


def _texts_by_name(annotation: Annotation, texts: list[str]) -> dict[str, str]:
    """A cell's text can be named by itself, or by the label that its source gives that code."""
    text_of = {text: text for text in texts}
    if annotation.declared:
        for code, label in annotation.declared.labels.items():
            if number_text(code) in texts:
                text_of.setdefault(label, number_text(code))
    return text_of


def _texts_equal_to(value: str, text_of: dict[str, str]) -> list[str]:
    """Find the texts that equal the value: exactly, or else but for case, or else as numbers do."""
    spellings: list[Spelling] = [exactly if are_sub_numbers(text_of) else without_end_zeros]
    spellings.append(str.lower)
    if looks_numeric(value) or looks_like_date(value):
        spellings.append(as_meant)
    for spell in spellings:
        same = [text for name, text in text_of.items() if spell(name) == spell(value)]
        if same:
            return same
    if value in _DIGIT_OF_TRUTH:
        return _texts_equal_to(_DIGIT_OF_TRUTH[value], text_of)
    return []
