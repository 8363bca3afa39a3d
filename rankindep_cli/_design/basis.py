"""The terms that stand for covariates in a variable's fit.

They come in families: one for each number, each level of a label, and each interaction of two of
those. A variable takes the first few terms of a family, as many as its own data ask for.
"""

from collections.abc import Sequence
from itertools import combinations, product
from math import log, sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.ranking import mid_ranks
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import less_group_means
from rankindep_cli._runtime.arrays import Floats

ROWS_A_TERM = 4
LINEAR_TERMS = 2  # A number's normal score and its value.

# The spline's knots in normal scores, in the order in which they join the fit.
_KNOTS = (0, -0.9, 0.9, -0.45, 0.45, -1.4, 1.4, -0.2, 0.2, -2, 2)
_PRICE_A_ROOT_ROW = 0.15  # The shift of a pair's z that a term left out may cause.
_REDUNDANT = 1e-4  # A term is dropped if the earlier ones leave this much of its deviation.

# The terms of an interaction are products of these terms of its two sides.
_PRODUCTS = ((0, 0), (1, 1), (2, 0), (0, 2))
_MOST_PRODUCTS = 400  # Beyond so many in all, each interaction gets fewer.
_ROWS_FOR_A_SLOPE = 12  # A level with fewer rows has no slopes of its own,
_MOST_LEVELS = 20  # nor has any but so many of a label's commonest.

# A value is pulled in to `_REACH` times as far from the median as the quantile `_TAIL` lies, so
# that no outlier steers the fit.
_TAIL = 0.02
_REACH = 1.5


class TermCounts(NamedTuple):
    """How many terms a variable's mean follows, and how many its spread."""

    mean: int
    spread: int


# From so many rows on, a number has at least these terms.
_LEAST_TERMS = {
    0: TermCounts(mean=2, spread=1),
    80: TermCounts(mean=3, spread=1),
    150: TermCounts(mean=4, spread=3),
    300: TermCounts(mean=5, spread=3),
    1000: TermCounts(mean=7, spread=4),
}
_FEW_NUMBERS = 4  # More numbers share what so many would get, since a fit costs its terms squared.


class Family(NamedTuple):
    """Terms of which a variable takes the first few.

    Attributes:
        terms: `[term, row]`, each with the variance 1. The simplest come first.
        least: How many of them every variable takes.
        price: What the squared t-statistic of each further term must pay. A term that two
            variables both lack shifts their z by the product of its two t-statistics over √n, so
            the price is low, and may grow only with √n.
        covariate: The one that they stand for, or None for an interaction.
    """

    terms: Floats
    least: TermCounts
    price: float
    covariate: Predictor | None = None


def families_of(sample: Sample) -> list[Family]:
    """Return those of a sample's covariates, and of their interactions, also with its strata."""
    if not sample.covariates:
        return []
    price = max(2 + 1 / len(sample.covariates), _PRICE_A_ROOT_ROW * sqrt(free_rows(sample) + 1))
    of_a_number = _least_of_a_number(sample)
    families = []
    for covariate in sample.covariates:
        if covariate.levels:
            indicators = _indicators(covariate.values)[1:]
            least = TermCounts(mean=1, spread=0)
            families += [Family(each[None], least, price, covariate) for each in indicators]
        else:
            terms = _orthonormal(terms_of(covariate.values))
            families.append(Family(terms, of_a_number, price, covariate))
    families += _interactions(sample, price)
    return _beyond_the_least(families)


def terms_of(number: Floats) -> Floats:
    """Return standardised terms: the normal score, the winsorised value, and a cubic spline."""
    scores = ndtri(mid_ranks(number))
    spline = [scores**2, scores**3, *(abs(scores - knot) ** 3 for knot in _KNOTS)]
    return _standardised(np.array([scores, _winsorised(number), *spline]))


def linear_terms(numbers: Floats) -> Floats:
    """Return the first two `terms_of` each of `[variable, row]`. A gap gets the mean, 0."""
    terms = np.zeros((2, *numbers.shape))
    is_whole = ~np.isnan(numbers).any(axis=1)
    whole = numbers[is_whole]
    if len(whole):
        terms[:, is_whole] = _standardised(np.array([ndtri(mid_ranks(whole)), _winsorised(whole)]))
    for j in np.flatnonzero(~is_whole):
        has = ~np.isnan(numbers[j])
        terms[:, j, has] = terms_of(numbers[j, has])[:2]
    return terms


def fewest_terms(covariate: Predictor) -> int:
    """Count the terms that the rows must bear for a covariate."""
    contrasts = len(np.unique(covariate.values)) - 1
    return contrasts if covariate.levels else min(contrasts, LINEAR_TERMS)


def free_rows(sample: Sample) -> int:
    """Count the rows beyond one for each group's level."""
    return sample.n - (len(sample.bounds) - 1)


def _least_of_a_number(sample: Sample) -> TermCounts:
    numbers = max(sum(not each.levels for each in sample.covariates), 1)
    of_labels = sum(fewest_terms(each) for each in sample.covariates if each.levels)
    room = (free_rows(sample) // ROWS_A_TERM - of_labels) // numbers
    start = max(rows for rows in _LEAST_TERMS if rows <= free_rows(sample) + 1)
    share = min(_FEW_NUMBERS / numbers, 1)
    mean, spread = (min(int(count * share), room) for count in _LEAST_TERMS[start])
    return TermCounts(max(mean, 1), spread)


def _interactions(sample: Sample, price: float) -> list[Family]:
    """The more there are, the more of them would pay by chance, so the higher is their price."""
    named = [each for each in sample.covariates if not each.is_derived]
    sides = [_sides(each.values, is_label=bool(each.levels)) for each in named]
    of_strata = [_sides(each.values, is_label=True) for each in sample.strata]
    meetings = [*combinations(sides, 2), *product(of_strata, sides)]
    pairs = [pair for ones, others in meetings for pair in product(ones, others)]
    if not pairs:
        return []
    products = _PRODUCTS[: max(_MOST_PRODUCTS // len(pairs), 1)]
    price = max(price, 2 + 2 * log(len(pairs)))
    families = []
    for one, other in pairs:
        terms = np.array([one[i] * other[j] for i, j in products])
        terms = less_group_means(terms, sample.group_of_rows)
        families.append(Family(terms, TermCounts(mean=0, spread=0), price))
    return families


def _sides(values: Floats, *, is_label: bool) -> list[Floats]:
    """Return the first three terms of a number, or of each level that can have its own slopes."""
    if not is_label:
        return [terms_of(values)[:3]]
    indicators = _indicators(values, _MOST_LEVELS)
    if len(indicators) == 2:  # One level's slope is the other's too.
        indicators = indicators[1:]
    large = [each for each in indicators if (each > 0).sum() >= _ROWS_FOR_A_SLOPE]
    return [np.broadcast_to(each, (3, len(each))) for each in large]


def _indicators(label: Floats, most: int | None = None) -> list[Floats]:
    """Return a standardised indicator of each level, the commonest first."""
    levels, counts = np.unique(label, return_counts=True)
    by_size = levels[np.argsort(-counts, kind="stable")]
    return [_standardised(1.0 * (label == level)) for level in by_size[:most]]


def _beyond_the_least(families: Sequence[Family]) -> list[Family]:
    """Free each further term of all that every variable takes, so that it can be judged alone."""
    taken = _orthonormal(np.vstack([each.terms[: each.least.mean] for each in families]))
    result = []
    for family in families:
        least, further = np.split(family.terms, [family.least.mean])
        further = _orthonormal(further - further @ taken.T @ taken / taken.shape[1])
        result.append(family._replace(terms=np.vstack([least, further])))
    return [family for family in result if len(family.terms)]


def _orthonormal(terms: Floats) -> Floats:
    """Return what each term adds to those before it, standardised (Gram and Schmidt)."""
    n = terms.shape[1]
    kept = np.empty(terms.shape)
    count = 0
    for term in terms:
        new_part = term - kept[:count].T @ (kept[:count] @ term) / n
        if new_part.std() > _REDUNDANT:
            kept[count] = new_part / new_part.std()
            count += 1
    return kept[:count]


def _standardised(terms: Floats) -> Floats:
    centred = terms - terms.mean(axis=-1, keepdims=True)
    return centred / np.maximum(centred.std(axis=-1, keepdims=True), 1e-9)


def _winsorised(covariate: Floats) -> Floats:
    """Return the values less their median, with outliers pulled in, and at most 1 in size."""
    values = covariate / 8  # Exact, and no difference of two such values can overflow.
    finite = np.nan_to_num(values, posinf=0, neginf=0)
    values = np.clip(values, finite.min(-1, keepdims=True), finite.max(-1, keepdims=True))
    low, middle, high = np.quantile(values, [_TAIL, 0.5, 1 - _TAIL], axis=-1, keepdims=True)
    values = np.clip(values - middle, _REACH * (low - middle), _REACH * (high - middle))
    largest = np.abs(values).max(axis=-1, keepdims=True)
    return values / np.where(largest > 0, largest, 1)
