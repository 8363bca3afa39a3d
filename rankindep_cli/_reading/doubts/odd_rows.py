"""Rows that are no observations: a mean, a total, or a word among dates."""

import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Indices, Mask
from rankindep_cli._runtime.wording import Caution, Note, as_flag, number_text, quote
from ..table import buffers
from ..table.cells import NUMBER, TEXT, Origin, Table
from ..table.dates import looks_like_date
from ..table.labels import Labels
from ..table.names import left_out


def _deviation(numbers: np.ndarray, axis: int) -> Any:
    return np.nanstd(numbers, axis=axis, ddof=1)


def _count(numbers: np.ndarray, axis: int) -> Any:
    return np.isfinite(numbers).sum(axis=axis)


def _error(numbers: np.ndarray, axis: int) -> Any:
    return _deviation(numbers, axis) / np.sqrt(_count(numbers, axis))


_SUMMARIES: dict[str, tuple[str, Callable[..., Any]]] = {
    "totals": (r"totals?|sum|summe|gesamt|totale|all", np.nansum),
    "means": (r"means?|averages?|avg|mittelwert|moyenne", np.nanmean),
    "medians": (r"median", np.nanmedian),
    "standard deviations": (r"sd|std|st(an)?d?(ard)?\W*dev(iation)?", _deviation),
    "standard errors": (r"sem?|st(an)?d?(ard)?\W*err(or)?", _error),
    "least values": (r"min(imum)?", np.nanmin),
    "greatest values": (r"max(imum)?", np.nanmax),
    "counts": (r"n|count", _count),
}
_SUMMARY_NAME = re.compile(
    r"(?:(?:grand|overall|column|col|row)[ _]?)?(?:"
    + "|".join(f"(?P<g{k}>{words})" for k, (words, _) in enumerate(_SUMMARIES.values()))
    + r")\.?(?: ?\(.*\))?:?",
    re.IGNORECASE,
)
# The others can be a gene, a state or a person.
_PLAINLY_A_SUMMARY = re.compile(r"total|sum\b|mean|average|median|dev", re.IGNORECASE)
_UNASSIGNED_READS = re.compile(r"__[a-z_A-Z]+|N_(unmapped|multimapping|noFeature|ambiguous)")
# A year, a quarter, or a month or day written in digits alone, such as 199001.
_PERIOD = re.compile(r"(1[89]|20)\d\d([-:]?Q[1-4]|M?[01]\d([0-3]\d)?)?")
_EDGE = 8
_COLUMNS_CHECKED = 200


def set_aside_odd_rows(
    table: Table, labels: Labels, in_rows: Mask, in_columns: Mask, transpose: bool
) -> list[Note]:
    """Clear the flags of what certainly is no data, and return notes, also on the doubtful."""
    cells = table.cells
    rows, columns = np.flatnonzero(in_rows), np.flatnonzero(in_columns)
    columns = columns[:_COLUMNS_CHECKED]
    for _ in ("top", "bottom"):  # Drop the rows at that end which hold no number.
        filled = (k for k, i in enumerate(rows) if (cells.kinds[i, columns] >= NUMBER).any())
        rows = rows[next(filled, len(rows)) :][::-1]
    if len(rows) < 3:
        return []
    naming = labels.naming_column
    edges = _edges(rows)
    names = dict(zip(edges, cells[np.array(edges), naming].texts(), strict=True))
    notes: list[Note] = []
    doubts: dict[int, Caution] = {}

    def leave_out(row: int, reason: str) -> None:
        in_rows[row] = False
        name = f" ({quote(names[row])})" if cells.kinds[row, naming] == TEXT else ""
        notes.append(f"Left out {table.place(row)}{name}, {reason}.")

    checked = columns[columns != naming]
    for row, what in _summaries(cells.numbers, rows, checked, names).items():
        if what:
            leave_out(row, f"which holds the {what} of the other rows")
        elif _PLAINLY_A_SUMMARY.search(names[row]) and not (transpose and names[row].isupper()):
            doubts[row] = _doubt(table, row, names[row], "looks like a summary of the other rows")
    last = int(rows[-1])
    if table.origin is Origin.FILE and in_rows[last] and _is_bare_total(table, rows, checked):
        leave_out(last, "which holds the totals of the other rows")
    unassigned = [i for i, name in names.items() if _UNASSIGNED_READS.fullmatch(name)]
    are_at_the_ends = all(_is_in_run(i, rows, unassigned) for i in unassigned)
    if 0 < len(unassigned) < len(names) and are_at_the_ends:
        in_rows[unassigned] = False
        why = " of reads that were assigned to no gene"
        notes += left_out([names[i] for i in unassigned], "row", why)
    words = _words_among_dates(table, naming, rows[in_rows[rows]])
    for row in words:
        is_plain_word = row in names and not any(map(str.isdigit, names[row]))
        if is_plain_word and _is_in_run(row, rows[in_rows[rows]], words):
            doubts.pop(row, None)
            leave_out(row, "since the other rows are dated")
        else:
            doubts[row] = _doubt(table, row, cells.text(row, naming), "stands among dates")
    return [*notes, *doubts.values()]


def set_aside_summary_columns(
    table: Table, labels: Labels, in_rows: Mask, in_columns: Mask, transpose: bool
) -> list[Note]:
    """A column of totals is no sample. As a variable it may be meant, and gets a caution."""
    columns = np.flatnonzero(in_columns)
    names = {j: table.headers[j] for j in _edges(columns)}
    if len(columns) < 3 or not any(map(_SUMMARY_NAME.fullmatch, names.values())):
        return []
    rows = np.flatnonzero(in_rows)[:_COLUMNS_CHECKED]
    columns = columns[(table.cells.kinds[np.ix_(rows, columns)] >= NUMBER).any(axis=0)]
    names = {j: name for j, name in names.items() if j in columns}
    notes: list[Note] = []
    for j, what in _summaries(table.cells.numbers.T, columns, rows, names).items():
        name = labels.columns[j]
        holds = f"holds the {what} of the others"
        if what and transpose:
            in_columns[j] = False
            notes.append(f"Left out the column {quote(name)}, which {holds}.")
        elif what:
            way_out = f"To leave it out, give {as_flag('--exclude', name)}."
            text = f"The column {quote(name)} {holds}, so it depends on them in any case."
            notes.append(Caution(f"{text} {way_out}"))
    return notes


def _edges(lines: Indices) -> list[int]:
    return sorted({*lines[:_EDGE].tolist(), *lines[-_EDGE:].tolist()})


def _is_in_run(row: int, rows: Indices, odd: list[int]) -> bool:
    """Whether only odd rows lie between this one and the top or the bottom."""
    return bool(np.isin(rows[rows < row], odd).all() or np.isin(rows[rows > row], odd).all())


def _summaries(
    numbers: np.ndarray, rows: Indices, columns: Indices, names: dict[int, str]
) -> dict[int, str]:
    """The rows called a summary, each with what it is if its numbers bear that out, else ''."""
    matches = {i: match for i, name in names.items() if (match := _SUMMARY_NAME.fullmatch(name))}
    others = rows[~np.isin(rows, list(matches))]
    if not matches or len(others) < 2:
        return {}
    data = numbers[np.ix_(others, columns)]
    found = {}
    for row, match in matches.items():
        k = next(k for k in range(len(_SUMMARIES)) if match[f"g{k}"])
        what, (_, summarise) = list(_SUMMARIES.items())[k]
        with warnings.catch_warnings(action="ignore"):  # A column may be empty.
            expected = summarise(data, axis=0)
            if _PLAINLY_A_SUMMARY.search(match[0]):
                scale = np.abs(expected)
                scale = scale if what == "totals" else np.minimum(scale, np.nanstd(data, axis=0))
                agrees = _agreement(numbers[row, columns], expected, scale / 100)
                is_borne_out = agrees.sum() > len(agrees) / 2
            else:
                agrees = _agreement(numbers[row, columns], expected, np.abs(expected) / 1e6)
                evidence = np.count_nonzero(np.nan_to_num(numbers[row, columns]))
                is_borne_out = agrees.all() and evidence >= (1 if len(matches) > 1 else 3)
        found[row] = what if is_borne_out else ""
    return found


def _agreement(stated: np.ndarray, expected: np.ndarray, slack: np.ndarray) -> Mask:
    """For each number that is stated, whether it is the expected one, but for rounding."""
    decimals = np.array([len(number_text(value).partition(".")[2]) for value in stated])
    agrees: Mask = np.abs(stated - expected) <= np.fmax(0.5000001 * 10.0**-decimals, slack)
    return agrees[np.isfinite(stated)]


def _is_bare_total(table: Table, rows: Indices, columns: Indices) -> bool:
    """Whether the last row, whatever its name, is the sum of the others in every column."""
    numbers = table.cells.numbers
    columns = columns[np.isfinite(numbers[rows[-1], columns])][:20]
    stated = numbers[rows[-1], columns]
    if len(rows) < 6 or np.count_nonzero(stated) < 2:
        return False
    beyond = 0
    for total, j in zip(stated, columns, strict=True):
        above = numbers[rows[:-1], j]
        with np.errstate(all="ignore"):
            if not np.isclose(np.nansum(above), total, rtol=1e-6, atol=1e-9):
                return False
        beyond += bool(np.count_nonzero(above > 0) >= 4 and not (above >= total).any())
    return beyond >= 2


def _words_among_dates(table: Table, column: int, rows: Indices) -> list[int]:
    """The few rows that have a word where all the others have a date or a year of their own."""
    cells = table.cells[rows, column]
    is_text = cells.kinds == TEXT
    if len(rows) < 5 or not is_text.any():
        return []
    sample = cells[np.unique(np.linspace(0, len(rows) - 1, 25).astype(int))].texts()
    dates = {text for text in sample if looks_like_date(text) or _PERIOD.fullmatch(text)}
    if len(dates) < max(4, 0.6 * len(sample)):
        return []
    texts = buffers.take(cells.words, cells.word_at[is_text])
    words = rows[is_text][buffers.matches(texts, r"\D*\pL\D*")]
    edges = [(i, table.cells.text(i, column)) for i in _edges(rows)]
    undated = [
        i for i, text in edges if not looks_like_date(text) and re.search(r"[^\W\d]{3}", text)
    ]
    found = np.union1d(words, np.array(undated, np.intp))
    return found.tolist() if len(found) <= min(_EDGE, len(rows) / 3) else []


def _doubt(table: Table, row: int, name: str, sign: str) -> Caution:
    return Caution(
        f"{quote(name)} ({table.place(row)}) {sign}, but was read as data. If it is none, give "
        f"{as_flag('--exclude', name)}."
    )
