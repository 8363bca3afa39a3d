"""The named numeric data: a `Study` as it was read."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.wording import Note, number_text

_MOST_ALONE = 0.2  # The share of rows that may be alone at their value, if it is to make groups.


@dataclass(frozen=True, eq=False)
class Matrix:
    """p variables by n observations.

    `values[j]` holds variable j. NaN marks a missing cell, and infinities are ordinary extremes.
    Only the order within a variable matters, so a variable whose values float64 cannot tell
    apart (very large integers) is held as numbers in the same order. Sparse input comes as a
    `Sparse`, which gives variables in float32 where that is exact.
    """

    values: Floats
    names: tuple[str, ...]
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, eq=False)
class Predictor:
    """One annotation of the observations, such as x or their batch, with NaN where it is missing.

    For a label, `levels` names the values 0, 1, 2, ... They are sorted by name, unless
    `is_ordered` says that they have an order of their own. `is_date` says that the values are
    seconds since 1970, `is_id` that its name is one of subjects, and `is_derived` that nobody named
    it as a covariate.
    """

    values: Floats
    name: str
    levels: tuple[str, ...] = ()
    is_date: bool = False
    is_ordered: bool = False
    is_id: bool = False
    is_derived: bool = False

    @property
    def is_grouping(self) -> bool:
        """Whether it is a label, or a number that nearly every row shares with another."""
        counts = np.unique(self.values[~np.isnan(self.values)], return_counts=True)[1]
        return bool(self.levels or (counts == 1).sum() <= _MOST_ALONE * counts.sum() > 0)

    def texts(self, values: Iterable[float]) -> list[str]:
        """Write some of its values as a person would."""

        def text(value: float) -> str:
            if np.isnan(value):
                return "missing"
            if self.levels:
                return self.levels[int(value)]
            return str(np.datetime64(int(value), "s")) if self.is_date else number_text(value)

        return list(map(text, values))


@dataclass(frozen=True)
class Column:
    """A column as its source has it. `role` is variable, observation, names or left out."""

    name: str
    role: str
    why: str


@dataclass(frozen=True, eq=False)
class Source:
    """How a source was understood. `observations` are their names, if they have any."""

    format: str
    is_turned: bool
    looks_turned: bool
    observations: tuple[str, ...]
    columns: tuple[Column, ...]


@dataclass(frozen=True, eq=False)
class Study:
    """A matrix and what else is known of the same observations. `matrix` carries all the notes.

    `labels` are label columns and dates that nothing asked for, from which hints can be made.
    `average` names the subjects.
    `ids`, if they were asked for, is a label with a level for each observation.
    """

    matrix: Matrix
    x: Predictor | None = None
    within: tuple[Predictor, ...] = ()
    given: tuple[Predictor, ...] = ()
    against: Matrix | None = None
    labels: tuple[Predictor, ...] = ()
    average: tuple[Predictor, ...] = ()
    ids: Predictor | None = None
