"""The named numeric data: a `Study` as it was read, and the `Sample` of it that is analysed."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask
from rankindep_cli._runtime.wording import Note, counted, number_text, quote_some
from .sparse import Lazy, dense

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
    `average` names the subjects, until their rows have been `averaged_by` them.
    `ids`, if they were asked for, is a label with a level for each observation.
    """

    matrix: Matrix
    x: Predictor | None = None
    within: tuple[Predictor, ...] = ()
    given: tuple[Predictor, ...] = ()
    against: Matrix | None = None
    labels: tuple[Predictor, ...] = ()
    average: tuple[Predictor, ...] = ()
    averaged_by: tuple[str, ...] = ()
    ids: Predictor | None = None


@dataclass(frozen=True, eq=False)
class Scaling:
    """What `--relative` knows of each variable, by its place. The sizes are the last covariate.

    Attributes:
        is_free: `[level or spread, place]`, whether that needs no fit to the sizes.
        slopes: For those that the sizes were taken from, one over their standard deviation in logs.
        error: The variance of the log sizes' error.
    """

    is_free: Mask
    slopes: Floats
    error: float


@dataclass(eq=False)
class Sample:
    """It is narrowed in place, step by step, and each step adds its note.

    Attributes:
        values: `[variable, row]`, NaN at a gap, or a `Lazy`. A second table follows the first.
        places: Each variable's position before any was left out.
        split: The position at which the second table began, or None without one.
        rows_read: The number of rows before any was dropped.
        groups: Each row's group, from 0. Only rows of one group are compared.
        covariates: What the variables are to be adjusted for.
        labels: Annotations that nothing asked for.
        pasts: If any series is coarse, `[variable, :, row]`: its own value, and then the terms of
            its past. A fine series has zeros.
        phases: Each row's place in the season.
        adjustment: The options that say how the rows are not alike.
    """

    values: Floats
    names: tuple[str, ...]
    notes: list[Note]
    places: Indices
    split: int | None
    rows_read: int
    x: Predictor | None = None
    groups: Indices | None = None
    covariates: list[Predictor] = field(default_factory=list)
    labels: list[Predictor] = field(default_factory=list)
    pasts: NDArray[np.float32] | None = None
    scaling: Scaling | None = None
    phases: Indices | None = None
    adjustment: tuple[str, ...] = ()
    ids: Predictor | None = None

    @classmethod
    def of(cls, study: Study) -> "Sample":
        first, second = study.matrix, study.against
        values = np.vstack([dense(first.values), dense(second.values)]) if second else first.values
        return cls(
            values,
            first.names + (second.names if second else ()),
            list(first.notes),
            np.arange(len(values)),
            None if second is None else len(first.names),
            values.shape[1],
            study.x,
            labels=list(study.labels),
            ids=study.ids,
        )

    @property
    def n(self) -> int:
        return self.values.shape[1]

    @property
    def first(self) -> int:
        """How many of the variables are the first table's."""
        return len(self.names) if self.split is None else int((self.places < self.split).sum())

    @property
    def second(self) -> int | None:
        """How many are a second table's, or None without one."""
        return None if self.split is None else len(self.names) - self.first

    @property
    def opposite(self) -> Floats:
        """What the first table is tested against: x, a second table, or no variable."""
        return self.x.values[None] if self.x else self.values[self.first :]

    @property
    def group_of_rows(self) -> Indices:
        """`groups`, where a sample without any is one."""
        return np.zeros(self.n, np.intp) if self.groups is None else self.groups

    @property
    def bounds(self) -> Ints:
        """Where each group starts and the last one ends, once the rows are sorted by group."""
        if self.groups is None:
            return np.array([0, self.n])
        return np.append(np.flatnonzero(np.diff(self.groups, prepend=-1)), self.n)

    def shared_rows(self, a: NDArray[np.integer], b: NDArray[np.integer]) -> Ints:
        """Count the rows in which both of two variables have values. Narrow no more after this."""
        counts, step = np.full(len(a), self.n), max(1, (1 << 24) // self.n)
        has_gaps = not isinstance(self.values, Lazy) and self._gaps.any()
        for start in range(0, len(a) if has_gaps else 0, step):
            either = self._gaps[a[start : start + step]] | self._gaps[b[start : start + step]]
            counts[start : start + step] -= np.unpackbits(either, axis=1).sum(axis=1, dtype=int)
        return counts

    def gap_counts(self) -> Ints:
        if isinstance(self.values, Lazy):
            return np.zeros(len(self.names), np.int64)
        return np.isnan(self.values).sum(axis=1)

    @cached_property
    def _gaps(self) -> NDArray[np.uint8]:
        return np.packbits(np.isnan(self.values), axis=1)

    def take_rows(self, rows: Indices | Mask) -> None:
        def take(annotation: Predictor) -> Predictor:
            return replace(annotation, values=annotation.values[rows])

        self.values = self.values.take(np.arange(self.n)[rows], axis=1)
        self.x, self.ids = self.x and take(self.x), self.ids and take(self.ids)
        self.groups = None if self.groups is None else self.groups[rows]
        self.pasts = None if self.pasts is None else self.pasts[:, :, rows]
        self.phases = None if self.phases is None else self.phases[rows]
        self.covariates = list(map(take, self.covariates))
        self.labels = list(map(take, self.labels))

    def leave_out(self, which: Mask, reason: str) -> None:
        if which.any():
            gone = [self.names[j] for j in np.flatnonzero(which)]
            self.notes.append(
                f"Left out {counted(len(gone), 'variable')} {reason}: {quote_some(gone, 3)}."
            )
            self.names = tuple(self.names[j] for j in np.flatnonzero(~which))
            self.values = self.values.take(np.flatnonzero(~which), axis=0)
            self.places = self.places[~which]
            self.pasts = None if self.pasts is None else self.pasts[~which]
