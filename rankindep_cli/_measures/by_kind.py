"""Two measures side by side, each for the pairs of variables that it suits."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._pairs.columns import Tile
from rankindep_cli._runtime.arrays import Floats, Mask
from .measure import Measure, Scores

Plane = TypeVar("Plane", bound=NDArray[np.generic])


@dataclass(frozen=True, eq=False)
class ByKind(Measure):
    """A pair with a variable that `is_special[variable]` goes by `special`, others by `usual`.

    Both must give strengths on one scale. Nest it for a third kind of variable.

    Attributes:
        sums_usual: Whether a sum adds up the usual measure's terms, for the special pairs too.
    """

    is_special: Mask
    special: Measure
    usual: Measure
    sums_usual: bool = False

    def plain_coefficients(self, tile: Tile) -> set[str]:
        names = self.usual.plain_coefficients(tile) if self._needs_usual(tile) else set()
        if self._needs_special(tile):
            names |= self.special.plain_coefficients(tile)
        return names

    def score(self, tile: Tile) -> Scores:
        if not self._needs_special(tile):
            return self.usual.score(tile)
        if not self._needs_usual(tile):
            return self.special.score(tile)

        is_special = tile.where_either(self.is_special)
        special = self.special.score(replace(tile, wanted=is_special))
        usual = self.usual.score(tile)
        is_forward = None
        if special.is_forward and usual.is_forward:
            is_forward = _either(is_special, special.is_forward, usual.is_forward)
        return Scores(
            strength=np.where(is_special, special.strength, usual.strength),
            value=_either(is_special, special.value, usual.value),
            term=usual.term if self.sums_usual else None,
            is_undefined=usual.is_undefined if self.sums_usual else None,
            is_forward=is_forward,
        )

    def of_untied(self, strengths: Floats) -> Floats:
        return self.usual.of_untied(strengths)

    def _needs_special(self, tile: Tile) -> bool:
        return any(self.is_special[side.variables].any() for side in (tile.xs, tile.ys))

    def _needs_usual(self, tile: Tile) -> bool:
        are_all_special = any(self.is_special[side.variables].all() for side in (tile.xs, tile.ys))
        return self.sums_usual or not are_all_special


def _either(
    is_first: Mask, first: Callable[[], Plane], second: Callable[[], Plane]
) -> Callable[[], Plane]:
    return lambda: np.where(is_first, first(), second())  # type: ignore[return-value]
