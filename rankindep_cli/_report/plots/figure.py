"""What the plots share: the style, the saving, the scatter of a pair, and the groups."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from rankindep_cli._analysis.description.details import Structure
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.wording import visible
from ..numbers import shortened
from ..text.findings import central, linked
from ..writing import opened

GREY, BLUE, RED = "#a9b1ba", "#2b6cb0", "#c53030"
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # A name with dollar signs is no formula.
    "text.usetex": False,
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.w_pad": 0.08,
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
ACROSS = 3
_MANY_POINTS = 2000
COLOURS = [matplotlib.colormaps["tab10"](k) for k in (0, 1, 2, 3, 4, 5, 6, 9)]
_MOST_NAMED = 32
_SIDE = 230  # Of the square of links, in points.


@contextmanager
def figure(path: Any, width: float, height: float, title: str) -> Iterator[Figure]:
    """Yield a figure, in inches, and save it in the format of the path's ending."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        drawing = Figure(figsize=(width, height), layout="constrained")
        drawing.suptitle(visible(title), fontsize=12, fontweight="bold", wrap=True)
        yield drawing
        with opened(path) as (stream, ending):
            drawing.savefig(stream, format=str(ending)[1:], dpi=130)


def grid(part: Any, count: int) -> list[Any]:
    """Return so many axes, in rows of `ACROSS`."""
    return [part.add_subplot(-(-count // ACROSS), min(ACROSS, count), k + 1) for k in range(count)]


def readable(values: Floats, name: str) -> tuple[Floats, str]:
    """Return the values and their label; or their ranks, if extremes would squash the rest."""
    seen = np.sort(values[~np.isnan(values)])
    if float(np.abs(seen).max()) < 1e150:
        low, high = np.quantile(seen, [0.1, 0.9])
        if high - low >= 0.15 * (seen[-1] - seen[0]):
            return values, name
    ranks = (np.searchsorted(seen, values) + np.searchsorted(seen, values, "right") + 1) / 2
    return np.where(np.isnan(values), np.nan, ranks), f"{name} (rank)"


def scatter(axes: Any, x: Floats, y: Floats, colour: str = BLUE) -> None:
    """Draw the points that have both values. A point's area grows with how often it occurs."""
    both = ~np.isnan(x) & ~np.isnan(y)
    points, counts = np.unique(x[both] + 1j * y[both], return_counts=True)
    if not len(points):
        return
    size = float(np.clip(2500 / len(points), 1, 16))
    sizes = size * counts * min(1, 250 / (size * counts.max()))
    axes.scatter(
        points.real,
        points.imag,
        s=np.maximum(sizes, 1),
        color=colour,
        alpha=0.7,
        linewidths=0,
        rasterized=len(points) > _MANY_POINTS,
    )
    axes.margins(0.08)


def draw_groups(part: Any, structure: Structure) -> None:
    """Draw the links between the variables, and each group's size."""
    part.suptitle(linked(structure), fontweight="bold")
    links, sizes = part.subplots(1, 2, width_ratios=[1, 1.25])
    _draw_links(links, structure)
    _draw_sizes(sizes, structure)


def _draw_links(axes: Any, structure: Structure) -> None:
    """Mark each variable's strongest partners, with the variables in the order of their groups."""
    order = np.concatenate(structure.groups)
    places, groups = np.zeros((2, len(structure.names)), int)
    places[order] = np.arange(len(order))
    groups[order] = np.repeat(np.arange(len(structure.groups)), list(map(len, structure.groups)))
    a, rank = np.nonzero(structure.strongest >= 0)
    b = structure.strongest[a, rank]
    a, b = np.append(a, b), np.append(b, a)
    palette = np.array([*COLOURS, *map(matplotlib.colors.to_rgba, ("black", GREY))])
    axes.scatter(
        places[a],
        places[b],
        s=max((0.8 * _SIDE / len(order)) ** 2, 0.5),
        c=palette[np.where(groups[a] == groups[b], np.minimum(groups[a], len(COLOURS)), -1)],
        marker="s",
        linewidths=0,
        rasterized=len(order) > _MOST_NAMED,
    )
    named = order if len(order) <= _MOST_NAMED else order[:0]
    axes.set_yticks(
        range(len(named)), shortened([structure.names[j] for j in named], 18), fontsize=6.5
    )
    axes.set(xlim=(-0.5, len(order) - 0.5), ylim=(len(order) - 0.5, -0.5), aspect=1, xticks=[])
    axes.set_xlabel("each variable's strongest partners (grey: in another group)")
    axes.spines[:].set_visible(True)


def _draw_sizes(axes: Any, structure: Structure) -> None:
    shown = range(min(len(structure.groups), len(COLOURS)))
    sizes = [len(structure.groups[k]) for k in shown]
    axes.barh(shown, sizes, height=0.3, color=COLOURS)
    for k in shown:
        axes.text(0, k - 0.2, f" {central(structure, k, 64)}", va="bottom", fontsize=8)
    axes.set_yticks(shown, [str(k + 1) for k in shown])
    axes.set_ylim(max(len(shown), 4) - 0.5, -0.8)
    axes.locator_params(axis="x", integer=True)
    axes.set(xlabel="variables in the group, and the most central", ylabel="group")
