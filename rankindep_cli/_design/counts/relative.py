"""The step for counts and shares whose variables are tested in pairs.

There are two ways to allow for the rows' sizes, and each variable gets the one that suits it.
Dividing would put a sparse variable's equal counts in the order of the sizes, so it is fitted to
them as to a covariate. Fitting a large variable to a size that it has moved itself would relate
it to the other large ones, so it is divided.
"""

from dataclasses import replace

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.sample import Sample, Scaling
from rankindep_cli._runtime.arrays import Indices, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import counted
from ..covariates import bears_another
from .sizes import ENOUGH, TwoWayFit, common_variables, rank_totals, two_way_fit
from .table import CountTable, Tally, changed, divided

# In so many rows of mostly zeros, the error of sizes from a few small counts would show. Sums of
# ranks use every count.
_MANY_ROWS = 300
# A variable is large if it has this share of the total and, if it is a count, this mean. Smaller
# counts are noisy, so their spread follows the sizes.
_LARGE_SHARE = 0.02
_LARGE_COUNT = 30
# Nor may counting, at 1 / mean, make more than this share of its log's variance.
_BY_COUNTING = 0.1
# The share of zeros up to which a series is divided. It must be, before its innovations are taken.
_ZEROS_IN_SERIES = 0.1


def make_relative(sample: Sample, *, serial: bool) -> Sample:
    """Divide the counts by the rows' sizes, or add those as the last covariate.

    Args:
        sample: A sample in which one table holds counts or shares.
        serial: Whether the variables are series, whose innovations will be taken next.
    """
    table = CountTable.of(sample)
    sample = table.sample
    counts = table.counts
    tally = table.tally
    if sample.n >= _MANY_ROWS and _is_sparse(tally):
        common = np.empty(0, np.intp)
    else:
        common = common_variables(counts, tally.present)

    if len(common):
        fit = two_way_fit(counts[common].astype(np.float64))
        source = f"the typical level of {counted(len(common), 'common variable')}"
        is_covariate = bears_another(sample)
        is_divided = tally.zeros <= _most_zeros_to_divide(serial=serial, can_fit=is_covariate)
        counts = divided(counts, is_divided, np.exp(fit.log_sizes))
    else:
        fit = TwoWayFit(log_sizes=rank_totals(counts), slopes=np.empty(0), error=0.0)
        source = "its mean rank, since few variables are seen in most rows"
        is_covariate = True
        is_divided = np.zeros(len(counts), bool)
        counts = changed(counts, lambda entries: entries.numbers)  # Only -inf changes.

    sample = table.put_back(counts)
    if is_covariate and np.ptp(fit.log_sizes) > 0:
        sizes = Predictor(fit.log_sizes, "each row's size", is_derived=True)
        scaling = _scaling(table, fit, common, is_divided, _is_large(tally, fit, common))
        sample = replace(sample, covariates=(*sample.covariates, sizes), scaling=scaling)
    where = ""
    if sample.split is not None:
        where = f" in the {'first' if table.variables[0] < sample.first else 'second'} table"
    return sample.with_notes(
        f"{option('relative', True)} took each row's size{where} from {source}, and allowed for "
        "it. That assumes that most variables do not rise or fall together."
    )


def _is_sparse(tally: Tally) -> bool:
    """Tell whether most cells are 0, and few variables are without any 0."""
    return bool(tally.zeros.mean() > 0.5 and (tally.zeros == 0).sum() < ENOUGH)


def _is_large(tally: Tally, fit: TwoWayFit, common: Indices) -> Mask:
    """Tell which variables are so large that, once divided, their spread is free of the sizes."""
    is_large = tally.means >= _LARGE_SHARE * tally.means.sum()
    are_counts = tally.zeros.any() or not tally.has_fractions[is_large].any()
    if are_counts:
        is_large &= tally.means >= _LARGE_COUNT
        is_large[common] &= fit.slopes**2 <= _BY_COUNTING * tally.means[common]
    return is_large


def _most_zeros_to_divide(*, serial: bool, can_fit: bool) -> float:
    """Return the share of zeros up to which a variable is divided by the sizes."""
    if serial:
        return _ZEROS_IN_SERIES
    return 0 if can_fit else 1


def _scaling(
    table: CountTable, fit: TwoWayFit, common: Indices, is_divided: Mask, is_large: Mask
) -> Scaling:
    """Record how each variable stands to the sizes. `common` and the masks are of the counts."""
    count = table.sample.places.max() + 1
    of_counts = table.sample.places[table.variables]
    slopes = np.zeros(count)
    slopes[of_counts[common]] = fit.slopes
    is_level_free = np.ones(count, bool)  # As the level of any other variable is.
    is_level_free[of_counts] = is_divided
    is_spread_free = np.zeros(count, bool)
    is_spread_free[of_counts] = is_divided & is_large
    is_count = np.isin(np.arange(count), of_counts)
    return Scaling(is_count, np.array([is_level_free, is_spread_free]), slopes, fit.error)
