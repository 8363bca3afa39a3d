"""What the user hears while an analysis runs: plain lines, and bars on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial

Advance = Callable[[float], None]

_NANOSECONDS_WORTH_A_LINE = 4e9  # Off a terminal, shorter work passes in silence.
_COMPILING = "Compiling for this processor: a few seconds, on first use."
# Who has yet to hear of compiling. A call's threads share the list, so only one of them speaks.
_YET_TO_HEAR: ContextVar[list["Progress"]] = ContextVar("yet_to_hear")


@dataclass(frozen=True)
class Progress:
    """Messages on standard error. There are none unless it is `visible`."""

    visible: bool = False

    def say(self, message: str) -> None:
        if self.visible:
            with suppress(OSError):  # Nobody is reading.
                print(message, file=sys.stderr, flush=True)

    @contextmanager
    def announcing_compilation(self) -> Iterator[None]:
        """Say so, once, if a kernel has to be compiled within the block."""
        token = _YET_TO_HEAR.set([self])
        try:
            yield
        finally:
            _YET_TO_HEAR.reset(token)

    @contextmanager
    def bar(self, description: str, total: float, cost: float = 0) -> Iterator[Advance]:
        """Yield a function that moves the bar on by its argument.

        Args:
            description: What is being done.
            total: The amount at which the bar is full.
            cost: The nanoseconds that the work should take. Off a terminal there is no bar, and
                long work gets one plain line.
        """
        if self.visible and sys.stderr.isatty():
            with _drawn_bar(description, total) as advance:
                yield advance
            return
        if cost > _NANOSECONDS_WORTH_A_LINE:
            self.say(f"{description}...")
        yield lambda amount: None


def announce_compiling() -> None:
    """Tell whoever is waiting for this call why its first run is slow."""
    listeners = _YET_TO_HEAR.get([])
    if listeners:
        listeners.pop().say(_COMPILING)


@contextmanager
def _drawn_bar(description: str, total: float) -> Iterator[Advance]:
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
        yield partial(display.advance, task)
