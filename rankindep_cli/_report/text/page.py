"""The pieces that every text report is made of. All text goes in as text, never as markup."""

import io
from collections.abc import Collection, Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from rankindep_cli._runtime.wording import HasNotes
from .characters import as_shown, spelled
from .listing import Column, lay_out

FOUND = "bold magenta"  # The style of a verdict that found something.
_WIDEST = 100  # Longer lines are hard to read.
_NARROW = 72  # On a narrower page, even a table's numbers may have to wrap.

Cell = str | Text


class Page:
    """Collects a report, laid out for standard output: its width, colours and encoding."""

    def __init__(self) -> None:
        output = Console()
        self.width = min(output.width, _WIDEST)
        self._buffer = io.StringIO()
        self._console = Console(
            file=self._buffer,
            width=self.width,
            color_system="standard" if output.color_system else None,
            markup=False,
            emoji=False,
            highlight=False,
        )

    def line(self, text: str = "", style: str = "") -> None:
        """Add a paragraph in one of Rich's styles, or an empty line."""
        self._console.print(styled(text, style))

    def verdict(self, text: str, *, is_found: bool) -> None:
        """Add the answer to the reader's question, which stands out if something was found."""
        self.line(text, FOUND if is_found else "bold")

    def heading(self, text: str) -> None:
        """Start a section."""
        self.line()
        self.line(text, "bold")

    def legend(self, *sentences: str) -> None:
        """Add the small print under a table."""
        self.line(" ".join(sentences), "dim")

    def facts(self, facts: Iterable[tuple[str, Cell]]) -> None:
        """Add texts that wrap beside their labels."""
        grid = Table.grid(padding=(0, 2))
        grid.add_column(style="bold", no_wrap=True)
        grid.add_column(overflow="fold")
        for label, text in facts:
            grid.add_row(styled(label), _as_text(text))
        self.line()
        self._console.print(grid)

    def table(
        self,
        headers: Sequence[str],
        rows: Iterable[Sequence[Cell]],
        words: Collection[int] = (0,),
        gap: int = 2,
    ) -> None:
        """Add a table. No cell is ever cut short.

        Args:
            headers: One for each column.
            rows: The cells of each row.
            words: The numbers of the columns that hold words, which are set to the left and wrap.
                The first column is always set to the left.
            gap: The number of spaces between columns.
        """
        table = Table(
            box=box.SIMPLE_HEAD,
            show_edge=False,
            pad_edge=False,
            padding=(0, gap - 1, 0, 0),  # The box puts one space between the columns.
        )
        for number, header in enumerate(headers):
            has_words = number in words
            table.add_column(
                styled(header),
                justify="left" if has_words or number == 0 else "right",
                no_wrap=not has_words and self.width >= _NARROW,
                overflow="fold",
            )
        for row in rows:
            table.add_row(*(_as_text(cell) for cell in row))
        self._console.print(table)

    def listing(self, names: Sequence[Column], measures: Sequence[Column]) -> None:
        """Add a list of findings, whose names get lines of their own if they are long."""
        listing = lay_out(names, measures, self.width)
        self._console.print(Text(listing.header.rstrip(), "bold"), overflow="fold")
        self.line("─" * listing.width)
        for line in listing.lines:
            self._console.print(Text(line.rstrip()), overflow="fold")

    def beside_verdict(self, result: HasNotes) -> None:
        """Add what was assumed or left out, and what could have gone unseen."""
        if result.assumptions:
            self.line(" ".join(result.assumptions))
        if result.cautions:
            self.line()
            self._bullets(styled("!", "bold yellow"), result.cautions)

    def notes(self, notes: Sequence[str]) -> None:
        """Add the routine notes."""
        if notes:
            self.heading("Notes")
            self._bullets(styled("•"), notes)

    def text(self) -> str:
        """Return the whole report."""
        lines = [line.rstrip() + "\n" for line in self._buffer.getvalue().splitlines()]
        return spelled("".join(lines))  # Rich draws the tables' rules in Unicode.

    def _bullets(self, bullet: Text, texts: Iterable[str]) -> None:
        grid = Table.grid(padding=(0, 1))
        grid.add_column()
        grid.add_column(overflow="fold")
        for text in texts:
            grid.add_row(bullet, styled(text))
        self._console.print(grid)


def styled(text: str, style: str = "") -> Text:
    """Return text as it will be shown, in one of Rich's styles."""
    return Text(as_shown(text), style)


def _as_text(cell: Cell) -> Text:
    return cell if isinstance(cell, Text) else styled(cell)
