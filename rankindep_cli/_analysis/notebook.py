"""Results as HTML tables, for a notebook. All text goes in as text, never as markup."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

from rankindep_cli._runtime.wording import counted, p_text, visible

if TYPE_CHECKING:
    import pyarrow as pa

ROWS = 10
_BOUNDS = {"p_adjusted": "p_is_bound", "p_unadjusted": "p_unadjusted_is_bound"}


def page(*tables: str, notes: Sequence[str] = (), cautions: Sequence[str] = ()) -> str:
    """Put the cautions above the tables, and the other notes below."""
    above = "".join(f"<p><b>{_text(note)}</b></p>" for note in cautions)
    below = "".join(f"<li>{_text(note)}</li>" for note in notes if note not in cautions)
    # The classes keep a name with dollar signs from being typeset as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore">{above}{"".join(tables)}'
        f"{f'<ul>{below}</ul>' * bool(below)}</div>"
    )


def table(caption: str, headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    def line(tag: str, cells: Sequence[Any]) -> str:
        return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"

    return (
        f"<table><caption>{_text(caption)}</caption><thead>{line('th', headers)}</thead>"
        f"<tbody>{''.join(line('td', row) for row in rows)}</tbody></table>"
    )


def first_rows(title: str, found: pa.Table, total: int) -> str:
    """Show the first rows of a result's table, with each p-value marked if it is a bound."""
    rows = found.slice(0, ROWS).to_pylist()
    if not rows:
        return ""
    for row in rows:
        for name, flag in _BOUNDS.items():
            is_bound = row.pop(flag, False)
            row[name] = None if row[name] is None else p_text(row[name], is_bound)
    extent = f": the first {len(rows)} of {total:,}" * (len(rows) < total)
    return table(title + extent, list(rows[0]), [list(row.values()) for row in rows])


def size(n: int, p: int, p_against: int | None = None) -> str:
    against = f" against {p_against:,}" if p_against else ""
    return f"{counted(n, 'observation')} of {counted(p, 'variable')}{against}"


def _text(cell: Any) -> str:
    if cell is None or cell != cell:
        return ""
    return f"{cell:.3g}" if isinstance(cell, float) else escape(visible(str(cell)))
