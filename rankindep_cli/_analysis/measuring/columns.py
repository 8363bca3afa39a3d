"""The columns that a survey's measures read."""

from functools import partial

import numpy as np

from rankindep_cli._data.sparse import Lazy
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._runtime.arrays import Indices, Ranks
from ..plan import Treatment
from ..survey import Survey


def columns_for(survey: Survey, treatment: Treatment) -> Columns:
    """Return the survey's columns, with no more arrays than the measures will read."""
    ranked = survey.ranked
    bounds = survey.sample.bounds
    ranks = ranked.ranks[None]
    codes = ranks if ranked.codes is None else ranked.codes[None]
    if not treatment.by_own_laws:
        return Columns.of(ranks, codes, bounds)
    if not (survey.needs.plain or survey.needs.finds_curves):
        ranks = codes
    variables = np.arange(len(ranked.ranks))
    if survey.fitting is None:  # A fit of the levels needs to know where a shuffle takes each cell.
        cells = _places_in_fit(survey.sample.n, variables)[None] if survey.level_fitting else None
        return Columns(ranks, codes, bounds, variables, cells)

    model = survey.fitting.model
    if survey.fitting.fitted.pool is None:
        return Columns(ranks, codes, bounds, variables, model.cells(variables)[None])
    rows = model.fit.levels.shape[1]
    cells = Lazy(partial(_places_in_fit, rows), (len(variables), rows))[None]
    return Columns(cells, cells, model.fit.bounds, variables, cells)


def _places_in_fit(rows: int, variables: Indices) -> Ranks:
    return (rows * variables[:, None] + np.arange(rows)).astype(np.int32)
