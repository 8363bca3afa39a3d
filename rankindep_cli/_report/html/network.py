"""The page's drawing of a network. Places are in percent of its width and height."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rankindep_cli._analysis.results import NetworkResult
from rankindep_cli._runtime.arrays import Floats
from ..layout import FEW_VARIABLES, graph_of, places_of
from ..names import shortened
from .table import group_numbers

_MARGIN = 6  # It leaves room for the outermost names.
_LONGEST_NAME = 40


class Mark(NamedTuple):
    """How a group's variables are drawn. Each colour has its own shape, for the colour-blind."""

    shape: str
    css_class: str


_GROUP_MARKS = [Mark(shape, f"c{place}") for place, shape in enumerate("●▲■◆▼★")]
_OTHER_MARK = Mark("○", "other")


class Place(NamedTuple):
    """A place, from the top left."""

    x: float
    y: float


class Node(NamedTuple):
    """One variable."""

    variable: int
    name: str
    place: Place
    mark: Mark


class Link(NamedTuple):
    """One direct link. Its width is in pixels."""

    start: Place
    end: Place
    width: float
    is_falling: bool


@dataclass(frozen=True)
class Drawing:
    """A network, ready for its template.

    Attributes:
        nodes, links: What is drawn, which of a large network is only a part.
        group_marks: Those of the largest groups.
        other_mark: That of every other variable.
        most_named: The names are shown while no more variables than this are in view.
    """

    nodes: list[Node]
    links: list[Link]
    group_marks: list[Mark]
    other_mark: Mark = _OTHER_MARK
    most_named: int = FEW_VARIABLES


def drawing_of(result: NetworkResult) -> Drawing | None:
    """Return the drawing, or None if there is no link to draw."""
    if not result.n_rejected:
        return None
    structure = result._structures["network"]
    graph = graph_of(result)
    places = _in_percent(places_of(graph))

    group_marks = _GROUP_MARKS[: len(structure.groups)]
    mark_of_group = dict(enumerate(group_marks, 1))
    mark_of = {
        variable: mark_of_group[group]
        for variable, group in group_numbers(structure).items()
        if group in mark_of_group
    }
    names = shortened([structure.names[variable] for variable in places], _LONGEST_NAME)
    nodes = [
        Node(variable, name, places[variable], mark_of.get(variable, _OTHER_MARK))
        for variable, name in zip(places, names, strict=True)
    ]
    links = [
        Link(places[a], places[b], width=round(0.6 + 4 * abs(value), 1), is_falling=value < 0)
        for a, b, value in graph.edges(data="value")
    ]
    return Drawing(nodes, links, group_marks)


def _in_percent(places: dict[int, Floats]) -> dict[int, Place]:
    """Stretch a layout to fill the drawing, in which y runs downward."""
    points = np.array(list(places.values())) * (1, -1)
    extent = np.ptp(points, axis=0).clip(1e-3)  # A single link may have no height.
    shares = (points - points.min(axis=0)) / extent
    percents = (_MARGIN + (100 - 2 * _MARGIN) * shares).round(2).tolist()
    return {variable: Place(*point) for variable, point in zip(places, percents, strict=True)}
