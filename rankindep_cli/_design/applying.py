"""`apply`: the steps that lead from a study and its design to the sample that is ranked."""

from dataclasses import replace

from rankindep_cli._data.matrix import Study
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import dense
from . import covariates, gaps, relative, seasons, serial, strata, subjects
from .dated import sort_by_date
from .design import Design
from .doubting import early_doubts
from .gaps import Missing
from .ordering import put_in_order
from .ties import Ties, refuse_ties


def apply(
    design: Design,
    study: Study,
    *,
    missing: Missing,
    ties: Ties,
    seed: int,
    keep_constant: bool = False,
    needs_x: bool = False,
    level: float | None = None,
    keep_columns: bool = False,
) -> Sample:
    """Return the sample that allows for the design, with its rows sorted by group.

    Otherwise its rows and variables are in an order of their own, unless the file's has a meaning.

    The covariates are checked and left in the sample, for the analysis to fit. A sample with
    fewer than two rows, or no variable in its first table, is returned as it is, for the analysis
    to refuse.

    Args:
        design: How the study's rows are not alike.
        study: The data as they were read. They are not changed.
        missing: What becomes of missing cells.
        ties: What becomes of equal values.
        seed: Decides how the ties of a coarse series are broken.
        keep_constant: Whether variables with nothing to compare stay, as a matrix needs.
        needs_x: Whether a row without x is dropped even where gaps get random ranks.
        level: Take only the rows in which `x_of(design, study)` has this value. That sample
            has no x.
        keep_columns: Whether the order of the variables has a meaning.
    """
    # Which rows and variables there are.
    sample = subjects.one_row_each(design, study, missing)
    if sample.covariates or design.serial or keep_constant or ties is Ties.ERROR:
        sample = replace(sample, values=dense(sample.values))
    sample = strata.number_groups(sample)
    if design.serial:
        sample = sort_by_date(sample)
    if design.season:  # Rows are counted off before any is dropped.
        sample = seasons.with_phases(sample, design.season)
    needs_x = needs_x or missing is not Missing.RANDOM or bool(design.strata) or design.serial
    sample = gaps.drop_unannotated(sample, missing, needs_x=needs_x, level=level)
    sample = gaps.apply_missing_mode(sample, missing, keep_constant=keep_constant)
    if ties is Ties.ERROR:
        refuse_ties(sample)
    if sample.n < 2 or not sample.first:
        return sample

    sample = strata.sort_by_group(sample)
    if design.subjects:
        sample = subjects.allow_for_row_counts(sample)
    if design.serial:
        sample = serial.drop_repeats(sample)
    sample = sample.with_notes(*(doubt.caution for doubt in early_doubts(design, sample)))
    sample = put_in_order(sample, keep_rows=design.serial, keep_variables=keep_columns)

    # What their values become. A step that changes values goes here.
    if design.relative:
        sample = relative.make_relative(sample, serial=design.serial)
    if design.serial:
        sample = serial.take_innovations(sample, seed, keep_ties=ties is not Ties.RANDOM)

    # What is left to compare.
    if design.season:
        sample = seasons.group_by_phase(sample)
    if sample.groups is not None:
        sample = strata.keep_comparable(sample)
    if sample.covariates and sample.names:
        sample = covariates.allow_for_covariates(sample, keep_constant=keep_constant)
    return sample
