"""A pair tail by multilevel splitting: rare-event simulation over permutations.

A population of permutations wanders, by random swaps, over those whose strength reaches a floor.
The floor then rises to the median of all the strengths it met, the permutations left below are
replaced by copies of the others, and so on. The chance of reaching a floor is the product of the
shares that cleared each one before it.
"""

from dataclasses import dataclass
from functools import partial
from math import log2

import numpy as np
from numpy.typing import NDArray

from benchmarks.shipped.enumeration import merge_equal, sample_tail
from benchmarks.shipped.moves import accept, perturb
from rankindep_cli._laws.tails.steps import DEPTH, ROUNDING, Tail
from rankindep_cli._pairs.coefficients import coefficient, strength
from rankindep_cli._pairs.compute import compute
from rankindep_cli._pairs.kernels.shuffles import null_ranks
from rankindep_cli._runtime.arrays import Ranks
from rankindep_cli._runtime.resources import Resources

_GROUP = 1024  # Permutations that share a job and a random stream, whatever the thread count.
_GROUPS = 8
_STEPS = 32
_ACCEPTANCE = 0.3


@dataclass(frozen=True)
class _Level:
    """`stride` is the number of swaps in a proposal, or if below 1, how far one swap reaches."""

    name: str
    floor: float
    stride: float


def splitting_tail(name: str, n: int, resources: Resources, seed: int = 0) -> Tail:
    """Estimate the tail down to `DEPTH`. The result is the same on any number of threads."""
    rng = np.random.default_rng([seed, n])
    ranks = null_ranks(int(rng.integers(2**63)), n, _GROUP, range(_GROUPS))
    level, chance = _Level(name, -np.inf, n), 1.0
    strengths, chances = [], []
    description = f"Tail of {name} at n = {n:,}"
    with resources.progress.bar(description, -log2(DEPTH)) as advance:
        while True:
            keys = rng.integers(2**63, size=(_GROUPS, _STEPS), dtype=np.uint64)
            walks = list(resources.map(partial(_wander, level), zip(ranks, keys, strict=True)))
            met = np.concatenate([history for history, _ in walks], axis=1)
            seen = sample_tail(met)
            cut = max(1, int((seen.chances >= 0.5).sum()) - 1)
            floor = seen.strengths[cut] if cut < len(seen.strengths) else np.inf
            survivors = np.flatnonzero(met[-1] >= floor)
            is_last = not len(survivors) or chance * seen.chances[cut] <= DEPTH
            piece = Tail(seen.strengths[: cut + is_last], chance * seen.chances[: cut + is_last])
            piece = piece.cut().thinned()
            strengths.append(piece.strengths)
            chances.append(piece.chances)
            if is_last:
                return Tail(np.concatenate(strengths), np.concatenate(chances))

            chance *= seen.chances[cut]
            advance(-log2(seen.chances[cut]))
            copies = np.resize(rng.permutation(survivors), _GROUPS * _GROUP)
            ranks = ranks.reshape(-1, n)[copies].reshape(ranks.shape)
            accepted = sum(taken for _, taken in walks) / met.size
            stride = level.stride * np.clip(accepted / _ACCEPTANCE, 0.3, 1.5)
            level = _Level(name, floor, min(stride, n / 2))


def shortened(tail: Tail) -> Tail:
    """Round to few bits, which take less room in a file. No p-value falls, or rises by 0.1%."""
    strengths = np.floor((tail.strengths + ROUNDING) * 2**26) / 2**26
    fractions, exponents = np.frexp(tail.chances)
    chances = np.ldexp(np.ceil(fractions * 2**12) / 2**12, exponents)
    strengths[-1], chances[-1] = tail.strengths[-1], tail.chances[-1]
    return Tail(strengths, chances)


def _wander(
    level: _Level, group: tuple[Ranks, NDArray[np.uint64]]
) -> tuple[NDArray[np.float64], int]:
    """Move a group in place. Return its strengths after each step, and the moves accepted."""
    ranks, keys = group
    n = ranks.shape[1]
    identity = np.arange(n, dtype=np.int32)[None, None]

    def strengths_of(rows: Ranks) -> NDArray[np.float64]:
        values = compute(identity, rows[None], [level.name])[level.name][0, 0, : len(rows)]
        return merge_equal(strength(level.name, values))

    # Xi's strong permutations are long smooth runs, which a reversal leaves whole.
    reverses = not coefficient(level.name).symmetric and level.stride < 1
    reach = n - 1 if reverses else int(np.clip(level.stride * n, 2, n - 1))
    current, proposals = strengths_of(ranks), np.empty_like(ranks)
    history, taken = np.empty((len(keys), len(ranks))), 0
    for step, key in enumerate(keys):
        # An even number of swaps never changes a permutation's parity, so the number alternates.
        moves = max(1, int(level.stride) + step % 2)
        perturb(ranks, key, moves, reach, reverses, proposals)
        taken += accept(proposals, strengths_of(proposals), level.floor, ranks, current)
        history[step] = current
    return history, taken
