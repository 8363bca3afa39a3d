"""Taking the rows as time series: what `--serial` does to a sample, and when it cannot."""

import numpy as np

from rankindep_cli._data.innovations import innovations, pasts
from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.sample import Sample
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import Caution, counted

_STREAM = int.from_bytes(b"serial")
_LEAST_SERIES = 10
_STILL_BY_CHANCE = 0.2  # The share of the still rows that independent series could explain.
_FEW_REPEATS = 0.4  # With more, the dates are only coarser than the rows.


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
        if annotation.is_derived or (annotation is not sample.x and _is_time(annotation, sample)):
            return annotation
        values = innovations(annotation.values[None], bounds, sample.phases, rng)[0]
        return Predictor(values, annotation.name)

    if sample.x and not sample.x.levels and (sample.x.is_date or _is_time(sample.x, sample)):
        raise RankindepError(
            f"x ({sample.x.name!r}) is the time itself, and --serial takes out of every variable "
            "what follows from its past, trends and rhythms included. Leave out --serial."
        )
    sample.pasts = pasts(sample.values, bounds) if keep_ties else None
    sample.values = innovations(sample.values, bounds, sample.phases, rng)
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
            "goes unseen, and spells of turmoil that two series share can count as dependence."
        )
    )


def drop_repeats(sample: Sample) -> None:
    """A closed day repeats the one before in every series, and that they would have in common."""
    is_inside = np.ones(sample.n, bool)
    is_inside[sample.bounds[:-1]] = False
    has, before = ~np.isnan(sample.values), np.roll(sample.values, 1, axis=1)
    stays = (sample.values == before) | ~has
    is_still = stays.all(axis=0) & has.any(axis=0) & is_inside
    by_chance = stays[:, ~is_still].mean(axis=1).prod()  # Low counts often stay as they are.
    if is_still.any() and by_chance < _STILL_BY_CHANCE * is_still.mean():
        sample.notes.append(
            f"Dropped {counted(int(is_still.sum()), 'row')} that only repeated the one before in "
            "every series, as on days when a market is closed."
        )
        sample.take_rows(~is_still)
    for dates in [each.values for each in sample.labels if each.is_date]:
        is_replaced = np.append(np.diff(dates) == 0, False)
        is_replaced[sample.bounds[1:] - 1] = False
        if is_replaced.mean() >= _FEW_REPEATS:
            sample.notes.append(
                "Many rows share a date, and were taken as a series as they stand. If they are "
                "several series, give --within; if they are replicates, give --average the date."
            )
        elif is_replaced.any():
            count = counted(int(is_replaced.sum()), "row")
            sample.notes.append(f"Dropped {count} whose date is repeated in the next row.")
            sample.take_rows(~is_replaced)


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
