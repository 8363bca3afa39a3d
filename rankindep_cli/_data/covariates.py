"""Covariates: the terms that stand for them, and the variables that they explain wholly."""

from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Mask
from rankindep_cli._runtime.wording import Caution, RankindepError, counted, listed
from . import strata
from .matrix import Predictor, Sample
from .missing import is_constant
from .ranking import chunks, mid_ranks

_ROWS_A_TERM = 4
_KNOTS = (0, -0.9, 0.9, -0.45, 0.45, -1.4, 1.4, -0.2, 0.2, -2, 2)  # In normal scores.
# From so many rows on, each covariate has at least this many terms for the mean and the spread.
_LEAST_TERMS = {0: (2, 1), 80: (3, 1), 150: (4, 3), 300: (5, 3), 1000: (7, 4)}
_TURNING = 0.1  # Noise turns at over half of its steps, and a smooth curve at fewer than this.


class Basis(NamedTuple):
    """`terms[term, row]` are orthonormal, and the simplest come first.

    A variable takes the `least` first ones for its mean and for its spread, and any more whose
    squared t-statistics pay their `price`. A term that two variables both lack shifts their z by
    the product of its two t-statistics over √n, so the price is low, and may grow only with √n.
    """

    terms: Floats
    least: tuple[int, int]
    price: float


def bears_another(sample: Sample) -> bool:
    """Tell whether the rows are enough for one more covariate."""
    groups = len(np.unique(sample.group_of_rows))
    return sample.n - groups - 2 >= 2 * _ROWS_A_TERM * (len(sample.covariates) + 1)


def allow_for_covariates(sample: Sample, *, keep_constant: bool) -> None:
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
    _most_terms(sample)
    if not named:
        return
    names = listed([repr(each.name) for each in named])
    if sample.x and _is_explained(sample.x.values[None], sample)[0]:
        raise RankindepError(
            f"x ({sample.x.name!r}) is wholly explained by {names}, so there is nothing left to "
            "test. Take that out of --given, or choose another --x."
        )
    parts = [_is_explained(sample.values[part], sample) for part in chunks(sample.values)]
    is_explained = np.concatenate(parts) & ~is_constant(sample.values)
    if keep_constant and is_explained.any():
        sample.values = np.where(is_explained[:, None], 0, sample.values)
        sample.notes.append(
            f"{counted(int(is_explained.sum()), 'variable')} had nothing left beyond {names}."
        )
    else:
        sample.leave_out(is_explained, f"wholly explained by {names}")
    sample.notes.append(
        Caution(
            f"These p-values are approximate: they allow for a smooth effect of {names} as "
            "measured, and what that misses can still make variables look related."
        )
    )


def basis_of(sample: Sample, covariates: list[Predictor]) -> Basis:
    if not covariates:
        return Basis(np.empty((0, sample.n)), (0, 0), np.inf)
    most, free = _most_terms(sample), sample.n - len(sample.bounds) + 2
    for_mean, for_spread = _LEAST_TERMS[max(rows for rows in _LEAST_TERMS if rows <= free)]
    each = np.array([terms_of(covariate.values) for covariate in covariates])
    kept, ends = np.empty((0, sample.n)), [0]
    for terms in each.swapaxes(0, 1)[:most]:
        for term in terms:
            term = term - kept.T @ (kept @ term) / sample.n
            if term.std() > 1e-4:
                kept = np.vstack([kept, term / term.std()])
        ends.append(len(kept))
    least = ends[min(for_mean, most)], ends[min(for_spread, most)]
    return Basis(kept, least, max(2 + 1 / len(each), 0.15 * np.sqrt(free)))


def terms_of(covariate: Floats) -> Floats:
    """Return standardised terms: the normal score, the winsorised value, and a cubic spline."""
    from scipy.special import ndtri

    scores = ndtri(mid_ranks(covariate))
    finite = np.nan_to_num(covariate / 8, posinf=0, neginf=0)
    finite = np.clip(covariate / 8, finite.min(), finite.max())
    low, middle, high = np.quantile(finite, [0.02, 0.5, 0.98])
    values = np.clip(finite - middle, 1.5 * (low - middle), 1.5 * (high - middle))
    values /= np.abs(values).max() or 1
    terms = np.array(
        [scores, values, scores**2, scores**3, *(abs(scores - k) ** 3 for k in _KNOTS)]
    )
    terms -= terms.mean(axis=1, keepdims=True)
    return terms / np.maximum(terms.std(axis=1, keepdims=True), 1e-9)


def _most_terms(sample: Sample) -> int:
    """Return how many terms the rows bear for each covariate."""
    count, free = len(sample.covariates), sample.n - (len(sample.bounds) - 1)
    most = min(4 + len(_KNOTS), free // (_ROWS_A_TERM * count))
    if most < min(2, max(len(np.unique(each.values)) - 1 for each in sample.covariates)):
        beyond = " beyond one for each group" * (len(sample.bounds) > 2)
        raise RankindepError(
            f"Allowing for {counted(count, 'covariate')} takes at least "
            f"{2 * _ROWS_A_TERM * count + 1} rows{beyond}, and there are {free + 1:,}. Give fewer "
            "to --given, or use --within for a covariate with few values."
        )
    return most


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
