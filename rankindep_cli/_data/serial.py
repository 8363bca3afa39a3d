"""Taking the rows as time series: what `--serial` does to a sample, and when it cannot."""

import numpy as np

from rankindep_cli._data.innovations import innovations, pasts
from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.sample import Sample
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import Caution

_STREAM = int.from_bytes(b"serial")
_LEAST_SERIES = 10


def take_innovations(sample: Sample, seed: int, *, keep_ties: bool) -> None:
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))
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
    sample.pasts = pasts(sample.values, bounds) if keep_ties else None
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


def _disorder_note(label: Predictor, sample: Sample) -> Caution | None:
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
