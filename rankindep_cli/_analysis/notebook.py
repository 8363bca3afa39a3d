"""Results as HTML tables, for a notebook. All text goes in as text, never as markup."""

from __future__ import annotations

import re
from collections.abc import Iterable
from html import escape
from math import isnan
from typing import TYPE_CHECKING, Protocol, cast

from rankindep_cli._runtime.wording import HasNotes, p_text, routine_notes, visible

if TYPE_CHECKING:
    import pyarrow as pa

ROWS = 10  # A notebook shows so many of a result's rows.

# Each column of p-values, and the column that says which of them are bounds.
_BOUNDS = {"p_adjusted": "p_is_bound", "p_unadjusted": "p_unadjusted_is_bound"}
# A line of a result's `repr` that sums it up, such as "TestResult(n=100, p=50, alpha=0.05)".
_SUMMARY = re.compile(r"^ *\w+Result\(.*", re.MULTILINE)


class _HasPairs(Protocol):
    @property
    def pairs(self) -> pa.Table: ...


class Shown:
    """A result that shows as its cautions, its summary, its first rows and its other notes."""

    def _rows(self) -> list[list[str]]:
        """Return the headers, and then the first rows. A result without `pairs` overrides this."""
        return as_texts(cast(_HasPairs, self).pairs[:ROWS])

    def _repr_html_(self) -> str:
        """Return the HTML that Jupyter shows."""
        cautions: tuple[str, ...] = ()
        notes = []
        if isinstance(self, HasNotes):  # One method's answer has none of its own.
            cautions = self.cautions
            notes = [*self.assumptions, *routine_notes(self)]

        headers, *rows = self._rows()
        summary = _SUMMARY.findall(repr(self))
        if len(rows) == ROWS:
            summary.append(f"No more than the first {ROWS} are shown.")

        parts = [
            # These classes keep a name with dollar signs from being typeset as a formula.
            '<div class="tex2jax_ignore mathjax_ignore">',
            _elements("h4", cautions),
            _elements("p", summary),
            "<table>",
            f"<tr>{_elements('th', headers)}</tr>",
            *(f"<tr>{_elements('td', row)}</tr>" for row in rows),
            "</table>",
            f"<ul>{_elements('li', notes)}</ul>",
            "</div>",
        ]
        return "".join(parts)


def as_texts(table: pa.Table) -> list[list[str]]:
    """Return a table's headers, and then its rows. A p-value that is a bound is marked as one."""
    headers = [name for name in table.column_names if name not in _BOUNDS.values()]
    columns = [_column_texts(table, name) for name in headers]
    rows = [list(row) for row in zip(*columns, strict=True)]
    return [headers, *rows]


def as_text(cell: object) -> str:
    """Write one cell of a table. A missing value is an empty cell."""
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return "" if isnan(cell) else f"{cell:#.3g}"
    return visible(str(cell))


def _column_texts(table: pa.Table, name: str) -> list[str]:
    cells = table[name].to_pylist()
    if name not in _BOUNDS:
        return [as_text(cell) for cell in cells]
    if _BOUNDS[name] in table.column_names:
        are_bounds = table[_BOUNDS[name]].to_pylist()
    else:
        are_bounds = [False for _ in cells]
    return [
        "" if p_value is None else p_text(p_value, is_bound)
        for p_value, is_bound in zip(cells, are_bounds, strict=True)
    ]


def _elements(tag: str, texts: Iterable[str]) -> str:
    """Put each text in an element of its own."""
    return "".join(f"<{tag}>{escape(visible(text))}</{tag}>" for text in texts)
