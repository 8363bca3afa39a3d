"""The pieces that every text report is made of. All text goes in as text, never as markup."""

import io
import sys
from collections.abc import Collection, Iterable, Sequence
from typing import Literal

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Span, Text

from rankindep_cli._report.escaping import visible

NO_PROOF = "That does not prove independence: a weak dependence can go unseen."
_WIDEST = 100
_PLAIN = str.maketrans(
    {"≤": "<=", "≥": ">=", "≠": "!=", "←": "<-", "→": "->", "…": "...", "•": "*", "─": "-"}
    | dict(zip("▁▂▃▄▅▆▇█", "_.,-=+*#", strict=True))
)

Cell = str | Text


class Page:
    """Collects a report, laid out for standard output: its width, colours and encoding."""

    def __init__(self) -> None:
        output = Console()
        self._buffer = io.StringIO()
        self._console = Console(
            file=self._buffer,
            width=min(output.width, _WIDEST),
            color_system="standard" if output.color_system else None,
            markup=False,
            emoji=False,
            highlight=False,
        )

    def line(self, text: str = "", style: str = "") -> None:
        self._console.print(_text(Text(visible(text), style)))

    def heading(self, text: str) -> None:
        self.line()
        self.line(text, "bold")

    def facts(self, rows: Iterable[tuple[str, Cell]]) -> None:
        grid = Table.grid(padding=(0, 2))
        grid.add_column(style="bold", no_wrap=True)
        grid.add_column(overflow="fold")
        for label, value in rows:
            grid.add_row(_text(label), _text(value))
        self.line()
        self._console.print(grid)

    def table(
        self,
        headers: Sequence[str],
        rows: Iterable[Sequence[Cell]],
        words: Collection[int] = (0,),
        gap: int = 2,
    ) -> None:
        """Add a table. The columns numbered in `words` wrap, and none is ever cut short."""
        table = Table(
            box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, gap - 1, 0, 0)
        )
        is_wide = self._console.width >= 72
        for k, header in enumerate(headers):
            justify: Literal["left", "right"] = "left" if k in words or k == 0 else "right"
            table.add_column(
                _text(header), justify=justify, no_wrap=k not in words and is_wide, overflow="fold"
            )
        for row in rows:
            table.add_row(*map(_text, row))
        self._console.print(table)

    def notes(self, notes: Sequence[str]) -> None:
        if notes:
            self.heading("Notes")
            grid = Table.grid(padding=(0, 1))
            grid.add_column()
            grid.add_column(overflow="fold")
            for note in notes:
                grid.add_row("•", _text(note))
            self._console.print(grid)

    def text(self) -> str:
        text = "".join(f"{line.rstrip()}\n" for line in self._buffer.getvalue().splitlines())
        return text if _is_unicode() else text.translate(_PLAIN)  # For the tables' rules.


def _is_unicode() -> bool:
    return (getattr(sys.stdout, "encoding", None) or "utf").lower().startswith("utf")


def _text(cell: Cell) -> Text:
    """Return a cell as it will be shown. A sign in ASCII is wider, which the layout must know."""
    text = cell if isinstance(cell, Text) else Text(visible(cell))
    if _is_unicode():
        return text

    def moved(offset: int) -> int:
        return len(text.plain[:offset].translate(_PLAIN))

    plain = text.blank_copy(text.plain.translate(_PLAIN))
    plain.spans = [Span(moved(span.start), moved(span.end), span.style) for span in text.spans]
    return plain


def verdict_style(reject: bool) -> str:
    return "bold magenta" if reject else "bold"
