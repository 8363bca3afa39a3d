"""What every plot shares: the style, the colours, the grid of panels, and the saving.

A figure is made without pyplot, so it needs no backend and joins no list of open figures.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from math import ceil
from os import PathLike
from typing import NamedTuple

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from rankindep_cli._runtime.silence import ignoring_warnings
from rankindep_cli._runtime.wording import visible

FilePath = str | PathLike[str]

GREY = "#a9b1ba"
BLUE = "#2b6cb0"
RED = "#c53030"
ORANGE = "#dd8a00"
# Tableau's ten, without its grey and its olive, which would pass for "in no group".
GROUP_COLOURS = [
    "tab:blue",
    "tab:orange",
    "tab:green",
    "tab:red",
    "tab:purple",
    "tab:brown",
    "tab:pink",
    "tab:cyan",
]

WIDTH = 10  # In inches, as all sizes of figures are.
MANY_POINTS = 2000  # More are drawn as an image, which keeps an SVG or a PDF small.
_HEADLINE = 0.4
_PANELS_A_ROW = 3
_DOTS_AN_INCH = 130
_STYLE = {
    "text.parse_math": False,  # A name with dollar signs is no formula.
    "text.usetex": False,
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.w_pad": 0.08,
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}

# Matplotlib's settings belong to the whole process. Two threads that each set them and put them
# back could leave ours in place for good, so plots take turns.
_DRAWING = threading.Lock()


@contextmanager
def figure(path: FilePath, title: str, *, height: float, width: float = WIDTH) -> Iterator[Figure]:
    """Yield a figure to draw on, and then save it in the format of the path's ending.

    The caller's settings and warning filters are the same afterwards as before.
    """
    # A letter that the font lacks is drawn as a box, which is warning enough.
    with _DRAWING, style.context(_STYLE), ignoring_warnings("Glyph .* missing from"):
        drawing = Figure(figsize=(width, height), layout="constrained")
        drawing.suptitle(visible(title), fontsize=12, fontweight="bold", wrap=True)
        yield drawing
        drawing.savefig(path, dpi=_DOTS_AN_INCH)


class Section(NamedTuple):
    """One band across a picture."""

    height: float
    draw: Callable[[SubFigure], None]


def draw_sections(path: FilePath, title: str, sections: Sequence[Section]) -> None:
    """Save a figure that has these sections, one under another."""
    heights = [section.height for section in sections]
    with figure(path, title, height=sum(heights) + _HEADLINE) as drawing:
        parts = drawing.subfigures(len(sections), height_ratios=heights, squeeze=False)
        for section, part in zip(sections, parts.flat, strict=True):
            section.draw(part)


def grid_rows(panels: int) -> int:
    """Return the number of rows that a grid of so many panels takes."""
    return ceil(panels / _PANELS_A_ROW)


def grid(part: Figure | SubFigure, panels: int) -> list[Axes]:
    """Fill a figure, or a part of one, with so many panels."""
    columns = min(panels, _PANELS_A_ROW)
    return [part.add_subplot(grid_rows(panels), columns, k) for k in range(1, panels + 1)]
