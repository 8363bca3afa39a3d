"""The doubt that a label, such as a batch or a subject, lies behind most variables.

Rows that share a label count for less than they seem, by the design effect 1 + (m - 1) r r' for m
rows a label, where r and r' are the shares of two variables that lie between the labels.
"""

from dataclasses import dataclass

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import crossed
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Caution
from ..design import DesignOption
from ..evidence import CLEAR, is_harmful, share_between, some_cells, some_of, some_rows, unit_ranks
from .doubt import Doubt

_LEAST_SHARE = 0.015  # A label that explains less of a typical variable is not worth a word.
_MANY_SUBJECTS = 8  # Fewer levels are too few to compare their means.
# x is nested in a label that explains this share of it: all of a label, and most of a number.
_NESTED_LABEL = 1 - 1e-9
_NESTED_NUMBER = 0.9


@dataclass(frozen=True, eq=False)
class Suspect:
    """A label whose rows are alike enough to mislead the analysis.

    Attributes:
        label: The label.
        share: How much of a typical variable it explains.
        count: How many groups it makes.
        nests_x: Whether x is the same in the rows of each.
    """

    label: Predictor
    share: float
    count: int
    nests_x: bool


def most_misleading_label(sample: Sample) -> Suspect | None:
    """Return the worst suspect: one that nests x, or else an id, or else the strongest."""
    labels = [each for each in sample.labels if each.levels and each.name]
    if not labels or len(sample.names) + (sample.x is not None) < 2:
        return None
    rows = some_rows(sample)
    scores = unit_ranks(some_cells(sample.values, np.arange(sample.first), rows))
    opposite = sample.opposite
    others = unit_ranks(some_of(opposite)[:, rows]) if len(opposite) else scores
    judged = (_judge(label, scores, others, sample) for label in labels)
    return max(
        (suspect for suspect in judged if suspect is not None),
        key=lambda suspect: (suspect.nests_x, suspect.label.is_id, suspect.share),
        default=None,
    )


def label_doubt(suspect: Suspect, sample: Sample) -> Doubt:
    """Propose to average over the suspect if it nests x, and otherwise to compare within it."""
    name = suspect.label.name
    if suspect.nests_x:
        text = (
            f"x is the same in the rows of each {name!r}, and those rows are alike, so they count "
            "for far less than their number. If they come from one subject, add "
            f"{option('average', name)}."
        )
        return Doubt(Caution(text), DesignOption.AVERAGE, name)
    text = (
        f"{name!r} explains about {suspect.share:.0%} of a typical variable, which alone can make "
        f"them look related. To compare only rows that are alike, add {option('within', name)}."
    )
    x_has_mean = sample.x is None or not sample.x.levels
    if suspect.count >= _MANY_SUBJECTS and x_has_mean:
        text += f" To compare their means, add {option('average', name)} instead."
    return Doubt(Caution(text), DesignOption.WITHIN, name)


def _judge(label: Predictor, scores: Floats, others: Floats, sample: Sample) -> Suspect | None:
    """Return the label as a suspect if its design effect is both clear and harmful.

    Args:
        label: One of the sample's labels.
        scores: The `unit_ranks` of some of the first table's variables, in `some_rows`.
        others: Those of what they are tested against.
        sample: The sample. Differences between its groups are already allowed for.
    """
    rows = some_rows(sample)
    groups = sample.group_of_rows
    base = groups[rows]
    codes = crossed(groups, label.values)[rows]
    share_of_others = share_between(others, codes, base).share

    x = sample.x
    nests_x = x is not None and share_of_others > (_NESTED_LABEL if x.levels else _NESTED_NUMBER)
    if x is not None and nests_x:  # What x explains is the finding, and no sign of trouble.
        by_x = crossed(groups, x.values)[rows]
        if by_x.max() < codes.max():  # Several levels share each value of x.
            base = by_x
        elif label.is_id:  # Each subject has its own x, so only the trend along x can go.
            scores = scores - scores @ others.T * others
        else:  # The label is another name for x.
            return None

    between = share_between(scores, codes, base)
    sizes = np.bincount(codes)
    typical_size = sizes @ sizes / sizes.sum()
    inflation = 1 + (typical_size - 1) * between.share * max(share_of_others, 0)
    if between.z >= CLEAR and between.share >= _LEAST_SHARE and is_harmful(inflation, sample):
        return Suspect(label, between.share, len(sizes), nests_x)
    return None
