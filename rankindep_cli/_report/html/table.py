"""The page's table of findings, as texts."""

from itertools import zip_longest
from typing import NamedTuple, TypedDict

from rankindep_cli._analysis.description.details import PAIRS_ON_PAGE, Findings, Structure
from rankindep_cli._analysis.notebook import as_texts
from .material import Material

_MOST_CELLS = 150_000  # They take about a megabyte and a half.
_HEADERS = {"a": "variable", "b": "partner", "rejected": "found", "p_unadjusted": "p alone"}
# The columns with few different texts, by which a reader can filter.
_WITH_MENUS = (
    "method",
    "group",
    "rejected",
    "highest_in",
    "shape",
    "coefficient",
    "explained_by",
    "lag",
)
_OFTEN_EMPTY = ("pattern", "explained_by")  # These are shown only if they hold anything.


class Row(TypedDict):
    """One finding, as the script reads it. Its `ends` are the variables to draw across and up."""

    ends: list[int]
    cells: list[str]


class Table(NamedTuple):
    """The rows, and the columns' names as the result has them."""

    columns: list[str]
    rows: list[Row]


class Menu(NamedTuple):
    """The texts that occur in the column with this number."""

    column: int
    choices: list[str]


def table_of(material: Material, share: float) -> Table:
    """Return the clearest findings, in this share of the usual room.

    Several methods take turns, so that a table that is cut keeps the clearest of each.
    """
    first = material.findings[0].table
    most_rows = share * min(PAIRS_ON_PAGE, _MOST_CELLS / first.num_columns)
    count = int(most_rows / len(material.findings))
    empty = [name for name in _OFTEN_EMPTY if _is_empty(name, material)]
    by_method = [_rows(findings, count, empty) for findings in material.findings]
    [columns] = as_texts(first[:0].drop_columns(empty))

    if material.structure is not None and material.structure.groups:
        columns.append("group")
        group_of = group_numbers(material.structure)
        for rows in by_method:
            for row in rows:
                row["cells"].append(_group_of_pair(row["ends"], group_of))
    if material.methods:
        columns.append("method")
        for method, rows in zip(material.methods, by_method, strict=True):
            for row in rows:
                row["cells"].append(method)

    turns = zip_longest(*by_method)
    return Table(columns, [row for turn in turns for row in turn if row is not None])


def headers_of(table: Table, value_title: str) -> list[str]:
    """Return the columns' names as a reader sees them."""
    headers = _HEADERS | {"value": value_title}
    return [headers.get(column, column).replace("_", " ") for column in table.columns]


def menus_of(table: Table) -> list[Menu]:
    """Return a menu for each column that has one, and that offers a choice."""
    menus = []
    for name in _WITH_MENUS:
        if name not in table.columns:
            continue
        column = table.columns.index(name)
        choices = {row["cells"][column] for row in table.rows}
        if len(choices) > 1:
            choices.discard("")  # That is the value of the choice "all".
            # Padded, the groups' numbers sort as numbers.
            menus.append(Menu(column, sorted(choices, key=lambda text: text.rjust(3))))
    return menus


def group_numbers(structure: Structure) -> dict[int, int]:
    """Return the group of each variable that has one. The largest group is number 1."""
    return {
        member: number
        for number, members in enumerate(structure.groups, 1)
        for member in members.tolist()
    }


def _is_empty(column: str, material: Material) -> bool:
    tables = [findings.table for findings in material.findings]
    return all(column in each.column_names and not each[column].drop_null() for each in tables)


def _rows(findings: Findings, count: int, without: list[str]) -> list[Row]:
    _, *texts = as_texts(findings.table[:count].drop_columns(without))
    ends = findings.ends[: len(texts)].tolist()
    return [Row(ends=pair, cells=cells) for pair, cells in zip(ends, texts, strict=True)]


def _group_of_pair(ends: list[int], group_of: dict[int, int]) -> str:
    a, b = ends
    if group_of.get(a) != group_of.get(b):
        return "across"
    return str(group_of.get(a, "none"))
