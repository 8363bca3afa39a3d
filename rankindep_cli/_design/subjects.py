"""The step that leaves one row for each subject, with its mean ranks."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtri

from rankindep_cli._data.matrix import Matrix, Predictor, Study
from rankindep_cli._data.ranking import mid_ranks
from rankindep_cli._data.sample import Sample, Visits
from rankindep_cli._data.sparse import Sparse
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.wording import quote
from .counts.shares import as_shares
from .covariates import bears_derived
from .design import Design
from .gaps import Missing
from .visits import Subjects

_ROW_COUNTS = "the number of rows averaged"
# The numbers of rows that subjects have matter once their logs have this standard deviation.
_UNEQUAL = 0.1
_DECIMALS = 12  # Equal mean ranks must stay equal, in whatever order they were added up.


def one_row_each(design: Design, study: Study, missing: Missing) -> Sample:
    """Return the first sample of a study. Without subjects in the design, every row is one.

    A mean of more rows varies less. A screen weights the subjects by that. For pairs, the number
    of rows is a covariate, and the fit weights each subject by the spread that it finds.
    """
    if not design.subjects:
        return replace(Sample.of(study), strata=design.strata, covariates=design.covariates)

    subjects = Subjects(design.subjects)
    if missing is Missing.ERROR and subjects.rows_without:
        raise subjects.unusable()
    covariates = [mean for each in design.covariates for mean in _means_of(each, subjects)]
    log_counts = np.log(subjects.sizes)
    are_unequal = log_counts.std() > _UNEQUAL
    is_weighted = are_unequal and design.is_screen and _ranks_first(design)
    if are_unequal and not is_weighted:
        covariates.append(Predictor(log_counts, _ROW_COUNTS, is_derived=True))
    if design.takes_shares:
        study, depths = _with_shares(study)
        covariates += [subjects.mean(each) for each in depths]

    # Each table is averaged before the two are joined, which would make sparse ones dense.
    def means(matrix: Matrix, table: str) -> Matrix:
        values = _means(design, matrix.values, subjects, missing)
        for j, name in enumerate(matrix.names):
            if len(matrix.levels.get(name, ())) > 2:
                values[j] = subjects.one_level(matrix.values[j], f"{name} of the {table} table")
        return replace(matrix, values=values)

    averaged = Study(
        x=None if study.x is None else subjects.mean(study.x),
        matrix=means(study.matrix, "first"),
        against=None if study.against is None else means(study.against, "second"),
        labels=subjects.labels(study.labels),
        ids=None if study.ids is None else subjects.ids(),
    )
    strata = tuple(map(subjects.mean, design.strata))
    sample = replace(Sample.of(averaged), strata=strata, covariates=tuple(covariates))
    if is_weighted:
        within = subjects.within_variances(study.matrix.values, partial(_ranks, missing=missing))
        sample = replace(sample, visits=Visits(subjects.sizes, within))
    return sample.with_notes(*_notes(design, study, subjects))


def x_of(design: Design, study: Study) -> Predictor:
    """Return the study's x with one value for each subject, before any row is dropped.

    A screen chooses its method by this, and a comparison finds its groups in it.
    """
    assert study.x is not None
    if not design.subjects:
        return study.x
    return Subjects(design.subjects).mean(study.x)


def keep_bearable_covariates(sample: Sample) -> Sample:
    """Drop the covariates that averaging added, from the first, while the subjects are too few."""
    while not bears_derived(sample):
        first = next(each for each in sample.covariates if each.is_derived)
        kept = tuple(each for each in sample.covariates if each is not first)
        sample = replace(sample, covariates=kept)
    if any(each.name == _ROW_COUNTS for each in sample.covariates):
        return sample.with_notes("A mean of more rows varies less, and that was allowed for.")
    return sample


def _ranks_first(design: Design) -> bool:
    """A later step that needs the amounts themselves gets the means of those."""
    return design.takes_shares or not (design.serial or design.relative)


def _means(design: Design, values: Floats, subjects: Subjects, missing: Missing) -> Floats:
    skips_gaps = missing is not Missing.ERROR
    if not _ranks_first(design):
        return subjects.means(values, skips_gaps=skips_gaps)
    ranks = partial(_ranks, missing=missing)
    return subjects.means(values, ranks, skips_gaps=skips_gaps).round(_DECIMALS)


def _ranks(values: Floats, missing: Missing) -> Floats:
    if missing is Missing.LOWEST:
        values = np.nan_to_num(values, nan=-np.inf)
    return mid_ranks(values)


def _means_of(covariate: Predictor, subjects: Subjects) -> Iterator[Predictor]:
    """Yield covariates on which a subject's mean depends as each of its rows does on this one."""
    values = covariate.values
    if subjects.is_steady(covariate):
        yield subjects.mean(covariate)
    elif covariate.levels:
        for level in np.unique(values[~np.isnan(values)])[1:]:
            is_at_level = np.where(np.isnan(values), np.nan, values == level)
            name = f"{covariate.name}: {covariate.levels[int(level)]}"
            yield from _if_it_differs(subjects.mean(Predictor(is_at_level, name)))
    else:
        scores = ndtri(mid_ranks(values))
        yield from _if_it_differs(subjects.mean(Predictor(scores, covariate.name)))
        if len(np.unique(values[~np.isnan(values)])) > 2:
            squares = Predictor(scores**2, f"the square of {covariate.name}", is_derived=True)
            yield from _if_it_differs(subjects.mean(squares))


def _if_it_differs(means: Predictor) -> Iterator[Predictor]:
    """If every subject came to the same visits, their means need no allowance for that."""
    rounded = means.values.round(_DECIMALS)
    if np.nanmin(rounded) < np.nanmax(rounded):
        yield replace(means, values=rounded)


def _with_shares(study: Study) -> tuple[Study, list[Predictor]]:
    """Return the study with shares for its counts, and any covariate that their depths call for."""
    sample = as_shares(Sample.of(study))
    kept = np.arange(sample.rows_read) if sample.row_places is None else sample.row_places
    values = sample.values
    if not isinstance(values, Sparse):  # The last bits of a size depend on the order of its terms.
        values = values.astype(np.float32)
    if len(kept) < sample.rows_read:  # A row with nothing counted is a gap.
        values = np.full((len(values), sample.rows_read), np.nan)
        values[:, kept] = sample.values[:]
    study = replace(study, matrix=replace(study.matrix, values=values, notes=sample.notes))
    if sample.depths is None or not sample.depths.are_known:
        return study, []
    logs = np.full(sample.rows_read, np.log(sample.depths.sizes.min()))
    logs[kept] = np.log(sample.depths.sizes)
    return study, [Predictor(logs, "each row's depth", is_derived=True)]


def _notes(design: Design, study: Study, subjects: Subjects) -> Iterator[str]:
    yield subjects.note("the ranks of " if _ranks_first(design) else "")
    for annotation in filter(None, (*design.covariates, study.x)):
        count = subjects.count_varying(annotation)
        if count:
            yield (
                f"{quote(annotation.name)} varies within {count:,} of the groups by "
                f"{subjects.title}, and was averaged too."
            )
