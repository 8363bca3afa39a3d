"""The observations that --where keeps."""

from typing import NamedTuple

import numpy as np

from rankindep_cli._reading.annotations.annotation import Annotation
from rankindep_cli._reading.matching.ids import as_meant
from rankindep_cli._reading.options import split_list
from rankindep_cli._reading.table.buffers import Mask
from rankindep_cli._reading.table.cells import TEXT
from rankindep_cli._reading.table.dates import looks_like_date
from rankindep_cli._reading.table.names import suggest
from rankindep_cli._reading.table.spelling import (
    FALSE_WORDS,
    TRUE_WORDS,
    USUAL_MISSING,
    looks_numeric,
)
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import number_text, quote, quote_some

WHERE = "--where"
_TRUTH = dict.fromkeys(TRUE_WORDS, "1") | dict.fromkeys(FALSE_WORDS, "0")


class Condition(NamedTuple):
    name: str
    values: str
    drops: bool

    @classmethod
    def of(cls, text: str) -> "Condition":
        name, _, values = text.partition("=")
        drops = name.endswith("!")
        return cls(name.removesuffix("!").strip(), values.removeprefix("=").strip(), drops)

    def holds(self, annotation: Annotation) -> Mask:
        """A value that no observation has is an error, since it is likely misspelt."""
        cells = annotation.cells
        texts = [text for text in cells[cells.kinds >= TEXT].distinct_texts() if text]
        text_of = {text: text for text in texts}
        for code, label in annotation.declared.labels.items() if annotation.declared else ():
            if number_text(code) in texts:
                text_of.setdefault(label, number_text(code))
        found = np.zeros(len(cells.kinds), bool)
        for value in [self.values] if self.values in text_of else split_list(self.values) or [""]:
            if value in ("", *USUAL_MISSING):
                found |= cells.kinds < TEXT
                continue
            if not (same := _same(value, text_of)):
                raise RankindepError(
                    f"{WHERE}: no observation has {quote(value)} as its {quote(self.name)}."
                    f"{suggest(value, texts)} The values are {quote_some(list(text_of), 12)}."
                )
            found |= cells.look_up(same, np.ones(len(same))) == 1
        return found != self.drops


def _same(value: str, text_of: dict[str, str]) -> list[str]:
    """The texts that equal the value: exactly, or else but for case, or else as numbers do."""
    is_number = looks_numeric(value) or looks_like_date(value)
    for spell in (str, str.lower, as_meant)[: 2 + is_number]:
        if same := [text for name, text in text_of.items() if spell(name) == spell(value)]:
            return same
    return _same(_TRUTH[value], text_of) if value in _TRUTH else []
