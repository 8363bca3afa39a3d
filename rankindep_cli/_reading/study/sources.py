"""The table, the sheet and the second table as written: their names, and what --where keeps."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Mask
from rankindep_cli._runtime.wording import RankindepError, number_text, quote, quote_some
from ..annotations import Annotation
from ..loading import load
from ..matching.ids import as_meant
from ..matching.keys import best_key
from ..matching.sample_sheet import Sheet
from ..options import AVERAGE, ReadOptions, X, as_texts, split_list
from ..table.cells import TEXT
from ..table.dates import looks_like_date
from ..table.names import letters, suggest
from ..table.spelling import FALSE_WORDS, TRUE_WORDS, USUAL_MISSING, looks_numeric
from . import second_table
from .dense import Dataset

ORDER, NAMES, TOTAL = DERIVED = ("@order", "@names", "@total")
_HEADINGS_SEEN = 1000
WHERE = "--where"
_TRUTH = dict.fromkeys(TRUE_WORDS, "1") | dict.fromkeys(FALSE_WORDS, "0")


class Condition(NamedTuple):
    """One of those that --where gives."""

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


class Sources:
    """`named` may have the samples, against, and against_columns, which become `chosen`.

    `all` has the sources in the order in which a name is looked for.
    """

    def __init__(self, source: Any, options: ReadOptions, **named: Any) -> None:
        samples, against = named.get("samples"), named.get("against")
        if sum(isinstance(s, str) and s == "-" for s in (source, samples, against)) > 1:
            raise RankindepError("Only one of the files can be standard input.")
        self.chosen = as_texts(named.get("against_columns"))
        if self.chosen and against is None and options.columns and not options.transpose:
            options = replace(options, columns=options.columns + self.chosen)
        self.options = options
        self.against = against
        self.sheet = None if samples is None else Sheet(samples, options)
        self.first = second_table.as_dataset(load(source, options), options)
        self.second: Dataset | None = None
        if against is not None:
            with second_table.in_second_table(against):
                self.second = second_table.open_second(against, self.first, options, self.chosen)
        self.all = [each for each in (self.sheet, self.first, self.second) if each]
        self.conditions = list(map(Condition.of, options.where))
        self._check_id()

    def is_known(self, name: str) -> bool:
        return name in DERIVED or any(source.has(name) for source in self.all)

    def look_up(self, wanted: dict[str, list[Any]]) -> list[str]:
        """Check and return the names that each flag asks for, and get ready to be matched."""
        flag_of: dict[str, str] = {}
        for flag, items in wanted.items():
            for name in (item for item in items if isinstance(item, str)):
                self._require(name, flag)
                if flag_of.setdefault(name, flag) == X and flag not in (X, AVERAGE):
                    raise RankindepError(
                        f"{quote(name)} is both --x and {flag}, which leaves nothing to depend on "
                        f"it. Take it out of {flag}."
                    )
        asked = [*flag_of, *(self._require(each.name, WHERE) for each in self.conditions)]
        if self.sheet:
            self.sheet.use(asked)
            self.first.their_headings |= _headings(self.sheet.headers)
        if self.second:
            self.first.their_headings |= _headings(self.second.variable_names())
            self.second.their_headings |= _headings(self.first.variable_names())
        if self.sheet or NAMES in asked:
            headings = self.sheet.headers if self.sheet else []
            self.first.name_by_ids([heading for heading in headings if heading not in asked])
        for other in filter(None, [self.sheet, self.second]):  # Ids that are numbers are no data.
            ours, theirs = self.first.namings(), other.namings()
            has_numbers = any(each.line is not None for each in (*ours, *theirs))
            if has_numbers and (key := best_key(ours, theirs)) and not key.only_confirms:
                for source, side in zip((self.first, other), key.sides, strict=True):
                    if side.line is not None and not isinstance(source, Sheet):
                        source.set_aside(side.line)
        return list(flag_of)

    def wanted(self, source: Dataset | Sheet) -> Mask:
        """Where its conditions hold. One on a name in the sheet is for the sheet alone."""
        is_wanted = np.ones(source.size, bool)
        for each in self.conditions:
            is_the_sheets = bool(self.sheet and self.sheet.has(each.name))
            if source.has(each.name) and is_the_sheets == (source is self.sheet):
                is_wanted &= each.holds(source.annotation(each.name))
        return is_wanted

    def annotations_there_are(self) -> str:
        sources = {
            "The data's annotations": self.first.annotation_names(),
            "The second table's": self.second.annotation_names() if self.second else [],
            "The sample sheet's columns": self.sheet.headers if self.sheet else [],
        }
        return "".join(
            f" {whose} are {quote_some(list(filter(None, names)), 12)}."
            for whose, names in sources.items()
            if any(names)
        )

    def _check_id(self) -> None:
        """Data that is turned has its ids in the header, which needs no name."""
        ours, theirs = self.options.ids
        is_theirs = any(other and other.has_id for other in (self.sheet, self.second))
        is_needed = not is_theirs or (ours != theirs and not self.first.was_turned)
        if ours and is_needed and not self.first.has_id:
            raise RankindepError(self._not_found(ours, "--id"))
        if theirs != ours and not is_theirs:
            raise RankindepError(
                f"--id: no second table or sample sheet has a column {quote(theirs)}."
                + self.annotations_there_are()
            )

    def _require(self, name: str, flag: str) -> str:
        if self.is_known(name):
            return name
        sheet = "" if self.sheet else ", or a column of a sample sheet given with --samples"
        raise RankindepError(
            f"{self._not_found(name, flag)} It can also be {ORDER}, {TOTAL} or {NAMES} (the number "
            f"in each observation's name){sheet}."
        )

    def _not_found(self, name: str, flag: str) -> str:
        variables = self.first.variable_names()
        known = [*self.first.annotation_names(), *variables, *DERIVED]
        if self.second is not None:
            known += self.second.annotation_names() + self.second.variable_names()
        known += self.sheet.headers if self.sheet else []
        advice = self.first.turning_advice(name)
        hint = advice if "that name" in advice else suggest(name, known) + advice
        return (
            f"{flag} {quote(name)} is not the name of a variable or an annotation.{hint}"
            f"{self.annotations_there_are()} The variables are {quote_some(variables, 8)}."
        )


def _headings(names: list[str]) -> set[str]:
    return set(map(letters, names[:_HEADINGS_SEEN])) - {""}


def _same(value: str, text_of: dict[str, str]) -> list[str]:
    """The texts that equal the value: exactly, or else but for case, or else as numbers do."""
    is_number = looks_numeric(value) or looks_like_date(value)
    for spell in (str, str.lower, as_meant)[: 2 + is_number]:
        if same := [text for name, text in text_of.items() if spell(name) == spell(value)]:
            return same
    return _same(_TRUTH[value], text_of) if value in _TRUTH else []
