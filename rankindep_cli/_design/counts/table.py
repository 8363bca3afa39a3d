"""A sample's counts, taken out of it so that they can be changed, and put back."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array

from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import Entries, Sparse, as_sparse, of_blocks
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, counted, number_text, quote, quote_some
from .finding import find_counts
from .sizes import FEWEST

_DECIMALS = 3  # To which counts are restored from shares, so that equal ones are equal again.


@dataclass(frozen=True, eq=False)
class Tally:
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


class CountTable(NamedTuple):
    """The counts of a sample.

    Attributes:
        sample: That sample, without the rows in which nothing was counted.
        variables: Which of its variables are counts.
        counts: Their values. Shares with zeros are turned back into counts.
        tally: That of the `counts`.
        are_whole: Whether they are such counts, and not amounts on a continuous scale.
        are_restored: Whether they were turned back.
    """

    sample: Sample
    variables: Indices
    counts: Sparse
    tally: Tally
    are_whole: bool
    are_restored: bool

    @classmethod
    def of(cls, sample: Sample) -> Self:
        in_table, is_count = find_counts(sample)
        others = sample.names_as_read(in_table & ~is_count)
        if others:
            sample = sample.with_notes(
                f"{option('relative', True)} left {quote_some(others)} as written, since "
                f"{'these are no counts' if others[1:] else 'that is no count'}."
            )
        variables = np.flatnonzero(is_count)
        values = sample.values.take(variables, axis=0)
        counts: Sparse = values if isinstance(values, Sparse) else as_sparse(values)
        least = _least_in_rows(counts, [sample.names[j] for j in variables])
        rows = np.flatnonzero(np.isfinite(least))
        if len(rows) < sample.n:
            note = f"Dropped {counted(sample.n - len(rows), 'row')} with nothing counted."
            sample = sample.take_rows(rows).with_notes(note)
            counts = counts.take(rows, axis=1)
            least = least[rows]

        tally = Tally.of(counts)
        are_restored = bool(tally.zeros.any() and tally.has_fractions.any())
        if are_restored:
            # A share says less than its count. The least one in a row stands for one read.
            counts = changed(counts, lambda at: np.round(at.numbers / least[at.rows], _DECIMALS))
            tally = Tally.of(counts)
        are_whole = are_restored or not tally.has_fractions.any()
        return cls(sample, variables, counts, tally, are_whole, are_restored)

    def put_back(self, counts: Sparse) -> Sample:
        """Return the sample with these values for its counts, in the form that it has."""
        values = self.sample.values
        if not isinstance(values, Sparse):
            values = values.astype(float)
            values[self.variables] = counts[:]
            return replace(self.sample, values=values)
        others = np.setdiff1d(np.arange(len(values)), self.variables)
        if len(others):
            both = as_sparse(*counts.blocks(), values.block(others))
            counts = both.take(np.argsort(np.append(self.variables, others)))
        return replace(self.sample, values=counts)


def _least_in_rows(counts: Sparse, names: list[str]) -> Floats:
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


def row_sums(counts: Sparse, weights: Floats) -> Floats:
    """Add up each row, with a weight for each variable. A gap counts as 0."""
    sums = np.zeros(counts.shape[1])
    for numbers, variables, rows in counts.entries():
        sums += np.bincount(rows, np.fmax(numbers, 0) * weights[variables], len(sums))
    return sums


def divided(counts: Sparse, is_divided: Mask, sizes: Floats) -> Sparse:
    def divide(entries: Entries) -> Floats:
        quotients = entries.numbers / sizes[entries.rows]
        return np.where(is_divided[entries.variables], quotients, entries.numbers)

    return changed(counts, divide)


def changed(counts: Sparse, change: Callable[[Entries], Floats]) -> Sparse:
    """Return a matrix with new numbers for the stored ones, among which -inf is taken as 0."""

    def blocks() -> Iterator[csr_array]:
        for block, entries in zip(counts.blocks(), counts.entries(), strict=True):
            block.data = change(entries._replace(numbers=np.maximum(entries.numbers, 0)))
            yield block

    return of_blocks(blocks())
