"""Allowing for covariates: what `--given` does to a sample, by regression and by matching."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data import strata
from rankindep_cli._data.ranking import chunks
from rankindep_cli._data.regression import adjusted
from rankindep_cli._data.sample import Sample
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Caution, listed

_ROWS_TO_MATCH = 80
_SPARSE_SHARE = 0.25


def allow_for_covariates(sample: Sample, seed: int, resources: Resources, adjusts_x: bool) -> None:
    for each in sample.covariates:
        if not strata.varies_within(each.values[None], sample.bounds)[0]:
            where = "in each group" if sample.groups is not None else "in every row"
            raise RankindepError(
                f"The covariate {each.name!r} has one value {where}, so it explains nothing. "
                "Take it out of --given."
            )
    is_sparse = _sparse_variables(sample)
    if is_sparse.any():
        sample.values = sample.values.copy()
        dense = sample.values[~is_sparse]
        sample.values[~is_sparse] = adjusted(dense, sample, seed, resources)
    else:
        sample.values = adjusted(sample.values, sample, seed, resources)
    if sample.x and adjusts_x:
        x = adjusted(sample.x.values[None], sample, seed + 1, resources)[0]
        sample.x = replace(sample.x, values=x)
    if is_sparse.any():
        runs = strata.matched_on(sample.covariates[0].values, sample.bounds)
        sample.groups = runs
        sample.take_rows(np.argsort(runs, kind="stable"))
        sample.leave_out(
            ~strata.varies_within(sample.values, sample.bounds),
            "that the covariate explains wholly",
        )
    names = listed([repr(each.name) for each in sample.covariates])
    sample.notes.append(
        Caution(
            f"This is about dependence beyond what {names} can explain by a smooth curve. No such "
            "test is exact, so the p-values are approximate, and vary a little with --seed."
        )
    )


def _sparse_variables(sample: Sample) -> NDArray[np.bool_]:
    """Tell which variables are better served by comparing only rows with nearly one covariate.

    A variable that is mostly one value would lose much to the noise that adjusting it adds. Rows
    can be matched only on one covariate, among many rows, and that costs the others a little.
    """
    is_sparse = np.zeros(len(sample.names), bool)
    if len(sample.covariates) == 1 and np.diff(sample.bounds).mean() >= _ROWS_TO_MATCH:
        for part in chunks(sample.values):
            values = sample.values[part]
            present = (~np.isnan(values)).sum(axis=1, keepdims=True)
            middle = np.take_along_axis(np.sort(values, axis=1), present // 2, axis=1)
            is_sparse[part] = 2 * (values == middle).sum(axis=1) > present[:, 0]
    return is_sparse & (is_sparse.mean() >= _SPARSE_SHARE)
