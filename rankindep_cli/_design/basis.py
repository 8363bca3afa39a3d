"""Covariates: the terms that stand for them, and the variables that they explain wholly."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.ranking import mid_ranks
from rankindep_cli._data.sample import Sample
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.wording import RankindepError, counted

ROWS_A_TERM = 4
_KNOTS = (0, -0.9, 0.9, -0.45, 0.45, -1.4, 1.4, -0.2, 0.2, -2, 2)  # In normal scores.
# From so many rows on, each covariate has at least this many terms for the mean and the spread.
_LEAST_TERMS = {0: (2, 1), 80: (3, 1), 150: (4, 3), 300: (5, 3), 1000: (7, 4)}


class Basis(NamedTuple):
    """`terms[term, row]` are orthonormal, and the simplest come first.

    A variable takes the `least` first ones for its mean and for its spread, and any more whose
    squared t-statistics pay their `price`. A term that two variables both lack shifts their z by
    the product of its two t-statistics over √n, so the price is low, and may grow only with √n.
    """

    terms: Floats
    least: tuple[int, int]
    price: float


def basis_of(sample: Sample, covariates: Sequence[Predictor]) -> Basis:
    if not covariates:
        return Basis(np.empty((0, sample.n)), (0, 0), np.inf)
    most, free = most_terms(sample), sample.n - len(sample.bounds) + 2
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


def most_terms(sample: Sample) -> int:
    """Return how many terms the rows bear for each covariate."""
    count, free = len(sample.covariates), sample.n - (len(sample.bounds) - 1)
    most = min(4 + len(_KNOTS), free // (ROWS_A_TERM * count))
    if most < min(2, max(len(np.unique(each.values)) - 1 for each in sample.covariates)):
        beyond = " beyond one for each group" * (len(sample.bounds) > 2)
        raise RankindepError(
            f"Allowing for {counted(count, 'covariate')} takes at least "
            f"{2 * ROWS_A_TERM * count + 1} rows{beyond}, and there are {free + 1:,}. Give fewer "
            "to --given, or use --within for a covariate with few values."
        )
    return most
