"""From numbers to ranks, with ties and missing cells.

Every null law in the package assumes that a variable's ranks are a uniform random permutation.
Ties broken at random, independently in each variable, keep that true, and so does a uniform rank
for a missing cell.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.matrix import Matrix
from rankindep_cli._data.missing import select_usable
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import counted, share_text

# Keeps tie-breaking apart from every other use of the same seed.
_STREAM = int.from_bytes(b"ties")
_CHUNK_CELLS = 1 << 16
# Ties cost real power once they hide this share of the variance of a variable's ranks. Five
# equally common values hide 0.04, and two hide 0.25.
_COARSE = 0.035


@dataclass(frozen=True, eq=False)
class Ranked:
    """The p variables and n observations that are analysed.

    Attributes:
        ranks: One variable a row, each a permutation of 0..n-1.
        mirrored: With ties kept and present, the same ranks with the order inside every group of
            ties reversed. Then (ranks + mirrored) / 2 is the mid-rank, and the sign of a
            difference of two values is the mean of its signs in the two arrays. A missing cell
            whose rank falls inside a group of ties counts as one of the group; any other has the
            same rank in both.
        values: The data behind the ranks, NaN where a rank was drawn at random. It may be the
            matrix's own array.
        names: The variables' names.
        notes: The matrix's notes, then what ranking left out or drew at random.
        rows: Which of the matrix's rows were kept, or None if all were.
    """

    ranks: NDArray[np.int32]
    mirrored: NDArray[np.int32] | None
    values: NDArray[np.float64]
    names: tuple[str, ...]
    notes: tuple[str, ...]
    rows: NDArray[np.bool_] | None = None


def rank_matrix(matrix: Matrix, *, ties: str, missing: str, seed: int) -> Ranked:
    """Rank each variable, under the `--ties` and `--missing` modes of those names.

    Too few rows or variables are no error here, since only the caller knows what its method
    needs.
    """
    usable, rows = select_usable(matrix, missing)
    return replace(rank_all(usable, ties=ties, seed=seed), rows=rows)


def rank_all(usable: Matrix, *, ties: str, seed: int, stream: int = _STREAM) -> Ranked:
    """Rank every variable in every row, giving each missing cell a random rank."""
    values = usable.values
    ranks = np.empty(values.shape, np.int32)
    mirrored = np.empty_like(ranks) if ties == "keep" else None
    tied_cells = np.zeros(len(values), np.int64)
    hidden = np.zeros(len(values))
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream,)))

    for part in chunks(values):
        chunk = _Sorted(values[part])
        if ties == "error" and chunk.repeats.any():
            raise _tie_error(chunk, usable.names[part])
        tied_cells[part], hidden[part] = chunk.measure_ties()
        chunk.randomise(rng)
        ranks[part] = chunk.ranks()
        if mirrored is not None:
            mirrored[part] = chunk.mirrored()

    if not tied_cells.any():
        return Ranked(ranks, None, values, usable.names, usable.notes)
    note = _tie_note(usable, tied_cells, hidden, kept=ties == "keep")
    return Ranked(ranks, mirrored, values, usable.names, (*usable.notes, note))


def check_rows(ranked: Ranked, given: int, least: int, who: str) -> None:
    """Refuse fewer than `least` rows. `given` is their number before any was dropped."""
    n = ranked.ranks.shape[1]
    if n >= least:
        return
    problem = f"{who} needs at least {least} observations, but there "
    problem += "is 1" if n == 1 else f"are {n}"
    if n < given:
        raise RankindepError(
            f"{problem} once rows with missing values are dropped. "
            "--missing random keeps every row."
        )
    raise RankindepError(f"{problem}. If the variables are in rows, use --transpose.")


def random_ranks(values: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.int32]:
    """Rank each row from 0, with ties in random order and a uniform rank for each NaN."""
    ranks = np.empty(values.shape, np.int32)
    for part in chunks(values):
        chunk = _Sorted(values[part])
        chunk.randomise(rng)
        ranks[part] = chunk.ranks()
    return ranks


def chunks(values: NDArray[Any]) -> Iterator[slice]:
    """Cut p variables of n observations into runs whose temporary arrays stay in the cache."""
    p, n = values.shape
    if n > 0:
        size = max(1, _CHUNK_CELLS // n)
        yield from (slice(start, start + size) for start in range(0, p, size))


class _Sorted:
    """A few variables in sorted order.

    `order[j, r]` is the observation that has rank r in variable j, and `values[j, r]` its value.
    Missing cells come last until `randomise` places them.
    """

    def __init__(self, values: NDArray[np.float64]) -> None:
        self.order = np.argsort(values, axis=1)
        self.values = np.take_along_axis(values, self.order, axis=1)
        self.places = np.arange(values.shape[1])
        self.repeats = np.zeros(values.shape, bool)
        self.repeats[:, 1:] = self.values[:, 1:] == self.values[:, :-1]

    def measure_ties(self) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """Return each variable's tied cells, and Σ(t³ - t) / (n³ - n) over its groups of t."""
        p, n = self.order.shape
        cells, hidden = np.zeros(p, np.int64), np.zeros(p)
        tied = self.repeats.any(axis=1)
        if tied.any():
            earlier = (self.places - self._group_starts(self.repeats[tied])).astype(np.float64)
            cells[tied] = (earlier > 0).sum(axis=1) + (earlier == 1).sum(axis=1)
            hidden[tied] = 3 * (earlier * (earlier + 1)).sum(axis=1) / (n**3 - n)
        return cells, hidden

    def randomise(self, rng: np.random.Generator) -> None:
        """Shuffle each group of ties, then move each missing cell to a uniform place."""
        n = len(self.places)
        gapped = np.isnan(self.values[:, -1])
        tied = gapped | self.repeats.any(axis=1)
        if tied.any():
            order = self.order[tied]
            groups = self._group_starts(self.repeats[tied])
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

    def ranks(self) -> NDArray[np.int32]:
        return self._by_observation(self.places[None, :])

    def mirrored(self) -> NDArray[np.int32]:
        # A missing cell between two equal values joins their group. With a rank of its own it
        # would vary far more than the observed cells of a coarse variable do, and two variables
        # with gaps in the same rows would look dependent.
        below = np.fmax.accumulate(self.values, axis=1)
        above = np.fmin.accumulate(self.values[:, ::-1], axis=1)[:, ::-1]
        joins_next = below[:, :-1] == above[:, 1:]
        edge = np.zeros((len(joins_next), 1), bool)
        first = self._group_starts(np.hstack([edge, joins_next]))
        last = self.places[-1] - self._group_starts(np.hstack([edge, joins_next[:, ::-1]]))[:, ::-1]
        return self._by_observation(first + last - self.places)

    def _by_observation(self, by_place: NDArray[np.int64]) -> NDArray[np.int32]:
        result = np.empty(self.order.shape, np.int32)
        np.put_along_axis(result, self.order, by_place, axis=1)
        return result

    def _group_starts(self, repeats: NDArray[np.bool_]) -> NDArray[np.int64]:
        return np.maximum.accumulate(np.where(repeats, 0, self.places), axis=1)

    def _permutations(self, count: int, rng: np.random.Generator) -> NDArray[np.int64]:
        rows = np.tile(self.places, (count, 1))
        return rng.permuted(rows, axis=1, out=rows)


def _tie_note(
    matrix: Matrix, tied_cells: NDArray[np.int64], hidden: NDArray[np.float64], *, kept: bool
) -> str:
    note = (
        f"Ties in {np.count_nonzero(tied_cells):,} of {counted(len(tied_cells), 'variable')} "
        f"({share_text(int(tied_cells.sum()), matrix.values.size)} of the values) were "
    )
    if kept:
        return note + "kept as ties."
    note += "broken at random, which keeps the p-values valid."
    coarse = int((hidden >= _COARSE).sum())
    if coarse:
        note += f" In {counted(coarse, 'variable')} the ties could hide a weak dependence."
        note += " --ties keep, with a tau or rho method, finds more."
    return note


def _tie_error(chunk: _Sorted, names: tuple[str, ...]) -> RankindepError:
    variable, place = np.unravel_index(chunk.repeats.argmax(), chunk.repeats.shape)
    value = chunk.values[variable, place]
    times = int((chunk.values[variable] == value).sum())
    return RankindepError(
        f"Variable {names[variable]!r} has ties: the value {value:.15g} occurs {times:,} times. "
        "Use --ties random to break ties at random."
    )
