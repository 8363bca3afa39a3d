"""The picture of a matrix of coefficients: a heat map with related variables side by side."""

from typing import Any

import matplotlib
import numpy as np
from numpy.typing import NDArray
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from rankindep_cli._analysis.correlation.result import CorrResult
from rankindep_cli._pairs.coefficients import COEFFICIENTS
from rankindep_cli._report.plots.figure import GREY, figure, label

_MOST_DRAWN = 3000  # Already several to a pixel.
_MOST_NAMED = 70
_MOST_NUMBERED = 14


def plot_corr(result: CorrResult, path: Any) -> list[str]:
    """Draw the heat map, and return a note if it could not show every variable."""
    coefficient, notes = COEFFICIENTS[result.coefficient], []
    chosen = np.linspace(0, result.p - 1, min(result.p, _MOST_DRAWN)).astype(int)
    title = f"{coefficient.title} of {result.p:,} variables, clustered"
    if len(chosen) < result.p:
        title = f"{coefficient.title} of {len(chosen):,} of {result.p:,} variables, clustered"
        notes.append(f"The plot shows {len(chosen):,} variables, evenly spaced in the file.")
    chosen = chosen[_clustered(result.values[np.ix_(chosen, chosen)])]
    values = result.values[np.ix_(chosen, chosen)]

    # The diagonal's 1 would wash out every weak coefficient, so the colours leave it out.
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
        )
        drawing.colorbar(
            image, shrink=0.6, label=f"{result.coefficient} (grey: itself, or undefined)"
        )
        _label(axes, [result.names[j] for j in chosen])
        if not coefficient.symmetric:
            axes.set(ylabel="x", xlabel="y, as a function of x")
        for i, j in np.argwhere(~np.isnan(values)) if len(values) <= _MOST_NUMBERED else ():
            colour = "white" if abs(values[i, j]) > 0.6 * top else "black"
            axes.text(j, i, f"{values[i, j]:z.2f}", ha="center", va="center", color=colour)
    return notes


def _clustered(values: NDArray[np.float64]) -> NDArray[np.intp]:
    """Order the variables by average linkage. Those that fall as others rise stand apart."""
    closeness = np.nan_to_num(np.fmax(values, values.T))
    distances = squareform(1 - np.minimum(closeness, 1), checks=False)
    tree = hierarchy.linkage(distances, "average", optimal_ordering=len(values) <= 300)
    return hierarchy.leaves_list(tree)


def _label(axes: Any, names: list[str]) -> None:
    step = -(-len(names) // _MOST_NAMED)
    places = range(0, len(names), step)
    shown, size = [label(names[k]) for k in places], 9 if len(places) <= 40 else 6.5
    axes.set_xticks(places, shown, rotation=90, fontsize=size)
    axes.set_yticks(places, shown, fontsize=size)
    axes.spines[:].set_visible(False)
    if step > 1:
        axes.set_title(f"One name in {step} is shown")
