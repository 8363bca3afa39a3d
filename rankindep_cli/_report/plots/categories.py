"""The picture of a pair with a category: boxes against a number, or a table of shares."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.wording import number_text
from ..names import shortened
from .figure import BLUE, GREY
from .scatter import Coordinate, scatter

_FEW_VALUES = 4  # Boxes of a number with no more would show nothing.
_MOST_LEVELS = 25  # Only so many of the commonest are drawn.
_MOST_WRITTEN = 48  # A table with more cells has only their colours.
_MOST_LETTERS = 30  # If the labels along an axis have more in all, they are turned upright.
_LONGEST_LEVEL = 14


def draw_pair(axes: Axes, x: Coordinate, y: Coordinate) -> None:
    """Draw two variables in the way that suits their kinds, and name the axes."""
    has_both = ~np.isnan(x.values) & ~np.isnan(y.values)
    x, y = (each._replace(values=each.values[has_both]) for each in (x, y))
    axes.set(xlabel=x.label, ylabel=y.label)
    if not (x.levels or y.levels):
        scatter(axes, x.values, y.values)
    elif _is_coarse(x) and _is_coarse(y):
        _draw_shares(axes, x, y)
    elif x.levels:
        _draw_boxes(axes, x, y.values, along=axes.xaxis)
    else:
        _draw_boxes(axes, y, x.values, along=axes.yaxis)


def _is_coarse(variable: Coordinate) -> bool:
    return bool(variable.levels) or len(np.unique(variable.values)) <= _FEW_VALUES


def _commonest(variable: Coordinate) -> Floats:
    values, counts = np.unique(variable.values, return_counts=True)
    return np.sort(values[np.argsort(-counts, kind="stable")[:_MOST_LEVELS]])


def _name_levels(axis: Axis, variable: Coordinate, codes: Floats) -> None:
    levels = dict(enumerate(variable.levels))
    texts = [levels.get(code, "missing") if levels else number_text(code) for code in codes]
    texts = shortened(texts, _LONGEST_LEVEL)
    axis.set_ticks(range(len(texts)), texts)
    is_crowded = sum(map(len, texts)) > _MOST_LETTERS
    if is_crowded:
        axis.set_tick_params(labelsize=7, labelrotation=90 if axis is axis.axes.xaxis else 0)


def _draw_boxes(axes: Axes, category: Coordinate, numbers: Floats, along: Axis) -> None:
    """Draw each level's quartiles and its middle 90%. Levels go by their medians."""
    codes = _commonest(category)
    quantiles = np.array(
        [np.percentile(numbers[category.values == code], [5, 25, 50, 75, 95]) for code in codes]
    )
    order = np.argsort(quantiles[:, 2], kind="stable")
    low, lower, median, upper, high = quantiles[order].T
    places = np.arange(len(codes))
    is_upright = along is axes.xaxis
    whiskers, bars, marks = (
        (axes.vlines, axes.bar, axes.hlines)
        if is_upright
        else (axes.hlines, axes.barh, axes.vlines)
    )
    axes.use_sticky_edges = False
    whiskers(places, low, high, color=GREY, zorder=0)
    bars(places, upper - lower, 0.6, lower, color="#bcd3ea", edgecolor=BLUE)
    marks(median, places - 0.3, places + 0.3, color=BLUE, linewidth=2)
    _name_levels(along, category, codes[order])


def _draw_shares(axes: Axes, x: Coordinate, y: Coordinate) -> None:
    """Draw y's shares within each level of x, so that each column adds up to 100%."""
    columns = _commonest(x)
    rows = _commonest(y)
    in_column = 1.0 * (x.values == columns[:, None])
    shares = (y.values == rows[:, None]) @ in_column.T / in_column.sum(axis=1)
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1, origin="lower", aspect="auto")
    if shares.size <= _MOST_WRITTEN:
        for (row, column), share in np.ndenumerate(shares):
            colour = "white" if share > 0.6 else "black"
            axes.text(column, row, f"{share:.0%}", ha="center", va="center", color=colour, size=8)
    _name_levels(axes.xaxis, x, columns)
    _name_levels(axes.yaxis, y, rows)
    axes.set_ylabel(f"{y.label} (share of each column)")
