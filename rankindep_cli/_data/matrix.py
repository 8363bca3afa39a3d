"""The named numeric data of a `Study`, as they were read."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.wording import Note, number_text

# A number makes groups if at most this share of the rows are alone at their value.
_MOST_ALONE = 0.2
# A number with more values is a measurement, such as an age, even if they repeat.
_MOST_GROUPS = 15
_TIME = re.compile(
    r"(?:pseudo.?)?time(?:.?point)?(?:.\(?(?:s|min|h|hrs?|hours|days)\)?)?"
    r"|(?:minute|hour|day|week|month)s?|year|zt|dpt",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Matrix:
    """p variables by n observations.

    Only the order within a variable matters, so a variable whose values float64 cannot tell
    apart (very large integers) is held as numbers in the same order.

    Attributes:
        values: `[variable, row]`. NaN marks a missing cell, and infinities are ordinary extremes.
            Sparse input comes as a `Sparse`, which gives variables in float32 where that is exact.
        names: The variables' names.
        notes: What was assumed or left out in reading.
        is_sequenced: Whether it has most variables of a source in a format for sequencing counts.
        levels: For each category, by its name, the names of its values 0, 1, ...
    """

    values: Floats
    names: tuple[str, ...]
    notes: tuple[Note, ...] = ()
    is_sequenced: bool = False
    levels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def numbers(self) -> Self:
        """Return the matrix without its categories."""
        if not self.levels:
            return self
        kept = [j for j, name in enumerate(self.names) if name not in self.levels]
        names = tuple(self.names[j] for j in kept)
        return replace(self, values=self.values[kept], names=names, levels={})


@dataclass(frozen=True, eq=False)
class Predictor:
    """One annotation of the observations, such as x or their batch.

    Attributes:
        values: One for each row, and NaN where it is missing.
        name: What messages call it.
        levels: For a label, the names of the values 0, 1, 2, ... A number has none.
        is_date: Whether the values are seconds since 1970.
        is_year: Whether it is a label whose values are years.
        is_ordered: Whether the levels have an order of their own. If not, they are sorted by name.
        is_id: Whether its name is one that subjects go by.
        is_kind: Whether its name is one that kinds of thing go by, such as types of cell.
        is_derived: Whether it is a covariate that a step of the design made, and nobody named.
        period: Of a screen's x, the length of the cycle that is looked for, if one is.
    """

    values: Floats
    name: str
    levels: tuple[str, ...] = ()
    is_date: bool = False
    is_year: bool = False
    is_ordered: bool = False
    is_id: bool = False
    is_kind: bool = False
    is_derived: bool = False
    period: float | None = None

    @property
    def is_time(self) -> bool:
        """Whether it is a date, or a number that is named as times are."""
        return self.is_date or (not self.levels and _TIME.fullmatch(self.name.strip()) is not None)

    @property
    def is_grouping(self) -> bool:
        """Whether it is a label, or a number that nearly every row shares with another."""
        if self.levels:
            return True
        observed = self.values[~np.isnan(self.values)]
        if not len(observed):
            return False
        counts = np.unique(observed, return_counts=True)[1]
        return bool((counts == 1).sum() <= _MOST_ALONE * len(observed))

    @property
    def has_replicates(self) -> bool:
        """Whether it makes only a few groups, as the times of an experiment do."""
        return self.is_grouping and len(np.unique(self.values)) <= _MOST_GROUPS

    def texts(self, values: Iterable[float]) -> list[str]:
        """Write some of its values as a person would."""
        return [self._text(value) for value in values]

    def _text(self, value: float) -> str:
        if np.isnan(value) or (self.levels and value < 0):  # A gap may have been put lowest.
            return "missing"
        if self.levels:
            return self.levels[int(value)]
        if self.is_date:
            return str(np.datetime64(int(value), "s"))
        return number_text(value)


@dataclass(frozen=True)
class Column:
    """A column as its source has it.

    Attributes:
        name: Its heading.
        role: "variable", "observation", "names" or "left out".
        why: The reason for that role, in a few words.
    """

    name: str
    role: str
    why: str


@dataclass(frozen=True, eq=False)
class Source:
    """How a source was understood.

    Attributes:
        format: The kind of source, in words.
        is_turned: Whether its rows were taken for the variables.
        looks_turned: Whether it seems to have been read the wrong way round.
        observations: Their names, if they have any.
        columns: What became of each column.
    """

    format: str
    is_turned: bool
    looks_turned: bool
    observations: tuple[str, ...]
    columns: tuple[Column, ...]


@dataclass(frozen=True, eq=False)
class Study:
    """A matrix, and what else is known of the same observations.

    Attributes:
        matrix: The variables. It carries all the notes.
        x: What a screen tests them against, or what makes the two groups of a comparison.
        within: The annotations that were named as groups.
        given: Those that were named as covariates.
        against: A second table, whose variables are paired only with those of the first.
        labels: Label columns and dates that nothing asked for. They can show its design.
        average: The annotations that were named as the subjects.
        ids: If the observations' names were asked for, a label with a level for each.
        as_is: Whether the user asked that nothing be detected about it.
        named: The variables that the user asked for by their very names.
    """

    matrix: Matrix
    x: Predictor | None = None
    within: tuple[Predictor, ...] = ()
    given: tuple[Predictor, ...] = ()
    against: Matrix | None = None
    labels: tuple[Predictor, ...] = ()
    average: tuple[Predictor, ...] = ()
    ids: Predictor | None = None
    as_is: bool = False
    named: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        """Those of all the variables, by their places. A second table's follow the first's."""
        return self.matrix.names + (self.against.names if self.against else ())

    def place_of_category(self, name: str) -> int | None:
        is_category = any(each and name in each.levels for each in (self.matrix, self.against))
        return self.names.index(name) if is_category else None
