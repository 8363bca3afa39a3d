"""The law of the share by multilevel splitting, a rare-event simulation (Au and Beck, 2001).

A particle is one way of dealing the scores out. The particles wander, by random swaps, among the
deals whose share reaches a floor. The floor then rises to the median of the shares that they met,
those left below it are replaced by copies of the others, and so on. The chance of reaching a floor
is the product of the proportions that cleared each one before it.

The seed is fixed, and the walk uses only arithmetic that every processor rounds alike: no BLAS,
and no `exp` or `log`. Many deals have the same share, up to the order in which it was added up, so
shares within `ROUNDING` of each other count as one.
"""

from functools import lru_cache
from math import fsum, sqrt
from typing import NamedTuple

import numpy as np

from rankindep_cli._pairs.kernels.jit import helper, kernel
from rankindep_cli._runtime.arrays import Floats, Ints
from ..caching import read_only
from ..last_bits import distinct_values
from ..tails.steps import ROUNDING, Tail

LEAST_CHANCE = 0.5**44  # The law is followed down to about 1e-13.
_PARTICLES = 1000
_TURNS = 8  # How often each particle's share is recorded above one floor.
_POINTS_A_FLOOR = 6  # The shares between two floors that the law keeps.
_NEAR = 6  # Every other swap is with one of the next so many scores, which works at any floor.


class _Deck(NamedTuple):
    """The scores to deal out, scaled so that their squares add up to 1.

    Only the scores other than the commonest are followed one by one. The commonest fills the rest.

    Attributes:
        excesses: Each of those scores less the commonest, in rising order.
        sizes: The number of rows in each group.
        bases: Each group's sum if it held nothing but the commonest score.
        rows: The number of all the scores.
    """

    excesses: Floats
    sizes: Ints
    bases: Floats
    rows: int


def split_tail(sizes: Ints, scores: Floats) -> Tail:
    """Return the share's tail, for groups of these sizes and these centred, rising scores."""
    return _split_tail(tuple(sizes.tolist()), tuple(scores.tolist()))


@lru_cache(maxsize=256)
def _split_tail(sizes: tuple[int, ...], scores: tuple[float, ...]) -> Tail:
    deck = _deck(np.array(sizes), np.array(scores))
    rng = np.random.default_rng(0)
    particles = _random_deals(deck, rng)
    met = np.empty((_TURNS, _PARTICLES))
    floor = 0.0
    chance = 1.0  # That of reaching the floor.
    shares = []
    chances = []
    while True:
        _wander(particles, deck, floor - ROUNDING, rng.integers(1 << 62), met)
        seen, times = distinct_values(met, ROUNDING)
        reaching = np.cumsum(times[::-1])[::-1] / met.size
        median = max(1, int(np.count_nonzero(reaching >= 0.5)) - 1)  # The floor must rise.
        kept = np.unique(np.linspace(0, median - 1, _POINTS_A_FLOOR).astype(int))
        shares.append(seen[kept])
        chances.append(chance * reaching[kept])

        floor = seen[median] if median < len(seen) else np.inf
        survivors = np.flatnonzero(met[-1] >= floor)
        if not len(survivors) or chance < LEAST_CHANCE:
            return Tail(read_only(np.concatenate(shares)), read_only(np.concatenate(chances)))
        chance *= reaching[median]
        particles = particles[np.resize(rng.permutation(survivors), _PARTICLES)]


def _deck(sizes: Ints, scores: Floats) -> _Deck:
    distinct, counts = np.unique(scores, return_counts=True)
    commonest = distinct[counts.argmax()]
    norm = sqrt(fsum(scores * scores))
    excesses = (scores[scores != commonest] - commonest) / norm
    return _Deck(excesses, sizes, sizes * commonest / norm, int(sizes.sum()))


def _random_deals(deck: _Deck, rng: np.random.Generator) -> Ints:
    """Return `[particle, score]`, the group that each of the deck's `excesses` is dealt to."""
    group_of_row = np.repeat(np.arange(len(deck.sizes)), deck.sizes)
    rows = [rng.choice(deck.rows, len(deck.excesses), replace=False) for _ in range(_PARTICLES)]
    return group_of_row[np.array(rows)]


@kernel
def _wander(particles: Ints, deck: _Deck, floor: float, state: int, met: Floats) -> None:
    """Swap scores between groups, as long as the share stays at `floor` or above.

    Args:
        particles: `[particle, score]`, each score's group. It is changed in place.
        deck: The scores and the groups.
        floor: The least share that a swap may lead to.
        state: The seed of the random numbers.
        met: `[turn, particle]`, which gets the share after each turn of swaps.
    """
    excesses, sizes, _, rows = deck
    count = len(excesses)
    sums = np.empty(len(sizes))
    commonest = np.empty(len(sizes), np.int64)
    for particle in range(len(particles)):
        deal = particles[particle]
        share = _tally(deal, deck, sums, commonest)
        for turn in range(len(met)):
            for step in range(count // 3 + 4):
                state, first, second = _propose(state, step, count, rows)
                # A `second` beyond the deal's scores is one of the commonest, group by group.
                source = deal[first]
                if second < count:
                    target = deal[second]
                    moved = excesses[first] - excesses[second]
                else:
                    target = _group_holding(commonest, second - count)
                    moved = excesses[first]
                at_source = (moved - 2 * sums[source]) / sizes[source]
                at_target = (moved + 2 * sums[target]) / sizes[target]
                swapped_share = share + moved * (at_source + at_target)
                if source == target or swapped_share < floor:
                    continue

                share = swapped_share
                sums[source] -= moved
                sums[target] += moved
                deal[first] = target
                if second < count:
                    deal[second] = source
                else:
                    commonest[source] += 1
                    commonest[target] -= 1
            met[turn, particle] = share


@helper
def _tally(deal: Ints, deck: _Deck, sums: Floats, commonest: Ints) -> float:
    """Return a deal's share. Fill in each group's sum, and its number of the commonest score."""
    for group in range(len(sums)):
        sums[group] = deck.bases[group]
        commonest[group] = deck.sizes[group]
    for score in range(len(deal)):
        sums[deal[score]] += deck.excesses[score]
        commonest[deal[score]] -= 1
    share = 0.0
    for group in range(len(sums)):
        share += sums[group] ** 2 / deck.sizes[group]
    return share


@helper
def _propose(state: int, step: int, count: int, rows: int) -> tuple[int, int, int]:
    """Return the generator's state, one of the deal's `count` scores, and one to swap it with."""
    state, first = _draw(state, count)
    if step % 2:
        state, second = _draw(state, rows)
    else:
        state, skipped = _draw(state, _NEAR)
        second = (first + 1 + skipped) % count
    return state, first, second


@helper
def _group_holding(counts: Ints, number: int) -> int:
    """Return the group of the item with this number, if each group in turn has so many items."""
    group = 0
    passed = counts[0]
    while passed <= number:
        group += 1
        passed += counts[group]
    return group


@helper
def _draw(state: int, bound: int) -> tuple[int, int]:
    """Step Knuth's linear congruential generator. Return its state, and a number below `bound`."""
    state = state * 0x5851F42D4C957F2D + 0x14057B7EF767814F
    top_bits = (state >> 33) & 0x7FFFFFFF
    return state, (top_bits * bound) >> 31
