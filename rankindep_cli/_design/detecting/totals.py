"""The evidence that the rows' totals lie behind most variables, as in shares and in sequencing."""

from collections.abc import Iterator
from dataclasses import replace
from enum import Enum
from math import sqrt
from statistics import NormalDist

import numpy as np

from rankindep_cli._data.matrix import Matrix, Predictor, Study
from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.ranking import mid_ranks
from rankindep_cli._data.relative import LARGEST_TOTAL, TOTAL, is_closed, row_totals
from rankindep_cli._data.sparse import Sparse
from rankindep_cli._data.strata import crossed
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Assumption
from ..counts.finding import outside_a_whole
from ..counts.sizes import ENOUGH, FEWEST
from ..design import Design, Sign
from ..evidence import share_between, unit_length, unit_ranks
from .glimpse import OFTEN, Glimpse

_FEWEST_SHARES = 3  # Two variables with one total are a single variable, and plainly so.
_CANCELLING = 0.1  # The total of shares varies at most this much, beside that of unrelated parts.
_MOSTLY = 0.8  # The share of whole-numbered variables in a table of counts.

# Shares from which a few parts were removed still add up to nearly 1, or to nearly 100. These
# bound their totals as shares of that whole.
_WHOLES = (1, 100)
_LEAST_MEDIAN = 0.8
_LEAST_TOP_FIFTH = 0.91
_HIGHEST = 1.001

# Depths vary by at least this share of their mean. The items of a questionnaire, which score no
# higher than 10, rise together and have no depth, so their totals must vary far more.
_LEAST_SPREAD = 0.05
_LEAST_SPREAD_OF_SCORES = 0.35
_HIGHEST_SCORE = 10

# A typical count must go with the sum of the others by this correlation, and by this z over the
# root of the number of cells.
_LEAST_CORRELATION = 0.1
_LEAST_Z = 6
_MANY_COUNTS = 40  # Among fewer, which may be any measurements, three in four must.
_LEVEL = 0.05  # Of the test that x, or any variable of a second table, goes with the sizes.
_PLAIN_BEND = 2  # The z from which the sizes differ between stretches of x.
_SAME = 0.95  # An x that has this correlation with the totals is the total.


class Kind(Enum):
    """What a table holds. Each value is the evidence, as a sentence begins."""

    READS = "The file holds raw sequencing counts"
    SHARES = "The rows add up to one total"
    FEW_SHARES = "The variables add up to one total"
    MOST_SHARES = "The rows nearly add up to one total"
    COUNTS = "Most variables are whole numbers that rise with the rows' totals"
    AMOUNTS = "A row's total is a poor measure of its size"  # If that is a covariate.
    OTHER = ""


Kinds = tuple[Kind, Kind]  # Of the first table, and of the second.


def kinds_of(study: Study, glimpse: Glimpse) -> Kinds:
    """The glimpse has some of the study's variables."""
    if glimpse.design.relative or _x_is_the_total(study):
        return Kind.OTHER, Kind.OTHER
    first = _kind(study.matrix.numbers(), glimpse.study.matrix.numbers().values)
    if study.against is None or glimpse.study.against is None:
        return first, Kind.OTHER
    return first, _kind(study.against.numbers(), glimpse.study.against.numbers().values)


def certainly_relative(glimpse: Glimpse, kinds: Kinds) -> Glimpse | None:
    """Shares that are paired only with another table's variables are no more than a doubt."""
    is_alone = glimpse.study.against is None
    for kind in kinds:
        if kind is Kind.READS or (kind is Kind.SHARES and is_alone):
            return glimpse.under(as_relative(glimpse.design)).certain_by(_sign(kind))
    return None


def may_be_relative(glimpse: Glimpse, kinds: Kinds) -> bool:
    if glimpse.design.relative or set(kinds) <= {Kind.OTHER, Kind.FEW_SHARES}:
        return False
    if any(each.name == TOTAL for each in glimpse.design.covariates):
        return True
    tables = ~glimpse.is_opposite, glimpse.is_opposite
    return any(_misleads(*each, glimpse) for each in zip(kinds, tables, strict=True))


def as_relative(design: Design) -> Design:
    """Given the total too, the large variables would have to be negatively related."""
    covariates = tuple(each for each in design.covariates if each.name != TOTAL)
    return replace(design, relative=True, covariates=covariates)


def doubt(kinds: Kinds) -> Sign:
    return _sign(min(kinds, key=list(Kind).index))


def remarks(glimpse: Glimpse, kinds: Kinds) -> Iterator[Assumption]:
    if kinds[0] is Kind.FEW_SHARES and not glimpse.is_opposite.any():
        yield Assumption(
            f"{Kind.FEW_SHARES.value}, which itself relates them: when one rises, another falls."
        )


def _sign(kind: Kind) -> Sign:
    return Sign("relative", kind.value, option("relative", True))


def _x_is_the_total(study: Study) -> bool:
    if study.x is None or study.x.levels or len(np.unique(study.x.values)) <= ENOUGH:
        return False
    x, totals = unit_ranks(np.vstack([study.x.values, row_totals(study.matrix.numbers().values)]))
    return bool(x @ totals > _SAME)


def _kind(matrix: Matrix, some: Floats) -> Kind:
    """`some` are the table's variables, or a few of them."""
    is_whole_table = len(some) == len(matrix.names)
    p = int((~is_constant(some)).sum())
    if p < _FEWEST_SHARES or (some < 0).any() or np.isinf(some).any():
        return Kind.OTHER
    if not is_whole_table and not _least(matrix.values) >= 0:
        return Kind.OTHER
    totals = row_totals(matrix.values)
    if not (totals < LARGEST_TOTAL).all() or not totals.any():
        return Kind.OTHER
    some = np.nan_to_num(some)
    has_fractions = (some != some.round()).any(axis=1)
    if matrix.is_sequenced and p >= ENOUGH and not has_fractions.any():
        return Kind.READS
    if _are_shares(some, totals, is_whole_table=is_whole_table):
        return Kind.SHARES if p >= FEWEST else Kind.FEW_SHARES
    if p < ENOUGH:
        return Kind.AMOUNTS if p >= FEWEST else Kind.OTHER
    if _are_nearly_whole(totals):
        return Kind.MOST_SHARES
    if _is_a_rating_scale(some):
        return Kind.AMOUNTS
    least = _LEAST_SPREAD_OF_SCORES if some.max() <= _HIGHEST_SCORE else _LEAST_SPREAD
    are_counts = has_fractions.mean() <= 1 - _MOSTLY and totals.std() >= least * totals.mean()
    return Kind.COUNTS if are_counts else Kind.AMOUNTS


def _is_a_rating_scale(some: Floats) -> bool:
    """Most items reach the top of their scale. The highest count is reached by few variables."""
    tops = some.max(axis=1)
    return bool(1 < np.median(tops) == tops.max() <= _HIGHEST_SCORE)


def _least(values: Floats) -> float:
    if isinstance(values, Sparse):
        return min(np.fmin.reduce(block.data, initial=0) for block in values.blocks())
    return np.fmin.reduce(values, axis=None)


def _are_shares(some: Floats, totals: Floats, *, is_whole_table: bool) -> bool:
    """A few variables, such as an age, may stand beside the shares. Empty rows do not count."""
    if not is_whole_table:
        return is_closed(totals[totals > 0])
    parts = some[:, totals > 0]
    outside = outside_a_whole(parts)
    if outside is None:
        return False
    parts = parts[~outside]
    return bool(parts.sum(axis=0).var() < _CANCELLING**2 * parts.var(axis=1).sum())


def _are_nearly_whole(totals: Floats) -> bool:
    return any(
        totals.max() <= _HIGHEST * whole
        and np.median(totals) > _LEAST_MEDIAN * whole
        and np.quantile(totals, 0.8) > _LEAST_TOP_FIFTH * whole
        for whole in _WHOLES
    )


def _misleads(kind: Kind, in_table: Mask, glimpse: Glimpse) -> bool:
    """Counts must rise together. Anything that they are paired with must go with their sizes."""
    if kind not in (Kind.SHARES, Kind.MOST_SHARES, Kind.COUNTS):
        return False
    numbers = np.setdiff1d(np.flatnonzero(in_table), np.flatnonzero(glimpse.sample.is_category))
    seen = (glimpse.values[numbers] > 0).mean(axis=1)
    often_seen = numbers[seen >= min(OFTEN, np.sort(seen)[-ENOUGH:][0])]
    scores = glimpse.scores[often_seen]
    sizes = scores.sum(axis=0)
    if not in_table.all() and not _any_goes_with(glimpse.scores[~in_table], sizes, glimpse):
        return False
    return kind is not Kind.COUNTS or _rise_together(glimpse.values[often_seen], scores)


def _rise_together(counts: Floats, scores: Floats) -> bool:
    """Depth shows in a typical count, and no less in the larger half, which have less noise."""
    varies = scores.any(axis=1)
    if varies.sum() < FEWEST:
        return False
    with_the_others = (scores * unit_length(scores.sum(axis=0) - scores)).sum(axis=1)[varies]
    sums = np.nansum(counts[varies], axis=1)
    of_the_larger = with_the_others[sums >= np.median(sums)]
    share = 0.5 if len(scores) >= _MANY_COUNTS else 0.25
    typical = min(np.quantile(with_the_others, share), np.quantile(of_the_larger, share))
    return bool(typical >= max(_LEAST_CORRELATION, _LEAST_Z / sqrt(scores.size)))


def _any_goes_with(scores: Floats, sizes: Floats, glimpse: Glimpse) -> bool:
    """Tell whether any variable goes with the sizes, by Bonferroni's correction."""
    x = glimpse.sample.x
    if x is not None and x.levels:  # Its levels have no order.
        scores = unit_ranks(1.0 * (x.values == np.unique(x.values)[:, None]))
    elif x is not None and _bend_along(x, sizes, glimpse.sample.group_of_rows):
        return True
    correlations = scores @ unit_length(sizes[None])[0]
    z = NormalDist().inv_cdf(1 - _LEVEL / 2 / len(scores))
    return bool(np.abs(correlations).max() > z / sqrt(len(sizes)))


def _bend_along(x: Predictor, sizes: Floats, groups: Indices) -> bool:
    """Tell whether the sizes differ between stretches of x, or of its cycle, as a wave would."""
    along = x.values % x.period if x.period else x.values
    stretches = np.floor(sqrt(len(along)) * mid_ranks(along))
    return share_between(sizes[None], crossed(groups, stretches), groups).z > _PLAIN_BEND
