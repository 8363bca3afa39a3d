"""`apply`: the steps that lead from a study and its design to the sample that is ranked."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rankindep_cli._data.matrix import Study
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import dense
from . import alike, covariates, gaps, seasons, serial, strata, subjects
from .counts.relative import make_relative
from .counts.shares import as_shares
from .dated import sort_by_date
from .design import Design
from .gaps import Missing
from .ordering import put_in_order
from .ties import Ties, refuse_ties


class Handling(NamedTuple):
    """What an analysis wants done with any study.

    Attributes:
        missing: What becomes of missing cells.
        ties: What becomes of equal values.
        seed: Decides whatever is drawn.
        keep_constant: Whether variables with nothing to compare stay, as a matrix needs.
        needs_x: Whether a row without x is dropped even where gaps get random ranks.
        keep_columns: Whether the order of the variables has a meaning.
        needs_order: Whether any result could depend on the order of the rows or of the variables.
    """

    missing: Missing = Missing.PAIRWISE
    ties: Ties = Ties.AUTO
    seed: int = 0
    keep_constant: bool = False
    needs_x: bool = False
    keep_columns: bool = False
    needs_order: bool = True


def apply(design: Design, study: Study, handling: Handling) -> Sample:
    """Return the sample that allows for the design, with its rows sorted by group.

    Otherwise its rows and variables are in an order of their own, unless the file's has a meaning.

    The covariates are checked and left in the sample, for the analysis to fit. A sample with
    fewer than two rows, or no variable in its first table, is returned as it is, for the analysis
    to refuse. The study is not changed.
    """
    return _adjusted(design, _usable(design, study, handling), handling)


class Series(NamedTuple):
    """The same variables in the same order, with their pasts and without."""

    levels: Sample
    innovations: Sample


def apply_to_series(design: Design, study: Study, handling: Handling) -> Series:
    """As `apply` for a serial design, but also return the series as they were."""
    sample = _usable(design, study, handling)
    if not _has_data(sample):
        return Series(sample, sample)
    sample = _relative(design, sample)
    innovations = _comparable(design, _innovations(sample, handling), handling)
    levels = _comparable(design, sample, handling)
    innovations, levels = _with_same_variables(innovations, levels, "with nothing to compare")
    return Series(levels, innovations)


def apply_to_groups(
    design: Design, study: Study, handling: Handling, levels: tuple[float, float]
) -> alike.Pair:
    """As `apply`, for the rows in which `x_of(design, study)` has each of two values.

    The two samples are made alike first, and have the same variables in the same order, and no x.
    """
    first, second = (_usable(design, study, handling, level) for level in levels)
    groups = first, second
    if design.relative and all(map(_has_data, groups)):
        groups = alike.with_equal_depths(groups, handling.seed)
    reason = "that the other group cannot use"
    groups = _with_same_variables(*groups, reason)
    if all(map(_has_data, groups)) and not design.serial:
        groups = alike.with_equal_ties(groups)
    first, second = (_adjusted(design, sample, handling) for sample in groups)
    return _with_same_variables(first, second, reason)


def _usable(design: Design, study: Study, handling: Handling, level: float | None = None) -> Sample:
    """Settle which rows and variables there are, and their order."""
    missing = handling.missing
    sample = subjects.one_row_each(design, study, missing)
    if sample.covariates or design.serial or handling.keep_constant or handling.ties is Ties.ERROR:
        sample = replace(sample, values=dense(sample.values))
    sample = strata.number_groups(sample)
    if design.serial:
        sample = serial.with_times(sort_by_date(sample, ignores_dates=design.ignores_dates))
    if design.season:  # Rows are counted off before any is dropped.
        sample = seasons.with_phases(sample, design.season)
    needs_x = handling.needs_x or missing is not Missing.RANDOM or bool(design.adjustment)
    sample = gaps.drop_unannotated(sample, missing, needs_x=needs_x, level=level)
    if missing is Missing.PAIRWISE:
        sample = gaps.put_absent_lowest(sample)
    sample = gaps.apply_missing_mode(sample, missing, keep_constant=handling.keep_constant)
    if handling.ties is Ties.ERROR:
        refuse_ties(sample)
    if not _has_data(sample):
        return sample

    sample = strata.sort_by_group(sample)
    if design.subjects:
        sample = subjects.keep_bearable_covariates(sample)
    if design.serial:
        sample = serial.drop_repeats(sample)
    if not handling.needs_order:
        return sample
    return put_in_order(sample, keep_rows=design.serial, keep_variables=handling.keep_columns)


def _adjusted(design: Design, sample: Sample, handling: Handling) -> Sample:
    """Change the values, and keep what is then left to compare."""
    if not _has_data(sample):
        return sample
    sample = _relative(design, sample)
    if design.serial:
        sample = _innovations(serial.closed_up(sample), handling)
        sample = sample.with_notes(serial.same_time_note())
    return _comparable(design, sample, handling)


def _relative(design: Design, sample: Sample) -> Sample:
    if design.relative and not design.takes_shares:
        return make_relative(sample, serial=design.serial)
    if design.takes_shares and not design.subjects:  # Subjects are means of shares already.
        return as_shares(sample)
    return sample


def _innovations(sample: Sample, handling: Handling) -> Sample:
    keep_ties = handling.ties is not Ties.RANDOM
    return serial.take_innovations(sample, handling.seed, keep_ties=keep_ties)


def _comparable(design: Design, sample: Sample, handling: Handling) -> Sample:
    if design.season:
        sample = seasons.group_by_phase(sample)
    if sample.groups is not None:
        sample = strata.keep_comparable(sample)
    if sample.covariates and sample.names:
        sample = covariates.allow_for_covariates(sample, keep_constant=handling.keep_constant)
    return sample


def _has_data(sample: Sample) -> bool:
    return sample.n >= 2 and sample.first > 0


def _with_same_variables(first: Sample, second: Sample, reason: str) -> alike.Pair:
    shared = np.intersect1d(first.places, second.places)
    first = first.leave_out(~np.isin(first.places, shared), reason)
    second = second.leave_out(~np.isin(second.places, shared), reason)
    as_in_first = second.variables_as_read[np.argsort(first.variables_as_read)]
    return first, second.take_variables(as_in_first)
