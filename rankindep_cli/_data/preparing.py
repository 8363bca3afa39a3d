"""From a study as it was read to the sample that is ranked."""

from dataclasses import replace

import numpy as np

from rankindep_cli._data import strata
from rankindep_cli._data.matrix import Predictor, Study
from rankindep_cli._data.missing import apply_missing_mode, is_constant, require
from rankindep_cli._data.ranking import refuse_ties
from rankindep_cli._data.sample import Sample
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Caution, listed

_STREAM = int.from_bytes(b"serial")
_LEAST_SERIES = 10


def groupings(study: Study) -> list[Predictor]:
    """Return the annotations that make groups: a label among the covariates is one."""
    return [*study.within, *(each for each in study.given if each.levels)]


def covariates(study: Study) -> list[Predictor]:
    return [each for each in study.given if not each.levels]


def prepare(
    study: Study,
    resources: Resources,
    *,
    ties: str,
    missing: str,
    serial: bool,
    seed: int,
    adjusts_x: bool = False,
    needs_x: bool = False,
) -> Sample:
    """Choose the rows and variables, sort the rows by group, and adjust the values as asked.

    With `adjusts_x`, x is adjusted for the covariates too. With `needs_x`, a row without x is
    dropped even under --missing random.
    """
    sample, by = Sample.of(study), groupings(study)
    sample.covariates = covariates(study)
    needed = [("the group", each) for each in by] + [
        ("the covariate", each) for each in sample.covariates
    ]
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
    apply_missing_mode(sample, missing)
    if ties == "error":
        refuse_ties(sample)
    if sample.n < 2 or not sample.names:
        return sample

    if sample.groups is not None:
        sample.take_rows(np.argsort(sample.groups, kind="stable"))
    if serial:
        _take_innovations(
            sample, np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))
        )
    if by:
        strata.keep_comparable(sample, [each.name for each in by])
    if sample.covariates:
        _adjust(sample, seed, resources, adjusts_x)
    return sample


def _take_innovations(sample: Sample, rng: np.random.Generator) -> None:
    from rankindep_cli._data.innovations import innovations

    bounds = sample.bounds
    if sample.n < _LEAST_SERIES or np.diff(bounds).max() < 4:
        raise RankindepError(
            f"--serial needs at least {_LEAST_SERIES} rows, and 4 in a series, to learn how a "
            "value follows the one before. Leave out --serial, or use coarser groups."
        )
    sample.notes += filter(None, (_disorder_note(each, sample) for each in sample.labels))

    def of(annotation: Predictor) -> Predictor:
        if annotation.levels or 2 * len(np.unique(annotation.values)) <= sample.n / len(bounds[1:]):
            return annotation  # A treatment or a season has no innovations.
        if annotation is not sample.x and _is_time(annotation, sample):
            return annotation
        return Predictor(innovations(annotation.values[None], bounds, rng)[0], annotation.name)

    if sample.x and not sample.x.levels and (sample.x.is_date or _is_time(sample.x, sample)):
        raise RankindepError(
            f"x ({sample.x.name!r}) is the time itself, and --serial takes out of every variable "
            "what follows from its past, trends and rhythms included. Leave out --serial."
        )
    sample.values = innovations(sample.values, bounds, rng)
    sample.x, sample.covariates = sample.x and of(sample.x), list(map(of, sample.covariates))
    keep = np.ones(sample.n, bool)
    keep[bounds[:-1]] = False
    for each in filter(None, [sample.x, *sample.covariates]):
        keep &= ~np.isnan(each.values)
    sample.take_rows(keep)
    sample.leave_out(is_constant(sample.values), "with no changes from row to row to compare")
    sample.notes.append(
        Caution(
            "--serial asks whether the series move together at the same time: it tests each one's "
            "innovations, the part of a value that its own past does not predict. A lead or lag "
            "goes unseen, and a season that two series share can still count as dependence."
        )
    )


def _is_time(annotation: Predictor, sample: Sample) -> bool:
    """Whether it only rises, or only falls, down the rows of each series."""
    steps = np.delete(np.diff(annotation.values), sample.bounds[1:-1] - 1)
    return len(np.unique(annotation.values)) > 2 and not ((steps > 0).any() and (steps < 0).any())


def _disorder_note(label: Predictor, sample: Sample) -> str | None:
    steps = np.diff(label.values)
    steps[sample.bounds[1:-1] - 1] = 0
    if not label.is_date or not (steps < 0).any():
        return None
    how = "out of order" if (steps > 0).any() else "in falling order"
    return Caution(
        f"The rows are dated{f' by {label.name!r}' * bool(label.name)}, and the dates are {how}. "
        "--serial took the rows as they stand. Sort them, oldest first, or give --within if the "
        "file holds several series."
    )


def _adjust(sample: Sample, seed: int, resources: Resources, adjusts_x: bool) -> None:
    from rankindep_cli._data.covariates import adjusted

    for each in sample.covariates:
        if not strata.varies_within(each.values[None], sample.bounds)[0]:
            where = "in each group" if sample.groups is not None else "in every row"
            raise RankindepError(
                f"The covariate {each.name!r} has one value {where}, so it explains nothing. "
                "Take it out of --given."
            )
    sample.values = adjusted(sample.values, sample, seed, resources)
    if sample.x and adjusts_x:
        x = adjusted(sample.x.values[None], sample, seed + 1, resources)[0]
        sample.x = replace(sample.x, values=x)
    names = listed([repr(each.name) for each in sample.covariates])
    sample.notes.append(
        Caution(
            f"This is about dependence beyond what {names} can explain by a smooth curve. No such "
            "test is exact, so the p-values are approximate, and vary a little with --seed."
        )
    )
