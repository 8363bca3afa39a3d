"""Results as HTML tables, for a notebook. All text goes in as text, never as markup."""

from collections.abc import Iterable
from typing import Any

from rankindep_cli._runtime.wording import p_text, visible

ROWS = 10
_BOUNDS = {"p_adjusted": "p_is_bound", "p_unadjusted": "p_unadjusted_is_bound"}


class Shown:
    """A result that shows as its cautions, its summary, its first rows and its other notes."""

    def _rows(self: Any) -> list[list[str]]:
        """Return the headers, and then the rows."""
        return as_texts(self.pairs[:ROWS])

    def _repr_html_(self) -> str:
        cautions, (headers, *rows) = getattr(self, "cautions", ()), self._rows()
        notes = (note for note in getattr(self, "notes", ()) if note not in cautions)
        summary = [line for line in repr(self).splitlines() if "Result(" in line]
        summary += [f"No more than the first {ROWS} are shown."] * (len(rows) == ROWS)
        body = "".join(f"<tr>{_each('td', row)}</tr>" for row in rows)
        # The classes keep a name with dollar signs from being typeset as a formula.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore">{_each("h4", cautions)}'
            f"{_each('p', summary)}<table><tr>{_each('th', headers)}</tr>{body}</table>"
            f"<ul>{_each('li', notes)}</ul></div>"
        )


def as_texts(table: Any) -> list[list[str]]:
    """Return an Arrow table's headers and rows, with each p-value marked if it is a bound."""
    columns = table.to_pydict()
    for name in _BOUNDS.keys() & columns.keys():
        cells = zip(columns[name], columns.pop(_BOUNDS[name], [False] * len(table)), strict=True)
        columns[name] = [None if p is None else p_text(p, is_bound) for p, is_bound in cells]
    return [list(columns), *(list(map(as_text, r)) for r in zip(*columns.values(), strict=True))]


def as_text(cell: Any) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if cell is None or cell != cell:
        return ""
    return f"{cell:#.3g}" if isinstance(cell, float) else visible(str(cell))


def _each(tag: str, texts: Iterable[str]) -> str:
    from html import escape

    return "".join(f"<{tag}>{escape(visible(text))}</{tag}>" for text in texts)
