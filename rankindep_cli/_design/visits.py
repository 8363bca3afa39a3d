"""The rows that each subject has, and arithmetic on them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.ranking import chunks, mid_ranks
from rankindep_cli._data.strata import crossed, group_numbers, less_group_means
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, counted, listed, quote
from .strata import size_range

_STEADY = 0.1  # A number is its subject's own if at most this share of its variance is within.


class Subjects:
    """The subjects that some annotations make, in the order of their first rows.

    Attributes:
        title: The names of those annotations.
        rows: The rows that have a subject, one subject after another.
        starts: Where each subject begins among those.
        sizes: How many rows each has.
        rows_without: How many rows have no subject.
    """

    def __init__(self, by: tuple[Predictor, ...]) -> None:
        self._by = by
        self.title = listed([quote(each.name) for each in by])
        is_unknown = np.isnan([each.values for each in by]).any(axis=0)
        known = np.flatnonzero(~is_unknown)
        codes = crossed(*(each.values[known] for each in by))
        first_rows = np.unique(codes, return_index=True)[1][codes]
        self.rows = known[np.argsort(first_rows, kind="stable")]
        self.starts = np.flatnonzero(np.diff(np.sort(first_rows), prepend=-1))
        self.sizes = np.diff(self.starts, append=len(known))
        self.rows_without = int(is_unknown.sum())
        if len(self.sizes) < 2:
            raise self.unusable()

    def unusable(self) -> RankindepError:
        """Return the error for too few subjects, or for rows without one."""
        return RankindepError(
            f"{self.title} makes {counted(len(self.sizes), 'subject')}, and is missing in "
            f"{counted(self.rows_without, 'row')}. Give {option('average')} something that every "
            "row has, and that varies."
        )

    def note(self, what_of: str) -> str:
        """Say what was averaged."""
        note = (
            f"Averaged {what_of}{len(self.rows):,} rows into {len(self.sizes):,}, one for each "
            f"{self.title} ({size_range(self.sizes)} rows each)."
        )
        if self.rows_without:
            note += f" Dropped {counted(self.rows_without, 'row')} without one."
        return note

    def means(
        self,
        values: Floats,
        change: Callable[[Floats], Floats] = lambda same: same,
        *,
        skips_gaps: bool = True,
    ) -> Floats:
        """Turn `[variable, row]` into `[variable, subject]`.

        Args:
            values: Dense or sparse variables.
            change: What is done to some of them before their means are taken.
            skips_gaps: Whether a mean is of the values that are there. If not, a gap makes it NaN.
        """
        result = np.empty((len(values), len(self.starts)))
        with np.errstate(invalid="ignore", over="ignore"):
            for part in chunks(values):
                some = change(values[part][:, self.rows].astype(np.float64))
                is_counted = ~np.isnan(some) if skips_gaps else np.ones(some.shape, bool)
                totals = np.add.reduceat(np.where(is_counted, some, 0), self.starts, axis=1)
                counts = np.add.reduceat(is_counted, self.starts, axis=1, dtype=np.int64)
                lowest = np.fmin.reduceat(some, self.starts, axis=1)
                highest = np.fmax.reduceat(some, self.starts, axis=1)
                # Rounding must not part the means of equal values.
                result[part] = np.clip(totals / counts, lowest, highest)
        return result

    def within_variances(self, values: Floats, change: Callable[[Floats], Floats]) -> Floats:
        """Return each variable's variance about its subjects' means, after that change."""
        subject_of_rows = group_numbers(np.append(self.starts, len(self.rows)))
        variances = []
        for part in chunks(values):
            some = change(values[part][:, self.rows].astype(np.float64))
            squares = np.nansum(less_group_means(some, subject_of_rows) ** 2, axis=1)
            free = (~np.isnan(some)).mean(axis=1) * (len(self.rows) - len(self.sizes))
            variances.append(squares / np.maximum(free, 1))
        return np.concatenate(variances)

    def mean(self, annotation: Predictor) -> Predictor:
        """Return each subject's mean of a number, or its value of a label that does not vary."""
        return replace(annotation, values=self.means(annotation.values[None])[0])

    def one_level(self, codes: Floats, name: str) -> Floats:
        """Return each subject's level of a category, or where it varies, that of one of its rows.

        The commonest level would depend on how many rows a subject has, so one is drawn by lot.
        The lots go by the category's name: shared ones would tie two categories together.
        """
        subject_of_rows = group_numbers(np.append(self.starts, len(self.rows)))
        own = codes[self.rows]
        in_order = own[np.lexsort([own, subject_of_rows])]  # Gaps come last.
        present = np.add.reduceat(~np.isnan(own), self.starts, dtype=np.int64)
        numbers = crossed(*(each.values[self.rows[self.starts]] for each in self._by))
        lots = np.random.default_rng(list(name.encode())).random(len(numbers))[numbers]
        return np.asarray(in_order[self.starts + (lots * present).astype(int)])

    def labels(self, of_rows: tuple[Predictor, ...]) -> tuple[Predictor, ...]:
        """Return the labels that hold for whole subjects.

        Where several annotations make the subjects, as donor and cell type do, each is such a
        label, even if it is written as numbers.
        """
        labels = [each for each in of_rows if not self.count_varying(each)]
        if len(self._by) > 1:
            labels += [replace(each, levels=each.levels or ("",)) for each in self._by]
        return tuple(map(self.mean, labels))

    def ids(self) -> Predictor:
        """Name each subject by its values of the annotations that make it."""
        texts = [each.texts(self.mean(each).values) for each in self._by]
        names = tuple("_".join(parts) for parts in zip(*texts, strict=True))
        heading = "_".join(each.name for each in self._by)
        return Predictor(np.arange(float(len(names))), heading, names)

    def count_varying(self, annotation: Predictor) -> int:
        """Count the subjects whose rows differ in this annotation."""
        values = annotation.values[self.rows]
        lowest = np.fmin.reduceat(values, self.starts)
        highest = np.fmax.reduceat(values, self.starts)
        return int((lowest < highest).sum())

    def is_steady(self, annotation: Predictor) -> bool:
        """Tell whether it is each subject's own: a label that never varies, or such as an age."""
        if annotation.levels or not self.count_varying(annotation):
            return not self.count_varying(annotation)
        [within] = self.within_variances(annotation.values[None], mid_ranks)
        return bool(within <= _STEADY * np.nanvar(mid_ranks(annotation.values)))
