"""From numbers to ranks, with ties, missing cells and groups.

The stored null laws assume that a variable's ranks are a uniform random permutation. Ties broken
at random, independently in each variable, keep that true, and so does a uniform rank for a missing
cell. Beside those ranks, codes keep the ties and gaps for the coefficients that can use them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask, Ranks
from rankindep_cli._runtime.wording import RankindepError
from .sample import Sample
from .strata import fresh_ranks, group_numbers, rows_by_size

# Keeps tie-breaking apart from every other use of the same seed.
_STREAM = int.from_bytes(b"ties")
_COARSE_TIES = 0.009  # Ten equally common values, or a fifth of the rows at one.
_COARSE_GAPS = 0.2
_CHUNK_CELLS = 1 << 16


@dataclass(frozen=True, eq=False)
class Ranked:
    """p variables in n rows.

    Attributes:
        ranks: One variable a row, each a permutation of 0..n-1.
        codes: What was to be kept: from 0 in each group in order of value, the same for tied
            values, and -1 at a gap. None if that would say no more than the ranks.
        tied_cells: For each variable, how many of its values are tied.
        tie_shares: The share of each one's variance that breaking its ties draws at random. Five
            equally common values give 0.04, and two give 0.25.
        gap_shares: The share of each one's cells that are missing.
    """

    ranks: Ranks
    codes: Ranks | None
    tied_cells: Ints
    tie_shares: Floats
    gap_shares: Floats

    @classmethod
    def of_counts(cls, codes: Ranks, counts: Ints) -> "Ranked":
        """Take the codes of one group, and their `counts_of`. The codes stand for the ranks too."""
        n = codes.shape[1]
        ties = (counts * (counts * 1.0 * counts - 1)).sum(axis=1) / max(n**3 - n, 1)
        return cls(codes, codes, (counts * (counts > 1)).sum(axis=1), ties, (codes < 0).mean(1))

    @property
    def noise(self) -> Floats:
        """For each variable, about the share of its ranks' variance that was drawn at random."""
        return self.tie_shares + 2 * self.gap_shares

    @property
    def is_coarse(self) -> Mask:
        """Which variables would make D and xi hang on the seed."""
        return (self.tie_shares >= _COARSE_TIES) | (self.gap_shares >= _COARSE_GAPS)

    @property
    def codes_or_ranks(self) -> Ranks:
        return self.ranks if self.codes is None else self.codes


def rank(
    values: Floats,
    seed: int,
    *,
    keep_ties: bool = False,
    keep_gaps: bool = False,
    keep_groups: bool = False,
    bounds: Ints | None = None,
    stream: int = _STREAM,
    followed_by: Ranked | None = None,
) -> Ranked:
    """Rank each variable. With several groups between `bounds`, rows count only within theirs."""
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream,)))
    if followed_by is not None:
        keep = {"keep_ties": keep_ties, "keep_gaps": keep_gaps, "keep_groups": keep_groups}
        a, b = (
            rank(values, seed, bounds=bounds, stream=stream, followed_by=None, **keep),
            followed_by,
        )
        has_codes = a.codes is not None or b.codes is not None
        return Ranked(
            np.vstack([a.ranks, b.ranks]),
            np.vstack([a.codes_or_ranks, b.codes_or_ranks]) if has_codes else None,
            np.append(a.tied_cells, b.tied_cells),
            np.append(a.tie_shares, b.tie_shares),
            np.append(a.gap_shares, b.gap_shares),
        )
    if bounds is None or len(bounds) == 2:
        return _rank(values, rng, keep_ties, keep_gaps)
    within, codes = (np.empty(values.shape, np.int32) for _ in range(2))
    tied_cells, ties = np.zeros(len(values), np.int64), np.zeros(len(values))
    for rows in rows_by_size(bounds):
        part = _rank(values[:, rows].reshape(-1, rows.shape[1]), rng, keep_ties, keep_gaps)
        shape = (-1, *rows.shape)
        within[:, rows] = part.ranks.reshape(shape)
        codes[:, rows] = part.codes_or_ranks.reshape(shape)
        tied_cells += part.tied_cells.reshape(shape[:2]).sum(axis=1)
        ties += part.tie_shares.reshape(shape[:2]).sum(axis=1) * rows.shape[1] / bounds[-1]
    for some in chunks(within):
        within[some] = fresh_ranks(within[some], bounds, rng)
    return Ranked(
        within, codes if keep_groups else None, tied_cells, ties, np.isnan(values).mean(axis=1)
    )


def _rank(values: Floats, rng: np.random.Generator, keep_ties: bool, keep_gaps: bool) -> Ranked:
    ranks, codes = np.empty(values.shape, np.int32), None
    tied_cells, ties, gaps = (np.zeros(len(values), kind) for kind in (int, float, float))
    for part in chunks(values):
        chunk, absent = _Sorted(values[part]), np.isnan(values[part])
        if chunk.repeats.any() or absent.any():
            levels = np.where(np.isnan(chunk.values), -1, (~chunk.repeats).cumsum(axis=1) - 1)
            found = Ranked.of_counts(levels, counts_of(levels, levels.max() + 1))
            tied_cells[part], ties[part] = found.tied_cells, found.tie_shares
            gaps[part] = found.gap_shares
        chunk.randomise(rng)
        ranks[part] = chunk.ranks()
        if codes is None and (
            (keep_ties and tied_cells[part].any()) or (keep_gaps and absent.any())
        ):
            codes = np.empty_like(ranks)
            codes[: part.start] = ranks[: part.start]
        if codes is not None:
            codes[part] = chunk.codes(keep_gaps) if keep_ties else ranks[part]
            if keep_gaps:
                codes[part][absent] = -1
    return Ranked(ranks, codes, tied_cells, ties, gaps)


def refuse_ties(sample: Sample) -> None:
    for part in chunks(sample.values):
        chunk = _Sorted(sample.values[part])
        if chunk.repeats.any():
            variable, place = np.unravel_index(chunk.repeats.argmax(), chunk.repeats.shape)
            value = chunk.values[variable, place]
            raise RankindepError(
                f"Variable {sample.names[part][variable]!r} has ties: the value {value:.15g} "
                f"occurs {(chunk.values[variable] == value).sum():,} times. Leave out --ties error."
            )


def random_ranks(values: Floats, rng: np.random.Generator) -> Ranks:
    """Rank each row from 0, with ties in random order and a uniform rank for each NaN."""
    return _rank(values, rng, keep_ties=False, keep_gaps=False).ranks


def codes_of(values: Floats, bounds: Ints | None = None) -> Ranks:
    """Return codes that keep the ties, the gaps and any groups."""
    codes = np.empty(values.shape, np.int32)
    for part in chunks(values):
        some = values[part]
        for rows in [slice(None)] if bounds is None or len(bounds) == 2 else rows_by_size(bounds):
            group = some[:, rows]
            found = _Sorted(group.reshape(-1, group.shape[-1])).codes(keep_gaps=True)
            codes[part, rows] = np.where(np.isnan(group), -1, found.reshape(group.shape))
    return codes


def counts_of(codes: NDArray[np.integer], size: int) -> Ints:
    """Return `[..., k]`, how many cells along the last axis have each code k below `size`."""
    starts = np.arange(codes.size // codes.shape[-1]).reshape(*codes.shape[:-1], 1) * (size + 1)
    counts = np.bincount((codes + (starts + 1)).ravel(), minlength=starts.size * (size + 1))
    return counts.reshape(*codes.shape[:-1], size + 1)[..., 1:]


def looked_up(table: NDArray[Any], codes: NDArray[np.integer]) -> NDArray[Any]:
    """Return `table[j, codes[j, row]]`. What a gap gets means nothing."""
    return table.take(codes + np.arange(0, table.size, table.shape[1])[:, None])


def mid_ranks_within(values: Floats, bounds: Ints) -> Floats:
    """Return `mid_ranks` of `[variable, row]`, among the rows of each group."""
    shares = np.empty(values.shape)
    for part in chunks(values):
        shares[part] = mid_ranks_of_codes(codes_of(values[part], bounds), bounds)
    return shares


def mid_ranks_of_codes(codes: Ranks, bounds: Ints) -> Floats:
    """Count each group's codes in a stretch of one table, which for a single group can be short."""
    is_gap, starts = codes < 0, np.array([0, codes.max(initial=0) + 1])
    if len(bounds) > 2:
        codes, starts = np.where(is_gap, -1, codes + bounds[group_numbers(bounds)]), bounds
    counts = counts_of(codes, starts[-1])
    sizes = np.add.reduceat(counts, starts[:-1], axis=1)
    before, sizes = (
        np.repeat(v, np.diff(starts), axis=1) for v in (sizes.cumsum(1) - sizes, sizes)
    )
    shares = looked_up((counts.cumsum(axis=1) - counts / 2 - before) / np.maximum(sizes, 1), codes)
    shares[is_gap] = np.nan
    return shares


def mid_ranks(values: Floats) -> Floats:
    """Return the share of the values below each along the last axis, with equal ones as half."""
    flat = values.reshape(-1, values.shape[-1])
    return mid_ranks_within(flat, np.array([0, flat.shape[1]])).reshape(values.shape)


def chunks(values: NDArray[Any], count: int | None = None) -> Iterator[slice]:
    """Cut the variables, or so many like them, into runs whose temporary arrays stay small."""
    p, n = len(values) if count is None else count, values.shape[1]
    if n > 0:
        size = max(1, _CHUNK_CELLS * (1 if isinstance(values, np.ndarray) else 16) // n)
        yield from (slice(start, start + size) for start in range(0, p, size))


def unmade(variables: NDArray[np.integer], is_made: Mask, values: Floats) -> Iterator[Indices]:
    """Yield the variables not yet made, a few at a time, and mark each run once it is done."""
    wanted = np.unique(variables[~is_made[variables]])
    for part in chunks(values, len(wanted)):
        yield wanted[part]
        is_made[wanted[part]] = True


class _Sorted:
    """A few variables in sorted order.

    `order[j, r]` is the observation that has rank r in variable j, and `values[j, r]` its value.
    Missing cells come last until `randomise` places them.
    """

    def __init__(self, values: Floats) -> None:
        self.order = np.argsort(values, axis=1)
        self.values = looked_up(values, self.order)
        self.places = np.arange(values.shape[1])
        self.repeats = np.zeros(values.shape, bool)
        self.repeats[:, 1:] = self.values[:, 1:] == self.values[:, :-1]

    def randomise(self, rng: np.random.Generator) -> None:
        """Shuffle each group of ties, then move each missing cell to a uniform place."""
        n = len(self.places)
        gapped = np.isnan(self.values[:, -1])
        tied = gapped | self.repeats.any(axis=1)
        if tied.any():
            order = self.order[tied]
            groups = (~self.repeats[tied]).cumsum(axis=1) - 1
            groups[np.isnan(self.values[tied])] = n
            # Lots belong to observations, not places: the sort leaves equal values in an order
            # that differs between processors.
            lots = np.take_along_axis(self._permutations(len(order), rng), order, axis=1)
            self.order[tied] = np.take_along_axis(order, np.argsort(groups * n + lots), axis=1)
        if gapped.any():
            order, values = self.order[gapped], self.values[gapped]
            absent = np.isnan(values)
            chosen = np.take_along_axis(absent, self._permutations(len(order), rng), axis=1)
            for array in (order, values):
                array[chosen], array[~chosen] = array[absent], array[~absent]
            self.order[gapped], self.values[gapped] = order, values

    def ranks(self) -> Ranks:
        return self._by_observation(self.places[None, :])

    def codes(self, keep_gaps: bool) -> Ranks:
        """Number the groups of equal values. What a gap that is to be kept gets means nothing."""
        below = np.fmax.accumulate(self.values, axis=1)
        if keep_gaps:
            rises = below[:, 1:] > below[:, :-1]
        else:
            # A missing cell between two equal values joins their group. With a rank of its own it
            # would vary far more than the observed cells of a coarse variable do, and two
            # variables with gaps in the same rows would look dependent.
            rises = below[:, :-1] != np.fmin.accumulate(self.values[:, ::-1], axis=1)[:, -2::-1]
        return self._by_observation(np.pad(rises.cumsum(axis=1), ((0, 0), (1, 0))))

    def _by_observation(self, by_place: Ints) -> Ranks:
        result = np.empty(self.order.shape, np.int32)
        np.put_along_axis(result, self.order, by_place, axis=1)
        return result

    def _permutations(self, count: int, rng: np.random.Generator) -> Ints:
        rows = np.tile(self.places, (count, 1))
        return rng.permuted(rows, axis=1, out=rows)
