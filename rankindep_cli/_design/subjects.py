"""Repeated rows of one subject, which are averaged into one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rankindep_cli._data.matrix import Matrix, Predictor, Study
from rankindep_cli._data.ranking import chunks
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import crossed
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, counted, listed, quote
from .covariates import bears_another
from .design import Design
from .gaps import Missing
from .strata import size_range

_ROW_COUNTS = "the number of rows averaged"
# The numbers of rows that subjects have matter once their logs have this standard deviation.
_UNEQUAL = 0.1


def one_row_each(design: Design, study: Study, missing: Missing) -> Sample:
    """Return the first sample of a study, with one row for each subject.

    Without subjects in the design, every row is one. A mean of more rows varies less, so unequal
    numbers of rows become the last covariate.
    """
    if not design.subjects:
        return replace(Sample.of(study), strata=design.strata, covariates=design.covariates)

    subjects = _Subjects(design.subjects)
    if missing is Missing.ERROR and subjects.rows_without:
        raise subjects.unusable()
    numbers = design.covariates if study.x is None else (*design.covariates, study.x)
    notes = list(subjects.notes(numbers))
    strata = tuple(subjects.shared_value(each) for each in design.strata)
    covariates = tuple(subjects.mean(each) for each in design.covariates)
    log_counts = np.log(subjects.sizes)
    if log_counts.std() > _UNEQUAL:
        covariates += (Predictor(log_counts, _ROW_COUNTS, is_derived=True),)

    # Each table is averaged before the two are joined, which would make sparse ones dense.
    def means(matrix: Matrix) -> Matrix:
        values = subjects.means(matrix.values, skips_gaps=missing is not Missing.ERROR)
        return replace(matrix, values=values)

    averaged = Study(
        x=None if study.x is None else subjects.mean(study.x),
        matrix=means(study.matrix),
        against=None if study.against is None else means(study.against),
        labels=subjects.labels(study.labels),
        ids=None if study.ids is None else subjects.ids(),
    )
    return replace(Sample.of(averaged), strata=strata, covariates=covariates).with_notes(*notes)


def x_of(design: Design, study: Study) -> Predictor:
    """Return the study's x with one value for each subject, before any row is dropped.

    A screen chooses its method by this, and a comparison finds its groups in it.
    """
    assert study.x is not None
    if not design.subjects:
        return study.x
    return _Subjects(design.subjects).mean(study.x)


def allow_for_row_counts(sample: Sample) -> Sample:
    """Keep the numbers of rows averaged as a covariate, unless the subjects are too few for it."""
    if not (sample.covariates and sample.covariates[-1].is_derived):
        return sample
    without = replace(sample, covariates=sample.covariates[:-1])
    if not bears_another(without):
        return without
    return sample.with_notes("A mean of more rows varies less, and that was allowed for.")


class _Subjects:
    """The subjects that some annotations make, in the order of their first rows.

    Attributes:
        rows: The rows that have a subject, one subject after another.
        starts: Where each subject begins among those.
        sizes: How many rows each has.
        rows_without: How many rows have no subject.
    """

    def __init__(self, by: tuple[Predictor, ...]) -> None:
        self._by = by
        self._title = listed([quote(each.name) for each in by])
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
            f"{self._title} makes {counted(len(self.sizes), 'subject')}, and is missing in "
            f"{counted(self.rows_without, 'row')}. Give {option('average')} something that every "
            "row has, and that varies."
        )

    def notes(self, annotations: tuple[Predictor, ...]) -> Iterator[str]:
        """Say what was averaged, and which of these annotations had to be averaged too."""
        note = (
            f"Averaged {len(self.rows):,} rows into {len(self.sizes):,}, one for each "
            f"{self._title} ({size_range(self.sizes)} rows each)."
        )
        if self.rows_without:
            note += f" Dropped {counted(self.rows_without, 'row')} without one."
        yield note
        for annotation in annotations:
            if self._count_varying(annotation):
                yield f"{self._variation(annotation)}, and was averaged too."

    def means(self, values: Floats, *, skips_gaps: bool = True) -> Floats:
        """Turn `[variable, row]` into `[variable, subject]`.

        Args:
            values: Dense or sparse variables.
            skips_gaps: Whether a mean is of the values that are there. If not, a gap makes it NaN.
        """
        result = np.empty((len(values), len(self.starts)))
        with np.errstate(invalid="ignore", over="ignore"):
            for part in chunks(values):
                some = values[part][:, self.rows].astype(np.float64)
                is_counted = ~np.isnan(some) if skips_gaps else np.ones(some.shape, bool)
                totals = np.add.reduceat(np.where(is_counted, some, 0), self.starts, axis=1)
                counts = np.add.reduceat(is_counted, self.starts, axis=1, dtype=np.int64)
                lowest = np.fmin.reduceat(some, self.starts, axis=1)
                highest = np.fmax.reduceat(some, self.starts, axis=1)
                # Rounding must not part the means of equal values.
                result[part] = np.clip(totals / counts, lowest, highest)
        return result

    def mean(self, annotation: Predictor) -> Predictor:
        """Return each subject's mean of a number, or its one value of a label."""
        if annotation.levels:
            return self.shared_value(annotation)
        return self._averaged(annotation)

    def shared_value(self, annotation: Predictor) -> Predictor:
        """Return the value that all the rows of each subject have. Refuse one that varies."""
        if self._count_varying(annotation):
            names = [each.name for each in (*self._by, annotation)]
            raise RankindepError(
                f"{self._variation(annotation)}, and a label has no mean. To keep it, name it in "
                f"{option('average')} too: {option('average', names)}."
            )
        return self._averaged(annotation)

    def labels(self, of_rows: tuple[Predictor, ...]) -> tuple[Predictor, ...]:
        """Return the labels that hold for whole subjects.

        Where several annotations make the subjects, as donor and cell type do, each is such a
        label, even if it is written as numbers.
        """
        labels = [each for each in of_rows if not self._count_varying(each)]
        if len(self._by) > 1:
            labels += [replace(each, levels=each.levels or ("",)) for each in self._by]
        return tuple(map(self._averaged, labels))

    def ids(self) -> Predictor:
        """Name each subject by its values of the annotations that make it."""
        texts = [each.texts(self._averaged(each).values) for each in self._by]
        names = tuple("_".join(parts) for parts in zip(*texts, strict=True))
        heading = "_".join(each.name for each in self._by)
        return Predictor(np.arange(float(len(names))), heading, names)

    def _averaged(self, annotation: Predictor) -> Predictor:
        return replace(annotation, values=self.means(annotation.values[None])[0])

    def _count_varying(self, annotation: Predictor) -> int:
        """Count the subjects whose rows differ in this annotation."""
        values = annotation.values[self.rows]
        lowest = np.fmin.reduceat(values, self.starts)
        highest = np.fmax.reduceat(values, self.starts)
        return int((lowest < highest).sum())

    def _variation(self, annotation: Predictor) -> str:
        count = self._count_varying(annotation)
        return f"{quote(annotation.name)} varies within {count:,} of the groups by {self._title}"
