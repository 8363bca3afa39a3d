"""From a study as it was read to the sample that is ranked, and the cautions on its rows."""

import shlex
from typing import Any

import numpy as np

from rankindep_cli._data import autocorrelation, seasons, strata
from rankindep_cli._data.confounding import label_note, size_note, total_note
from rankindep_cli._data.covariates import allow_for_covariates, bears_another
from rankindep_cli._data.matrix import Predictor, Sample, Study
from rankindep_cli._data.missing import apply_missing_mode, require
from rankindep_cli._data.ranking import refuse_ties
from rankindep_cli._data.relative import FEWEST, make_relative
from rankindep_cli._data.serial import drop_repeats, take_innovations
from rankindep_cli._data.sparse import dense
from rankindep_cli._runtime.arrays import Ranks
from rankindep_cli._runtime.wording import Caution, listed
from .options import Options


def groupings(study: Study) -> list[Predictor]:
    """Return the annotations that make groups: a label among the covariates is one."""
    return [*study.within, *(each for each in study.given if each.levels)]


def covariates(study: Study) -> list[Predictor]:
    return [each for each in study.given if not (each.levels or each.is_derived)]


def conditions(study: Study, options: Options) -> dict[str, Any]:
    """Return the fields of a result that say what was asked, and how its rows were treated."""
    asked = {"alpha": options.alpha, "seed": options.seed, "control": options.control}
    return asked | _adjustments(study, options)


def _adjustments(study: Study, options: Options) -> dict[str, Any]:
    within, given = (tuple(each.name for each in f(study)) for f in (groupings, covariates))
    return {
        "within": within,
        "given": given,
        "serial": bool(options.serial),
        "relative": bool(options.relative),
        "average": study.averaged_by,
        "season": options.season,
    }


def prepare(
    study: Study,
    options: Options,
    *,
    keep_constant: bool = False,
    needs_x: bool = False,
    rows: Any = True,
) -> Sample:
    """Choose the rows and variables, sort the rows by group, and take any series' innovations.

    With `needs_x`, a row without x is dropped even under --missing random. `rows` is a mask.
    """
    sample, by = Sample.of(study), groupings(study)
    sample.adjustment = tuple(name for name, used in _adjustments(study, options).items() if used)
    missing, serial, seed = options.missing, options.serial, options.seed
    sample.covariates = [each for each in study.given if not each.levels]
    if sample.covariates or serial or keep_constant or options.ties == "error":
        sample.values = dense(sample.values)
    needed = [("the group", each) for each in by]
    needed += [("the covariate", each) for each in sample.covariates]
    if sample.x and (missing != "random" or needs_x or by or serial):
        needed.append(("x", sample.x))
    present = np.ones(sample.n, bool) & rows
    for role, annotation in needed:
        present &= require(sample, annotation, role, missing)
    if by:
        sample.groups = strata.crossed(*(np.nan_to_num(each.values) for each in by))
    if options.season:  # Before any row is dropped.
        sample.phases = seasons.phases(sample, options.season)
    if not present.all():
        sample.take_rows(present)
    apply_missing_mode(sample, missing, keep_constant=keep_constant)
    if options.ties == "error":
        refuse_ties(sample)
    if sample.n < 2 or not sample.names:
        return sample

    if sample.groups is not None:
        sample.take_rows(np.argsort(sample.groups, kind="stable"))
    if sample.covariates and sample.covariates[-1].is_derived:
        _keep_rows_averaged(sample)
    sample.notes += filter(None, [total_note(sample)])
    if serial:
        drop_repeats(sample)
    is_dated = any(each.is_date for each in sample.labels) and not sample.x
    if (serial or is_dated) and not options.season:
        sample.notes += filter(None, [seasons.season_note(sample, serial=serial)])
    if options.relative:
        make_relative(sample, serial=serial)
    if serial:
        take_innovations(sample, seed, keep_ties=options.ties != "random")
    names = [repr(each.name) for each in by]
    if sample.phases is not None:  # The spread has a season too.
        sample.groups = sample.group_of_rows * (sample.phases.max() + 1) + sample.phases
        sample.take_rows(np.argsort(sample.groups, kind="stable"))
        names.append("their place in the season")
    if names:
        strata.keep_comparable(sample, listed(names))
    if sample.covariates and sample.names:
        allow_for_covariates(sample, keep_constant=keep_constant)
    return sample


def _keep_rows_averaged(sample: Sample) -> None:
    """Allow for the numbers of rows averaged, unless the subjects are too few to show anything."""
    rows = sample.covariates.pop()
    if bears_another(sample):
        sample.covariates.append(rows)
        sample.notes.append("A mean of more rows varies less, and that was allowed for.")


def row_cautions(sample: Sample, ranks: Ranks | None, *, serial: bool) -> dict[Caution, str]:
    """Warn of rows that follow one another, or that a label or their totals set apart.

    Each caution comes with the flag that a `test` would take for it, or with ''.
    """
    found, by_label = {}, label_note(sample)
    if sample.x:
        drift = autocorrelation.drift_note(sample, serial=serial)
    else:
        drift = autocorrelation.serial_dependence_note(
            sample, autocorrelation.some_ranks(sample) if ranks is None else ranks, serial=serial
        )
    if drift and not (by_label and autocorrelation.is_explained_by(by_label.label, sample)):
        found[drift] = "--serial"
    if by_label and not serial:
        found[by_label.caution] = f"--within {shlex.quote(by_label.label.name)}"
    is_adjusted = serial or "relative" in sample.adjustment or "given" in sample.adjustment
    if not is_adjusted and (by_size := size_note(sample)):
        found[by_size] = "--relative" if sample.first >= FEWEST else ""
    return found
