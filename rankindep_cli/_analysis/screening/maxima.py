"""From the maxima of bootstrap draws or shuffles to a selection, without a draws x p matrix.

With the variables sorted strongest first, those that a stepdown has not yet rejected are always a
tail j, j+1, ..., p-1. So all it needs is M[d, j], draw d's largest value in that tail. As j falls,
M[d, j] changes only at a record, and a draw has about log p of those. The records are all we keep.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._laws.tails.steps import ROUNDING
from rankindep_cli._runtime.arrays import Floats, Ints
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import counted
from ..plan import resolves
from .options import ScreenOptions
from .selection import Observed, Selection

# Keeps the multipliers apart from every other use of the same seed.
_STREAM = int.from_bytes(b"boot")
_USUAL_RECORDS = 32


@dataclass(frozen=True, eq=False)
class TailMaxima:
    """The records of every draw, sorted by the key d p + j. Each draw has one at j = p-1."""

    keys: Ints
    values: Floats
    draws: int
    p: int

    def over_tail(self, start: int) -> Floats:
        """Return M[d, start] for each draw d."""
        return self.values[np.searchsorted(self.keys, np.arange(self.draws) * self.p + start)]

    def count_reaching(self, statistics: Floats) -> Ints:
        """Return, for each j, the number of draws with M[d, j] >= statistics[j], which descend."""
        # A record is M[d, j] from just after the record before it up to its own place, and it
        # reaches the statistics from some place onward. It counts where the two ranges overlap.
        stop = self.keys % self.p + 1
        start = np.maximum(np.roll(stop, 1) % self.p, np.searchsorted(-statistics, -self.values))
        overlap = start < stop
        opened = np.bincount(start[overlap], minlength=self.p + 1)
        closed = np.bincount(stop[overlap], minlength=self.p + 1)
        return np.cumsum(opened - closed)[:-1]


def multipliers(seed: int, tile: int, shape: tuple[int, int]) -> NDArray[np.float32]:
    """Return one tile's standard normals, blocks by draws, whichever thread asks."""
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM, tile)))
    return rng.standard_normal(shape, np.float32)


def draw_maxima(
    weights: NDArray[np.float32], draws: int, seed: int, resources: Resources
) -> TailMaxima:
    """Run the bootstrap on one row of weights for each variable."""
    from rankindep_cli._pairs.kernels.bootstrap import DRAWS_PER_TILE, find_records
    from rankindep_cli._pairs.kernels.vectors import aligned_zeros

    p, blocks = weights.shape

    def run_tile(tile: int) -> tuple[Ints, NDArray[np.float32]]:
        normals = aligned_zeros((blocks, DRAWS_PER_TILE), np.float32)
        normals[:] = multipliers(seed, tile, (blocks, DRAWS_PER_TILE))
        room, count = 0, DRAWS_PER_TILE * _USUAL_RECORDS
        while count > room:
            room = count
            keys, values = np.empty(room, np.int64), np.empty(room, np.float32)
            count = find_records(weights, normals, keys, values)
        keys = keys[:count] + tile * DRAWS_PER_TILE * p
        wanted = np.argsort(keys)[: np.count_nonzero(keys < draws * p)]
        return keys[wanted], values[wanted]

    tiles = range(-(-draws // DRAWS_PER_TILE))
    found = []
    with resources.progress.bar("Bootstrap", len(tiles)) as advance:
        for records in resources.map(run_tile, tiles):
            found.append(records)
            advance(1)
    keys, values = zip(*found, strict=True)
    return TailMaxima(np.concatenate(keys), np.concatenate(values, dtype=np.float64), draws, p)


def select_by_maxima(
    observed: Observed, maxima: TailMaxima, options: ScreenOptions, scale: float = 1
) -> Selection:
    """Judge statistics that descend, in one step or by Romano and Wolf's stepdown.

    A statistic is `scale` times a strength. A shuffle that equals one but for rounding reaches it.
    """
    statistics, rounding = scale * observed.strengths, 0 if options.uses_bootstrap else ROUNDING
    reached = statistics - rounding
    draws = maxima.draws
    if options.stepdown:
        reaching = np.maximum.accumulate(maxima.count_reaching(reached))
    else:
        reaching = draws - np.searchsorted(np.sort(maxima.over_tail(0)), reached)
    notes = []
    if not resolves(draws, options.alpha):
        notes.append(
            f"With {counted(draws, 'draw')} the cut-off for level {options.alpha:g} is rough, and "
            "the selection can change much with --seed. More --draws steady it."
        )
    steps, critical_values = _step_down(reached, maxima, options)
    return Selection(
        *observed[:3],
        method=options.method if options.uses_bootstrap else options.coefficient,
        coefficient=options.coefficient,
        p_adjusted=(1 + reaching) / (1 + draws),
        p_unadjusted=None,
        p_is_bound=reaching == 0,
        steps=steps,
        statistic=float(statistics[0]),
        critical_value=critical_values[0],
        first_cutoff=critical_values[0] / scale,
        last_cutoff=critical_values[-1] / scale,
        can_reject=scale * observed.largest - rounding > critical_values[0],
        p_source="simulated" if options.uses_bootstrap else "permutation",
        notes=tuple(notes),
        draws=draws,
    )


def _step_down(
    statistics: Floats, maxima: TailMaxima, options: ScreenOptions
) -> tuple[tuple[int, ...], list[float]]:
    """Return the number rejected in each step, and the critical value of each step tried."""
    # The critical value is the draw that a statistic must beat for its p-value to reach alpha.
    possible_p = np.arange(1, maxima.draws + 1) / (1 + maxima.draws)
    place = maxima.draws - np.count_nonzero(possible_p <= options.alpha)
    steps: list[int] = []
    critical_values: list[float] = []
    done = 0
    while done < len(statistics):
        critical_values.append(float(np.partition(maxima.over_tail(done), place)[place]))
        rejected = int(np.count_nonzero(statistics[done:] > critical_values[-1]))
        if rejected:
            steps.append(rejected)
            done += rejected
        if not (rejected and options.stepdown):
            break
    return tuple(steps), critical_values
