"""From a study as it was read to the sample that is ranked."""

from dataclasses import replace
from typing import Any

import numpy as np

from rankindep_cli._analysis.options import Options
from rankindep_cli._data import strata
from rankindep_cli._data.covariates import allow_for_covariates
from rankindep_cli._data.matrix import Predictor, Study
from rankindep_cli._data.missing import apply_missing_mode, require
from rankindep_cli._data.ranking import refuse_ties
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.serial import take_innovations


def groupings(study: Study) -> list[Predictor]:
    """Return the annotations that make groups: a label among the covariates is one."""
    return [*study.within, *(each for each in study.given if each.levels)]


def covariates(study: Study) -> list[Predictor]:
    return [each for each in study.given if not each.levels]


def conditions(study: Study, options: Options) -> dict[str, Any]:
    """Return a result's `within`, `given` and `serial`."""
    within, given = (tuple(each.name for each in f(study)) for f in (groupings, covariates))
    return {"within": within, "given": given, "serial": bool(options.serial)}


def prepare(
    study: Study, options: Options, *, keep_constant: bool = False, needs_x: bool = False
) -> Sample:
    """Choose the rows and variables, sort the rows by group, and take any series' innovations.

    With `needs_x`, a row without x is dropped even under --missing random.
    """
    sample, by = Sample.of(study), groupings(study)
    missing, serial, seed = options.missing, options.serial, options.seed
    sample.covariates = covariates(study)
    needed = [("the group", each) for each in by]
    needed += [("the covariate", each) for each in sample.covariates]
    if sample.x and (missing != "random" or needs_x or by or serial):
        needed.append(("x", sample.x))
    present = np.ones(sample.n, bool)
    for role, annotation in needed:
        present &= require(sample, annotation, role, missing)
    if by:
        sample.groups = strata.crossed(
            [replace(each, values=np.nan_to_num(each.values)) for each in by]
        )
    if not present.all():
        sample.take_rows(present)
    apply_missing_mode(sample, missing, keep_constant=keep_constant)
    if options.ties == "error":
        refuse_ties(sample)
    if sample.n < 2 or not sample.names:
        return sample

    if sample.groups is not None:
        sample.take_rows(np.argsort(sample.groups, kind="stable"))
    if serial:
        take_innovations(sample, seed, keep_ties=options.ties != "random")
    if by:
        strata.keep_comparable(sample, [each.name for each in by])
    if sample.covariates and sample.names:
        allow_for_covariates(sample, keep_constant=keep_constant)
    return sample
