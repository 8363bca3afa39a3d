"""Word of long work, on standard error, for callers who ask for it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

_WORTH_A_LINE = 4e9
_awaiting_compiler: list["Progress"] = []


def announce_compiling() -> None:
    """Tell whoever is waiting, once, why the first run is slow. Any thread may call it."""
    with suppress(IndexError):
        _awaiting_compiler.pop().say("Compiling for this processor: a few seconds, on first use.")


@dataclass(frozen=True)
class Progress:
    """Silent unless `visible`. Bars are drawn only on a terminal."""

    visible: bool = False

    def say(self, message: str) -> None:
        if self.visible:
            with suppress(OSError):  # Nobody is reading.
                print(message, file=sys.stderr, flush=True)

    @contextmanager
    def announcing_compilation(self) -> Iterator[None]:
        """Say so, once, if a kernel has to be compiled within the block."""
        _awaiting_compiler.append(self)
        try:
            yield
        finally:
            _awaiting_compiler.clear()

    @contextmanager
    def bar(
        self, description: str, total: float, cost: float = 0
    ) -> Iterator[Callable[[float], None]]:
        """Yield a function that moves the bar on by its argument.

        Off a terminal, work that is expected to `cost` many nanoseconds gets one plain line.
        """
        if not (self.visible and sys.stderr.isatty()):
            if cost > _WORTH_A_LINE:
                self.say(f"{description}...")
            yield lambda amount: None
            return

        from rich import progress
        from rich.console import Console

        with progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(bar_width=None),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(),
            progress.TextColumn("left"),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        ) as display:
            task = display.add_task(description, total=total)
            yield lambda amount: display.advance(task, amount)
