"""The picture of a matrix of coefficients: a heat map with related variables side by side."""

from typing import Any

import matplotlib
import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import pdist, squareform

from rankindep_cli._analysis.results import CorrResult
from rankindep_cli._pairs.coefficients import COEFFICIENTS
from rankindep_cli._runtime.arrays import Floats, Indices
from ..numbers import shortened
from .figure import GREY, figure

_MOST_DRAWN = 3000  # Already several to a pixel.
_MOST_NAMED = 70
_MOST_NUMBERED = 14


def plot(result: CorrResult, path: Any) -> list[str]:
    """Draw the heat map, and return a note if it could not show every variable."""
    coefficient, notes = COEFFICIENTS[result.coefficient], []
    rows, columns = (
        np.linspace(0, p - 1, min(p, _MOST_DRAWN)).astype(int) for p in result.values.shape
    )
    extent = f"{result.p:,}" + (f" against {result.p_against:,}" if result.p_against else "")
    title = f"{coefficient.title} of {extent} variables, clustered"
    if max(result.values.shape) > _MOST_DRAWN:
        notes.append(f"The plot shows {_MOST_DRAWN:,} variables a side, evenly spaced in the file.")
    values = result.values[np.ix_(rows, columns)]
    if result.p_against:  # Those with like coefficients stand side by side.
        rows = _clustered(rows, pdist(np.nan_to_num(values)))
        columns = _clustered(columns, pdist(np.nan_to_num(values.T)))
    else:
        rows = columns = rows[_by_closeness(values)]
    values = result.values[np.ix_(rows, columns)]
    if not result.p_against:  # The diagonal's 1 would wash out every weak coefficient.
        np.fill_diagonal(values, np.nan)
    top = float(np.nanmax(np.abs(values), initial=0)) or 1
    colours = matplotlib.colormaps["RdBu_r" if coefficient.two_sided else "Reds"]
    with figure(path, 9, 8, title) as drawing:
        axes = drawing.add_subplot()
        image = axes.imshow(
            values,
            cmap=colours.with_extremes(bad=GREY),
            vmin=-top * coefficient.two_sided,
            vmax=top,
            aspect="auto" if result.p_against else "equal",
        )
        drawing.colorbar(
            image,
            shrink=0.6,
            label=f"{result.coefficient} (grey: {'itself, or ' * (not result.p_against)}undefined)",
        )
        across = result.names_against or result.names
        _label(axes, [result.names[j] for j in rows], [across[j] for j in columns])
        if not coefficient.symmetric:
            axes.set(ylabel="x", xlabel="y, as a function of x")
        for i, j in np.argwhere(~np.isnan(values)) if max(values.shape) <= _MOST_NUMBERED else ():
            colour = "white" if abs(values[i, j]) > 0.6 * top else "black"
            axes.text(j, i, f"{values[i, j]:z.2f}", ha="center", va="center", color=colour)
    return notes


def _by_closeness(values: Floats) -> Indices:
    """A scale's reversed items stay with it."""
    closeness = np.minimum(np.abs(np.nan_to_num(np.fmax(values, values.T))), 1)
    return _clustered(np.arange(len(values)), squareform(1 - closeness, checks=False))


def _clustered(variables: Indices, distances: Floats) -> Indices:
    """Order the variables by average linkage."""
    if len(variables) < 2:
        return variables
    tree = hierarchy.linkage(distances, "average", optimal_ordering=len(variables) <= 300)
    return variables[hierarchy.leaves_list(tree)]


def _label(axes: Any, rows: list[str], columns: list[str]) -> None:
    steps = []
    for names, set_ticks, angle in ((rows, axes.set_yticks, 0), (columns, axes.set_xticks, 90)):
        steps.append(-(-len(names) // _MOST_NAMED))
        places = range(0, len(names), steps[-1])
        size = 9 if len(places) <= 40 else 6.5
        set_ticks(places, shortened([names[k] for k in places], 30), rotation=angle, fontsize=size)
    axes.spines[:].set_visible(False)
    if max(steps) > 1:
        axes.set_title(f"One name in {max(steps)} is shown")
