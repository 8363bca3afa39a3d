"""Variables ranked from their non-zeros, a block at a time: their rank sums, and their codes."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.ranking import Ranked, chunks, codes_of, rank
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import ArrayOrLazy, Lazy, Numbers, Sparse, stacked
from rankindep_cli._data.strata import group_numbers
from rankindep_cli._runtime.arrays import Indices, Ints, Mask, Ranks
from rankindep_cli._runtime.resources import Resources
from .kernels.tied.sparse import SINGLES, TIES, RankSums, rank_block

_CELLS_FOR_SHUFFLES = 1 << 24  # Up to here the codes are made once, since draws use them often.
_TILES_A_COLUMN = 4  # So many times as far, where each variable meets many others.


class NonZeros(NamedTuple):
    """Some variables as a CSR array holds them: variable j has those from `starts[j]` on."""

    starts: NDArray[np.integer]
    rows: NDArray[np.integer]
    numbers: Numbers


class _Rows(NamedTuple):
    """Each row's group, within which it is ranked, and the label that its scores are added to."""

    groups: Ranks
    labels: Ranks


def rank_sums(values: ArrayOrLazy, bounds: Ints, labels: Numbers, resources: Resources) -> RankSums:
    """Rank sparse or dense variables within the `bounds`, and add up each label's scores."""
    parts = list(values.parts() if isinstance(values, Sparse) else chunks(values))
    rows = _Rows(group_numbers(bounds).astype(np.int32), labels.astype(np.int32))
    blocks = (_non_zeros(values, part) for part in parts)
    by_block = []
    with resources.progress.bar("Ranking", len(parts), 2 * values.size) as advance:
        for summed in resources.spread(_sum_block, rows, blocks):
            by_block.append(summed)
            advance(1)
    by_field = zip(*by_block, strict=True)
    return RankSums(*(np.vstack(arrays) for arrays in by_field))


def rank_sparse(sample: Sample, x: Ranked | None, resources: Resources) -> tuple[Ranked, RankSums]:
    """Return what `rank` would with ties kept, but with codes for the ranks, and the sums by x."""
    p, n = sample.values.shape
    labels = np.zeros(n, np.intp)
    if sample.x and sample.x.is_grouping:
        _, labels = np.unique(sample.x.values, return_inverse=True)
    summed = rank_sums(sample.values, sample.bounds, labels, resources)

    codes = lazy_codes(sample.values, sample.bounds)
    tied_cells = n - summed.totals[:, SINGLES].astype(int)
    tie_shares = summed.totals[:, TIES] / n
    gap_shares = np.zeros(p)
    most_cells = _CELLS_FOR_SHUFFLES * _TILES_A_COLUMN
    if x:
        codes = stacked(codes, x.codes_or_ranks)
        tied_cells = np.append(tied_cells, x.tied_cells)
        tie_shares = np.append(tie_shares, x.tie_shares)
        gap_shares = np.append(gap_shares, x.gap_shares)
        most_cells = _CELLS_FOR_SHUFFLES
    if p * n <= most_cells:
        codes = _made(codes, resources)
    return Ranked(codes, codes, tied_cells, tie_shares, gap_shares), summed


def fine_ranks(sample: Sample, x: Ranked | None, is_coarse: Mask, seed: int) -> ArrayOrLazy:
    """Return ranks for xi and D. Only the fine variables have their own, and those have few zeros.

    A coarse one's are never used, but a kernel needs a permutation.
    """
    is_fine = ~is_coarse[: len(sample.names)]
    fine = rank(sample.values[np.flatnonzero(is_fine)], seed, bounds=sample.bounds).ranks
    table = np.vstack([np.arange(sample.n, dtype=np.int32), fine])
    places = np.where(is_fine, is_fine.cumsum(), 0)
    ranks = Lazy(partial(_rows_of_table, table, places), sample.values.shape)
    return stacked(ranks, x.ranks) if x else ranks


def lazy_codes(values: ArrayOrLazy, bounds: Ints) -> ArrayOrLazy:
    """Stand for `codes_of` any values."""
    return Lazy(partial(_codes, values, bounds), values.shape)


def _rows_of_table(table: Ranks, places: Indices, variables: Indices) -> Ranks:
    return table[places[variables]]


def _made(lazy: ArrayOrLazy, resources: Resources) -> Ranks:
    """Make all of some lazy codes, on every thread."""
    codes = np.empty(lazy.shape, np.int32)

    def fill(part: slice) -> None:
        codes[part] = lazy[part]

    list(resources.map(fill, chunks(lazy)))
    return codes


def _sum_block(rows: _Rows, block: NonZeros) -> RankSums:
    summed, _, _ = rank_block(block, rows.groups, rows.labels)
    return summed


def _non_zeros(values: ArrayOrLazy, which: slice | Indices) -> NonZeros:
    if isinstance(values, Sparse):
        block = values.block(which)
        return NonZeros(block.indptr, block.indices, block.data)
    some = values[which]
    is_stored = some != 0
    starts = np.append(0, is_stored.sum(axis=1).cumsum())
    _, rows = np.nonzero(is_stored)
    return NonZeros(starts, rows, some[is_stored])


def _codes(values: ArrayOrLazy, bounds: Ints, variables: Indices) -> Ranks:
    if not isinstance(values, Sparse):
        return codes_of(values[variables], bounds)
    block = _non_zeros(values, variables)
    groups = group_numbers(bounds).astype(np.int32)
    _, of_non_zeros, of_zeros = rank_block(block, groups, np.zeros_like(groups))
    codes = np.repeat(of_zeros, np.diff(bounds), axis=1)
    first_cells = np.arange(len(variables)) * len(groups)
    codes.put(np.repeat(first_cells, np.diff(block.starts)) + block.rows, of_non_zeros)
    return codes
