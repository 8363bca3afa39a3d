"""The part of a result's material that one page has room for: findings, groups and data."""

from base64 import b64encode
from dataclasses import dataclass
from itertools import takewhile
from math import ceil
from typing import NamedTuple, TypedDict

import numpy as np

from rankindep_cli._analysis.description.details import Structure
from rankindep_cli._data.matrix import Predictor
from rankindep_cli._runtime.arrays import Floats, Indices
from ..names import shortened
from ..sentences import groups as sentences
from .material import Material, X
from .table import Menu, Row, headers_of, menus_of, table_of

_MOST_VALUES = 650_000  # They take about seven megabytes.
_FEWEST_OBSERVATIONS = 500  # So many are drawn however many variables want room.
_MOST_OBSERVATIONS = 3000  # A browser is slow to draw more.
_MOST_GROUPS = 200
_ROOM_FOR_MEMBERS = 110  # In characters, on the line that sums up a group.
_LONGEST_NAME = 60
_MOST_DATE_TICKS = 5
_MOST_LABEL_TICKS = 30
_LONGEST_TICK = 20


class Partners(TypedDict):
    """How many partners a variable has, and those of its strongest that the page holds."""

    count: int
    strongest: list[int]


class Data(TypedDict):
    """What the script reads, as JSON. Each of the mappings is by a variable's number.

    Attributes:
        rows: The table.
        sizes: How many observations are drawn of each group that is compared.
        names: The variables that the page holds.
        values: Their values, group after group, as little-endian doubles in base 64.
        ticks: For a label or a date, some of its values, each with its text.
        categories: The variables that are drawn by their levels.
        partners: Each variable's partners. A screen has none.
        credit: With several methods, the words that say whose the partners are.
    """

    rows: list[Row]
    sizes: list[int]
    names: dict[int, str]
    values: dict[int, str]
    ticks: dict[int, list[tuple[float, str]]]
    categories: list[int]
    partners: dict[int, Partners]
    credit: str


class Group(NamedTuple):
    """A group's size, its most central members in words, and the members that the page holds."""

    size: int
    central: str
    members: list[int]


@dataclass(frozen=True)
class Contents:
    """What the templates show, and the `data` that they hand to the script."""

    data: Data
    headers: list[str]
    menus: list[Menu]
    groups_headline: str
    groups: list[Group]


def contents_of(material: Material, seed: int, share: float) -> Contents:
    """Fill this share of the usual room. The seed chooses the observations, if not all fit."""
    table = table_of(material, share)
    wanted = _wanted_variables(material, table.rows)
    observations = _choose_observations(material, len(wanted), seed)
    sizes = [len(chosen) for chosen in observations]
    held = wanted[: int(share * _MOST_VALUES / sum(sizes))]
    values = _values(material, held, observations)

    # The table ends before the first row that could not be drawn.
    rows = list(takewhile(lambda row: all(end in values for end in row["ends"]), table.rows))
    names = shortened([material.names[variable] for variable in values], _LONGEST_NAME)
    structure = material.structure
    labels = _labels(material, values)
    data = Data(
        rows=rows,
        sizes=sizes,
        names=dict(zip(values, names, strict=True)),
        values={variable: _encoded(each) for variable, each in values.items()},
        ticks={variable: _ticks(label, values[variable]) for variable, label in labels.items()},
        categories=[variable for variable in labels if variable != X],
        partners=_partners(structure, set(held)) if structure else {},
        credit=material.credit,
    )
    return Contents(
        data=data,
        headers=headers_of(table, material.value_title),
        menus=menus_of(table._replace(rows=rows)),
        groups_headline=sentences.headline(structure) if structure else "",
        groups=_groups(structure, set(held), share) if structure else [],
    )


def _wanted_variables(material: Material, rows: list[Row]) -> list[int]:
    """Return the variables in the order of the rows, and then any others that have a partner."""
    wanted = [end for row in rows for end in row["ends"] if end != X]
    if material.structure is not None:
        wanted += np.flatnonzero(material.structure.partners).tolist()
    return list(dict.fromkeys(wanted))


def _choose_observations(material: Material, variables: int, seed: int) -> list[Indices]:
    """Choose at random which observations to draw, of each group that is compared."""
    samples = material.findings[0].samples
    room = _MOST_VALUES / max(variables, 1)
    count = int(np.clip(room, _FEWEST_OBSERVATIONS, _MOST_OBSERVATIONS) / len(samples))
    generator = np.random.default_rng(seed)
    return [generator.permutation(sample.shape[1])[:count] for sample in samples]


def _values(
    material: Material, variables: list[int], observations: list[Indices]
) -> dict[int, Floats]:
    """Return the chosen observations of these variables, and of a screen's x."""
    samples = list(zip(material.findings[0].samples, observations, strict=True))
    values = {}
    for variable in variables:
        # One variable at a time, since a sparse sample makes dense whatever it is asked for.
        parts = [sample[[variable]][0, chosen] for sample, chosen in samples]
        values[variable] = np.concatenate(parts)
        if variable in material.findings[0].levels:  # A gap that was put lowest is one more level.
            values[variable] = np.maximum(values[variable], -1)
    if material.x is not None:
        values[X] = material.x.values[observations[0]]
    return values


def _encoded(values: Floats) -> str:
    """Write values for the script. Unlike JSON's numbers, these can be infinite or NaN."""
    return b64encode(values.astype("<f8").tobytes()).decode()


def _labels(material: Material, values: dict[int, Floats]) -> dict[int, Predictor]:
    """Return the categories, and an x that is a label or a date. Other ticks are the script's."""
    levels = material.findings[0].levels
    labels = {j: Predictor(values[j], material.names[j], levels[j]) for j in levels if j in values}
    if material.x and (material.x.levels or material.x.is_date):
        labels[X] = material.x
    return labels


def _ticks(x: Predictor, values: Floats) -> list[tuple[float, str]]:
    """Name some values of a label or a date."""
    distinct = np.unique(values[~np.isnan(values)])
    most = _MOST_DATE_TICKS if x.is_date else _MOST_LABEL_TICKS
    places = distinct[:: ceil(len(distinct) / most)].tolist()
    texts = [text.removesuffix("T00:00:00") for text in x.texts(places)]
    return list(zip(places, shortened(texts, _LONGEST_TICK), strict=True))


def _partners(structure: Structure, held: set[int]) -> dict[int, Partners]:
    partners = {}
    for variable in held:
        strongest = [each for each in structure.strongest[variable].tolist() if each in held]
        partners[variable] = Partners(count=int(structure.partners[variable]), strongest=strongest)
    return partners


def _groups(structure: Structure, held: set[int], share: float) -> list[Group]:
    return [
        Group(
            size=len(members),
            central=sentences.central_members(structure, members, _ROOM_FOR_MEMBERS),
            members=[member for member in members.tolist() if member in held],
        )
        for members in structure.groups[: int(share * _MOST_GROUPS)]
    ]
