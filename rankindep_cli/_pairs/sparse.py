"""Variables ranked from their non-zeros, a block at a time: their rank sums, and their codes."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.ranking import Ranked, chunks, codes_of, rank
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import Lazy, Sparse, stacked
from rankindep_cli._data.strata import group_numbers
from rankindep_cli._runtime.arrays import Indices, Ints, Mask, Ranks
from rankindep_cli._runtime.resources import Resources
from .kernels.tied.sparse import SINGLES, TIES, RankSums, rank_block

Block = tuple[NDArray[Any], ...]
_CELLS_FOR_SHUFFLES = 1 << 24  # Up to here the codes are made once, since draws use them often.
_TILES_A_COLUMN = 4  # So many times as far, where each variable meets many others.


def rank_sums(values: Any, bounds: Ints, labels: NDArray[Any], resources: Resources) -> RankSums:
    """Rank sparse or dense variables within the `bounds`, and add up each label's scores."""
    parts = list(values.parts() if isinstance(values, Sparse) else chunks(values))
    rows, found = (group_numbers(bounds).astype(np.int32), labels.astype(np.int32)), []
    with resources.progress.bar("Ranking", len(parts), 2 * values.size) as advance:
        for summed in resources.spread(_sum_block, rows, (_block(values, part) for part in parts)):
            found.append(summed)
            advance(1)
    return RankSums(*map(np.vstack, zip(*found, strict=True)))


def rank_sparse(sample: Sample, x: Ranked | None, resources: Resources) -> tuple[Ranked, RankSums]:
    """Return what `rank` would with ties kept, but with codes for the ranks, and the sums by x."""
    p, n = sample.values.shape
    labels = np.zeros(n, np.intp)
    if sample.x and sample.x.is_grouping:
        labels = np.unique(sample.x.values, return_inverse=True)[1]
    summed = rank_sums(sample.values, sample.bounds, labels, resources)
    codes = lazy_codes(sample.values, sample.bounds)
    codes = stacked(codes, x.codes_or_ranks) if x else codes
    if p * n <= _CELLS_FOR_SHUFFLES * (1 if x else _TILES_A_COLUMN):
        lazy, codes = codes, np.empty(codes.shape, np.int32)
        list(resources.map(lambda part: np.copyto(codes[part], lazy[part]), chunks(lazy)))
    tied_cells = n - summed.totals[:, SINGLES].astype(int)
    found: list[Any] = [tied_cells, summed.totals[:, TIES] / n, np.zeros(p)]
    if x:
        found = list(map(np.append, found, (x.tied_cells, x.tie_shares, x.gap_shares)))
    return Ranked(codes, codes, *found), summed


def fine_ranks(sample: Sample, x: Ranked | None, is_coarse: Mask, seed: int) -> Any:
    """Return ranks for xi and D. Only the fine variables have their own, and those have few zeros.

    A coarse one's are never used, but a kernel needs a permutation.
    """
    is_fine = ~is_coarse[: len(sample.names)]
    fine = rank(sample.values[np.flatnonzero(is_fine)], seed, bounds=sample.bounds).ranks
    table = np.vstack([np.arange(sample.n, dtype=np.int32), fine])
    places = is_fine.cumsum() * is_fine
    ranks = Lazy(lambda some: table[places[some]], sample.values.shape)
    return stacked(ranks, x.ranks) if x else ranks


def _sum_block(rows: Block, block: Block) -> RankSums:
    return rank_block(block, *rows)[0]


def _block(values: Any, which: Any) -> Block:
    if isinstance(values, Sparse):
        block = values.block(which)
        return block.indptr, block.indices, block.data
    some = values[which]
    return np.append(0, (some != 0).sum(axis=1).cumsum()), np.nonzero(some)[1], some[some != 0]


def lazy_codes(values: Any, bounds: Ints) -> Any:
    """Stand for `codes_of` any values."""
    return Lazy(partial(_codes, values, bounds), values.shape)


def _codes(values: Any, bounds: Ints, variables: Indices) -> Ranks:
    if not isinstance(values, Sparse):
        return codes_of(values[variables], bounds)
    (starts, rows, _), strata = (block := _block(values, variables)), group_numbers(bounds)
    _, stored, zeros = rank_block(block, strata.astype(np.int32), np.zeros(len(strata), np.int32))
    codes = np.repeat(zeros, np.diff(bounds), axis=1)
    codes.put(np.repeat(np.arange(0, codes.size, len(strata)), np.diff(starts)) + rows, stored)
    return codes
