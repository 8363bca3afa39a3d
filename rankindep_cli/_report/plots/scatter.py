"""The scatter plot of two variables, readable with outliers, ties and gaps."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from rankindep_cli._runtime.arrays import Floats
from ..names import shortened
from .figure import BLUE, MANY_POINTS

LONGEST_LABEL = 30
_LARGEST_VALUE = 1e150  # Matplotlib's arithmetic on an axis may overflow beyond this.
_LEAST_BULK = 0.15  # The middle 80% of the values must fill this share of the axis.

# Areas of points, in square typographic points.
_ALL_POINTS = 2500  # They share this, so the more there are the smaller each is.
_SMALLEST_POINT = 1
_LARGEST_SINGLE_POINT = 16
_LARGEST_REPEATED_POINT = 250


class Coordinate(NamedTuple):
    """What is drawn along one axis, and the axis's label. A category's values number its levels."""

    values: Floats
    label: str
    levels: tuple[str, ...] = ()


def coordinates(
    values: Floats, names: list[str], levels: Sequence[tuple[str, ...]] = (), *, are_scores: bool
) -> list[Coordinate]:
    """Return what to draw of each variable, which is one row of `values`.

    A fit's scores are drawn as they are. Their ranks would show the covariates' order.
    """
    labels = shortened(names, LONGEST_LABEL)
    draw = Coordinate if are_scores else readable
    return [
        Coordinate(row, label, own) if own else draw(row, label)
        for row, label, own in zip_longest(values, labels, levels)
    ]


def readable(values: Floats, name: str) -> Coordinate:
    """Return the values themselves, or their ranks if extremes would squash the rest."""
    present = np.sort(values[~np.isnan(values)])
    if float(np.abs(present).max()) < _LARGEST_VALUE:
        low, high = np.quantile(present, [0.1, 0.9])
        if high - low >= _LEAST_BULK * (present[-1] - present[0]):
            return Coordinate(values, name)
    below = np.searchsorted(present, values, side="left")
    up_to = np.searchsorted(present, values, side="right")
    mid_ranks = np.where(np.isnan(values), np.nan, (below + 1 + up_to) / 2)
    return Coordinate(mid_ranks, f"{name} (rank)")


def scatter(axes: Axes, x: Floats, y: Floats, colour: str = BLUE) -> None:
    """Draw the points that have both values. A point's area grows with how often it occurs."""
    has_both = ~np.isnan(x) & ~np.isnan(y)
    # As complex numbers the points sort several times faster than as rows.
    points, counts = np.unique(x[has_both] + 1j * y[has_both], return_counts=True)
    if not len(points):
        return
    area = float(np.clip(_ALL_POINTS / len(points), _SMALLEST_POINT, _LARGEST_SINGLE_POINT))
    area = min(area, _LARGEST_REPEATED_POINT / counts.max())
    axes.scatter(
        points.real,
        points.imag,
        s=np.maximum(area * counts, _SMALLEST_POINT),
        color=colour,
        alpha=0.7,
        linewidths=0,
        rasterized=len(points) > MANY_POINTS,
    )
    axes.margins(0.08)
