"""The sections that say how the variables hang together: their groups, and the best connected."""

import numpy as np

from rankindep_cli._analysis.description.details import Structure
from rankindep_cli._runtime.option_names import option
from ..names import shortened
from ..sentences import groups
from .page import Page

_MOST_ROWS = 8
_MOST_HUBS = 8
_LONGEST_HUB_NAME = 40
_ROOM_FOR_NUMBERS = 14  # What the columns "Group" and "Size" take of a line.


def list_groups(page: Page, structure: Structure) -> None:
    """Count the groups, and name the most central members of the largest."""
    if not structure.groups:
        return
    page.heading(groups.headline(structure))
    if len(structure.groups[0]) == 2:  # The list of pairs says it all.
        return

    named = structure.groups
    if len(named) > _MOST_ROWS:
        named = named[: _MOST_ROWS - 1]
    rows = []
    for number, members in enumerate(named, 1):
        names = groups.central_members(structure, members, page.width - _ROOM_FOR_NUMBERS)
        rows.append([str(number), f"{len(members):,}", names])
    other_sizes = [len(members) for members in structure.groups[len(named) :]]
    if other_sizes:
        rows.append(_row_of_others(other_sizes))
    page.table(["Group", "Size", "Members, most central first"], rows, words=[2])

    legend = [
        groups.NO_GUARANTEE,
        f"{option('out_variables', 'FILE')} writes each variable's group, and "
        f"{option('out_scores', 'FILE')} each observation's scores.",
    ]
    if any(groups.OPPOSED in names for _, _, names in rows):
        legend.insert(0, groups.ON_OPPOSED)
    page.legend(*legend)


def list_hubs(page: Page, title: str, structure: Structure) -> None:
    """Name the variables that have the most partners, unless none has two."""
    best = np.argsort(-structure.partners, kind="stable")[:_MOST_HUBS]
    hubs = best[structure.partners[best] > 1]
    if not len(hubs):
        return
    names = shortened([structure.names[hub] for hub in hubs], _LONGEST_HUB_NAME)
    counts = structure.partners[hubs]
    page.heading(title)
    page.line(", ".join(f"{name} ({count:,})" for name, count in zip(names, counts, strict=True)))


def _row_of_others(sizes: list[int]) -> list[str]:
    """Sum up the groups that get no row of their own."""
    text = f"in {len(sizes):,} more groups of {max(sizes):,}"
    if min(sizes) < max(sizes):
        text += " or fewer"
    return ["", f"{sum(sizes):,}", text]
