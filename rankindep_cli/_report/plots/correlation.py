"""The picture of a matrix of coefficients: a heat map with related variables side by side."""

from math import ceil
from typing import NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from scipy.cluster import hierarchy
from scipy.spatial.distance import num_obs_y, pdist, squareform

from rankindep_cli._analysis.results import CorrResult
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.arrays import Floats, Indices
from ..names import shortened
from .figure import GREY, FilePath, figure

_MOST_DRAWN = 3000  # That is already several variables to a pixel.
_MOST_NAMED = 70  # More names would overlap, even in small type.
_MOST_IN_FULL_SIZE = 40
_LONGEST_NAME = 30
_MOST_NUMBERED = 14  # With more variables, a cell has no room for its number.
_MOST_TO_ORDER_BEST = 300  # The best order of a tree's leaves takes cubic time.
_DARK = 0.6  # Beyond this share of the scale, a cell's number is white.


class _Order(NamedTuple):
    """The rows and the columns of the matrix that are drawn, in the order in which they are."""

    rows: Indices
    columns: Indices


def plot(result: CorrResult, path: FilePath) -> list[str]:
    """Draw the heat map, and return a note if it could not show every variable."""
    order = _order(result)
    values = result.values[np.ix_(order.rows, order.columns)]
    if not result.p_against:  # The diagonal's 1 would wash out every weak coefficient.
        np.fill_diagonal(values, np.nan)
    largest = float(np.nanmax(np.abs(values), initial=0)) or 1.0

    with figure(path, _title(result), width=9, height=8) as drawing:
        axes = drawing.add_subplot()
        _draw_cells(axes, result, values, largest)
        _label(axes, result, order)
        if max(values.shape) <= _MOST_NUMBERED:
            _write_numbers(axes, values, largest)

    if values.shape == result.values.shape:
        return []
    return [f"The plot shows {_MOST_DRAWN:,} variables a side, evenly spaced in the file."]


def _title(result: CorrResult) -> str:
    count = f"{result.p:,}"
    if result.p_against:
        count += f" against {result.p_against:,}"
    return f"{coefficient(result.coefficient).title} of {count} variables, clustered"


def _order(result: CorrResult) -> _Order:
    """Put related variables side by side. Of two tables, those with like coefficients."""
    rows = _evenly_spaced(result.values.shape[0])
    columns = _evenly_spaced(result.values.shape[1])
    values = result.values[np.ix_(rows, columns)]
    if not result.p_against:
        variables = rows[_by_closeness(values)]
        return _Order(variables, variables)
    values = np.nan_to_num(values)
    return _Order(rows[_clustered(pdist(values))], columns[_clustered(pdist(values.T))])


def _evenly_spaced(count: int) -> Indices:
    """Choose as many of so many variables as can be drawn."""
    return np.linspace(0, count - 1, min(count, _MOST_DRAWN)).astype(np.intp)


def _by_closeness(values: Floats) -> Indices:
    """Order a square matrix's variables by size alone, so that a reversed item stays in its scale.

    Xi has a value in each direction, and the larger one counts.
    """
    larger = np.nan_to_num(np.fmax(values, values.T))
    closeness = np.minimum(np.abs(larger), 1)
    return _clustered(squareform(1 - closeness, checks=False))


def _clustered(distances: Floats) -> Indices:
    """Order variables by average linkage, given their distances in SciPy's condensed form."""
    if not len(distances):  # There is one variable.
        return np.zeros(1, np.intp)
    is_small = num_obs_y(distances) <= _MOST_TO_ORDER_BEST
    tree = hierarchy.linkage(distances, "average", optimal_ordering=is_small)
    return hierarchy.leaves_list(tree)


def _draw_cells(axes: Axes, result: CorrResult, values: Floats, largest: float) -> None:
    is_signed = coefficient(result.coefficient).two_sided
    colours = matplotlib.colormaps["RdBu_r" if is_signed else "Reds"]
    image = axes.imshow(
        values,
        cmap=colours.with_extremes(bad=GREY),
        vmin=-largest if is_signed else 0,
        vmax=largest,
        aspect="auto" if result.p_against else "equal",
    )
    grey = "undefined" if result.p_against else "itself, or undefined"
    axes.figure.colorbar(image, shrink=0.6, label=f"{result.coefficient} (grey: {grey})")
    axes.spines[:].set_visible(False)


def _label(axes: Axes, result: CorrResult, order: _Order) -> None:
    column_names = result.names_against or result.names
    row_step = _name_variables(axes.yaxis, [result.names[j] for j in order.rows], angle=0)
    column_step = _name_variables(axes.xaxis, [column_names[j] for j in order.columns], angle=90)
    step = max(row_step, column_step)
    if step > 1:
        axes.set_title(f"One name in {step} is shown")
    if not coefficient(result.coefficient).symmetric:
        axes.set(ylabel="x", xlabel="y, as a function of x")


def _name_variables(axis: Axis, names: list[str], angle: int) -> int:
    """Write as many of the names as have room, and return the step from one to the next."""
    step = ceil(len(names) / _MOST_NAMED)
    labels = shortened(names[::step], _LONGEST_NAME)
    size = 9 if len(labels) <= _MOST_IN_FULL_SIZE else 6.5
    axis.set_ticks(range(0, len(names), step), labels, rotation=angle, fontsize=size)
    return step


def _write_numbers(axes: Axes, values: Floats, largest: float) -> None:
    for row, column in np.argwhere(~np.isnan(values)):
        value = values[row, column]
        colour = "white" if abs(value) > _DARK * largest else "black"
        axes.text(column, row, f"{value:z.2f}", ha="center", va="center", color=colour)
