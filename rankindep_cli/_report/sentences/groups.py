"""The groups that related variables form, in words."""

from rankindep_cli._analysis.description.details import Structure
from rankindep_cli._runtime.arrays import Indices
from rankindep_cli._runtime.wording import counted
from ..names import shortened

OPPOSED = "(-)"  # It follows the name of a variable that goes against its group.
ON_OPPOSED = f"{OPPOSED} falls as its group rises."
NO_GUARANTEE = "Groups describe the related pairs, and carry no guarantee on errors."

_MOST_NAMED = 40  # No line has room for more.
_SHORTEST_NAME = 24  # A name is never cut to less.
_ROOM_FOR_MARK = len(f" {OPPOSED}")
_ROOM_FOR_COUNT = len(" (+10,000)")


def headline(structure: Structure) -> str:
    """Say how many variables have a partner, and how many groups they form."""
    groups = counted(len(structure.groups), "group")
    linked = sum(len(members) for members in structure.groups)
    in_second_table = len(structure.names) - structure.first
    if in_second_table:
        linked_in_first = sum((members < structure.first).sum() for members in structure.groups)
        return (
            f"{linked_in_first:,} of the first table's {counted(structure.first, 'variable')} and "
            f"{linked - linked_in_first:,} of the second's {in_second_table:,} have a partner, in "
            f"{groups}"
        )
    alone = len(structure.names) - linked
    if not alone:
        return f"All {linked:,} variables have a partner, in {groups}"
    stand = "stands" if alone == 1 else "stand"
    return f"{linked:,} variables have a partner, in {groups}, and {alone:,} {stand} alone"


def central_members(structure: Structure, members: Indices, room: int) -> str:
    """Name a group's most central members, table by table.

    Args:
        structure: How all the variables hang together.
        members: One of its groups.
        room: About how many characters the text may take.
    """
    is_in_first = members < structure.first
    sides = [side for side in (members[is_in_first], members[~is_in_first]) if len(side)]
    return " with ".join(_name_first(structure, side, room // len(sides)) for side in sides)


def _name_first(structure: Structure, members: Indices, room: int) -> str:
    """Name as many members as fit, and count the others."""
    candidates = _in_order_of_naming(structure, members)
    longest = max(room - _ROOM_FOR_MARK - _ROOM_FOR_COUNT, _SHORTEST_NAME)
    names = shortened([structure.names[member] for member in candidates], longest)
    for place, member in enumerate(candidates):
        if structure.signs[member] < 0:
            names[place] += f" {OPPOSED}"

    while len(names) > 1 and len(", ".join(names)) > room - _ROOM_FOR_COUNT:
        names.pop()
    text = ", ".join(names)
    if len(names) < len(members):
        text += f" (+{len(members) - len(names):,})"
    return text


def _in_order_of_naming(structure: Structure, members: Indices) -> list[int]:
    """Return the most central members, with an opposed one in third place at the latest.

    A reader should learn that some members go against the group, however few they are.
    """
    central = members[:_MOST_NAMED].tolist()
    opposed = members[structure.signs[members] < 0].tolist()
    return list(dict.fromkeys([*central[:2], *opposed[:1], *central]))
