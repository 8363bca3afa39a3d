"""The terms that each of a sample's variables may be fitted to."""

import numpy as np

from rankindep_cli._data.sample import Sample
from rankindep_cli._design.basis import ROWS_A_TERM, Family, families_of, free_rows
from rankindep_cli._laws.probit.terms import NO_TERM, Terms
from rankindep_cli._pairs.kernels.probit.scores import SPREAD
from rankindep_cli._runtime.arrays import Floats, Ints, Mask


def terms_for(sample: Sample, count: int) -> Terms:
    """Return the terms of so many variables: the sample's, and then those of its x."""
    families = families_of(sample)
    shared = [family.terms for family in families]
    of_pasts, own = _pasts(sample, count, start=sum(map(len, shared)))
    least = [np.minimum(family.least, len(family.terms)) for family in families]
    is_open = _open_families(sample, families, count)
    return Terms(
        basis=np.vstack([*shared, of_pasts]),
        families=_places(families),
        prices=np.array([family.price for family in families]),
        least=np.reshape(least, (-1, 2)).T.astype(np.int64) * is_open,
        is_open=is_open,
        own=own,
        most=max(free_rows(sample) // ROWS_A_TERM, sum(each.max() for each in least)),
    )


def _places(families: list[Family]) -> Ints:
    lengths = np.array([len(family.terms) for family in families], np.int64)[:, None]
    starts = lengths.cumsum(axis=0) - lengths
    steps = np.arange(lengths.max(initial=0))
    return np.where(steps < lengths, starts + steps, NO_TERM)


def _open_families(sample: Sample, families: list[Family], count: int) -> Mask:
    """A level or a spread that is free of the rows' sizes gets no term of theirs."""
    is_open = np.ones((count, 2, len(families)), bool)
    if sample.scaling:
        is_free = np.tile([True, False], (count, 1))
        is_free[: len(sample.names)] = sample.scaling.is_free.T[sample.places]
        is_of_sizes = [family.covariate is sample.covariates[-1] for family in families]
        is_open[:, :, is_of_sizes] = ~is_free[:, :, None]
    return is_open


def _pasts(sample: Sample, count: int, start: int) -> tuple[Floats, Ints]:
    """Return the terms of the coarse series' own pasts, and `Terms.own` if they begin at `start`.

    A spread follows only the first.
    """
    if sample.pasts is None:
        return np.empty((0, sample.n)), np.empty((count, 2, 0), np.int64)
    coarse = np.flatnonzero(sample.has_past)
    terms = sample.pasts[coarse, 1:]
    places = start + np.arange(terms[:, :, 0].size).reshape(len(coarse), 1, terms.shape[1])
    own = np.full((count, 2, terms.shape[1]), NO_TERM)
    own[coarse] = places
    own[:, SPREAD, 1:] = NO_TERM
    return terms.reshape(-1, sample.n).astype(float), own
