"""An annotation as x, as groups or as a covariate."""

from dataclasses import dataclass, replace

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Assumption, Note, RankindepError, quote, quote_some
from ..doubts.ambiguity import Ambiguity
from ..messages import correct_or_call_missing
from ..table.cells import CODED, MISSING, NO_WORD
from ..table.dates import looks_like_date, parse_clock_times, parse_dates
from ..table.names import twins
from ..table.spelling import MISSING_OR_LABEL, are_sub_numbers
from ..table.table import ColumnType
from .annotation import Annotation
from .roles import NAMES, Role

_MOST_LEVELS_A_ROW = 0.9  # With more, nearly every row has a label of its own.
_MOST_SLIPS = 3
_ROWS_A_LABEL = 3  # Numbers with fewer rows each may be a measurement that was typed in two ways.


def to_predictor(
    annotation: Annotation, role: Role, na: tuple[str, ...], notes: list[Note]
) -> Predictor:
    """Give an annotation the meaning that its role asks for.

    Args:
        annotation: The annotation.
        role: What it is asked for as.
        na: The user's own spellings of a missing value.
        notes: Gets what was assumed.
    """
    try:
        return _Conversion(annotation, role, na, notes).predictor()
    except RankindepError as error:
        raise RankindepError(f"{error}{annotation.advice}") from None


@dataclass(frozen=True, eq=False)
class _Conversion:
    """The steps of `to_predictor`, with its arguments."""

    annotation: Annotation
    role: Role
    na: tuple[str, ...]
    notes: list[Note]

    @property
    def subject(self) -> str:
        return self.role.subject(self.annotation.name)

    def predictor(self) -> Predictor:
        cells = self.annotation.cells
        declared = self._as_declared_label()
        if declared:
            return declared
        if not cells.is_text.any():
            return self._as_spelled_label() or self._as_numbers()

        levels = sorted(cells[cells.has_value].distinct_texts())
        if self.role.uses_order:
            self._refuse_numbers_among_text()
            moments = self._as_moments(levels)
            if moments:
                return moments
        label = self.annotation.as_label(self._with_doubtful_words(levels))
        self._check_label(label)
        return label

    def _as_declared_label(self) -> Predictor | None:
        """Take numbers for labels if their source says so, unless nearly every row has its own.

        Stata does not say whether labelled codes have an order. As a covariate they are safe as
        labels.
        """
        declared = self.annotation.declared
        if declared is None or declared.kind is ColumnType.PERIOD:
            return None
        if declared.kind is ColumnType.LABELLED and self.role is Role.X:
            return None
        cells = self.annotation.cells
        present = cells[cells.has_value]
        if not present.is_number.any() or CODED in present.kinds:
            return None
        numbers = np.nan_to_num(present.numbers, nan=np.inf)  # Words come after the numbers.
        number_of = dict(zip(present.texts(), numbers, strict=True))
        if _are_too_many(len(number_of), len(present)):
            return None

        levels = sorted(number_of, key=lambda text: (number_of[text], text))
        label = self.annotation.as_label(levels)
        self._check_label(label)
        if self.role.uses_order and len(levels) > 2:
            note = (
                f"{self.subject} is declared as {declared.kind}, so its numbers are labels with "
                "no order."
            )
            if self.role is Role.X:
                note += f" If they have one, give it with {option('levels')}."
            self.notes.append(note)
        names = tuple(declared.labels.get(number_of[text], text) for text in levels)
        return replace(label, levels=names) if len(set(names)) == len(names) else label

    def _as_spelled_label(self) -> Predictor | None:
        """Take numbers for labels if they are spelled as the clusters 1.1 and 1.10 are."""
        cells = self.annotation.cells
        if (cells.word_at == NO_WORD).all():
            return None
        texts = set(cells[cells.is_number].distinct_texts())
        may_be_measured = self.role.uses_order and len(texts) > len(cells) / _ROWS_A_LABEL
        if may_be_measured or not are_sub_numbers(texts):
            return None
        return self.annotation.as_label(sorted(texts))

    def _as_numbers(self) -> Predictor:
        """Take plain numbers as they are, and words in an order as an ordered label."""
        cells = self.annotation.cells
        name = self.annotation.name
        if not cells.is_number.any():
            raise RankindepError(
                f"{self.subject} has no values. Choose another for {option(self.role)}."
            )
        if CODED not in cells.kinds:
            return Predictor(np.array(cells.ordered_numbers()), name)
        present = cells[cells.is_number]
        numbers, firsts = np.unique(present.numbers, return_index=True)
        codes = np.where(cells.is_number, np.searchsorted(numbers, cells.numbers), np.nan)
        return Predictor(codes, name, tuple(present[firsts].texts()), is_ordered=True)

    def _refuse_numbers_among_text(self) -> None:
        cells = self.annotation.cells
        if cells.is_number.any():
            text = cells.first_text()
            place = self.annotation.place(int(cells.is_text.argmax()))
            raise RankindepError(
                f"{self.subject} mixes numbers with text: {quote(text)} ({place}) is not a "
                f"number. {correct_or_call_missing(text)}"
            )

    def _as_moments(self, levels: list[str]) -> Predictor | None:
        """Take times of day, or dates. Return None for other words."""
        cells = self.annotation.cells
        name = self.annotation.name
        hours = parse_clock_times(levels)
        if hours:
            self.notes.append(f"{self.subject} was read as a time of day, in hours from midnight.")
            return Predictor(cells.look_up(levels, hours), name)
        seconds = parse_dates(levels, self.notes)
        if seconds:
            return Predictor(cells.look_up(levels, seconds), name, is_date=True)
        self._refuse_broken_dates(levels)
        return None

    def _refuse_broken_dates(self, levels: list[str]) -> None:
        """Two levels are two groups, whatever they are."""
        others = [level for level in levels if not looks_like_date(level)]
        if len(others) >= len(levels) / 2 or len(levels) == 2:
            return
        which = quote_some(levels, 3)
        if others:
            place = self.annotation.place(self.annotation.cells.texts().index(others[0]))
            which = f"{quote(others[0])} ({place})"
        raise RankindepError(
            f"{self.subject} looks like dates, but they are not all valid and of one form: "
            f"{which}. Write them as year-month-day, such as 2024-03-31."
        )

    def _with_doubtful_words(self, levels: list[str]) -> list[str]:
        """Add the words that could mean a missing value, where they more likely name a group."""
        cells = self.annotation.cells
        spelled = set(cells[cells.kinds == MISSING].distinct_texts()) - set(self.na)
        doubtful = sorted(spelled.intersection(MISSING_OR_LABEL))
        if len(levels) == 1:
            return doubtful + levels

        groups = [word for word in doubtful if word.lower() == "none"]
        gaps = [word for word in doubtful if word not in groups]
        if groups:
            self.notes.append(
                f"In {self.subject}, {quote_some(groups)} was read as a label. If it means a "
                f"missing value, give {option('na', groups[0])}."
            )
        if gaps:
            self.notes.append(
                f"In {self.subject}, {quote_some(gaps)} was read as missing. If it is a label, "
                "rename it."
            )
        return sorted(levels + groups)

    def _check_label(self, label: Predictor) -> None:
        levels = label.levels
        if self.role is Role.X and len(levels) == 1:
            raise RankindepError(
                f"{self.subject} has one label throughout ({quote_some(levels)}), so nothing can "
                f"depend on it. Choose another for {option('x')}."
            )
        rows = int(np.count_nonzero(~np.isnan(label.values)))
        if _are_too_many(len(levels), rows) and self.role is not Role.AVERAGE:
            way_out = "Name something that several rows share, such as their batch."
            if self.role is Role.X:
                way_out = (
                    "Code the labels as numbers, or if they are the observations' names and hold "
                    f"a number, give {option('x', NAMES)}."
                )
            raise RankindepError(
                f"{self.subject} has {len(levels):,} different labels in {rows:,} rows "
                f"({quote_some(levels)}), so it makes no groups to compare. {way_out}"
            )
        pair = twins(levels)
        if pair:
            self.notes.append(self._twins_note(label, pair))

    def _twins_note(self, label: Predictor, pair: tuple[str, str]) -> Note:
        """A rare spelling may be a slip. Common ones are meant, as the genotypes AA and aa are."""
        fewer, more = sorted((label.values == label.levels.index(each)).sum() for each in pair)
        both = f"In {self.subject}, {quote(pair[0])} and {quote(pair[1])}"
        if fewer <= min(_MOST_SLIPS, more / _ROWS_A_LABEL):
            return Ambiguity(f"{both} differ only in spelling. If they are one, spell them alike.")
        return Assumption(f"{both} were read as two groups.")


def _are_too_many(levels: int, rows: int) -> bool:
    return levels > max(2, _MOST_LEVELS_A_ROW * rows)
