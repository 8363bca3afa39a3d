"""The pairs of a tile that are strong enough to be listed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rankindep_cli._pairs.coefficients import coefficient, strength
from rankindep_cli._pairs.kernels.describing.partners import Partners, weigh
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from .scan import Scored

Quadratic = tuple[float, float, float]  # Its factors, from that of the square down.
_EQUAL_WEIGHTS: Quadratic = (0, 0, 1)


@dataclass(frozen=True, eq=False)
class Hits:
    """Pairs of variables a < b. Each array `[k, pair]` is about a sieve's k-th coefficient.

    Attributes:
        count: How many pairs passed, with those too weak to be among a sieve's `top`.
        is_turned: Where an asymmetric coefficient is that of a as a function of b.
        variables, partners: Some variables, and their partners among all the pairs that passed.
    """

    count: int
    a: Indices
    b: Indices
    strengths: Floats
    values: Floats
    is_turned: Mask
    variables: Indices
    partners: Partners


class Passed(NamedTuple):
    """The `rows` of a tile in which a pair passed, and `weights[row, y]`: 0 if it did not."""

    rows: Indices
    weights: Floats

    def places(self) -> tuple[Indices, Indices]:
        """Return the row and the column in the tile of each pair."""
        i, j = np.nonzero(self.weights > 0)
        return self.rows[i], j


def passing(
    scored: Scored, floors: Mapping[str, float], scales: Mapping[str, Quadratic] | None = None
) -> Passed:
    """Find the pairs in which any coefficient's strength reaches its floor.

    Args:
        scored: A tile of observed data.
        floors: By coefficient.
        scales: By coefficient, what turns its strength into a weight. A pair gets its largest.
    """
    reaches = {name: scored.rows[name].maxima[0] >= floor for name, floor in floors.items()}
    rows = np.flatnonzero(np.any(list(reaches.values()), axis=0))
    weights = np.zeros((len(rows), scored.tile.ys.p))
    for name, floor in floors.items():
        if reaches[name].any():
            plane = scored.scores[name].strength[0]
            own_rows = np.where(reaches[name][rows], rows, -1)
            scale = np.array(scales[name] if scales else _EQUAL_WEIGHTS, float)
            two_sided = coefficient(name).two_sided
            weigh(plane, own_rows, scored.tile.widths, two_sided, float(floor), scale, weights)
    return Passed(rows, weights)


def strengths_at(scored: Scored, name: str, i: Indices, j: Indices) -> Floats:
    return strength(name, scored.scores[name].strength[0, i, j])


@dataclass(frozen=True, eq=False)
class Sieve:
    """Called with a tile, it returns the pairs that are `passing`, or None.

    Attributes:
        floors, scales: As for `passing`.
        top: If not 0, no more pairs are returned than are needed to know so many of the strongest
            by each coefficient.
        bars: Whoever has that many already can put their least strength here, by coefficient, to
            be spared weaker ones.
    """

    floors: Mapping[str, float]
    scales: Mapping[str, Quadratic]
    top: int
    bars: dict[str, float] = field(default_factory=dict)

    def __call__(self, scored: Scored) -> Hits | None:
        passed = passing(scored, self.floors, self.scales)
        if not len(passed.rows):
            return None
        tile = scored.tile
        count = int(np.count_nonzero(passed.weights > 0))
        variables = np.append(tile.xs.variables[passed.rows], tile.ys.variables)
        partners = Partners.of_tile(passed.weights, variables)
        if self.top:
            passed = passing(scored, self._raised_floors(scored, count))

        i, j = passed.places()
        x = tile.xs.variables[i]
        y = tile.ys.variables[j]
        values = np.empty((len(self.floors), len(i)))
        is_turned = np.zeros(values.shape, bool)
        is_hit = np.zeros(tile.shape, bool)
        is_hit[0, i, j] = True
        for k, name in enumerate(self.floors):
            scores = scored.scores[name]
            if len(i):
                values[k] = scores.value(is_hit)[0, i, j]
            if len(i) and scores.is_forward:
                is_turned[k] = scores.is_forward()[0, i, j] == (y < x)
        return Hits(
            count=count,
            a=np.minimum(x, y),
            b=np.maximum(x, y),
            strengths=np.array([strengths_at(scored, name, i, j) for name in self.floors]),
            values=values,
            is_turned=is_turned,
            variables=variables,
            partners=partners,
        )

    def _raised_floors(self, scored: Scored, count: int) -> dict[str, float]:
        raised = {}
        for name, floor in self.floors.items():
            raised[name] = max(floor, self.bars.get(name, floor))
            maxima = scored.rows[name].maxima[0]
            if self.top < min(count, len(maxima)):
                # At least `top` pairs reach the top-th largest of the rows' maxima.
                raised[name] = max(raised[name], np.sort(maxima)[-self.top])
        return raised
