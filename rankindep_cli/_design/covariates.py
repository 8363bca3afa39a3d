"""Covariates: the terms that stand for them, and the variables that they explain wholly."""

from dataclasses import replace

import numpy as np

from rankindep_cli._data import strata
from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.ranking import chunks, mid_ranks
from rankindep_cli._data.sample import Sample
from rankindep_cli._runtime.arrays import Floats, Mask
from rankindep_cli._runtime.wording import Caution, RankindepError, counted, listed
from .basis import ROWS_A_TERM, most_terms

_TURNING = 0.1  # Noise turns at over half of its steps, and a smooth curve at fewer than this.


def bears_another(sample: Sample) -> bool:
    """Tell whether the rows are enough for one more covariate."""
    groups = len(np.unique(sample.group_of_rows))
    return sample.n - groups - 2 >= 2 * ROWS_A_TERM * (len(sample.covariates) + 1)


def allow_for_covariates(sample: Sample, *, keep_constant: bool) -> Sample:
    """Refuse covariates that cannot serve, and leave out the variables that they explain wholly."""
    named = [each for each in sample.covariates if not each.is_derived]
    for each in named:
        if not strata.varies_within(each.values[None], sample.bounds)[0]:
            where = "in each group" if sample.groups is not None else "in every row"
            advice = " For shares of a total, use --relative." * (each.name == "@total")
            raise RankindepError(
                f"The covariate {each.name!r} has one value {where}, so it explains nothing. "
                f"Take it out of --given.{advice}"
            )
    most_terms(sample)
    if not named:
        return sample
    names = listed([repr(each.name) for each in named])
    if sample.x and _is_explained(sample.x.values[None], sample)[0]:
        raise RankindepError(
            f"x ({sample.x.name!r}) is wholly explained by {names}, so there is nothing left to "
            "test. Take that out of --given, or choose another --x."
        )
    parts = [_is_explained(sample.values[part], sample) for part in chunks(sample.values)]
    is_explained = np.concatenate(parts) & ~is_constant(sample.values)
    if keep_constant and is_explained.any():
        sample = replace(sample, values=np.where(is_explained[:, None], 0, sample.values))
        sample = sample.with_notes(
            f"{counted(int(is_explained.sum()), 'variable')} had nothing left beyond {names}."
        )
    else:
        sample = sample.leave_out(is_explained, f"wholly explained by {names}")
    return sample.with_notes(
        Caution(
            f"These p-values are approximate: they allow for a smooth effect of {names} as "
            "measured, and what that misses can still make variables look related."
        )
    )


def _is_explained(values: Floats, sample: Sample) -> Mask:
    """Tell which variables are a smooth function of one covariate, or a weighted sum of several."""
    groups, ranks = strata.group_numbers(sample.bounds), mid_ranks(values)
    is_explained = np.zeros(len(values), bool)
    for covariate in (each.values for each in sample.covariates if not each.is_derived):
        order = np.lexsort((covariate, groups))
        steps = np.sign(np.nan_to_num(np.diff(ranks[:, order]))) * (np.diff(groups) == 0)
        last = np.maximum.accumulate((steps != 0) * np.arange(steps.shape[1]), axis=1)
        turns = (np.take_along_axis(steps, last, axis=1)[:, :-1] * steps[:, 1:] < 0).sum(axis=1)
        is_function = ~steps[:, covariate[order][1:] == covariate[order][:-1]].any(axis=1)
        is_seen = steps.any(axis=1) & (np.isnan(values).mean(axis=1) < 0.5)
        is_explained |= is_seen & is_function & (turns <= _TURNING * abs(steps).sum(axis=1))
    if len(sample.covariates) > 1:
        with np.errstate(all="ignore"):
            both = np.vstack([*(each.values for each in sample.covariates), values])
            both = both - both.mean(axis=1, keepdims=True)
            both = np.nan_to_num(both / np.linalg.norm(both, axis=1, keepdims=True))
        axes = np.linalg.qr(both[: -len(values)].T)[0]
        is_explained |= np.square(both[-len(values) :] @ axes).sum(axis=1) > 1 - 1e-9
    return is_explained
