"""Xi, D, R or tau* between fine variables, by the quick kernels of untied ranks."""

from dataclasses import dataclass, replace

import numpy as np

from rankindep_cli._laws.distributions import normal_tail, scores_of
from rankindep_cli._laws.tails.steps import Tail
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.columns import Tile
from rankindep_cli._runtime.arrays import Floats, Mask
from .by_kind import either
from .measure import Measure, Scores, normal_score, unmeasured
from .ranks import RankMeasure

# The share of the level's normal score that a pair must reach with its ties broken, for it to be
# measured again with them kept. Gaps in a fifth of both variables leave 0.8 of it on average.
_MARGIN = 0.7


@dataclass(frozen=True, eq=False)
class FineMeasure(Measure):
    """A strength is the normal score of the pair's p-value, or 0 if it is too weak for the level.

    Broken ties only tell which pairs could matter, and give the terms of a sum.

    Attributes:
        plain: The measure of untied ranks.
        plain_tail: Its null law.
        steps: The same steps, with each one's normal score in place of its chance.
        tied: The measure that keeps ties and gaps.
        is_tied: The variables whose pairs it judges.
    """

    plain: RankMeasure
    plain_tail: Tail
    steps: Tail
    tied: Measure
    is_tied: Mask

    @classmethod
    def of(cls, name: str, tied: Measure, is_tied: Mask) -> "FineMeasure":
        """`name` is that of the tied measure, or of the bend that it stands beside."""
        plain = RankMeasure(tied.name, tied.n)
        tail = plain.tail()
        steps = Tail(tail.strengths, scores_of(tail.chances))
        return cls(name, tied.n, plain, tail, steps, tied, is_tied)

    def plain_coefficients(self, tile: Tile) -> set[str]:
        return set() if self._is_idle(tile) else self.plain.plain_coefficients(tile)

    def score(self, tile: Tile) -> Scores:
        if self._is_idle(tile):
            return unmeasured(tile)
        plain = self.plain.score(tile)
        near_level = np.flatnonzero(plain.strength >= self._least(tile.level))
        strength = np.zeros(tile.shape)
        strength.put(near_level, self.of_untied(plain.strength.take(near_level)))
        scores = replace(plain, strength=strength)
        if self.is_tied[tile.xs.variables].any() or self.is_tied[tile.ys.variables].any():
            return self._with_ties_kept(tile, scores, plain.strength)
        return scores

    def of_untied(self, strengths: Floats) -> Floats:
        """Past the end of the tail the scores go on rising, as the limit law has them do."""
        power = 0.5 if coefficient(self.plain.name).is_quadratic else 1
        beyond = np.maximum(strengths / self.steps.strengths[-1], 1) ** power
        return self.steps.p(strengths) * beyond * self.unit

    def _is_idle(self, tile: Tile) -> bool:
        """Beside a bend, nothing is added up or shown but what reaches a level."""
        return not tile.level and self.name != self.plain.name

    def _least(self, level: float) -> float:
        """Return the least plain strength whose p-value may be at most this level."""
        if not level:
            return np.inf
        return min(self.plain_tail.floor(level, 1), self.plain_tail.strengths[-1])

    def _with_ties_kept(self, tile: Tile, broken: Scores, plain: Floats) -> Scores:
        wider_level = 2 * float(normal_tail(np.array(_MARGIN * normal_score(tile.level))))
        again = plain >= self._least(wider_level)
        if again.any():
            again &= tile.where_either(self.is_tied) & tile.counted()
        kept = self.tied.score(replace(tile, wanted=again)) if again.any() else None

        def value(wanted: Mask) -> Floats:
            is_tied = wanted & tile.where_either(self.is_tied)
            if not is_tied.any():
                return broken.value(wanted)
            tied = kept or self.tied.score(replace(tile, wanted=again, level=0))
            return np.where(is_tied, tied.value(is_tied), broken.value(wanted))

        if kept is None:
            return replace(broken, value=value)
        strength = np.where(again, kept.strength * (self.unit / self.tied.unit), broken.strength)
        is_forward = either(again, kept.is_forward, broken.is_forward)
        return replace(broken, strength=strength, value=value, is_forward=is_forward)
