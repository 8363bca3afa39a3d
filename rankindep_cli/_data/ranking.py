"""From numbers to ranks, with ties, missing cells and groups.

The stored null laws assume that a variable's ranks are a uniform random permutation. Ties broken
at random, independently in each variable, keep that true, and so does a uniform rank for a missing
cell. Beside those ranks, codes keep the ties and gaps for the coefficients that can use them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask, Ranks
from rankindep_cli._runtime.resources import Resources
from .numbering import codes_by_counting
from .sorting import Sorted
from .strata import fresh_ranks, group_numbers, rows_by_size

Scalar = TypeVar("Scalar", bound=np.generic)

# Keeps tie-breaking apart from every other use of the same seed.
_STREAM = int.from_bytes(b"ties")
# With these shares of ties or gaps, D and xi hang on the seed. The first is that of ten equally
# common values, or of a fifth of the rows at one.
COARSE_TIES = 0.009
_COARSE_GAPS = 0.2
_MANY_REPEATS = 0.1  # A share of the cells.
# The temporary arrays of so many cells stay in the processor's cache. Making a lazy variable has
# a fixed cost, which longer runs spread.
_CHUNK_CELLS = 1 << 16
_LAZY_CHUNK_CELLS = 1 << 20


@dataclass(frozen=True, eq=False)
class Ranked:
    """p variables in n rows.

    Attributes:
        ranks: `[variable, row]`, each variable a permutation of 0..n-1.
        codes: What was to be kept: from 0 in each group in order of value, the same for tied
            values, and -1 at a gap. None if that would say no more than the ranks.
        tied_cells: For each variable, how many of its values are tied.
        tie_shares: The share of each one's variance that breaking its ties draws at random,
            Σ(t³ - t) / (n³ - n) over runs of t equal values. Five equally common values give
            0.04, and two give 0.25.
        gap_shares: The share of each one's cells that are missing.
    """

    ranks: Ranks
    codes: Ranks | None
    tied_cells: Ints
    tie_shares: Floats
    gap_shares: Floats

    @classmethod
    def of_counts(cls, codes: Ranks, counts: Ints) -> Self:
        """Take the codes of one group, and their `counts_of`. The codes stand for the ranks too."""
        n = codes.shape[1]
        sizes = counts.astype(float)
        return cls(
            ranks=codes,
            codes=codes,
            tied_cells=(counts * (counts > 1)).sum(axis=1),
            tie_shares=(sizes * (sizes * sizes - 1)).sum(axis=1) / max(n**3 - n, 1),
            gap_shares=(codes < 0).mean(axis=1),
        )

    @property
    def noise(self) -> Floats:
        """For each variable, about the share of its ranks' variance that was drawn at random."""
        return self.tie_shares + 2 * self.gap_shares

    @property
    def is_coarse(self) -> Mask:
        """Which variables would make D and xi hang on the seed."""
        return (self.tie_shares >= COARSE_TIES) | (self.gap_shares >= _COARSE_GAPS)

    @property
    def has_many_repeats(self) -> Mask:
        """Which variables would make xi along them hang on the seed, however short their runs."""
        return self.tied_cells >= _MANY_REPEATS * self.ranks.shape[1]

    @property
    def codes_or_ranks(self) -> Ranks:
        """The codes, for which the ranks stand if there was nothing to keep."""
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
    resources: Resources | None = None,
) -> Ranked:
    """Rank each variable, with its ties broken and its gaps placed at random.

    Args:
        values: `[variable, row]`, NaN at a gap.
        seed: Decides all that is random.
        keep_ties: Whether the codes are the same for tied values.
        keep_gaps: Whether the codes are -1 at a gap.
        keep_groups: Whether there are codes if there are several groups.
        bounds: Those of the groups. Rows then count only within theirs: see `fresh_ranks`.
        stream: Tells apart rankings that share a seed and must be independent.
        followed_by: Variables that are already ranked, such as a screen's x, to put last.
        resources: The threads, if there are to be several.
    """
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream,)))
    if bounds is None or len(bounds) == 2:
        ranked = _rank_one_group(values, rng, resources, keep_ties=keep_ties, keep_gaps=keep_gaps)
    else:
        ranked = _rank_groups(values, bounds, rng, keep_ties=keep_ties, keep_gaps=keep_gaps)
        if not keep_groups:
            ranked = replace(ranked, codes=None)
    if followed_by is None:
        return ranked
    return _joined(ranked, followed_by)


def random_ranks(values: Floats, rng: np.random.Generator) -> Ranks:
    """Rank each variable from 0, with ties in random order and a uniform rank for each NaN."""
    return _rank_one_group(values, rng, None, keep_ties=False, keep_gaps=False).ranks


def _rank_one_group(
    values: Floats,
    rng: np.random.Generator,
    resources: Resources | None,
    *,
    keep_ties: bool,
    keep_gaps: bool,
) -> Ranked:
    """Rank all the rows together. Codes are made only once some variable needs them."""
    ranks = np.empty(values.shape, np.int32)
    codes = None
    tied_cells = np.zeros(len(values), np.int64)
    tie_shares = np.zeros(len(values))
    gap_shares = np.zeros(len(values))
    parts = list(chunks(values))
    # Each run has its own generator, so that the threads may take them in any order.
    jobs = zip(parts, rng.spawn(len(parts)), strict=True)

    def of_run(job: tuple[slice, np.random.Generator]) -> Ranked:
        part, own_rng = job
        return _rank_run(values[part], own_rng, keep_ties=keep_ties, keep_gaps=keep_gaps)

    mapped = resources.map if resources else map
    for part, found in zip(parts, mapped(of_run, jobs), strict=True):
        ranks[part] = found.ranks
        tied_cells[part] = found.tied_cells
        tie_shares[part] = found.tie_shares
        gap_shares[part] = found.gap_shares
        if codes is None and found.codes is not None:
            codes = np.empty_like(ranks)
            codes[: part.start] = ranks[: part.start]
        if codes is not None:
            codes[part] = found.codes_or_ranks
    return Ranked(ranks, codes, tied_cells, tie_shares, gap_shares)


def _rank_run(
    values: Floats, rng: np.random.Generator, *, keep_ties: bool, keep_gaps: bool
) -> Ranked:
    """Rank a few variables."""
    chunk = Sorted(values)
    is_gap = np.isnan(values)
    has_ties = chunk.repeats.any()
    has_gaps = is_gap.any()
    if not (has_ties or has_gaps):
        zeros = np.zeros(len(values))
        return Ranked(chunk.ranks(), None, zeros.astype(np.int64), zeros, zeros)

    kept = chunk.kept_codes()
    found = Ranked.of_counts(kept, counts_of(kept, kept.max() + 1))
    chunk.randomise(rng)
    ranks = chunk.ranks()
    if not ((keep_ties and has_ties) or (keep_gaps and has_gaps)):
        codes = None
    elif not keep_ties:
        codes = np.where(is_gap, -1, ranks)
    elif has_gaps and not keep_gaps:
        codes = chunk.codes_with_gaps_placed()
    else:
        codes = kept
    return replace(found, ranks=ranks, codes=codes)


def _rank_groups(
    values: Floats, bounds: Ints, rng: np.random.Generator, *, keep_ties: bool, keep_gaps: bool
) -> Ranked:
    """Rank within each group. Groups of one size are ranked at once, as if each were a variable."""
    p, n = values.shape
    ranks = np.empty((p, n), np.int32)
    codes = np.empty((p, n), np.int32)
    tied_cells = np.zeros(p, np.int64)
    tie_shares = np.zeros(p)
    for rows in rows_by_size(bounds):
        count, size = rows.shape
        stacked = values[:, rows].reshape(p * count, size)
        found = _rank_one_group(stacked, rng, None, keep_ties=keep_ties, keep_gaps=keep_gaps)
        ranks[:, rows] = found.ranks.reshape(p, count, size)
        codes[:, rows] = found.codes_or_ranks.reshape(p, count, size)
        tied_cells += found.tied_cells.reshape(p, count).sum(axis=1)
        tie_shares += found.tie_shares.reshape(p, count).sum(axis=1) * size / n
    for part in chunks(ranks):
        ranks[part] = fresh_ranks(ranks[part], bounds, rng)
    return Ranked(ranks, codes, tied_cells, tie_shares, np.isnan(values).mean(axis=1))


def _joined(fresh: Ranked, last: Ranked) -> Ranked:
    """Put more variables after those of `fresh`, which is used up: its large arrays grow."""
    codes = fresh.codes
    if codes is None and last.codes is not None:
        codes = fresh.ranks.copy()
    return Ranked(
        ranks=_grown(fresh.ranks, last.ranks),
        codes=None if codes is None else _grown(codes, last.codes_or_ranks),
        tied_cells=np.append(fresh.tied_cells, last.tied_cells),
        tie_shares=np.append(fresh.tie_shares, last.tie_shares),
        gap_shares=np.append(fresh.gap_shares, last.gap_shares),
    )


def _grown(array: Ranks, more: Ranks) -> Ranks:
    """Append variables in place, since a copy might not fit. Nothing may hold a view of `array`."""
    p, n = array.shape
    array.resize((p + len(more), n), refcheck=False)
    array[p:] = more
    return array


def codes_of(values: Floats, bounds: Ints | None = None) -> Ranks:
    """Return codes that keep the ties, the gaps and any groups. Nothing in them is random."""
    codes = np.empty(values.shape, np.int32)
    for part in chunks(values):
        some = values[part]
        if bounds is None or len(bounds) == 2:
            codes[part] = _codes_along_last_axis(some)
        else:
            for rows in rows_by_size(bounds):
                codes[part, rows] = _codes_along_last_axis(some[:, rows])
    return codes


def _codes_along_last_axis(values: Floats) -> Ranks:
    flat = values.reshape(-1, values.shape[-1])
    codes = codes_by_counting(flat)
    if codes is None:
        codes = Sorted(flat).kept_codes()
    return codes.reshape(values.shape)


def counts_of(codes: NDArray[np.integer], size: int) -> Ints:
    """Return `[..., k]`, how many cells along the last axis have each code k below `size`."""
    outer = codes.shape[:-1]
    lines = codes.size // codes.shape[-1]
    width = size + 1  # Each line has a bin for its gaps, and then one for each code.
    zeros = width * np.arange(lines).reshape(*outer, 1) + 1
    counts = np.bincount((codes + zeros).ravel(), minlength=lines * width)
    return counts.reshape(*outer, width)[..., 1:]


def looked_up(table: NDArray[Scalar], codes: NDArray[np.integer]) -> NDArray[Scalar]:
    """Return `table[j, codes[j, row]]`. What a gap gets means nothing."""
    starts = np.arange(0, table.size, table.shape[1])
    return table.take(codes + starts[:, None])


def mid_ranks(values: Floats) -> Floats:
    """Return the share of the values below each along the last axis, with equal ones as half."""
    flat = values.reshape(-1, values.shape[-1])
    return mid_ranks_within(flat, np.array([0, flat.shape[1]])).reshape(values.shape)


def mid_ranks_within(values: Floats, bounds: Ints) -> Floats:
    """Return the `mid_ranks` of `[variable, row]` among the rows of each group."""
    shares = np.empty(values.shape)
    for part in chunks(values):
        shares[part] = mid_ranks_of_codes(codes_of(values[part], bounds), bounds)
    return shares


def mid_ranks_of_codes(codes: Ranks, bounds: Ints) -> Floats:
    """Return `mid_ranks_within` of the values that have these `codes_of`."""
    is_gap = codes < 0
    # One table counts all the codes, and each group has a stretch of it. A single group's can
    # end at the highest code.
    if len(bounds) > 2:
        stretches = bounds
        codes = np.where(is_gap, -1, codes + bounds[group_numbers(bounds)])
    else:
        stretches = np.array([0, codes.max(initial=0) + 1])
    counts = counts_of(codes, stretches[-1])

    lengths = np.diff(stretches)
    sizes = np.add.reduceat(counts, stretches[:-1], axis=1)
    in_earlier_groups = np.repeat(sizes.cumsum(axis=1) - sizes, lengths, axis=1)
    in_own_group = np.repeat(sizes, lengths, axis=1)
    below = counts.cumsum(axis=1) - counts / 2 - in_earlier_groups
    shares = looked_up(below / np.maximum(in_own_group, 1), codes)
    shares[is_gap] = np.nan
    return shares


def chunks(values: NDArray[np.generic], count: int | None = None) -> Iterator[slice]:
    """Cut variables into runs whose temporary arrays stay small.

    Args:
        values: Dense or lazy `[variable, row]`.
        count: How many variables like these to cut, if not all of them.
    """
    p = len(values) if count is None else count
    n = values.shape[1]
    if n == 0:
        return
    cells = _CHUNK_CELLS if isinstance(values, np.ndarray) else _LAZY_CHUNK_CELLS
    size = max(1, cells // n)
    for start in range(0, p, size):
        yield slice(start, start + size)


def unmade(variables: NDArray[np.integer], is_made: Mask, values: Floats) -> Iterator[Indices]:
    """Yield the variables that a cache still lacks, a few at a time.

    Args:
        variables: Those that are needed, in any order and with repeats.
        is_made: Which ones the cache has. Each run is marked here once the caller is done with it.
        values: All the variables, whose shape decides the length of a run.
    """
    wanted = np.unique(variables[~is_made[variables]])
    for part in chunks(values, len(wanted)):
        yield wanted[part]
        is_made[wanted[part]] = True
