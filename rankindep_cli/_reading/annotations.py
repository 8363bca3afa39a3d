"""What is written down about each observation, and its meaning as numbers, dates or a label."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.wording import Caution, Note, RankindepError, quote, quote_some
from .formats.columnar import from_columns
from .options import AVERAGE, BY, GIVEN, ReadOptions, X
from .table import buffers
from .table.cells import CODED, LABELLED, MISSING, NUMBER, PERIOD, TEXT, Cells, Declared, Table
from .table.dates import likely_seconds, looks_like_date, parse_clock_times, parse_dates
from .table.names import is_heading_of_subjects, twins
from .table.parsing import blank_missing_codes
from .table.spelling import MISSING_OR_LABEL

_PLAIN = ReadOptions(decimal=".")
_MOST_OWN_LABELS = 0.9
_MOST_LABELS = 12
_MOST_TRIED = 60
_FIRST_ROWS = 2000
_TIME = re.compile(r"date|year|month|day|time|period", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Annotation:
    """A cell for each observation. `place` says where the one at an index stands.

    `advice` ends any message that refuses it.
    """

    name: str
    cells: Cells
    place: Callable[[int], str]
    advice: str = ""
    declared: Declared | None = None

    def at(self, indices: Indices) -> "Annotation":
        return replace(self, cells=self.cells[indices], place=lambda k: self.place(indices[k]))


def from_column(table: Table, column: int, name: str, where: str = "") -> Annotation:
    cells, declared = table.cells[:, column], table.declared.get(column)
    return Annotation(name, cells, lambda row: table.place(row) + where, declared=declared)


def from_texts(texts: Sequence[str], name: str, options: ReadOptions = _PLAIN) -> Annotation:
    table = from_columns([name], [buffers.strings(texts)], len(texts), options)
    blank_missing_codes(table.cells, options.na_codes)
    return Annotation(name, table.cells[:, 0], lambda _: "in the header")


def _as_label(name: str, cells: Cells, levels: list[str]) -> Predictor:
    """Cells that hold none of the `levels` are missing."""
    return Predictor(cells.look_up(levels, np.arange(len(levels))), name, tuple(levels))


def to_predictor(
    annotation: Annotation, flag: str, na: tuple[str, ...], notes: list[Note]
) -> Predictor:
    """The annotation as x, as groups or as a covariate, whichever the flag asks for."""
    name, cells = annotation.name, annotation.cells
    subject = f"x ({quote(name)})" if flag == X else f"{flag} {quote(name)}"
    is_number, is_text = cells.kinds >= NUMBER, cells.kinds == TEXT
    if label := _declared_label(annotation, subject, flag, notes):
        return label
    if not is_text.any():
        if not is_number.any():
            raise RankindepError(f"{subject} has no values. Choose another {flag}.")
        if (cells.kinds == CODED).any():
            present = cells[is_number]
            numbers, firsts = np.unique(present.numbers, return_index=True)
            codes = np.where(is_number, np.searchsorted(numbers, cells.numbers), np.nan)
            return Predictor(codes, name, tuple(present[firsts].texts()), is_ordered=True)
        return Predictor(np.array(cells.ordered_numbers()), name)

    if is_number.any() and flag in (X, GIVEN):
        i = int(is_text.argmax())
        text = quote(cells.text(i))
        raise RankindepError(
            f"{subject} mixes numbers with text: {text} ({annotation.place(i)}) is not a "
            f"number. Correct it, or give --na {text} if it means a missing value."
        )
    levels = sorted(cells[is_text | is_number].distinct_texts())
    if flag in (X, GIVEN):
        if hours := parse_clock_times(levels):
            notes.append(f"{subject} was read as a time of day, in hours from midnight.")
            return Predictor(cells.look_up(levels, hours), name)
        if seconds := parse_dates(levels, notes):
            return Predictor(cells.look_up(levels, seconds), name, is_date=True)
        _refuse_broken_dates(annotation, subject, levels)
    spelled = set(cells[cells.kinds == MISSING].distinct_texts()) - set(na)
    levels = _with_none(levels, sorted(spelled & set(MISSING_OR_LABEL)), subject, flag, notes)
    label = _as_label(name, cells, levels)
    _check_label(label, subject, flag, notes)
    return label


def _declared_label(
    annotation: Annotation, subject: str, flag: str, notes: list[Note]
) -> Predictor | None:
    """Numbers that their source declares to be labels, unless nearly every row has its own.

    Stata does not say whether labelled codes have an order. As a covariate they are safe as labels.
    """
    cells, declared = annotation.cells, annotation.declared
    if not declared or declared.kind == PERIOD or (declared.kind == LABELLED and flag == X):
        return None
    present = cells[cells.kinds >= TEXT]
    if not (present.kinds >= NUMBER).any() or (present.kinds == CODED).any():
        return None
    number_of = dict(zip(present.texts(), np.nan_to_num(present.numbers, nan=np.inf), strict=True))
    if len(number_of) > max(2, _MOST_OWN_LABELS * len(present.kinds)):
        return None
    levels = sorted(number_of, key=lambda text: (number_of[text], text))
    label = _as_label(annotation.name, cells, levels)
    names = tuple(declared.labels.get(number_of[text], text) for text in levels)
    _check_label(label, subject, flag, notes)
    if flag in (X, GIVEN) and len(levels) > 2:
        notes.append(
            f"{subject} is declared as {declared.kind}, so its numbers are labels with no order."
            + " If they have one, give it with --levels." * (flag == X)
        )
    return replace(label, levels=names) if len(set(names)) == len(names) else label


def _with_none(
    levels: list[str], doubtful: list[str], subject: str, flag: str, notes: list[Note]
) -> list[str]:
    """Add the words that could mean a missing value, where they more likely name a group."""
    if len(levels) == 1:
        return doubtful + levels
    is_two_groups = flag in (X, BY) and len(levels) == 2
    groups = [word for word in doubtful if word.lower() == "none" and not is_two_groups]
    if groups:
        notes.append(
            f"In {subject}, {quote_some(groups)} was read as a label. If it means a missing "
            f"value, give --na {groups[0]}."
        )
    if gaps := [word for word in doubtful if word not in groups]:
        notes.append(
            f"In {subject}, {quote_some(gaps)} was read as missing. If it is a label, rename it."
        )
    return sorted(levels + groups)


def _refuse_broken_dates(annotation: Annotation, subject: str, levels: list[str]) -> None:
    if sum(map(looks_like_date, levels)) <= len(levels) / 2 or len(levels) == 2:
        return
    which = quote_some(levels, 3)
    if odd := next((level for level in levels if not looks_like_date(level)), None):
        which = f"{quote(odd)} ({annotation.place(annotation.cells.texts().index(odd))})"
    raise RankindepError(
        f"{subject} looks like dates, but they are not all valid and of one form: {which}. "
        "Write them as year-month-day, such as 2024-03-31."
    )


def _check_label(label: Predictor, subject: str, flag: str, notes: list[Note]) -> None:
    levels = label.levels
    if flag == X and len({level.lower() for level in levels}) == 1:
        raise RankindepError(
            f"{subject} has one label throughout ({quote_some(levels)}), so nothing can "
            "depend on it. Choose another --x."
        )
    rows = int((~np.isnan(label.values)).sum())
    if len(levels) > max(2, _MOST_OWN_LABELS * rows) and flag != AVERAGE:
        way_out = (
            "Code the labels as numbers, or if they are the observations' names and hold a "
            "number, give --x @names."
            if flag == X
            else "Name something that several rows share, such as their batch."
        )
        raise RankindepError(
            f"{subject} has {len(levels):,} different labels in {rows:,} rows "
            f"({quote_some(levels)}), so it makes no groups to compare. {way_out}"
        )
    if pair := twins(levels):
        text = f"In {subject}, {pair} were read as two groups. If they are one, spell them alike."
        notes.append(Caution(text))


def may_be_spare(heading: str) -> bool:
    """Whether a column of numbers is worth a look, though it is analysed."""
    return is_heading_of_subjects(heading) or _TIME.fullmatch(heading) is not None


def spare_labels(annotations: Iterable[Annotation]) -> tuple[Predictor, ...]:
    """For hints: the first dates, and a few labels in which rows repeat, subjects' first."""
    labels: list[Predictor] = []
    dates: list[Predictor] = []
    for annotation in islice(annotations, _MOST_TRIED):
        name, cells = annotation.name, annotation.cells
        is_text, is_number = cells.kinds == TEXT, cells.kinds >= NUMBER
        is_id = is_heading_of_subjects(name)
        most = len(is_text) * (0.8 if is_id else 0.5)
        if not is_text.any():
            numbers = np.where(is_number, cells.numbers, np.nan)
            distinct = np.unique(numbers[is_number])
            if not np.isfinite(distinct).all() or (distinct != np.round(distinct)).any():
                continue
            if is_number.all() and not is_id and (seconds := _as_dates(numbers, name)) is not None:
                dates.append(Predictor(seconds, name, is_date=True))
            elif 2 <= len(distinct) <= most and name != "@names":
                labels.append(Predictor(numbers, name, ("",), is_id=is_id))
        elif looks_like_date(cells.text(int(is_text.argmax()))):
            texts = [] if dates else cells[is_text].distinct_texts()
            if moments := likely_seconds(texts):
                dates.append(Predictor(cells.look_up(texts, moments), name, is_date=True))
        elif is_id or len(cells[:_FIRST_ROWS].distinct_texts()) < _FIRST_ROWS:
            levels = cells[is_text | is_number].distinct_texts()
            if 2 <= len(levels) <= most:
                labels.append(replace(_as_label(name, cells, sorted(levels)), is_id=is_id))
    labels.sort(key=lambda label: (not label.is_id, label.levels == ("",)))
    return (*labels[:_MOST_LABELS], *dates[:1])


def _as_dates(numbers: Floats, heading: str) -> Floats | None:
    """Seconds since 1970 of numbers such as 20210104 or 202101, or of years headed as such."""
    for scale in (10_000, 100, 1):
        years, rest = np.divmod(numbers.clip(0, 1e9).astype(np.int64), scale)
        months, days = np.divmod(rest * (10_000 // scale), 100)
        if not ((years >= 1800) & (years <= 2200)).all():
            continue
        if scale == 1:
            is_yearly = _TIME.fullmatch(heading) and 2 * len(np.unique(years)) > len(years)
            return (years - 1970) * 365.25 * 86_400 if is_yearly else None
        if ((months >= 1) & (months <= 12) & (days <= 31)).all():
            starts = ((years - 1970) * 12 + months - 1).astype("M8[M]").astype("M8[s]")
            return starts.astype(np.int64) + np.maximum(days - 1, 0) * 86_400.0
    return None
