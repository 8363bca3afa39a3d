"""A `Glimpse`: enough of a study's variables to see its design by, as some design leaves them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from rankindep_cli._data.matrix import Matrix, Predictor, Study
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import Sparse
from rankindep_cli._data.strata import less_group_means
from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask
from .. import gaps, strata, subjects
from ..basis import families_of
from ..dated import sort_by_date
from ..design import Asked, Design, Sign, stated
from ..evidence import unit_length, unit_ranks
from ..gaps import Missing
from ..seasons import rises

# Of a large table only this share is looked at, within these numbers of cells.
_SHARE_SEEN = 1 / 16
_CELLS_SEEN = (1 << 15, 1 << 18)
_FEWEST_VARIABLES = 16
_STRETCH = 1680  # Rows of a tall table that are seen together. The usual seasons divide it.
_FEWEST_STRETCHES = 3
OFTEN = 0.1  # A variable that is seen in a smaller share of the rows shows little of them.
_ROWS_FOR_ORDER = 30  # A variable that only rises for so long may be what the rows were sorted by.
_MOST_FOR_NUMBERS = 60  # A table with more variables has measurements alone, and no labels.
_ROWS_FOR_REPEATS = 2000  # A label has some value twice among so many rows.


@dataclass(frozen=True, eq=False)
class Glimpse:
    """Its arrays `[variable, row]` have the variables of the sample, and then a screen's x.

    Attributes:
        study: The study, with few variables. Its labels include the variables whose values repeat.
        design: What is allowed for.
        tests: The number of pairs, or of a screen's variables, in the whole study.
        joins_rows: Whether labels and dates will be used, which can join any two rows. Otherwise
            some stretches of a tall table are enough.
    """

    study: Study
    design: Design
    tests: int
    joins_rows: bool = True

    @classmethod
    def of(cls, study: Study, design: Design) -> Self:
        p = len(study.matrix.names)
        tests = p if design.is_screen else p * (p - 1) // 2
        few = replace(study, matrix=_some_variables(study.matrix))
        if study.against is not None:
            tests = p * len(study.against.names)
            few = replace(few, against=_some_variables(study.against))
        labels = (*study.labels, *_repeating_numbers(study))
        return cls(replace(few, labels=labels), design, tests)

    # The same study under another design.

    def under(self, design: Design) -> Self:
        return replace(self, design=design)

    def within(self, label: Predictor) -> Self:
        within = (*self.study.within, self._as_read(label))
        return self._restated(replace(self.study, within=within))

    def averaging(self, label: Predictor) -> Self:
        return self._restated(replace(self.study, average=(self._as_read(label),)))

    def in_stretches(self) -> Self:
        """Return a glimpse that need only show how each row resembles those near it."""
        is_tall = len(_some_stretches(self.sample.n)) < self.sample.n
        return replace(self, joins_rows=False) if is_tall else self

    def certain_by(self, sign: Sign) -> Self:
        return self.under(replace(self.design, certainties=(*self.design.certainties, sign)))

    def _as_read(self, label: Predictor) -> Predictor:
        """Find one of the sample's labels in the study, which has a value for every row."""
        known = (*self.study.labels, *self.design.subjects)
        return next(each for each in known if each.name == label.name)

    def _restated(self, study: Study) -> Self:
        new = stated(study, Asked(is_screen=self.design.is_screen))
        design = replace(
            self.design, strata=new.strata, covariates=new.covariates, subjects=new.subjects
        )
        return replace(self, study=study, design=design)

    # What there is to see.

    @cached_property
    def sample(self) -> Sample:
        """Its rows are by group, and then in order of time or of the file."""
        design = replace(self.design, relative=False)  # So few variables cannot tell the sizes.
        sample = subjects.one_row_each(design, self.study, Missing.PAIRWISE)
        if not (sample.labels and self.joins_rows):
            sample = sample.take_rows(_some_stretches(sample.n))
        if sample.x is not None and not design.is_screen:  # Each group is analysed on its own.
            sample = replace(sample, strata=(*sample.strata, sample.x), x=None)
        sample = strata.number_groups(sample)
        if design.serial:
            sample = sort_by_date(sample, ignores_dates=design.ignores_dates)
        sample = gaps.drop_unannotated(sample, Missing.PAIRWISE, needs_x=True, level=None)
        return strata.sort_by_group(sample)

    @cached_property
    def values(self) -> Floats:
        if self.sample.x is None:
            return self.sample.values
        return np.vstack([self.sample.values, self.sample.x.values])

    @cached_property
    def is_opposite(self) -> Mask:
        """Which variables the first table is tested against. With one table, there are none."""
        return np.arange(len(self.values)) >= self.sample.first

    @cached_property
    def levels(self) -> Floats:
        """The ranks less what the design explains, of length 1, and 0 at a gap."""
        return self._unexplained(self.values)

    @cached_property
    def scores(self) -> Floats:
        """The `levels`, but of series those of what is new in each row."""
        if not self.design.serial:
            return self.levels
        return self._unexplained(rises(self.values, self.sample))

    def _unexplained(self, values: Floats) -> Floats:
        sample = self.sample
        scores = unit_ranks(values)
        terms = [family.terms[: family.least.mean] for family in families_of(sample)]
        terms += [unit_ranks(each.values[None]) for each in sample.covariates if not each.levels]
        if self.design.relative:
            terms.append(scores[: sample.first].sum(axis=0, keepdims=True))
        if sample.groups is not None:
            scores = less_group_means(scores, sample.groups)
        if terms:
            fitted = less_group_means(np.nan_to_num(np.vstack(terms)), sample.group_of_rows)
            scores = scores - scores @ np.linalg.pinv(fitted) @ fitted
        return unit_length(np.where(np.isnan(values), 0, scores.round(12)))


def _some_variables(matrix: Matrix) -> Matrix:
    p, n = matrix.values.shape
    count = max(int(np.clip(_SHARE_SEEN * p * n, *_CELLS_SEEN)) // max(n, 1), _FEWEST_VARIABLES)
    chosen = np.arange(p) if p <= count else _typical(matrix.values, count)
    names = tuple(matrix.names[j] for j in chosen)
    return Matrix(np.asarray(matrix.values[chosen], float), names, levels=matrix.levels)


def _some_stretches(n: int) -> Indices:
    """Return the rows of evenly spaced stretches, or all if they are few."""
    whole = n // _STRETCH
    count = max(int(_SHARE_SEEN * whole), _FEWEST_STRETCHES)
    if whole <= count:
        return np.arange(n)
    starts = np.linspace(0, whole - 1, count).astype(np.intp) * _STRETCH
    return (starts[:, None] + np.arange(_STRETCH)).ravel()


def _typical(values: Floats, count: int) -> Indices:
    """Choose variables that are often seen, evenly by their sums, so not by the file's order."""
    in_order = np.empty(0, np.intp)
    with np.errstate(invalid="ignore", over="ignore"):
        if isinstance(values, Sparse):
            seen = values.non_zeros
            sums = np.concatenate([block.sum(axis=1) for block in values.blocks()])
        else:
            seen = np.count_nonzero(values, axis=1)
            sums = np.add.reduce(values, axis=1, where=~np.isnan(values))
            in_order = np.flatnonzero(np.diff(values[:, :_ROWS_FOR_ORDER]).min(axis=1) > 0)[:1]
    least = min(OFTEN * values.shape[1], np.partition(seen, -count)[-count])
    often = np.flatnonzero(seen >= least)
    by_sum = often[np.argsort(sums[often], kind="stable")]
    return np.union1d(by_sum[np.linspace(0, len(by_sum) - 1, count).astype(int)], in_order)


def _repeating_numbers(study: Study) -> list[Predictor]:
    """Return the variables that may be labels too, as the numbers of schools or of plots are."""
    known = {label.name for label in study.labels}
    numbers = []
    for matrix in (each.numbers() for each in (study.matrix, study.against) if each):
        if len(matrix.names) > _MOST_FOR_NUMBERS or isinstance(matrix.values, Sparse):
            continue
        for j in np.flatnonzero(_count_repeats(matrix.values[:, :_ROWS_FOR_REPEATS])):
            values = matrix.values[j]
            if matrix.names[j] not in known and _count_repeats(values) >= len(values) / 2:
                numbers.append(Predictor(values, matrix.names[j]))
    return sorted(numbers, key=lambda number: number.name)


def _count_repeats(values: Floats) -> Ints:
    ordered = np.sort(values)
    return np.asarray((ordered[..., 1:] == ordered[..., :-1]).sum(axis=-1))
