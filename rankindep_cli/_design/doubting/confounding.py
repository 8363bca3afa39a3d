"""The cautions that a label, or the rows' sizes, lie behind most variables."""

from math import log, sqrt
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.ranking import chunks, mid_ranks
from rankindep_cli._data.relative import is_closed, row_totals
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import Sparse
from rankindep_cli._data.strata import crossed, less_group_means
from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.wording import Caution
from ..relative import FEWEST

_MOST_LOOKED_AT = 200
_MOST_ROWS = 4000
CLEAR = 3.5  # The z from which a sign of trouble is no chance.
_LEAST_SHARE = 0.015  # Of a typical variable's variance, for a label.
_MANY_SUBJECTS = 8
_LEAST_CORRELATION = 0.1  # Of a typical variable with the others.
# Of the totals, over their mean. The items of a questionnaire rise together, and have no depth.
_LEAST_SPREAD, _SPREAD_OF_SCORES, _HIGHEST_SCORE = 0.05, 0.35, 10
_LEAST_VARIABLES = 15
_OFTEN = 0.1
_FEW, _MUCH = 5, 0.1  # So many variables hold so much of the totals.


class LabelCaution(NamedTuple):
    caution: Caution
    label: Predictor


def is_harmful(inflation: float, sample: Sample) -> bool:
    """Tell whether z-scores with this variance would double the chance of a false finding."""
    p, first = len(sample.names), sample.first
    tests = p if sample.x else first * (p - first) or p * (p - 1) / 2
    return inflation > 1 and (1 - 1 / inflation) * log(20 * max(tests, 1)) >= log(2)


def unit_ranks(values: Floats) -> Floats:
    """Return mid-ranks, centred and of unit length, with 0 at a gap."""
    return _unit(np.nan_to_num(mid_ranks(values) - 0.5))


def overlap(scores: Floats) -> float:
    """Return the variance of a mean over these variables, over that of one. It is 1/p at best."""
    return float(np.mean(np.square(scores @ scores.T)))


def some_of(variables: NDArray) -> NDArray:
    return variables[:: -(-len(variables) // _MOST_LOOKED_AT)]


def label_note(sample: Sample) -> LabelCaution | None:
    """Propose --within or --average for the label that would mislead the analysis most.

    Rows that share a label count for less than they seem, by the design effect 1 + (m - 1) r r'
    for m rows a label, where r and r' are the shares of two variables that lie between labels.
    """
    labels = [each for each in sample.labels if each.levels and each.name]
    if not labels or len(sample.names) + bool(sample.x) < 2:
        return None
    rows = slice(None, None, -(-sample.n // _MOST_ROWS))
    scores = unit_ranks(_cells(sample.values, np.arange(sample.first), rows))
    others = sample.opposite
    others = unit_ranks(some_of(others)[:, rows]) if len(others) else scores
    groups = sample.group_of_rows
    found = []
    for label in labels:
        base, codes = groups[rows], crossed(groups, label.values)[rows]
        theirs, left = share_between(others, codes, base)[0], scores
        is_nested = bool(sample.x) and theirs > (1 - 1e-9 if sample.x and sample.x.levels else 0.9)
        if sample.x and is_nested:  # What x explains is the finding, and no sign of trouble.
            if (by_x := crossed(groups, sample.x.values)[rows]).max() < codes.max():
                base = by_x
            elif label.is_id:
                left = scores - scores @ others.T * others
            else:
                continue
        (share, z), sizes = share_between(left, codes, base), np.bincount(codes)
        inflation = 1 + (sizes @ sizes / sizes.sum() - 1) * share * max(theirs, 0)
        if z >= CLEAR and share >= _LEAST_SHARE and is_harmful(inflation, sample):
            found.append((is_nested, label.is_id, share, label, len(sizes)))
    if not found:
        return None
    is_nested, _, share, label, count = max(found, key=lambda each: each[:3])
    name = repr(label.name)
    if is_nested:
        text = (
            f"x is the same in the rows of each {name}, and those rows are alike, so they count "
            f"for far less than their number. If they come from one subject, add --average {name}."
        )
    else:
        text = (
            f"{name} explains about {share:.0%} of a typical variable, which alone can make them "
            f"look related. To compare only rows that are alike, add --within {name}."
        )
        if count >= _MANY_SUBJECTS and not (sample.x and sample.x.levels):
            text += f" To compare their means, add --average {name} instead."
    return LabelCaution(Caution(text), label)


def size_note(sample: Sample) -> Caution | None:
    """Propose --relative for shares, and for counts that rise together.

    In a screen x must go with the rows' sizes too, and with two tables a variable of the second.
    """
    first = sample.values if sample.split is None else sample.values[: sample.first]
    if len(first) < 3 or not _extreme(np.fmin, first) >= 0:
        return None
    rows = slice(None, None, -(-sample.n // _MOST_ROWS))
    totals = row_totals(first)[rows]
    are_shares = is_closed(totals) or any(
        0.8 * whole
        < np.median(totals)
        <= totals.max()
        <= 1.001 * whole
        < 1.1 * np.quantile(totals, 0.8)
        and len(first) >= _LEAST_VARIABLES
        for whole in (1, 100)
    )
    if not (are_shares or (len(first) >= _LEAST_VARIABLES and _vary_as_depths(first, totals))):
        return None
    seen = first.non_zeros if isinstance(first, Sparse) else (first > 0).sum(axis=1)
    seen = seen / sample.n  # A rare variable shows little of the depth.
    is_common = seen >= min(_OFTEN, np.sort(seen)[-_LEAST_VARIABLES:][0])
    scores = unit_ranks(_cells(first, np.flatnonzero(is_common), rows))
    sizes, n = scores.sum(axis=0), len(totals)
    others = sample.opposite
    if len(others):
        others = unit_ranks(some_of(others)[:, rows])
        bar = NormalDist().inv_cdf(1 - 0.025 / len(others)) / sqrt(n)
        if np.abs(others @ _unit(sizes[None])[0]).max() <= bar:
            return None
    if are_shares:
        advice = "Add --relative." if len(first) >= FEWEST else "So few cannot be tested fairly."
        return Caution(
            "The variables add up to the same total in each row, so when one rises the others must "
            f"fall, and that alone can make them look related. {advice}"
        )
    typical = np.median((scores * _unit(sizes - scores)).sum(axis=1))
    if typical < max(_LEAST_CORRELATION, 1.8 / sqrt(n)):
        return None
    return Caution(
        "Most variables rise with the observations' totals, which alone can make them look "
        "related. If the totals are only depth or size, as in sequencing, add --relative."
    )


def total_note(sample: Sample) -> Caution | None:
    """Warn of `@total` where it is largely made of a few variables."""
    if not any(each.name == "@total" for each in sample.covariates):
        return None
    with np.errstate(all="ignore"):
        sums = np.sort(np.nansum(np.abs(sample.values[: sample.first]), axis=1, dtype=np.float64))
        share = sums[-_FEW:].sum() / sums.sum()
    if not share >= _MUCH:
        return None
    return Caution(
        f"{min(_FEW, len(sums))} variables hold {share:.0%} of @total, and allowing for it makes "
        "such variables look related. For counts or shares, use --relative in its place."
    )


def _vary_as_depths(values: Floats, totals: Floats) -> bool:
    if not (np.isfinite(totals).all() and totals.max() < 1e150):
        return False
    are_scores = _extreme(np.fmax, values) <= _HIGHEST_SCORE
    return bool(
        totals.std() >= (_SPREAD_OF_SCORES if are_scores else _LEAST_SPREAD) * totals.mean()
    )


def _cells(values: Floats, variables: Indices, rows: slice) -> Floats:
    """Return some of these variables in these rows."""
    some = some_of(variables)
    return np.vstack([values[some[k]][:, rows].copy() for k in chunks(values, len(some))])


def _extreme(which: np.ufunc, values: Floats) -> float:
    if isinstance(values, Sparse):
        return which.reduce([which.reduce(block.data, initial=0) for block in values.blocks()])
    return which.reduce(values, axis=None)


def _unit(scores: Floats) -> Floats:
    return scores / np.maximum(np.linalg.norm(scores, axis=1, keepdims=True), 1e-9)


def share_between(scores: Floats, codes: Indices, base: Indices) -> tuple[float, float]:
    """Return the mean share that lies between the codes beyond the base and chance, and its z."""
    scores, coarser = _unit(less_group_means(scores, base)), len(np.unique(base))
    free, between = len(codes) - coarser, len(np.unique(codes)) - coarser
    if not 0 < between < free or not scores.any():
        return 0.0, 0.0
    scores, chance = scores[scores.any(axis=1)], between / free
    left = less_group_means(scores, codes)
    excess = 1 - float(np.square(left).sum(axis=1).mean()) - chance
    noise = 2 * chance * (1 - chance) / free * max(overlap(_unit(left)), 1 / len(scores))
    return excess / (1 - chance), excess / sqrt(noise)
