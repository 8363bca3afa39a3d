"""The step that checks the covariates, and leaves out the variables that they explain wholly."""

from dataclasses import replace

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.ranking import chunks, mid_ranks
from rankindep_cli._data.relative import TOTAL
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import group_numbers, varies_within
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, counted, listed
from .basis import LINEAR_TERMS, ROWS_A_TERM, fewest_terms, free_rows

_TURNING = 0.1  # Noise turns at over half of its steps, and a smooth curve at fewer than this.
_MOSTLY_GAPS = 0.5  # With such a share missing, too few steps are seen to tell a curve.
_ROUNDING = 1e-9  # The share of its variance that a weighted sum may leave unexplained.


def bears_another(sample: Sample) -> bool:
    """Tell whether the rows are enough for one more covariate."""
    return _spare_rows(sample) >= ROWS_A_TERM * LINEAR_TERMS


def bears_derived(sample: Sample) -> bool:
    """Tell whether the rows are enough for any covariates that nobody named."""
    return _spare_rows(sample) >= 0 or not any(each.is_derived for each in sample.covariates)


def allow_for_covariates(sample: Sample, *, keep_constant: bool) -> Sample:
    """Refuse covariates that cannot serve, and leave out the variables that they explain wholly.

    Args:
        sample: A sample with covariates, whose rows are sorted by group.
        keep_constant: Whether such variables stay, as zeros.
    """
    sample = _without_constants(sample)
    named = [each for each in sample.covariates if not each.is_derived]
    _refuse_few_rows(sample)
    if not named:
        return sample

    names = listed([repr(each.name) for each in named])
    if sample.x is not None and _is_explained(sample.x.values[None], sample)[0]:
        raise RankindepError(
            f"x ({sample.x.name!r}) is wholly explained by {names}, so there is nothing left to "
            f"test. Take that out of {option('given')}, or choose another {option('x')}."
        )
    parts = [_is_explained(sample.values[part], sample) for part in chunks(sample.values)]
    is_explained = np.concatenate(parts) & ~is_constant(sample.values) & ~sample.is_unordered
    if keep_constant and is_explained.any():
        zeroed = np.where(is_explained[:, None], 0, sample.values)
        sample = replace(sample, values=zeroed).with_notes(
            f"{counted(int(is_explained.sum()), 'variable')} had nothing left beyond {names}."
        )
    else:
        sample = sample.leave_out(is_explained, f"wholly explained by {names}")
    return sample.with_notes(
        f"Allowed for the effects of {names} as measured. What a covariate's own error hides "
        "cannot be allowed for."
    )


def _spare_rows(sample: Sample) -> int:
    return sample.n - len(np.unique(sample.group_of_rows)) - 2 - _rows_needed(sample)


def _rows_needed(sample: Sample) -> int:
    return ROWS_A_TERM * sum(map(fewest_terms, sample.covariates))


def _refuse_few_rows(sample: Sample) -> None:
    if free_rows(sample) >= _rows_needed(sample):
        return
    beyond = " beyond one for each group" if len(sample.bounds) > 2 else ""
    raise RankindepError(
        f"Allowing for {counted(len(sample.covariates), 'covariate')} takes at least "
        f"{_rows_needed(sample) + 1} rows{beyond}, and there are {free_rows(sample) + 1:,}. Give "
        f"fewer to {option('given')}, or use {option('within')} for a covariate with few values."
    )


def _without_constants(sample: Sample) -> Sample:
    """Pass over a covariate that does not vary, unless the user can hardly have meant that."""
    named = [each for each in sample.covariates if not each.is_derived]
    constants = [each for each in named if not varies_within(each.values[None], sample.bounds)[0]]
    where = "in every row" if sample.groups is None else "in each group"
    for covariate in constants:
        if len(constants) == len(named) or covariate.name == TOTAL:
            raise _explains_nothing(covariate, where)
        sample = sample.with_notes(f"{covariate.name!r} has one value {where}, so needs no fit.")
    varying = tuple(each for each in sample.covariates if each not in constants)
    return replace(sample, covariates=varying)


def _explains_nothing(covariate: Predictor, where: str) -> RankindepError:
    message = (
        f"The covariate {covariate.name!r} has one value {where}, so it explains nothing. "
        f"Take it out of {option('given')}."
    )
    if covariate.name == TOTAL:
        message += f" For shares of a total, use {option('relative', True)}."
    return RankindepError(message)


def _is_explained(values: Floats, sample: Sample) -> Mask:
    """Tell which variables are a smooth function of one covariate, or a weighted sum of several."""
    groups = group_numbers(sample.bounds)
    ranks = mid_ranks(values)
    is_explained = np.zeros(len(values), bool)
    for covariate in sample.covariates:
        if not covariate.is_derived:
            is_explained |= _is_smooth_function(ranks, covariate.values, groups)
    if len(sample.covariates) > 1:
        covariates = np.array([each.values for each in sample.covariates])
        is_explained |= _is_weighted_sum(values, covariates)
    return is_explained


def _is_smooth_function(ranks: Floats, covariate: Floats, groups: Indices) -> Mask:
    """Tell which variables seldom turn along the covariate, and stay wherever it does.

    Args:
        ranks: `[variable, row]`, NaN at a gap.
        covariate: One value for each row.
        groups: Each row's group, in order. Each group may have a function of its own.
    """
    order = np.lexsort((covariate, groups))
    steps = np.sign(np.nan_to_num(np.diff(ranks[:, order])))
    steps[:, np.diff(groups) != 0] = 0

    last_move = np.maximum.accumulate((steps != 0) * np.arange(steps.shape[1]), axis=1)
    direction = np.take_along_axis(steps, last_move, axis=1)
    turns = (direction[:, :-1] * steps[:, 1:] < 0).sum(axis=1)
    is_smooth = turns <= _TURNING * abs(steps).sum(axis=1)

    rising = covariate[order]
    is_function = ~steps[:, rising[1:] == rising[:-1]].any(axis=1)
    is_seen = steps.any(axis=1) & (np.isnan(ranks).mean(axis=1) < _MOSTLY_GAPS)
    return is_seen & is_function & is_smooth


def _is_weighted_sum(values: Floats, covariates: Floats) -> Mask:
    """Tell which variables lie in the span of the covariates and a constant."""
    axes = np.linalg.qr(_centred_units(covariates).T)[0]
    explained = np.square(_centred_units(values) @ axes).sum(axis=1)
    return np.asarray(explained > 1 - _ROUNDING)


def _centred_units(values: Floats) -> Floats:
    """Centre each variable and give it length 1. One that has a gap or an infinity becomes 0."""
    with np.errstate(all="ignore"):
        centred = values - values.mean(axis=1, keepdims=True, dtype=np.float64)
        return np.nan_to_num(centred / np.linalg.norm(centred, axis=1, keepdims=True))
