"""The pieces that every text report is made of. All text goes in as text, never as markup."""

import io
import sys
from collections.abc import Collection, Iterable, Sequence
from math import isnan
from typing import Literal

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from rankindep_cli._runtime.wording import visible

NO_PROOF = "That does not prove independence: a weak dependence can go unseen."
_WIDEST = 100
_BARS = "▁▂▃▄▅▆▇█"
_PLAIN = str.maketrans(
    {
        "≤": "<=",
        "≥": ">=",
        "≠": "!=",
        "←": "<-",
        "→": "->",
        "…": "...",
        "•": "*",
        "─": "-",
        "²": "^2",
    }
    | dict(zip(_BARS, "_.,-=+*#", strict=True))
)

Cell = str | Text


class Page:
    """Collects a report, laid out for standard output: its width, colours and encoding."""

    def __init__(self) -> None:
        output = Console()
        self.width, self._buffer = min(output.width, _WIDEST), io.StringIO()
        self._console = Console(
            file=self._buffer,
            width=self.width,
            color_system="standard" if output.color_system else None,
            markup=False,
            emoji=False,
            highlight=False,
        )

    def line(self, text: str = "", style: str = "") -> None:
        self._console.print(styled(text, style))

    def heading(self, text: str) -> None:
        self.line()
        self.line(text, "bold")

    def facts(self, rows: Iterable[tuple[str, Cell]]) -> None:
        self.line()
        self._labelled(rows, Column(style="bold", no_wrap=True), gap=2)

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
        is_wide = self.width >= 72
        for k, header in enumerate(headers):
            justify: Literal["left", "right"] = "left" if k in words or k == 0 else "right"
            table.add_column(
                _text(header), justify=justify, no_wrap=k not in words and is_wide, overflow="fold"
            )
        for row in rows:
            table.add_row(*map(_text, row))
        self._console.print(table)

    def listing(
        self,
        headers: Sequence[str],
        rows: Sequence[Sequence[str]],
        names: int,
        words: Collection[int] = (),
    ) -> None:
        """Add a table whose first columns hold `names`. Too long for that, each gets a line."""
        cells = [[styled(cell).plain for cell in row] for row in (headers, *rows)]
        widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

        gap = 2 if sum(widths) + 2 * (len(widths) - 1) <= self.width else 1

        def joined(row: Sequence[str], start: int) -> str:
            pads = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
            return (" " * gap).join(
                row[k] + pads[k] if k < names or k in words else pads[k] + row[k]
                for k in range(start, len(row))
            )

        width = min(self.width, cell_len(joined(cells[0], 0)))
        is_stacked = width < cell_len(joined(cells[0], 0))
        room = max(width - cell_len(joined(cells[0], names)), 0)
        for k, row in enumerate(cells):
            lines = [joined(row, 0)]
            if is_stacked:
                lines = [row[0], *(f"  with {name}" for name in row[1:names])] if k else [""]
                last = lines.pop() if cell_len(lines[-1]) + 2 <= room else ""
                lines.append(last + " " * (room - cell_len(last)) + joined(row, names))
            for line in lines:
                self._console.print(Text(line.rstrip(), "" if k else "bold"), overflow="fold")
            if not k:
                self.line("─" * width)

    def cautions(self, cautions: Sequence[str]) -> None:
        """Add the notes that change what the verdict means."""
        if cautions:
            self.line()
            self._labelled([(styled("!", "bold yellow"), each) for each in cautions], Column())

    def notes(self, notes: Sequence[str], cautions: Sequence[str] = ()) -> None:
        """Add the routine notes."""
        if routine := [note for note in notes if note not in cautions]:
            self.heading("Notes")
            self._labelled([("•", note) for note in routine], Column())

    def _labelled(self, rows: Iterable[tuple[Cell, Cell]], labels: Column, gap: int = 1) -> None:
        """Add texts that wrap beside their labels."""
        grid = Table.grid(labels, Column(overflow="fold"), padding=(0, gap))
        for label, text in rows:
            grid.add_row(_text(label), _text(text))
        self._console.print(grid)

    def text(self) -> str:
        text = "".join(f"{line.rstrip()}\n" for line in self._buffer.getvalue().splitlines())
        return text if _is_unicode() else text.translate(_PLAIN)  # For the tables' rules.


def _is_unicode() -> bool:
    return (getattr(sys.stdout, "encoding", None) or "utf").lower().startswith("utf")


def styled(text: str, style: str = "") -> Text:
    """Return text as it will be shown. A sign in ASCII is wider, which the layout must know."""
    return Text(visible(text if _is_unicode() else text.translate(_PLAIN)), style)


def _text(cell: Cell) -> Text:
    return cell if isinstance(cell, Text) else styled(cell)


def bars(levels: Sequence[float], repeat: int = 1) -> str:
    """Draw levels from the lowest bar to the highest. NaN is a blank."""
    known = [level for level in levels if not isnan(level)]
    low, high = min(known, default=0), max(known, default=0)
    heights = [(level - low) / ((high - low) or 1) * (len(_BARS) - 1) for level in levels]
    return "".join((" " if isnan(h) else _BARS[round(h)]) * repeat for h in heights)


def verdict_style(reject: bool) -> str:
    return "bold magenta" if reject else "bold"
