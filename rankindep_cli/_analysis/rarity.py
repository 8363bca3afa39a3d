"""The least p-value that each variable could have with any partner."""

import numpy as np

from rankindep_cli._data.ranking import chunks, counts_of
from rankindep_cli._data.sparse import Sparse
from rankindep_cli._laws.ties.counting import log_factorials
from rankindep_cli._runtime.arrays import Floats, Ints
from .survey import Survey

_RARE = 50  # With more rows beside its commonest value, a variable can reach any level.
_NO_LIMIT = 1e-15
# A law that is simulated or approximate may say a little less than the exact chance.
_SLACK = 0.5


def least_p_values(survey: Survey) -> Floats:
    """Return one for each variable, and then for any x. It is 0 for all but the rare ones.

    No p-value is below the chance of the variable's values: in their order, or given its fit.
    """
    columns = len(survey.is_coarse)
    if survey.fitting:
        logs = survey.fitting.model.fit.log_chances[:columns]
        logs = np.where(survey.fitting.is_fitted[:columns], logs, -np.inf)
    else:
        logs = np.full(columns, -np.inf)
        uncommon, log_orders = _arrangements(survey)
        is_rare = uncommon <= _RARE
        logs[: len(uncommon)][is_rare] = np.maximum(
            -log_orders[is_rare], _log_chances_of_groups(survey)[uncommon[is_rare]]
        )
    chances = _SLACK * np.exp(logs)
    return np.where(chances > _NO_LIMIT, chances, 0)


def _arrangements(survey: Survey) -> tuple[Ints, Floats]:
    """Return each variable's rows beside its commonest value, and the log count of its orders."""
    sample = survey.sample
    logs = log_factorials(sample.n)
    p = len(sample.names)
    uncommon = np.full(p, sample.n)
    log_orders = np.full(p, np.inf)
    if isinstance(sample.values, Sparse):
        rare = np.flatnonzero(sample.values.non_zeros <= _RARE)
        uncommon[rare] = sample.values.non_zeros[rare]
        log_orders[rare] = logs[sample.n] - logs[sample.n - uncommon[rare]]
        if len(rare):
            cells = sample.values.block(rare).tocoo()
            (variables, _), ties = np.unique([cells.row, cells.data], axis=1, return_counts=True)
            log_orders[rare] -= np.bincount(variables.astype(int), logs[ties], len(rare))
        return uncommon, log_orders

    coarse = np.flatnonzero(survey.is_coarse[:p])
    for part in chunks(sample.values, len(coarse)):
        codes = survey.ranked.codes_or_ranks[coarse[part]]
        counts = counts_of(codes, codes.max(initial=0) + 1)
        uncommon[coarse[part]] = counts.sum(axis=1) - counts.max(axis=1)
        log_orders[coarse[part]] = logs[counts.sum(axis=1)] - logs[counts].sum(axis=1)
    return uncommon, log_orders


def _log_chances_of_groups(survey: Survey) -> Floats:
    """Return, for each number of uncommon rows, the least chance of the groups that they fall in.

    In a screen it matters only which of x's values such a row has, and not which row it is.
    """
    sample = survey.sample
    smallest = 1
    if sample.x is not None and not (survey.facts.has_groups or survey.facts.has_gaps):
        smallest = np.unique(sample.x.values, return_counts=True)[1].min()
    placed = np.arange(_RARE)
    chances = np.maximum(smallest - placed, 1) / np.maximum(sample.n - placed, 1)
    return np.append(0, np.log(chances).cumsum())
