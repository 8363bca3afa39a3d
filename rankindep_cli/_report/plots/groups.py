"""The picture of the groups that related variables form."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import SubFigure

from rankindep_cli._analysis.description.details import Structure
from ..names import shortened
from ..sentences.groups import central_members, headline
from .figure import GREY, GROUP_COLOURS

_MOST_NAMED = 32  # The names of more variables would overlap.
_LONGEST_NAME = 18
_SIDE = 230  # Of the square of links, in typographic points.
_ROOM_FOR_MEMBERS = 64  # In characters, above a group's bar.
_LEAST_BARS = 4  # Fewer leave room for so many, and so do not swell.


def draw_groups(part: SubFigure, structure: Structure) -> None:
    """Draw the links between the variables, and beside them each group's size."""
    part.suptitle(headline(structure), fontweight="bold")
    links, sizes = part.subplots(1, 2, width_ratios=[1, 1.25])
    _draw_links(links, structure)
    _draw_sizes(sizes, structure)


def _draw_links(axes: Axes, structure: Structure) -> None:
    """Mark each variable's strongest partners, with the variables in the order of their groups."""
    order = np.concatenate(structure.groups)
    place_of = np.zeros(len(structure.names), int)
    place_of[order] = np.arange(len(order))
    group_of = np.zeros(len(structure.names), int)
    for group, members in enumerate(structure.groups):
        group_of[members] = group

    # Each link is marked on both sides of the diagonal.
    variables, ranks = np.nonzero(structure.strongest >= 0)
    partners = structure.strongest[variables, ranks]
    across = np.append(variables, partners)
    down = np.append(partners, variables)

    # Groups that have no colour of their own are black.
    palette = to_rgba_array([*GROUP_COLOURS, "black"])
    colours = palette[np.minimum(group_of[across], len(GROUP_COLOURS))]
    colours[group_of[across] != group_of[down]] = to_rgba_array(GREY)
    side_of_mark = 0.8 * _SIDE / len(order)
    axes.scatter(
        place_of[across],
        place_of[down],
        s=max(side_of_mark**2, 0.5),
        c=colours,
        marker="s",
        linewidths=0,
        rasterized=len(order) > _MOST_NAMED,
    )

    names = [structure.names[j] for j in order] if len(order) <= _MOST_NAMED else []
    axes.set_yticks(range(len(names)), shortened(names, _LONGEST_NAME), fontsize=6.5)
    axes.set_xticks([])
    axes.set_xlim(-0.5, len(order) - 0.5)
    axes.set_ylim(len(order) - 0.5, -0.5)
    axes.set_aspect("equal")
    axes.set_xlabel("each variable's strongest partners (grey: in another group)")
    axes.spines[:].set_visible(True)


def _draw_sizes(axes: Axes, structure: Structure) -> None:
    """Draw a bar for each group that has a colour, under its most central members."""
    groups = structure.groups[: len(GROUP_COLOURS)]
    places = range(len(groups))
    axes.barh(places, [len(members) for members in groups], height=0.3, color=GROUP_COLOURS)
    for place, members in enumerate(groups):
        names = central_members(structure, members, _ROOM_FOR_MEMBERS)
        axes.text(0, place - 0.2, f" {names}", va="bottom", fontsize=8)
    axes.set_yticks(places, [str(place + 1) for place in places])
    axes.set_ylim(max(len(groups), _LEAST_BARS) - 0.5, -0.8)
    axes.locator_params(axis="x", integer=True)
    axes.set(xlabel="variables in the group, and the most central", ylabel="group")
