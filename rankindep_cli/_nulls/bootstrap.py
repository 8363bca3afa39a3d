"""The block multiplier bootstrap of the largest xi (Olivares, Olma and Wilhelm, section 2).

docs/reference/screening.md has the formulas.
"""

from enum import Enum
from functools import partial
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.coefficients import null_variance
from rankindep_cli._pairs.kernels.bootstrap import DRAWS_PER_TILE, find_records
from rankindep_cli._pairs.kernels.vectors import aligned_zeros
from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from rankindep_cli._runtime.resources import Resources
from .records import TailMaxima

Singles = NDArray[np.float32]

_STREAM = int.from_bytes(b"boot")  # Keeps the multipliers apart from other uses of the seed.
_USUAL_RECORDS = 32  # In one draw.


class Studentising(Enum):
    """What a bootstrap value is divided by. The values are the paper's names."""

    NONE = "bmb0"
    BY_NULL_VARIANCE = "bmb1"
    BY_BLOCKS = "bmb2"

    @property
    def least_blocks(self) -> int:
        """It takes two blocks to have a spread."""
        return 2 if self is Studentising.BY_BLOCKS else 1

    @property
    def least_n(self) -> int:
        """A block of one term takes two rows."""
        return 2 * self.least_blocks + 1

    def scale(self, n: int) -> float:
        """Return what xi is multiplied by, to be the statistic."""
        return sqrt(n if self is Studentising.NONE else n / scaled_variance(n))


class Weighted(NamedTuple):
    """Each variable's xi, and weights w such that Σ e[k] w[k] is its bootstrap value."""

    xi: Floats
    weights: Singles


def scaled_variance(n: int) -> float:
    """Return the variance of sqrt(n) xi under independence."""
    return n * null_variance("xi", n)


def block_count(n: int, block_size: int) -> int:
    return (n - 1) // (block_size + 1)


def optimal_block_size(n: int) -> int:
    """Return the q that minimises the mean squared error of the bootstrap's variance."""

    def error(q: int) -> float:
        spread = {1: 7 / 20, 2: 1353 / 2800}.get(q, 8 / 25 + 88 / (175 * q) - 229 / (700 * q * q))
        bias = 0.4 + 0.1 / q - scaled_variance(n)
        return spread / block_count(n, q) + bias**2

    largest = min(round(n ** (1 / 3)), n - 2)  # The best lies within 1 of the cube root of n/16.
    return min(range(1, largest + 1), key=error)


def xi_and_weights(ranks: Ranks, studentising: Studentising, block_size: int) -> Weighted:
    """Take the ranks `[variable, row]` of the ys, with the rows in the order of x."""
    p, n = ranks.shape
    q = block_size
    blocks = block_count(n, q)
    r = ranks + 1.0
    jumps = np.abs(np.diff(r, axis=1))
    xi = 1 - 3 * jumps.sum(axis=1) / (n * n - 1)

    # n² W is a whole number, so blocks that are equal on paper are equal here.
    terms = 2 * n * n - 3 * n * jumps - 6 * r[:, :-1] * (n - r[:, :-1])
    by_block = terms[:, : blocks * (q + 1)].reshape(p, blocks, q + 1)
    sums = by_block[:, :, :q].sum(axis=2)  # One term between blocks keeps them independent.
    if studentising is Studentising.BY_BLOCKS:
        sums -= sums.mean(axis=1, keepdims=True)
        length = np.sqrt(np.square(sums).sum(axis=1, keepdims=True))
        weights = np.divide(sums, length, out=np.zeros_like(sums), where=length > 0)
    else:
        variance = q if studentising is Studentising.NONE else 0.4 * q + 0.1
        weights = sums / (n * n * np.sqrt(blocks * variance))
    return Weighted(xi, weights.astype(np.float32))


def multipliers(seed: int, tile: int, shape: tuple[int, int]) -> Singles:
    """Return one tile's standard normals, blocks by draws, whichever thread asks."""
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM, tile)))
    return rng.standard_normal(shape, np.float32)


def bootstrap_maxima(weights: Singles, draws: int, seed: int, resources: Resources) -> TailMaxima:
    """Run the bootstrap on one row of weights for each variable, from the strongest down."""
    tiles = range(ceil(draws / DRAWS_PER_TILE))
    keys = []
    values = []
    with resources.progress.bar("Bootstrap", len(tiles)) as advance:
        for tile_keys, tile_values in resources.map(partial(_records, weights, seed), tiles):
            is_wanted = tile_keys < draws * len(weights)
            keys.append(tile_keys[is_wanted])
            values.append(tile_values[is_wanted])
            advance(1)
    every_value = np.concatenate(values, dtype=np.float64)
    return TailMaxima(np.concatenate(keys), every_value, draws, len(weights))


def _records(weights: Singles, seed: int, tile: int) -> tuple[Ints, Singles]:
    """Return the sorted keys of one tile of draws' records, and their values."""
    p, blocks = weights.shape
    normals = aligned_zeros((blocks, DRAWS_PER_TILE), np.float32)
    normals[:] = multipliers(seed, tile, (blocks, DRAWS_PER_TILE))
    room = 0
    count = DRAWS_PER_TILE * _USUAL_RECORDS
    while count > room:  # The kernel counts the records that it has no room for too.
        room = count
        keys = np.empty(room, np.int64)
        values = np.empty(room, np.float32)
        count = find_records(weights, normals, keys, values)
    by_key = np.argsort(keys[:count])
    return keys[by_key] + tile * DRAWS_PER_TILE * p, values[by_key]
