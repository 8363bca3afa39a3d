"""A coefficient of plain ranks, with each pair ranked again in the rows that it shares."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rankindep_cli._pairs.coefficients import least_n
from rankindep_cli._pairs.columns import Columns, Tile
from rankindep_cli._pairs.compute import compute
from rankindep_cli._pairs.ties import highest_ranks, tied_xi
from rankindep_cli._runtime.arrays import Floats, Indices, Mask, Ranks
from .measure import Measure, Scores

_CELLS_A_CALL = 1 << 19


class _Side(NamedTuple):
    """`[draw, column, row]` in the shared rows: the ranks, and the `highest_ranks` of the codes."""

    ranks: Ranks
    highest: Ranks

    def varies(self) -> Mask:
        return self.highest.min(axis=2) < self.highest.shape[2] - 1


class _Block(NamedTuple):
    """Pairs that one call of a kernel can measure, and their rows and columns in the tile."""

    places: tuple[Indices, ...]
    xs: _Side
    ys: _Side


@dataclass(frozen=True, eq=False)
class SharedRowMeasure(Measure):
    """It takes one draw, one way. A pair has NaN if either is constant in their shared rows.

    Attributes:
        keeps_ties: Whether the value is xi by Chatterjee's rule for ties in y. The strength has
            its ties broken in any case, since the null law is that of untied ranks.
    """

    keeps_ties: bool

    @property
    def has_own_laws(self) -> bool:
        return False

    def score(self, tile: Tile) -> Scores:
        strength = np.full(tile.shape, np.nan)
        values = np.full(tile.shape, np.nan) if self.keeps_ties else strength
        for block in _blocks(tile, least_n(self.name)):
            if self.keeps_ties:
                _fill(values, block, tied_xi(block.xs.ranks, block.ys.highest))
            if tile.level or not self.keeps_ties:
                planes = compute(block.xs.ranks, block.ys.ranks, [self.name])
                _fill(strength, block, planes[self.name])
        return Scores(strength, lambda: values)


def _fill(out: Floats, block: _Block, plane: Floats) -> None:
    is_defined = block.xs.varies()[:, :, None] & block.ys.varies()[:, None, :]
    values = np.where(is_defined, plane[:, :, : is_defined.shape[2]], np.nan)
    out[0][block.places] = values.reshape(np.broadcast(*block.places).shape)


def _blocks(tile: Tile, least_rows: int) -> Iterator[_Block]:
    has_x = tile.xs.codes[0] >= 0
    has_y = tile.ys.codes[0] >= 0
    is_x_whole = has_x.all(axis=1)
    is_y_whole = has_y.all(axis=1)
    if is_x_whole.any() and is_y_whole.any():
        places = np.ix_(is_x_whole, is_y_whole)
        yield _Block(places, _whole(tile.xs, is_x_whole), _whole(tile.ys, is_y_whole))

    has_gap = tile.inside()[:, : tile.ys.p] & ~np.outer(is_x_whole, is_y_whole)
    if not has_gap.any():
        return
    i, j = np.nonzero(has_gap)
    shared = (has_x.astype(float) @ has_y.T)[i, j].astype(int)
    # Pairs that share the same number of rows go to the kernels together, as if they were draws.
    for count in np.unique(shared[shared >= least_rows]):
        alike = np.flatnonzero(shared == count)
        calls = min(len(alike), 1 + len(alike) * tile.xs.n // _CELLS_A_CALL)
        for pairs in np.array_split(alike, calls):
            xs = i[pairs]
            ys = j[pairs]
            rows = has_x[xs] & has_y[ys]
            yield _Block((xs, ys), _in_rows(tile.xs, xs, rows), _in_rows(tile.ys, ys, rows))


def _whole(side: Columns, columns: Mask) -> _Side:
    return _Side(side.ranks[:, columns], highest_ranks(side.codes[:, columns]))


def _in_rows(side: Columns, columns: Indices, rows: Mask) -> _Side:
    """Rank each of these columns again in its own `rows[k]`, as a draw by itself."""
    shape = len(columns), 1, -1
    ranks = side.ranks[0, columns][rows].reshape(shape)
    codes = side.codes[0, columns][rows].reshape(shape)
    return _Side(highest_ranks(ranks, side.n), highest_ranks(codes, side.n))
