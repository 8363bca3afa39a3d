"""The `Sample`: the rows and variables of a study that are analysed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note, RankindepError, counted, quote_some
from .matrix import Matrix, Predictor, Study
from .sparse import Lazy, dense

_CELLS_AT_ONCE = 1 << 24  # Bounds the memory that counting shared rows takes.


@dataclass(frozen=True, eq=False)
class Scaling:
    """How the variables of counts or shares stand to the rows' sizes, which are the last covariate.

    Its arrays go by `Sample.places`, so they stay right when variables are left out.

    Attributes:
        is_count: Whether it is one of the counts or shares.
        is_free: `[level or spread, place]`, whether that needs no fit to the sizes.
        slopes: For the variables that the sizes were taken from, one over their standard deviation
            in logs. The others have 0.
        error: The variance of the log sizes' error.
    """

    is_count: Mask
    is_free: Mask
    slopes: Floats
    error: float


@dataclass(frozen=True, eq=False)
class Depths:
    """What a screen's shares were made of.

    Attributes:
        sizes: For each row, what turns its shares back into counts.
        is_count: By `Sample.places`, the variables that are such shares.
        are_known: Whether the counts were given, and not guessed from the least shares.
    """

    sizes: Floats
    is_count: Mask
    are_known: bool


@dataclass(frozen=True, eq=False)
class Visits:
    """What a screen's mean ranks were made of.

    Attributes:
        sizes: For each subject, the number of rows that were averaged.
        within: By `Sample.places`, the variance of a subject's ranks about their mean.
    """

    sizes: Ints
    within: Floats


@dataclass(frozen=True, eq=False)
class Sample:
    """The variables, with all that is known of their rows.

    A sample never changes. Each step returns a new one, which shares the arrays that the step
    left alone, so no array of a sample may be written to.

    Attributes:
        values: `[variable, row]`, NaN at a gap, or a `Lazy`. A second table follows the first.
        names: The variables' names.
        notes: What was done to the data so far, for the reader of the result.
        places: Each variable's position in the file, before any was left out.
        row_places: The same for the rows, or None while they are all there, in that order.
        split: The position at which the second table began, or None without one.
        rows_read: The number of rows before any was dropped.
        levels: For each category, by its place, the names of its values 0, 1, ...
        x: What a screen tests the variables against.
        strata: The annotations whose combinations make the `groups`.
        groups: Each row's group, as a number. Only rows of one group are compared.
        covariates: What the variables are to be adjusted for.
        labels: Annotations that nothing asked for.
        pasts: If any series is coarse, `[variable, :, row]`: its own value, and then the terms of
            its past. A fine series has zeros.
        scaling: How the variables stand to the rows' sizes, if those are a covariate.
        depths: If the variables are shares of counts whose depths follow x.
        visits: If the rows of a screen are means of unequal numbers of rows.
        phases: Each row's place in the season.
        times: Of series, each row's place in time. Those of two series are far apart.
        is_scored: Which variables hold the scores of a fit. Equal values have unequal scores, in
            the order of the covariates, so those must not be ranked.
        ids: The rows' names, if they were asked for.
        left_out: Why each variable that was left out had to go, by its name.
    """

    values: Floats
    names: tuple[str, ...]
    notes: tuple[Note, ...]
    places: Indices
    split: int | None
    rows_read: int
    levels: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    row_places: Indices | None = None
    x: Predictor | None = None
    strata: tuple[Predictor, ...] = ()
    groups: Indices | None = None
    covariates: tuple[Predictor, ...] = ()
    labels: tuple[Predictor, ...] = ()
    pasts: NDArray[np.float32] | None = None
    scaling: Scaling | None = None
    depths: Depths | None = None
    visits: Visits | None = None
    phases: Indices | None = None
    times: Indices | None = None
    is_scored: Mask | None = None
    ids: Predictor | None = None
    left_out: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, study: Study) -> Self:
        """Return all the rows and variables of a study, with no design applied."""
        values = study.matrix.values
        names = study.matrix.names
        levels = _levels_by_place(study.matrix, 0)
        split = None
        if study.against is not None:
            split = len(names)
            levels |= _levels_by_place(study.against, split)
            values = np.vstack([dense(values), dense(study.against.values)])
            names += study.against.names
        return cls(
            values=values,
            names=names,
            notes=tuple(study.matrix.notes),
            places=np.arange(len(values)),
            split=split,
            rows_read=values.shape[1],
            levels=levels,
            x=study.x,
            labels=tuple(study.labels),
            ids=study.ids,
        )

    @property
    def n(self) -> int:
        """The number of rows."""
        return self.values.shape[1]

    @property
    def first(self) -> int:
        """How many of the variables are the first table's."""
        if self.split is None:
            return len(self.names)
        return int((self.places < self.split).sum())

    @property
    def second(self) -> int | None:
        """How many are a second table's, or None without one."""
        if self.split is None:
            return None
        return len(self.names) - self.first

    @cached_property
    def is_category(self) -> Mask:
        """Which variables were written as labels."""
        return np.isin(self.places, list(self.levels))

    @cached_property
    def is_unordered(self) -> Mask:
        """Which are categories of more than two levels. Their values are codes, and no amounts.

        No adjustment changes those. A category of two levels is a number like any other.
        """
        places = [place for place, levels in self.levels.items() if len(levels) > 2]
        return np.isin(self.places, places)

    def levels_of(self, variable: int) -> tuple[str, ...]:
        """Return the names of a category's values. A number has none."""
        return self.levels.get(int(self.places[variable]), ())

    def variable(self, variable: int) -> Predictor:
        """Return one variable. It has its `levels` unless an adjustment has changed its values."""
        [values] = self.values[[variable]]
        levels = self.levels_of(variable)
        are_codes = np.isin(values[np.isfinite(values)], np.arange(len(levels))).all()
        return Predictor(values, self.names[variable], levels if are_codes else ())

    def named_levels(self) -> dict[int, tuple[str, ...]]:
        """Return the levels of each variable whose values are still their codes."""
        categories = {j: self.variable(j) for j in np.flatnonzero(self.is_category).tolist()}
        return {j: each.levels for j, each in categories.items() if each.levels}

    @property
    def opposite(self) -> Floats:
        """What the first table is tested against: x, a second table, or no variable."""
        if self.x is not None:
            return self.x.values[None]
        return self.values[self.first :]

    @property
    def dates(self) -> tuple[Predictor, ...]:
        """The labels that are dates."""
        return tuple(label for label in self.labels if label.is_date)

    @property
    def has_unequal_rows(self) -> bool:
        """Whether some rows of a screen are more precise than others."""
        return bool(self.depths or self.visits)

    @property
    def has_past(self) -> Mask:
        """Which series are coarse, and are to be fitted to their own `pasts`."""
        if self.pasts is None:
            return np.zeros(len(self.names), bool)
        return np.asarray(self.pasts[:, 1:].any(axis=(1, 2)))

    @property
    def group_of_rows(self) -> Indices:
        """`groups`, where a sample without any is one group."""
        if self.groups is None:
            return np.zeros(self.n, np.intp)
        return self.groups

    @property
    def bounds(self) -> Ints:
        """Where each group starts and the last one ends, once the rows are sorted by group."""
        if self.groups is None:
            return np.array([0, self.n])
        starts = np.flatnonzero(np.diff(self.groups, prepend=-1))
        return np.append(starts, self.n)

    @property
    def rows_as_read(self) -> Indices:
        """The rows by group, and within each in the file's order."""
        if self.row_places is None:
            return np.arange(self.n)
        return np.lexsort([self.row_places, self.group_of_rows])

    @property
    def variables_as_read(self) -> Indices:
        """The variables in the file's order."""
        return np.argsort(self.places)

    def names_as_read(self, which: Mask) -> list[str]:
        """Return the names of the marked variables, in the file's order."""
        return [self.names[j] for j in self.variables_as_read if which[j]]

    def gap_counts(self) -> Ints:
        """Count each variable's missing cells."""
        if isinstance(self.values, Lazy):
            return np.zeros(len(self.names), np.int64)
        return np.isnan(self.values).sum(axis=1)

    def shared_rows(self, a: NDArray[np.integer], b: NDArray[np.integer]) -> Ints:
        """Count, for each k, the rows in which the variables `a[k]` and `b[k]` both have values."""
        counts = np.full(len(a), self.n)
        if isinstance(self.values, Lazy) or not self._gap_bits.any():
            return counts
        step = max(1, _CELLS_AT_ONCE // self.n)
        for start in range(0, len(a), step):
            part = slice(start, start + step)
            in_either = self._gap_bits[a[part]] | self._gap_bits[b[part]]
            counts[part] -= np.unpackbits(in_either, axis=1).sum(axis=1, dtype=int)
        return counts

    @cached_property
    def _gap_bits(self) -> NDArray[np.uint8]:
        return np.packbits(np.isnan(self.values), axis=1)

    def with_notes(self, *notes: Note) -> Self:
        """Return the sample with these notes after its own."""
        return replace(self, notes=(*self.notes, *notes))

    def take_rows(self, rows: Indices | Mask) -> Self:
        """Return the sample of these rows, given as a mask or as positions in their new order."""
        everyone = np.arange(self.n)
        chosen = everyone[rows]
        if np.array_equal(chosen, everyone):
            return self

        def take(annotation: Predictor) -> Predictor:
            return replace(annotation, values=annotation.values[chosen])

        return replace(
            self,
            values=self.values.take(chosen, axis=1),
            row_places=chosen if self.row_places is None else self.row_places[chosen],
            x=None if self.x is None else take(self.x),
            strata=tuple(map(take, self.strata)),
            groups=None if self.groups is None else self.groups[chosen],
            covariates=tuple(map(take, self.covariates)),
            labels=tuple(map(take, self.labels)),
            pasts=None if self.pasts is None else self.pasts[:, :, chosen],
            depths=self.depths and replace(self.depths, sizes=self.depths.sizes[chosen]),
            visits=self.visits and replace(self.visits, sizes=self.visits.sizes[chosen]),
            phases=None if self.phases is None else self.phases[chosen],
            times=None if self.times is None else self.times[chosen],
            ids=None if self.ids is None else take(self.ids),
        )

    def take_variables(self, variables: Indices) -> Self:
        """Return the sample of these variables, in this order. A second table's must come last."""
        return replace(
            self,
            values=self.values.take(variables, axis=0),
            names=tuple(self.names[j] for j in variables),
            places=self.places[variables],
            pasts=None if self.pasts is None else self.pasts[variables],
            is_scored=None if self.is_scored is None else self.is_scored[variables],
        )

    def leave_out(self, which: Mask, reason: str) -> Self:
        """Return the sample without some variables, and with a note that names them.

        Args:
            which: For each variable, whether it goes.
            reason: The end of the sentence "Left out 2 variables ...".
        """
        if not which.any():
            return self
        gone = self.names_as_read(which)
        rest = self.take_variables(np.flatnonzero(~which))
        left_out = {**self.left_out, **dict.fromkeys(gone, reason)}
        return replace(rest, left_out=left_out).with_notes(
            f"Left out {counted(len(gone), 'variable')} {reason}: {quote_some(gone, 3)}."
        )


def _levels_by_place(matrix: Matrix, start: int) -> dict[int, tuple[str, ...]]:
    if not matrix.levels:
        return {}
    places = enumerate(matrix.names, start)
    return {place: matrix.levels[name] for place, name in places if name in matrix.levels}


def check_rows(sample: Sample, least: int, who: str) -> None:
    """Refuse a sample with fewer than `least` rows, in the name of the method `who`."""
    if sample.n >= least:
        return
    found = "there is 1" if sample.n == 1 else f"there are {sample.n}"
    problem = f"{who} needs at least {least} observations, but {found}"
    if sample.n < sample.rows_read:
        raise RankindepError(
            f"{problem} once rows with missing values are dropped. "
            f"{option('missing', 'pairwise')} keeps the rows in which a variable has a gap."
        )
    raise RankindepError(
        f"{problem}. If the variables are in rows, use {option('transpose', True)}."
    )
