"""Two measures side by side, each for the pairs of variables that it suits."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rankindep_cli._pairs.columns import Tile
from rankindep_cli._runtime.arrays import Floats, Mask
from .measure import Measure, Scores

Direction = Callable[[], Mask]


@dataclass(frozen=True, eq=False)
class ByKind(Measure):
    """A pair with a variable that `is_special[variable]` goes by `special`, others by `usual`.

    Both must give strengths on one scale. Nest it for a third kind of variable.

    Attributes:
        needs_both: Whether a pair is special only if both its variables are.
        only_strengths: Whether the special pairs take their values and terms from `usual` too.
    """

    is_special: Mask
    special: Measure
    usual: Measure
    needs_both: bool = False
    only_strengths: bool = False

    def plain_coefficients(self, tile: Tile) -> set[str]:
        if not self._needs_special(tile):
            return self.usual.plain_coefficients(tile)
        if not self._needs_usual(tile):
            return self.special.plain_coefficients(tile)
        special, usual = self._split(tile)
        return self.special.plain_coefficients(special) | self.usual.plain_coefficients(usual)

    def score(self, tile: Tile) -> Scores:
        if not self._needs_special(tile):
            return self.usual.score(tile)
        if not self._needs_usual(tile):
            return self.special.score(tile)

        is_special = self._marks(tile)
        special_tile, usual_tile = self._split(tile)
        special = self.special.score(special_tile)
        usual = self.usual.score(usual_tile)
        strength = np.where(is_special, special.strength, usual.strength)
        if self.only_strengths:
            return replace(usual, strength=strength)

        def value(wanted: Mask) -> Floats:
            of_special = special.value(wanted & is_special)
            return np.where(is_special, of_special, usual.value(wanted & ~is_special))

        is_forward = either(is_special, special.is_forward, usual.is_forward)
        if special.term is None or usual.term is None:
            return Scores(strength, value, is_forward=is_forward)
        term = np.where(is_special, special.term, usual.term)
        is_undefined = np.where(is_special, _undefined(special), _undefined(usual))
        return Scores(strength, value, term, is_undefined, is_forward)

    def of_untied(self, strengths: Floats) -> Floats:
        return self.usual.of_untied(strengths)

    def _split(self, tile: Tile) -> tuple[Tile, Tile]:
        """Return the tile with only the special pairs wanted, and with only the usual ones."""
        is_special = self._marks(tile)
        special = replace(tile, wanted=tile.counted() & is_special)
        if self.only_strengths:
            return special, tile
        return special, replace(tile, wanted=tile.counted() & ~is_special)

    def _marks(self, tile: Tile) -> Mask:
        if self.needs_both:
            return ~tile.where_either(~self.is_special)
        return tile.where_either(self.is_special)

    def _needs_special(self, tile: Tile) -> bool:
        of_sides = all if self.needs_both else any
        return of_sides(self.is_special[side.variables].any() for side in (tile.xs, tile.ys))

    def _needs_usual(self, tile: Tile) -> bool:
        of_sides = all if self.needs_both else any
        are_all = of_sides(self.is_special[side.variables].all() for side in (tile.xs, tile.ys))
        return self.only_strengths or not are_all


def either(is_first: Mask, first: Direction | None, second: Direction | None) -> Direction | None:
    """Join two measures' `is_forward`."""
    if first is None or second is None:
        return None
    return lambda: np.where(is_first, first(), second())


def _undefined(scores: Scores) -> Mask | bool:
    return False if scores.is_undefined is None else scores.is_undefined
