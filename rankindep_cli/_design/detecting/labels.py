"""The evidence that rows which share a label, such as a subject or a site, are alike.

Such rows count for less than they seem, by the design effect 1 + (m - 1) r r' for m rows a label,
where r and r' are the shares of two variables that lie between the labels.
"""

from dataclasses import dataclass

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.numbering import order_of
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import crossed, less_group_means
from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import quote
from ..design import Sign
from ..evidence import unit_ranks
from ..serial import has_enough_rows
from ..visits import Subjects
from . import likeness, sorting
from .glimpse import Glimpse

MANY_VALUES = 10  # A label with fewer is a category, unless it is headed as an id.
_MOST_ROWS = 4000  # Of more, only some labels' rows are looked at.
_MOST_IN_ONE = 0.25  # A number with such a share of the rows at one value is a measurement.
_LEAST_OF_NUMBER = 0.2  # A number that explains less of two variables may be heaped, or bend.
_ROUGH = 0.5  # Neighbouring values of a label differ at least half as much as any two do.
_ALIAS = 0.5  # A label that explains more of x, but not all, is x by another name.
_STRETCHES = 0.9  # Of a number it must explain so much, as stretches of it do.
_SAME = 0.999  # An id is that only if it has a value for each of x's.


@dataclass(frozen=True, eq=False)
class Suspect:
    """A label whose rows are alike enough to mislead the analysis.

    Attributes:
        label: The label.
        share: How much of a typical variable it explains.
        nests_x: Whether a screen's x is the same in the rows of each.
    """

    label: Predictor
    share: float
    nests_x: bool


def averaged_for_x(glimpse: Glimpse) -> Glimpse | None:
    """Find a repeated id within which a screen's x is constant. Of several, take the coarsest."""
    sample = glimpse.sample
    if sample.x is None or glimpse.design.serial:
        return None
    ids = [each for each in sample.labels if each.is_id and _nests_x(each, sample)]
    if not ids:
        return None
    label = min(ids, key=_count)
    evidence = f"x is the same in all the rows of each {quote(label.name)}"
    sign = Sign("subjects", evidence, option("average", label.name))
    return glimpse.averaging(label).certain_by(sign)


def most_misleading(glimpse: Glimpse) -> Suspect | None:
    """Return the worst suspect: one that nests x, or else an id, or else the strongest."""
    labels = [each for each in glimpse.sample.labels if _is_worth_a_look(each, glimpse)]
    return max(
        filter(None, (_judge(label, glimpse) for label in labels)),
        key=lambda each: (each.nests_x, each.label.is_id, each.share),
        default=None,
    )


def ways_to_allow_for(suspect: Suspect | None, glimpse: Glimpse) -> list[Glimpse]:
    """A finding may lie within the subjects, or between their means."""
    if suspect is None:
        return []
    ways = []
    within = glimpse.within(suspect.label)
    if not suspect.nests_x and (not glimpse.design.serial or has_enough_rows(within.sample)):
        ways.append(within)
    if suspect.nests_x or (_count(suspect.label) >= MANY_VALUES and not glimpse.design.serial):
        ways.append(glimpse.averaging(suspect.label))
    return ways


def doubt(suspect: Suspect) -> Sign:
    name = suspect.label.name
    remedy = option("average", name)
    if not suspect.nests_x:
        remedy = f"{option('within', name)} or {remedy}"
    return Sign("subjects", f"Rows with the same {quote(name)} are alike", remedy)


def _count(label: Predictor) -> int:
    return len(np.unique(label.values[~np.isnan(label.values)]))


def _nests_x(label: Predictor, sample: Sample) -> bool:
    """Tell whether x is constant within a label that is more than a name for x's values.

    Many subjects may each have their own value of a number, such as their age.
    """
    x = sample.x
    if x is None or not 2 <= _count(label) < sample.n:
        return False
    is_finer = _count(label) > _count(x)
    is_each_ones_own = label.is_id and _count(label) >= MANY_VALUES and not x.levels
    return (is_finer or is_each_ones_own) and not Subjects((label,)).count_varying(x)


def _is_worth_a_look(label: Predictor, glimpse: Glimpse) -> bool:
    if not label.name or (glimpse.design.serial and (label.is_date or label.is_year)):
        return False
    if label.is_kind or (_count(label) < MANY_VALUES and not label.is_id):
        return False
    if label.levels:
        return True
    sizes = np.unique(label.values, return_counts=True)[1]
    n = len(label.values)
    is_spread = MANY_VALUES <= len(sizes) <= n / 2 and sizes.max() <= _MOST_IN_ONE * n
    if not (is_spread and label.is_grouping):
        return False
    # Fractions are measurements, which repeat by rounding, unless they stand in blocks.
    return not (np.floor(label.values) < label.values).any() or sorting.is_in_blocks(label.values)


def _judge(label: Predictor, glimpse: Glimpse) -> Suspect | None:
    """Return the label as a suspect if its design effect is both clear and harmful."""
    sample = glimpse.sample
    codes = crossed(sample.group_of_rows, label.values)
    rows = _some_rows(label, codes)
    if not len(rows):
        return None
    is_other = np.ones(len(glimpse.scores), bool)
    is_other[: len(sample.names)] = [name != label.name for name in sample.names]
    scores = glimpse.scores[is_other][:, rows]
    is_opposite = glimpse.is_opposite[is_other]
    nests_x = _nests_x(label, sample)
    if nests_x:
        scores = _beyond_x(scores, sample, rows)
    elif sample.x and _share_of_x(sample.x, codes, rows) > _least_for_an_alias(label, sample.x):
        return None

    groups = codes[rows]
    base = sample.group_of_rows[rows]
    if label.levels:
        alike = likeness.of_groups(scores, groups, base)
    else:
        alike = _beyond_a_curve(scores, groups, base)
    product = alike.of_worst_pair(is_opposite)
    if likeness.harm(likeness.design_effect(product, groups), glimpse.tests) <= likeness.SLIGHT:
        return None
    if not label.levels and product < _LEAST_OF_NUMBER**2:
        return None
    return Suspect(label, max(float(alike.effects.mean()), 0), nests_x)


def _least_for_an_alias(label: Predictor, x: Predictor) -> float:
    if label.is_id:
        return _SAME
    return _ALIAS if x.levels else _STRETCHES


def _some_rows(label: Predictor, codes: Indices) -> Indices:
    """Return rows that have the label. Of many, keep some values whole, or else some of each."""
    rows = np.flatnonzero(~np.isnan(label.values))
    step = len(rows) // _MOST_ROWS + 1
    if codes.max(initial=0) >= step * MANY_VALUES**2:
        return rows[codes[rows] % (2 * step) < 2]  # Neighbouring values stay together.
    return rows[order_of(codes[rows])[::step]]


def _share_of_x(x: Predictor, codes: Indices, rows: Indices) -> float:
    """Return how much of x, or of a typical one of its groups, lies between a label's values."""
    values = x.values[None, rows]
    if x.levels:
        values = 1.0 * (values == np.unique(values)[:, None])
    alike = likeness.of_groups(unit_ranks(values), codes[rows], np.zeros(len(rows), np.intp))
    return float(np.average(alike.effects, weights=values.var(axis=1) + 1e-12))


def _beyond_x(scores: Floats, sample: Sample, rows: Indices) -> Floats:
    """What x explains of the variables is the finding, and no sign of trouble. x is the last."""
    assert sample.x is not None
    ys = scores[:-1]
    x = scores[-1:]
    if sample.x.levels:
        return np.vstack([less_group_means(ys, crossed(sample.x.values[rows])), x])
    return np.vstack([ys - ys @ np.linalg.pinv(x) @ x, x])


def _beyond_a_curve(scores: Floats, groups: Indices, base: Indices) -> likeness.Likeness:
    """Variables may follow a number smoothly. It is a label if even neighbouring values differ."""
    alike = likeness.of_groups(scores, groups, base)
    couples = crossed(base, groups // 2)
    in_couples = likeness.of_groups(scores, groups, couples)
    share_in_couples = np.square(less_group_means(alike.scores, couples)).sum(axis=1)
    between_neighbours = 2 * in_couples.effects * share_in_couples
    effects = np.minimum(between_neighbours, alike.effects)
    effects[between_neighbours < _ROUGH * alike.effects] = 0
    return in_couples._replace(effects=effects, variances=4 * in_couples.variances)
