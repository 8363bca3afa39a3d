"""A pair tail by multilevel splitting, a rare-event simulation (Au and Beck, 2001).

A population of permutations wanders, by random swaps, over those whose strength reaches a floor.
The floor then rises to the median of all the strengths it met, the permutations left below are
replaced by copies of the others, and so on. The chance of reaching a floor is the product of the
shares that cleared each one before it.
"""

from dataclasses import dataclass
from functools import partial
from math import log2
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.shipped.enumeration import sample_tail, strengths_of
from benchmarks.shipped.moves import perturbed
from rankindep_cli._laws.tails.steps import DEPTH, ROUNDING, Tail
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.kernels.shuffles import null_ranks
from rankindep_cli._runtime.arrays import Floats, Ranks
from rankindep_cli._runtime.resources import Resources

_GROUP = 1024  # Permutations that share a job and a random stream, whatever the thread count.
_GROUPS = 8
_STEPS = 32  # The proposals that each permutation gets above one floor.
_ACCEPTANCE = 0.3  # The share of proposals that should be taken. The stride is tuned to it.
_STRIDE_CHANGES = (0.3, 1.5)  # The least and the most that it is multiplied by at one floor.

# What a stored tail keeps of its numbers.
_STRENGTH_BITS = 26
_CHANCE_BITS = 12


@dataclass(frozen=True)
class _Level:
    """How the population wanders above one floor.

    Attributes:
        name: The coefficient.
        floor: The least strength that a move may lead to.
        stride: The number of swaps in a proposal. Below 1, the share of the rows that one spans.
    """

    name: str
    floor: float
    stride: float


class _Walk(NamedTuple):
    """A group's `strengths[step, permutation]`, and the number of proposals that it took."""

    strengths: Floats
    accepted: int


def splitting_tail(name: str, n: int, resources: Resources, seed: int = 0) -> Tail:
    """Estimate the tail down to `DEPTH`. The result is the same on any number of threads."""
    rng = np.random.default_rng([seed, n])
    ranks = null_ranks(int(rng.integers(2**63)), n, _GROUP, range(_GROUPS))
    level = _Level(name, floor=-np.inf, stride=n)
    chance = 1.0  # That of reaching the floor.
    pieces = []
    with resources.progress.bar(f"Tail of {name} at n = {n:,}", -log2(DEPTH)) as advance:
        while True:
            keys = rng.integers(2**63, size=(_GROUPS, _STEPS), dtype=np.uint64)
            walks = list(resources.map(partial(_wander, level), zip(ranks, keys, strict=True)))
            met = np.concatenate([walk.strengths for walk in walks], axis=1)
            seen = sample_tail(met)
            median = max(1, np.count_nonzero(seen.chances >= 0.5) - 1)  # The floor must rise.
            floor = seen.strengths[median] if median < len(seen.strengths) else np.inf
            survivors = np.flatnonzero(met[-1] >= floor)
            is_last = not len(survivors) or chance * seen.chances[median] <= DEPTH

            shown = median + 1 if is_last else median
            piece = Tail(seen.strengths[:shown], chance * seen.chances[:shown])
            pieces.append(piece.cut().thinned())
            if is_last:
                return _end_to_end(pieces)

            chance *= seen.chances[median]
            advance(-log2(seen.chances[median]))
            copies = np.resize(rng.permutation(survivors), _GROUPS * _GROUP)
            ranks = ranks.reshape(-1, n)[copies].reshape(ranks.shape)
            accepted = sum(walk.accepted for walk in walks) / met.size
            stride = level.stride * np.clip(accepted / _ACCEPTANCE, *_STRIDE_CHANGES)
            level = _Level(name, floor, min(stride, n / 2))


def _end_to_end(pieces: list[Tail]) -> Tail:
    strengths = np.concatenate([piece.strengths for piece in pieces])
    chances = np.concatenate([piece.chances for piece in pieces])
    return Tail(strengths, chances)


def _wander(level: _Level, group: tuple[Ranks, NDArray[np.uint64]]) -> _Walk:
    """Move a group's permutations in place, by one proposal for each of its keys."""
    ranks, keys = group
    count, n = ranks.shape
    # Xi's strong permutations are long smooth runs, which a reversal leaves whole.
    reverses = not coefficient(level.name).symmetric and level.stride < 1
    reach = n - 1 if reverses else int(np.clip(level.stride * n, 2, n - 1))

    current = strengths_of(level.name, ranks)
    history = np.empty((len(keys), count))
    accepted = 0
    for step, key in enumerate(keys):
        # An even number of swaps never changes a permutation's parity, so the number alternates.
        moves = max(1, int(level.stride) + step % 2)
        proposals = perturbed(ranks, key, moves, reach, reverses)
        proposed = strengths_of(level.name, proposals)
        is_taken = proposed >= level.floor
        ranks[is_taken] = proposals[is_taken]
        current[is_taken] = proposed[is_taken]
        accepted += int(is_taken.sum())
        history[step] = current
    return _Walk(history, accepted)


def shortened(tail: Tail) -> Tail:
    """Round to few bits, which take less room in a file. No p-value falls, or rises by 0.1%.

    The last step stays as it is, since it tells where a p-value becomes a bound.
    """
    strengths = np.floor((tail.strengths + ROUNDING) * 2**_STRENGTH_BITS) / 2**_STRENGTH_BITS
    fractions, exponents = np.frexp(tail.chances)
    chances = np.ldexp(np.ceil(fractions * 2**_CHANCE_BITS) / 2**_CHANCE_BITS, exponents)
    strengths[-1] = tail.strengths[-1]
    chances[-1] = tail.chances[-1]
    return Tail(strengths, chances)
