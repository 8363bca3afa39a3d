"""The step for counts and shares, of which only the ratios within a row mean anything.

There are two ways to allow for the rows' sizes, and each variable gets the one that suits it.
Dividing would put a sparse variable's equal counts in the order of the sizes, so it is fitted to
them as to a covariate. Fitting a large variable to a size that it has moved itself would relate
it to the other large ones, so it is divided.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.sample import Sample, Scaling
from rankindep_cli._data.sparse import Entries, Sparse, as_sparse
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, counted, number_text, quote
from .covariates import bears_another
from .sizes import ENOUGH, FEWEST, TwoWayFit, common_variables, rank_totals, two_way_fit

# In so many rows of mostly zeros, the error of sizes from a few small counts would show. Sums of
# ranks use every count.
_MANY_ROWS = 3000
# A variable is large if it has this share of the total and, if it is a count, this mean. Smaller
# counts are noisy, so their spread follows the sizes.
_LARGE_SHARE = 0.02
_LARGE_COUNT = 30
# The share of zeros up to which a series is divided. It must be, before its innovations are taken.
_ZEROS_IN_SERIES = 0.1
_DECIMALS = 3  # To which counts are restored from shares, so that equal ones are equal again.


@dataclass(frozen=True, eq=False)
class _Tally:
    """What each variable holds.

    Attributes:
        zeros: The share of its cells that are 0.
        present: The share that are positive.
        has_fractions: Whether any is not a whole number.
        means: The mean of those that are not missing.
    """

    zeros: Floats
    present: Floats
    has_fractions: Mask
    means: Floats

    @classmethod
    def of(cls, counts: Sparse) -> Self:
        p, n = counts.shape
        gaps = np.zeros(p)
        present = np.zeros(p)
        fractions = np.zeros(p)
        totals = np.zeros(p)
        for numbers, variables, _ in counts.entries():
            amounts = np.fmax(numbers, 0)
            gaps += np.bincount(variables, np.isnan(numbers), p)
            present += np.bincount(variables, amounts > 0, p)
            fractions += np.bincount(variables, amounts != np.floor(amounts), p)
            totals += np.bincount(variables, amounts, p)
        return cls(
            zeros=(n - gaps - present) / n,
            present=present / n,
            has_fractions=fractions > 0,
            means=totals / np.maximum(n - gaps, 1),
        )

    @property
    def is_sparse(self) -> bool:
        """Whether most cells are 0, and few variables are without any 0."""
        return bool(self.zeros.mean() > 0.5 and (self.zeros == 0).sum() < ENOUGH)

    @property
    def is_large(self) -> Mask:
        """Which variables are so large that, once divided, their spread is free of the sizes."""
        is_large = self.means >= _LARGE_SHARE * self.means.sum()
        are_counts = self.zeros.any() or not self.has_fractions[is_large].any()
        if are_counts:
            is_large &= self.means >= _LARGE_COUNT
        return is_large


def make_relative(sample: Sample, *, serial: bool) -> Sample:
    """Divide the first table's variables by the rows' sizes, or add those as the last covariate.

    Args:
        sample: A sample whose first table holds counts or shares.
        serial: Whether the variables are series, whose innovations will be taken next.
    """
    sample, counts = _counts_of(sample)
    tally = _Tally.of(counts)
    if sample.n >= _MANY_ROWS and tally.is_sparse:
        common = np.empty(0, np.intp)
    else:
        common = common_variables(counts, tally.present)

    if len(common):
        fit = two_way_fit(counts[common].astype(np.float64))
        source = f"the typical level of {counted(len(common), 'common variable')}"
        is_covariate = bears_another(sample)
        is_divided = tally.zeros <= _most_zeros_to_divide(serial=serial, can_fit=is_covariate)
        counts = _divided(counts, is_divided, np.exp(fit.log_sizes))
    else:
        fit = TwoWayFit(log_sizes=rank_totals(counts), slopes=np.empty(0), error=0.0)
        source = "its mean rank, since few variables are seen in most rows"
        is_covariate = True
        is_divided = np.zeros(len(counts), bool)
        counts = _changed(counts, lambda entries: entries.numbers)  # Only -inf changes.

    sample = _with_first_table(sample, counts)
    if is_covariate and np.ptp(fit.log_sizes) > 0:
        sizes = Predictor(fit.log_sizes, "each row's size", is_derived=True)
        scaling = _scaling(sample, fit, common, is_divided, tally.is_large)
        sample = replace(sample, covariates=(*sample.covariates, sizes), scaling=scaling)
    where = "" if sample.split is None else " in the first table"
    return sample.with_notes(
        f"{option('relative', True)} took each row's size{where} from {source}, and allowed for "
        "it. That assumes that most variables do not rise or fall together."
    )


def _counts_of(sample: Sample) -> tuple[Sample, Sparse]:
    """Drop the rows with nothing counted, and return the first table of the rest as counts."""
    values = sample.values
    counts = values if isinstance(values, Sparse) else as_sparse(values[: sample.first])
    least = _least_in_rows(counts, sample.names)
    rows = np.flatnonzero(np.isfinite(least))
    if len(rows) < sample.n:
        note = f"Dropped {counted(sample.n - len(rows), 'row')} with nothing counted."
        sample = sample.take_rows(rows).with_notes(note)
        counts = counts.take(rows, axis=1)
        least = least[rows]

    tally = _Tally.of(counts)
    if tally.zeros.any() and tally.has_fractions.any():
        # A share says less than its count. The least one in a row stands for one read.
        counts = _changed(counts, lambda each: np.round(each.numbers / least[each.rows], _DECIMALS))
    return sample, counts


def _least_in_rows(counts: Sparse, names: tuple[str, ...]) -> Floats:
    """Return each row's least positive value, or inf. Refuse what cannot be counts or shares."""
    if len(counts) < FEWEST:
        raise RankindepError(
            f"{option('relative', True)} needs at least {FEWEST} variables to tell a row's size, "
            f"and has {len(counts)}. Give it the whole table, or name a measured size in "
            f"{option('given')}."
        )
    least = np.full(counts.shape[1], np.inf)
    for numbers, variables, rows in counts.entries():
        is_negative = (numbers < 0) & (numbers > -np.inf)  # -inf is below the limit of detection.
        is_wrong = is_negative | (numbers == np.inf)
        if is_wrong.any():
            first = is_wrong.argmax()
            raise RankindepError(
                f"{option('relative', True)} is for counts and shares, and "
                f"{quote(names[variables[first]])} has the value "
                f"{number_text(float(numbers[first]))}. Give the data before any logarithm or "
                f"scaling, or leave out {option('relative', True)}."
            )
        np.minimum.at(least, rows, np.where(numbers > 0, numbers, np.inf))
    return least


def _most_zeros_to_divide(*, serial: bool, can_fit: bool) -> float:
    """Return the share of zeros up to which a variable is divided by the sizes."""
    if serial:
        return _ZEROS_IN_SERIES
    return 0 if can_fit else 1


def _divided(counts: Sparse, is_divided: Mask, sizes: Floats) -> Sparse:
    def divide(entries: Entries) -> Floats:
        quotients = entries.numbers / sizes[entries.rows]
        return np.where(is_divided[entries.variables], quotients, entries.numbers)

    return _changed(counts, divide)


def _changed(counts: Sparse, change: Callable[[Entries], Floats]) -> Sparse:
    """Return a matrix with new numbers for the stored ones, among which -inf is taken as 0."""
    blocks: list[csr_array] = []
    for block, entries in zip(counts.blocks(), counts.entries(), strict=True):
        block.data = change(entries._replace(numbers=np.maximum(entries.numbers, 0)))
        blocks.extend(Sparse.of([block]).pieces)  # Each is made compact before the next is made.
    return as_sparse(*blocks)


def _with_first_table(sample: Sample, counts: Sparse) -> Sample:
    """Put the counts in place of the first table, in the form that the sample has."""
    if isinstance(sample.values, Sparse):
        return replace(sample, values=counts)
    second = sample.values[sample.first :]
    return replace(sample, values=np.vstack([counts[:], second], dtype=float))


def _scaling(
    sample: Sample, fit: TwoWayFit, common: Indices, is_divided: Mask, is_large: Mask
) -> Scaling:
    """Record how each variable stands to the sizes. The masks are of the first table."""
    count = sample.places.max() + 1
    first_table = sample.places[: sample.first]
    slopes = np.zeros(count)
    slopes[sample.places[common]] = fit.slopes
    is_level_free = np.ones(count, bool)  # As the levels of a second table are.
    is_level_free[first_table] = is_divided
    is_spread_free = np.zeros(count, bool)
    is_spread_free[first_table] = is_divided & is_large
    return Scaling(np.array([is_level_free, is_spread_free]), slopes, fit.error)
