"""Which of the labels among the covariates make strata, and which are added to the fit.

Comparing rows within each combination of labels assumes nothing. But a few labels make so many
combinations that rows are left alone, or nearly so.
"""

from dataclasses import replace

import numpy as np

from rankindep_cli._data.matrix import Predictor, Study
from rankindep_cli._data.strata import crossed
from rankindep_cli._runtime.arrays import Indices
from .visits import Subjects

_LEAST_ROWS = 3  # Labels are crossed if every combination has so many rows,
_LEAST_MEAN_ROWS = 10  # and they have so many on average.
_ROWS_A_LEVEL = 8  # A fit bears one added level for so many rows,
_MOST_LEVELS = 40  # and is quick with up to so many.
_SLIGHT = 0.25  # A row whose level is not known shifts a z by at most 1 / √n.


def labels_to_cross(study: Study) -> tuple[Predictor, ...]:
    """Return all the given labels if their groups are large, or else those with too many levels."""
    labels = [each for each in study.given if each.levels]
    if study.average:  # One that varies within a subject makes no groups of subjects.
        labels = list(filter(Subjects(study.average).is_steady, labels))
    if not labels or len(study.within) + len(labels) < 2:
        return tuple(labels)
    rows = _telling_rows(study)

    def sizes(*strata: Predictor) -> Indices:
        return np.bincount(crossed(rows * 0, *(each.values[rows] for each in strata)))

    of_all = sizes(*study.within, *labels)
    if not len(rows) or (of_all.min() >= _LEAST_ROWS and of_all.mean() >= _LEAST_MEAN_ROWS):
        return tuple(labels)
    room = min(len(rows) // _ROWS_A_LEVEL, _MOST_LEVELS)
    strata = list(study.within)
    for label in sorted(labels, key=lambda each: (len(sizes(each)), each.name)):
        room -= len(sizes(label)) - 1
        if room < 0:
            strata.append(label)
    # A label that splits none of those strata, as sex splits no subject, is allowed for by them.
    return tuple(each for each in labels if len(sizes(*strata, each)) == len(sizes(*strata)))


def with_rare_gaps_as_a_level(covariate: Predictor) -> Predictor:
    """Keep the few rows that lack an added label. They are too few to hide any of its effect."""
    is_gap = np.isnan(covariate.values)
    if not covariate.levels or is_gap.sum() > _SLIGHT * len(is_gap) ** 0.5:
        return covariate
    values = np.where(is_gap, len(covariate.levels), covariate.values)
    return replace(covariate, values=values, levels=(*covariate.levels, "missing"))


def _telling_rows(study: Study) -> Indices:
    """Return the rows that have every annotation, and of a subject's rows only the first."""
    annotations = [each.values for each in (*study.within, *study.given, *study.average)]
    rows = np.flatnonzero(~np.isnan(annotations).any(axis=0))
    if not study.average:
        return rows
    subjects = crossed(*(each.values[rows] for each in study.average))
    return rows[np.unique(subjects, return_index=True)[1]]
