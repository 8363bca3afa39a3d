"""Whether a row that is called a mean, a total or the like is that of the other rows."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.silence import ignoring_warnings
from rankindep_cli._runtime.wording import number_text

# The other names of summaries can be a gene, a state or a person: MAX, SD, Min.
_PLAIN_NAME = re.compile(r"total|sum\b|mean|average|median|dev", re.IGNORECASE)

# How far a stated summary may be off, beside its rounding, as a share of its size.
_SLACK_IF_PLAINLY_NAMED = 0.01
_SLACK = 1e-6
_FEWEST_AGREEING = 3  # Fewer numbers may agree by chance.

# What it takes to call a last row the total, whatever its name.
_FEWEST_ROWS = 6
_FEWEST_TERMS = 4
_FEWEST_TOTALS = 2
_TOTALS_SEEN = 20


class _Summary(NamedTuple):
    """What a note calls it, the pattern of its names, and how to compute it for each column."""

    plural: str
    names: str
    compute: Callable[[Floats], Floats]

    def is_called(self, name: str) -> bool:
        pattern = rf"(?:(?:grand|overall|column|col|row)[ _]?)?(?:{self.names})\.?(?: ?\(.*\))?:?"
        return re.fullmatch(pattern, name, re.IGNORECASE) is not None


def _means(numbers: Floats) -> Floats:
    return np.nanmean(numbers, axis=0)


def _deviations(numbers: Floats) -> Floats:
    return np.nanstd(numbers, axis=0, ddof=1)


def _counts(numbers: Floats) -> Floats:
    return np.isfinite(numbers).sum(axis=0)


def _errors(numbers: Floats) -> Floats:
    return _deviations(numbers) / np.sqrt(_counts(numbers))


_TOTALS = _Summary("totals", r"totals?|sum|summe|gesamt|totale|all", partial(np.nansum, axis=0))
_SUMMARIES = (
    _TOTALS,
    _Summary("means", r"means?|averages?|avg|mittelwert|moyenne", _means),
    _Summary("medians", r"median", partial(np.nanmedian, axis=0)),
    _Summary("standard deviations", r"sd|std|st(an)?d?(ard)?\W*dev(iation)?", _deviations),
    _Summary("standard errors", r"sem?|st(an)?d?(ard)?\W*err(or)?", _errors),
    _Summary("least values", r"min(imum)?", partial(np.nanmin, axis=0)),
    _Summary("greatest values", r"max(imum)?", partial(np.nanmax, axis=0)),
    _Summary("counts", r"n|count", _counts),
)


def is_name_of_summary(name: str) -> bool:
    return any(summary.is_called(name) for summary in _SUMMARIES)


def is_plainly_a_summary(name: str) -> bool:
    """Whether the name of a summary could hardly be the name of anything else."""
    return _PLAIN_NAME.search(name) is not None


def find_summaries(
    numbers: Floats, rows: Indices, columns: Indices, names: dict[int, str]
) -> dict[int, str | None]:
    """Check the rows that are called a summary against the others.

    Args:
        numbers: The table's numbers.
        rows: The rows that are taken for data.
        columns: The columns in which to check.
        names: The names of the rows that may be summaries.

    Returns:
        For each row that is called a summary, what it holds, such as "means", or None if its
        numbers do not bear its name out.
    """
    called = {
        row: summary
        for row, name in names.items()
        for summary in _SUMMARIES
        if summary.is_called(name)
    }
    others = rows[~np.isin(rows, list(called))]
    if not called or len(others) < 2:
        return {}
    data = numbers[np.ix_(others, columns)]
    fewest_agreeing = 1 if len(called) > 1 else _FEWEST_AGREEING
    found = {}
    for row, summary in called.items():
        stated = numbers[row, columns]
        with ignoring_warnings():  # A column may be empty.
            if is_plainly_a_summary(names[row]):
                is_borne_out = _mostly_agrees(stated, summary, data)
            else:
                is_borne_out = _wholly_agrees(stated, summary.compute(data), fewest_agreeing)
        found[row] = summary.plural if is_borne_out else None
    return found


def _mostly_agrees(stated: Floats, summary: _Summary, data: Floats) -> bool:
    expected = summary.compute(data)
    scale = np.abs(expected)
    if summary is not _TOTALS:  # Far from zero, every row is within 1% of the mean.
        scale = np.minimum(scale, np.nanstd(data, axis=0))
    agrees = _agreement(stated, expected, _SLACK_IF_PLAINLY_NAMED * scale)
    return bool(agrees.sum() > len(agrees) / 2)


def _wholly_agrees(stated: Floats, expected: Floats, fewest: int) -> bool:
    agrees = _agreement(stated, expected, _SLACK * np.abs(expected))
    return bool(agrees.all() and np.count_nonzero(np.nan_to_num(stated)) >= fewest)


def _agreement(stated: Floats, expected: Floats, slack: Floats) -> Mask:
    """For each number that is stated, say whether it is the expected one, but for rounding."""
    decimals = np.array([len(number_text(value).partition(".")[2]) for value in stated])
    rounding = 0.5000001 * 10.0**-decimals
    agrees: Mask = np.abs(stated - expected) <= np.fmax(rounding, slack)
    return agrees[np.isfinite(stated)]


def is_sum_of_some(total: Floats, terms: Floats) -> bool:
    """Whether a column is, but for rounding, the sum or mean of some of these columns."""
    terms = terms[:, np.isfinite(terms).mean(axis=0) > 0.5]
    rows = np.isfinite(total) & np.isfinite(terms).all(axis=1)
    if terms.shape[1] < 2 or rows.sum() < terms.shape[1] + _FEWEST_ROWS:
        return False
    total = total[rows]
    terms = terms[rows]
    weights = np.linalg.lstsq(terms, total, rcond=None)[0]
    is_term = weights > weights.max() / 2
    sums = terms[:, is_term].sum(axis=1)
    slack = _SLACK_IF_PLAINLY_NAMED * total.std()
    return bool(is_term.sum() >= 2) and any(
        _agreement(total, expected, slack).all() for expected in (sums, sums / is_term.sum())
    )


def ends_in_totals(numbers: Floats, rows: Indices, columns: Indices) -> bool:
    """Whether the last row, whatever its name, is the sum of the others in every column."""
    last = rows[-1]
    columns = columns[np.isfinite(numbers[last, columns])][:_TOTALS_SEEN]
    if len(rows) < _FEWEST_ROWS or np.count_nonzero(numbers[last, columns]) < _FEWEST_TOTALS:
        return False
    true_sums = 0
    for j in columns:
        total = numbers[last, j]
        terms = numbers[rows[:-1], j]
        with np.errstate(all="ignore"):
            if not np.isclose(np.nansum(terms), total, rtol=_SLACK, atol=1e-9):
                return False
        if np.count_nonzero(terms > 0) >= _FEWEST_TERMS and not (terms >= total).any():
            true_sums += 1
    return true_sums >= _FEWEST_TOTALS
