"""The terms that stand for covariates in a variable's fit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.ranking import mid_ranks
from rankindep_cli._data.sample import Sample
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, counted

_ROWS_A_TERM = 4
_LINEAR_TERMS = 2  # The normal score and the value, which every covariate gets.
ROWS_A_COVARIATE = _LINEAR_TERMS * _ROWS_A_TERM

# The spline's knots in normal scores, in the order in which they join the fit.
_KNOTS = (0, -0.9, 0.9, -0.45, 0.45, -1.4, 1.4, -0.2, 0.2, -2, 2)
_ALL_TERMS = _LINEAR_TERMS + 2 + len(_KNOTS)  # With the score's square and cube.
_PRICE_A_ROOT_ROW = 0.15  # The shift of a pair's z that a term left out may cause.
_REDUNDANT = 1e-4  # A term is dropped if the earlier ones leave this much of its deviation.

# A value is pulled in to `_REACH` times as far from the median as the quantile `_TAIL` lies, so
# that no outlier steers the fit.
_TAIL = 0.02
_REACH = 1.5


class TermCounts(NamedTuple):
    """How many terms a variable's mean follows, and how many its spread."""

    mean: int
    spread: int


# From so many rows on, each covariate has at least these terms.
_LEAST_TERMS = {
    0: TermCounts(mean=2, spread=1),
    80: TermCounts(mean=3, spread=1),
    150: TermCounts(mean=4, spread=3),
    300: TermCounts(mean=5, spread=3),
    1000: TermCounts(mean=7, spread=4),
}


class Basis(NamedTuple):
    """The terms of all the covariates, and the rule by which a variable chooses among them.

    Attributes:
        terms: `[term, row]`, orthonormal. The simplest come first.
        least: How many of them every variable takes.
        price: What the squared t-statistic of each further term must pay. A term that two
            variables both lack shifts their z by the product of its two t-statistics over √n, so
            the price is low, and may grow only with √n.
    """

    terms: Floats
    least: TermCounts
    price: float


def basis_of(sample: Sample, covariates: Sequence[Predictor]) -> Basis:
    """Return the basis for some of a sample's covariates.

    The first term of every covariate comes first, then the second of each, and so on.
    """
    if not covariates:
        return Basis(np.empty((0, sample.n)), TermCounts(0, 0), np.inf)
    most = most_terms(sample)
    candidates = np.array([terms_of(each.values) for each in covariates])
    kept = np.empty((0, sample.n))
    ends = [0]  # How many terms are kept once each covariate has offered 0, 1, 2, ...
    for turn in range(most):
        for term in candidates[:, turn]:
            new_part = term - kept.T @ (kept @ term) / sample.n
            if new_part.std() > _REDUNDANT:
                kept = np.vstack([kept, new_part / new_part.std()])
        ends.append(len(kept))

    rows = _free_rows(sample) + 1
    least = _LEAST_TERMS[max(start for start in _LEAST_TERMS if start <= rows)]
    return Basis(
        terms=kept,
        least=TermCounts(ends[min(least.mean, most)], ends[min(least.spread, most)]),
        price=max(2 + 1 / len(covariates), _PRICE_A_ROOT_ROW * np.sqrt(rows)),
    )


def terms_of(covariate: Floats) -> Floats:
    """Return standardised terms: the normal score, the winsorised value, and a cubic spline."""
    scores = ndtri(mid_ranks(covariate))
    spline = [scores**2, scores**3, *(abs(scores - knot) ** 3 for knot in _KNOTS)]
    terms = np.array([scores, _winsorised(covariate), *spline])
    terms -= terms.mean(axis=1, keepdims=True)
    return terms / np.maximum(terms.std(axis=1, keepdims=True), 1e-9)


def most_terms(sample: Sample) -> int:
    """Return how many terms the rows bear for each covariate. Refuse a sample with too few."""
    count = len(sample.covariates)
    free = _free_rows(sample)
    most = min(_ALL_TERMS, free // (_ROWS_A_TERM * count))
    distinct = max(len(np.unique(each.values)) for each in sample.covariates)
    if most < min(_LINEAR_TERMS, distinct - 1):  # A covariate with two values needs one term.
        beyond = " beyond one for each group" if len(sample.bounds) > 2 else ""
        raise RankindepError(
            f"Allowing for {counted(count, 'covariate')} takes at least "
            f"{ROWS_A_COVARIATE * count + 1} rows{beyond}, and there are {free + 1:,}. Give fewer "
            f"to {option('given')}, or use {option('within')} for a covariate with few values."
        )
    return most


def _free_rows(sample: Sample) -> int:
    """Count the rows beyond one for each group's level."""
    return sample.n - (len(sample.bounds) - 1)


def _winsorised(covariate: Floats) -> Floats:
    """Return the values less their median, with outliers pulled in, and at most 1 in size."""
    values = covariate / 8  # Exact, and no difference of two such values can overflow.
    finite = np.nan_to_num(values, posinf=0, neginf=0)
    values = np.clip(values, finite.min(), finite.max())
    low, middle, high = np.quantile(values, [_TAIL, 0.5, 1 - _TAIL])
    values = np.clip(values - middle, _REACH * (low - middle), _REACH * (high - middle))
    largest = np.abs(values).max()
    return values / largest if largest else values
