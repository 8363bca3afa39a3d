"""The design is a value, and no step changes what it is given."""

import copy

import numpy as np
import pytest

from rankindep_cli._data.matrix import Matrix, Predictor, Study
from rankindep_cli._design import Asked, Design, Handling, Missing, apply, detect
from tests.support import noise

N = 240
ROWS = np.arange(N, dtype=float)
BATCH = Predictor(ROWS % 2, "batch", levels=("a", "b"))
AGE = Predictor(noise(N, 1, 1)[:, 0], "age")
SUBJECT = Predictor(ROWS % 40, "subject", levels=tuple(f"s{k}" for k in range(40)), is_id=True)


def study_of(values, **annotations):
    names = tuple(f"v{j}" for j in range(len(values)))
    return Study(Matrix(values, names), **annotations)


def counts():
    """Counts of unequal depth, of which the first variable is coarse."""
    rng = np.random.default_rng(0)
    means = np.r_[0.5, np.full(19, 50)][:, None] * rng.lognormal(0, 0.5, N)
    return rng.poisson(means).astype(float)


def test_a_label_given_as_a_covariate_makes_strata():
    design = detect(study_of(counts(), given=(AGE, BATCH)), Asked(relative=True))
    assert design.strata == (BATCH,)
    assert design.covariates == (AGE,)
    assert design.adjustment == ("within", "given", "relative")


@pytest.mark.parametrize("missing", [Missing.PAIRWISE, Missing.LOWEST, Missing.DROP_ROWS])
@pytest.mark.parametrize(
    "design",
    [
        Design(),
        Design(strata=(BATCH,)),
        Design(covariates=(AGE,)),
        Design(subjects=(SUBJECT,), strata=(BATCH,)),
        Design(relative=True),
        Design(serial=True),
        Design(serial=True, season=4, relative=True, strata=(BATCH,), covariates=(AGE,)),
    ],
    ids=lambda design: "+".join(design.adjustment) or "plain",
)
def test_no_step_changes_the_study_or_the_design(design, missing):
    values = counts()
    values[3, ::25] = np.nan
    study = study_of(values, x=Predictor(noise(N, 1, 2)[:, 0], "x"))
    before = copy.deepcopy(study)
    annotations = [*design.strata, *design.covariates, *design.subjects]
    annotations_before = copy.deepcopy(annotations)

    first = apply(design, study, Handling(missing))
    again = apply(design, study, Handling(missing))

    np.testing.assert_array_equal(study.matrix.values, before.matrix.values)
    np.testing.assert_array_equal(study.x.values, before.x.values)
    for annotation, original in zip(annotations, annotations_before, strict=True):
        np.testing.assert_array_equal(annotation.values, original.values)
    np.testing.assert_array_equal(first.values, again.values)
    assert first.notes == again.notes
