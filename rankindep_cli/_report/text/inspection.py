"""The report of `inspect`."""

from collections.abc import Iterator
from itertools import accumulate, groupby
from math import isnan
from typing import Any

from rankindep_cli._analysis.results import InspectResult
from rankindep_cli._runtime.wording import counted, visible
from .page import Page

_IN_A_RUN, _MOST_COLUMNS = 12, 60


def render(result: InspectResult) -> str:
    page = Page()
    if result.error:
        page.line("The file cannot be read as it is. It starts like this:", "bold")
        for number, line in enumerate(result.first_lines, 1):
            page.line(f"{number:>3}  {line}")
        return page.text()
    way = "column" if result.transposed else "row"
    page.line(f"{counted(result.n, 'observation')} of {counted(result.p, 'variable')}.", "bold")
    page.cautions(result.cautions)
    constant = f", and {result.n_constant:,} never vary" * bool(result.n_constant)
    page.facts(
        [
            ("Format", result.format),
            ("Way round", f"each {way} is an observation"),
            ("Ties", f"{result.n_tied:,} of the variables have some{constant}"),
            ("Gaps", counted(result.n_gaps, "missing cell")),
        ]
    )
    page.heading("The first observations, as they were understood")
    rows = [["", *result.names]] + [
        [row["name"] or str(k), *("gap" if isnan(v) else f"{v:.6g}" for v in row["values"])]
        for k, row in enumerate(result.first_rows, 1)
    ]
    ends = accumulate(max(map(len, column)) + 2 for column in zip(*rows, strict=False))
    shown = max(2, sum(end <= page.width for end in ends))
    page.table(rows[0][:shown], [row[:shown] for row in rows[1:]])
    page.heading("The file's columns")
    page.table(["Column", "Role", "Why", "Values", "Gaps"], _columns(result), words=(0, 1, 2))
    page.notes(result.notes, result.cautions)
    if result.commands:
        page.heading("To run next")
    return page.text() + "".join(f"  {command}\n" for command in map(visible, result.commands))


def _columns(result: InspectResult) -> Iterator[list[str]]:
    """Of a long run of columns with one role, the first few."""
    rows = seen = 0
    for (role, why), group in groupby(result.columns, lambda each: (each["role"], each["why"])):
        run = list(group)
        if rows >= _MOST_COLUMNS:
            yield [f"and {len(result.columns) - seen:,} more", "", "--format json has all", "", ""]
            return
        shown = run if len(run) <= _IN_A_RUN else run[: _IN_A_RUN // 2]
        yield from ([each["name"], role, why, *_counts(each)] for each in shown)
        if len(shown) < len(run):
            yield [f"and {len(run) - len(shown):,} more", role, why, "", ""]
        rows, seen = rows + len(shown), seen + len(run)


def _counts(column: dict[str, Any]) -> list[str]:
    return [f"{column[key]:,}" if key in column else "" for key in ("distinct", "gaps")]
