"""What the plots share: the style, the saving, and the scatter of one variable against another."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from rankindep_cli._report.writing import opened
from rankindep_cli._runtime.wording import visible

GREY, BLUE, RED = "#a9b1ba", "#2b6cb0", "#c53030"
_STYLE: dict[Any, Any] = {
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
ACROSS = 3
_MANY_POINTS = 2000


@contextmanager
def figure(path: Any, width: float, height: float, title: str) -> Iterator[Figure]:
    """Yield a figure, in inches, and save it in the format of the path's ending."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        drawing = Figure(figsize=(width, height), layout="constrained")
        drawing.suptitle(visible(title), fontsize=12, fontweight="bold", wrap=True)
        yield drawing
        with opened(path) as (stream, ending):
            drawing.savefig(stream, format=str(ending)[1:], dpi=130)


def grid(part: Any, count: int) -> list[Any]:
    """Return so many axes, in rows of `ACROSS`."""
    return [part.add_subplot(-(-count // ACROSS), min(ACROSS, count), k + 1) for k in range(count)]


def readable(values: NDArray[np.float64], name: str) -> tuple[NDArray[np.float64], str]:
    """Return the values and their label; or their ranks, if extremes would squash the rest."""
    seen = np.sort(values[~np.isnan(values)])
    if np.abs(seen).max() < 1e150:
        low, high = np.quantile(seen, [0.1, 0.9])
        if high - low >= 0.15 * (seen[-1] - seen[0]):
            return values, name
    ranks = (np.searchsorted(seen, values) + np.searchsorted(seen, values, "right") + 1) / 2
    return np.where(np.isnan(values), np.nan, ranks), f"{name} (rank)"


def scatter(axes: Any, x: NDArray[np.float64], y: NDArray[np.float64], colour: str = BLUE) -> None:
    """Draw the points that have both values. A point's area grows with how often it occurs."""
    both = ~np.isnan(x) & ~np.isnan(y)
    points, counts = np.unique(x[both] + 1j * y[both], return_counts=True)
    if not len(points):
        return
    size = float(np.clip(2500 / len(points), 1, 16))
    sizes = size * counts * min(1, 250 / (size * counts.max()))
    axes.scatter(
        points.real,
        points.imag,
        s=np.maximum(sizes, 1),
        color=colour,
        alpha=0.7,
        linewidths=0,
        rasterized=len(points) > _MANY_POINTS,
    )
    axes.margins(0.08)
