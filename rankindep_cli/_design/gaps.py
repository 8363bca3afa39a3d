"""The steps that decide which rows and variables can be used, under each mode of `missing`."""

from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import Sparse
from rankindep_cli._runtime.arrays import Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Assumption, RankindepError, counted, quote_some

_CONSTANT = "with the same value throughout"
_FEWEST_ABSENT = 3  # A smaller group may lack a variable by chance,
_SELDOM = 0.2  # and so may any group, if more than this share of the other rows do.


class Missing(StrEnum):
    """What becomes of missing cells. Each value is the user's word for it."""

    PAIRWISE = "pairwise"  # They stay, and each pair uses the rows that both have.
    RANDOM = "random"  # They stay, and get random ranks.
    LOWEST = "lowest"  # They are tied, below every observed value.
    DROP_ROWS = "drop-rows"
    DROP_COLUMNS = "drop-columns"
    ERROR = "error"


class _Needed(NamedTuple):
    """An annotation that every row must have, and what messages call its role."""

    role: str
    annotation: Predictor


def drop_unannotated(
    sample: Sample, missing: Missing, *, needs_x: bool, level: float | None
) -> Sample:
    """Drop the rows that lack their group or a covariate.

    Args:
        sample: The sample, with all its rows.
        missing: Under `ERROR`, such a row is refused.
        needs_x: Whether a row must have the sample's x too.
        level: If given, x makes groups. Only the rows of this one stay, and x goes.
    """
    needed = [_Needed("the group", each) for each in sample.strata]
    needed += [_Needed("the covariate", each) for each in sample.covariates]
    is_kept = np.ones(sample.n, bool)
    if sample.x is not None and level is not None:
        needed.insert(0, _Needed("the group", sample.x))
        is_kept = sample.x.values == level
        sample = replace(sample, x=None)
    elif sample.x is not None and needs_x:
        needed.append(_Needed("x", sample.x))

    for role, annotation in needed:
        what = f"{role} ({annotation.name!r})"
        is_present = _rows_with(annotation, what, missing)
        lost = sample.n - is_present.sum()
        if lost:
            note = f"Dropped {lost:,} of {sample.n:,} rows, where {what} is missing."
            sample = sample.with_notes(note)
        is_kept &= is_present
    return sample.take_rows(is_kept)


def apply_missing_mode(sample: Sample, missing: Missing, *, keep_constant: bool) -> Sample:
    """Leave out what cannot be used. Under `PAIRWISE` and `RANDOM` the gaps stay."""
    if isinstance(sample.values, Sparse):  # It has no gaps.
        return sample.leave_out(is_constant(sample.values), _CONSTANT)
    if missing is Missing.ERROR:
        _refuse_gaps(sample)
    if sample.n < 2:
        return sample

    if not keep_constant:
        is_empty = np.isnan(np.fmax.reduce(sample.values, axis=1))
        sample = sample.leave_out(is_empty, "with no values")
    if missing is Missing.LOWEST:
        sample = _put_gaps_lowest(sample)
    if not keep_constant:
        sample = sample.leave_out(is_constant(sample.values), _CONSTANT)
    if missing is Missing.DROP_COLUMNS:
        sample = sample.leave_out(sample.gap_counts() > 0, "with missing values")
    if missing is Missing.DROP_ROWS:
        sample = _drop_incomplete_rows(sample, keep_constant=keep_constant)
    return sample


def put_absent_lowest(sample: Sample) -> Sample:
    """Rank a variable lowest in a group of x that lacks it wholly, if other rows seldom do.

    Without its gaps it would have nothing to show of that group.
    """
    x = sample.x
    if x is None or isinstance(sample.values, Sparse):
        return sample
    with_gaps = np.flatnonzero(sample.gap_counts())
    if not len(with_gaps) or not (x.levels or x.has_replicates):
        return sample
    is_gap = np.isnan(sample.values[with_gaps])
    is_absent = np.zeros(is_gap.shape, bool)
    for level in np.unique(x.values):
        rows = x.values == level
        if rows.sum() >= _FEWEST_ABSENT:
            is_absent[:, rows] = is_gap[:, rows].all(axis=1, keepdims=True)
    other_rows = (~is_absent).sum(axis=1)
    is_absent &= ((is_gap & ~is_absent).sum(axis=1) < _SELDOM * other_rows)[:, None]
    if not is_absent.any():
        return sample

    values = np.maximum(sample.values, np.finfo(sample.values.dtype).min)
    values[with_gaps] = np.where(is_absent, -np.inf, values[with_gaps])
    names = quote_some([sample.names[j] for j in with_gaps[is_absent.any(axis=1)]], 3)
    note = Assumption(f"Ranked {names} lowest where a whole group has no value.")
    return replace(sample, values=values).with_notes(note)


def _rows_with(annotation: Predictor, what: str, missing: Missing) -> Mask:
    """Return the rows that have this annotation, which messages call `what`."""
    is_present = ~np.isnan(annotation.values)
    if not is_present.any():
        raise RankindepError(f"{what} has no values. Choose another.")
    if missing is Missing.ERROR and not is_present.all():
        raise RankindepError(
            f"{what} has no value in observation {is_present.argmin() + 1:,}. "
            f"Use {option('missing', 'auto')} to leave such observations out."
        )
    return is_present


def _refuse_gaps(sample: Sample) -> None:
    gaps = np.argwhere(np.isnan(sample.values))
    if len(gaps):
        variable, row = gaps[0]
        raise RankindepError(
            f"Variable {sample.names[variable]!r} has no value in observation {row + 1:,} "
            f"({counted(len(gaps), 'missing cell')} in all). "
            f"Use {option('missing', 'pairwise')}, lowest, drop-rows, drop-columns or random."
        )


def _put_gaps_lowest(sample: Sample) -> Sample:
    """Make every gap -inf, and lift any observed -inf just above that."""
    is_gap = np.isnan(sample.values)
    if not is_gap.any():
        return sample
    values = np.maximum(sample.values, np.finfo(sample.values.dtype).min)
    values[is_gap] = -np.inf
    return replace(sample, values=values).with_notes(
        f"Took {counted(int(is_gap.sum()), 'missing cell')} as below the detection limit: "
        "tied, and lower than every observed value."
    )


def _drop_incomplete_rows(sample: Sample, *, keep_constant: bool) -> Sample:
    """Drop the rows with a gap. A variable that this would make constant goes first."""
    is_complete = _complete_rows(sample)
    if 2 <= is_complete.sum() < sample.n and not keep_constant:
        is_flat = is_constant(sample.values[:, is_complete])
        sample = sample.leave_out(is_flat, "with the same value in every complete row")
        if sample.names:  # Their gaps cost no rows.
            is_complete = _complete_rows(sample)
    if is_complete.all():
        return sample
    left = is_complete.sum()
    return sample.take_rows(is_complete).with_notes(
        f"Dropped {sample.n - left:,} of {sample.n:,} rows for missing values, which leaves "
        f"{left:,}. That assumes that the gaps have nothing to do with the values, and can "
        f"otherwise invent pairs. {option('missing', 'pairwise')} keeps every row."
    )


def _complete_rows(sample: Sample) -> Mask:
    return np.asarray(~np.isnan(sample.values).any(axis=0))
