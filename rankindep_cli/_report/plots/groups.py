"""The picture of the groups: the links between the variables, and each group's size."""

from typing import Any

import matplotlib
import numpy as np

from rankindep_cli._analysis.description.details import Structure
from rankindep_cli._report.names import shortened
from rankindep_cli._report.plots.figure import GREY
from rankindep_cli._report.text.findings import central, linked

COLOURS = [matplotlib.colormaps["tab10"](k) for k in (0, 1, 2, 3, 4, 5, 6, 9)]
_MOST_NAMED = 32
_SIDE = 230  # Of the square of links, in points.


def draw_groups(part: Any, structure: Structure) -> None:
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
