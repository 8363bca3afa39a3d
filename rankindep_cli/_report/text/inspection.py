"""The report of `rankindep inspect`."""

from itertools import groupby
from math import isnan
from typing import NamedTuple

from rankindep_cli._analysis.results import InspectResult
from rankindep_cli._runtime.wording import counted, routine_notes, visible
from .page import Page

_LONG_RUN = 12  # Of more columns in a row with one role, only the first few are listed.
_FIRST_FEW = 6
_MOST_COLUMNS = 60


class _Row(NamedTuple):
    """What is listed of one of the file's columns. Only a variable has the two counts."""

    name: str
    role: str
    why: str
    values: str = ""
    gaps: str = ""


def render(result: InspectResult) -> str:
    """Return the report: how the file is read, and which commands suit it."""
    if result.error:
        return _render_unreadable(result)
    page = Page()
    page.line(f"{counted(result.n, 'observation')} of {counted(result.p, 'variable')}.", "bold")
    page.beside_verdict(result)
    page.facts(_facts(result))
    _show_first_rows(page, result)
    page.heading("The file's columns")
    page.table(["Column", "Role", "Why", "Values", "Gaps"], _column_rows(result), words=[0, 1, 2])
    page.notes(routine_notes(result))
    if result.commands:
        page.heading("To run next")
    # The page would wrap a long command, and then it could not be pasted.
    commands = [f"  {visible(command)}\n" for command in result.commands]
    return page.text() + "".join(commands)


def _render_unreadable(result: InspectResult) -> str:
    page = Page()
    page.line("The file cannot be read as it is. It starts like this:", "bold")
    for number, line in enumerate(result.first_lines, 1):
        page.line(f"{number:>3}  {line}")
    return page.text()


def _facts(result: InspectResult) -> list[tuple[str, str]]:
    observation = "column" if result.transposed else "row"
    have = "has" if result.n_tied == 1 else "have"
    ties = f"{result.n_tied:,} of the variables {have} some"
    if result.n_constant:
        vary = "varies" if result.n_constant == 1 else "vary"
        ties += f", and {result.n_constant:,} never {vary}"
    return [
        ("Format", result.format),
        ("Way round", f"each {observation} is an observation"),
        ("Ties", ties),
        ("Gaps", counted(result.n_gaps, "missing cell")),
    ]


def _show_first_rows(page: Page, result: InspectResult) -> None:
    """Show the first observations' names, and their values in as many variables as fit."""
    headers = ["", *result.names]
    rows = []
    for number, observation in enumerate(result.first_rows, 1):
        values = [_cell_text(value) for value in observation["values"]]
        rows.append([observation["name"] or str(number), *values])

    widths = [max(map(len, column)) + 2 for column in zip(headers, *rows, strict=True)]
    count = len(widths)
    while count > 2 and sum(widths[:count]) > page.width:
        count -= 1
    page.heading("The first observations, as they were understood")
    page.table(headers[:count], [row[:count] for row in rows])


def _cell_text(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return "gap" if isnan(value) else f"{value:.6g}"


def _column_rows(result: InspectResult) -> list[_Row]:
    """List the file's columns. Those of a long run, and the last of very many, are only counted."""
    rows = []
    listed = 0
    remaining = len(result.columns)
    for (role, why), alike in groupby(_every_column(result), lambda row: (row.role, row.why)):
        if listed >= _MOST_COLUMNS:
            # Only the command line has this option. In Python the result holds every column.
            rows.append(_Row(f"and {remaining:,} more", "", "--format json has all"))
            break
        run = list(alike)
        shown = run[:_FIRST_FEW] if len(run) > _LONG_RUN else run
        rows += shown
        if len(shown) < len(run):
            rows.append(_Row(f"and {len(run) - len(shown):,} more", role, why))
        listed += len(shown)
        remaining -= len(run)
    return rows


def _every_column(result: InspectResult) -> list[_Row]:
    rows = []
    for column in result.columns:
        row = _Row(column["name"], column["role"], column["why"])
        if "distinct" in column:
            row = row._replace(values=f"{column['distinct']:,}", gaps=f"{column['gaps']:,}")
        rows.append(row)
    return rows
