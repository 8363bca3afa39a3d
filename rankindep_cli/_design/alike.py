"""The step that makes two groups of rows alike in how well they were measured.

A tau is weaker where there were fewer reads, and changes where the low values are all zeros. That
is no difference in how the variables are related.
"""

from dataclasses import replace
from math import sqrt

import numpy as np

from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.ranking import chunks, codes_of, counts_of
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import dense
from rankindep_cli._runtime.arrays import Floats, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import counted, quote_some
from .counts.table import CountTable, changed, row_sums

Pair = tuple[Sample, Sample]

_STREAM = int.from_bytes(b"alike")  # Keeps these random numbers apart from a seed's others.
_DEEPER = 1.25  # The ratio of two typical depths from which the greater is thinned.
_PLAIN_Z = 3  # From here on, two shares of tied rows differ by more than chance.
# Two groups' shares of tied couples, over √(1/n + 1/m), shift a difference's z by about as much.
_WORTH_MATCHING = 0.5
_UNBEARABLE = 2
_SLIGHT = 0.05  # Shares of tied couples that differ by less are alike in any number of rows.


def with_equal_depths(groups: Pair, seed: int) -> Pair:
    """Thin the counts of the deeper group to the other's typical depth, read by read."""
    tables = [CountTable.of(sample) for sample in groups]
    totals = [row_sums(table.counts, np.ones(len(table.counts))) for table in tables]
    depths = [np.exp(np.log(each).mean()) for each in totals]
    if not all(table.are_whole for table in tables) or max(depths) < _DEEPER * min(depths):
        return groups
    deeper = int(np.argmax(depths))
    chance = min(depths) / max(depths)
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))

    def thinned(counts: Floats) -> Floats:
        reads = np.nan_to_num(counts).round().astype(np.int64)
        return np.where(np.isnan(counts), np.nan, rng.binomial(reads, chance))

    table = tables[deeper]
    sample = table.put_back(changed(table.counts, lambda at: thinned(at.numbers))).with_notes(
        f"Its rows are deeper, which alone makes taus stronger. So {chance:.1%} of its "
        f"reads were kept, at random: another {option('seed')} keeps others."
    )
    sample = sample.leave_out(is_constant(sample.values), "with no reads left")
    return (groups[0], sample) if deeper else (sample, groups[1])


def with_equal_ties(groups: Pair) -> Pair:
    """Tie each variable's lowest values, and its highest, as far as the other group has them tied.

    A variable whose ties still differ too much is left out. Both groups must have the same ones.
    """
    first, second = (dense(sample.values).copy() for sample in groups)
    is_changed = np.zeros(len(first), bool)
    is_unlike = np.zeros(len(first), bool)
    for part in chunks(first):
        for sign in (1, -1):
            is_changed[part] |= _raise_floors(first[part], second[part], sign)
            is_changed[part] |= _raise_floors(second[part], first[part], sign)
        is_unlike[part] = _differ_in_ties(first[part], second[part])

    def result(sample: Sample, values: Floats) -> Sample:
        names = sample.names_as_read(is_changed & ~is_unlike)
        sample = replace(sample, values=values)
        if names:
            sample = sample.with_notes(
                f"In {counted(len(names), 'variable')}, one group has far more values tied at one "
                f"end, such as zeros. As many were tied in the other: {quote_some(names, 3)}."
            )
        return sample.leave_out(is_unlike, "with ties too unlike between the groups to compare")

    return result(groups[0], first), result(groups[1], second)


def _raise_floors(values: Floats, others: Floats, sign: int) -> Mask:
    """Tie the lowest values of `[variable, row]` in place, or with the sign -1 the highest.

    Returns:
        The variables that were changed.
    """
    codes = codes_of(sign * values)
    counts = counts_of(codes, codes.max(initial=0) + 1)
    rows = np.maximum(counts.sum(axis=1), 1)
    shares = counts.cumsum(axis=1) / rows[:, None]
    other_codes = codes_of(sign * others)
    other_rows = np.maximum((other_codes >= 0).sum(axis=1), 1)
    wanted = (other_codes == 0).sum(axis=1) / other_rows

    scale = np.sqrt(1 / rows + 1 / other_rows)
    is_due = _plainly_differ(wanted, shares[:, 0], scale)
    is_due &= wanted**2 - shares[:, 0] ** 2 > _WORTH_MATCHING * scale
    nearest = np.where(shares < 1, np.abs(shares - wanted[:, None]), np.inf).argmin(axis=1)
    is_due &= nearest > 0
    floors = sign * np.fmin.reduce(sign * values, axis=1, keepdims=True)
    np.copyto(values, floors, where=is_due[:, None] & (codes >= 0) & (codes <= nearest[:, None]))
    return np.asarray(is_due)


def _differ_in_ties(first: Floats, second: Floats) -> Mask:
    scale = sqrt(1 / first.shape[1] + 1 / second.shape[1])
    one, other = _tied_couples(first), _tied_couples(second)
    is_large = np.abs(one - other) > max(_UNBEARABLE * scale, _SLIGHT)
    return is_large & _plainly_differ(np.sqrt(one), np.sqrt(other), scale)


def _tied_couples(values: Floats) -> Floats:
    codes = codes_of(values)
    counts = counts_of(codes, codes.max(initial=0) + 1)
    rows = np.maximum(counts.sum(axis=1), 2.0)
    return np.asarray((counts * (counts - 1.0)).sum(axis=1) / (rows * (rows - 1)))


def _plainly_differ(one: Floats, other: Floats, scale: Floats | float) -> Mask:
    """Compare two shares of rows on the scale where their variance is the same throughout."""
    return np.abs(np.arcsin(np.sqrt(one)) - np.arcsin(np.sqrt(other))) > _PLAIN_Z * scale / 2
