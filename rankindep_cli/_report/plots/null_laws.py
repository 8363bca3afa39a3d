"""The picture of a test's statistics, each against its null law."""

from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from rankindep_cli._analysis.description.details import NullPicture
from rankindep_cli._analysis.mutual.result import MethodResult, TestResult
from ..numbers import p_claim
from ..sentences.statistics import (
    is_maximum,
    is_sum_of_squares,
    looks_at,
    strength_name,
    value_text,
)
from .figure import GREY, RED, grid

_FARTHEST = 3  # In widths of the null law. An observed value beyond is shown by an arrow.


class Panel(NamedTuple):
    """One statistic to draw."""

    title: str
    picture: NullPicture


def panels_of(result: TestResult) -> list[Panel]:
    """Return a panel for each part of the one method, or for each of several methods."""
    first = result.results[0]
    panels = []
    if len(result.results) == 1 and first.components:
        for part, picture in zip(first.components, first._details.pictures, strict=True):
            claim = p_claim(part.p_adjusted, part.p_is_bound)
            panels.append(Panel(f"{looks_at(picture)}\n{part.name}: {claim}", picture))
    else:
        for answer in result.results:
            claim = p_claim(answer.p_value, answer.p_is_bound)
            panels.append(Panel(f"{answer.method}: {claim}", _deciding_picture(answer)))
    return panels


def is_far(picture: NullPicture) -> bool:
    """Tell whether the observed value is too far beyond its null law to share an axis with it."""
    if not len(picture.edges):
        return False
    width = picture.edges[-1] - picture.edges[0]
    return bool(picture.observed > picture.edges[-1] + _FARTHEST * width)


def draw_null_laws(part: SubFigure, result: TestResult, panels: list[Panel]) -> None:
    """Draw the panels under one legend."""
    for axes, panel in zip(grid(part, len(panels)), panels, strict=True):
        _draw_null_law(axes, panel.picture)
        axes.set_title(panel.title)
    hypothesis = "if all were independent" if result.stronger_than is None else "at the threshold"
    marks = [
        Patch(color=GREY, label=hypothesis),
        Line2D([], [], color="black", linestyle="--", label=f"cut-off at level {result.alpha:g}"),
        Line2D([], [], color=RED, label="these data"),
    ]
    part.legend(handles=marks, loc="outside upper center", ncols=len(marks))


def _deciding_picture(answer: MethodResult) -> NullPicture:
    """Return the picture of the method's statistic, or of its part with the least p-value."""
    if not answer.components:
        return answer._details.pictures[0]
    p_values = [part.p_adjusted for part in answer.components]
    return answer._details.pictures[p_values.index(min(p_values))]


def _draw_null_law(axes: Axes, picture: NullPicture) -> None:
    axes.set_xlabel(_scale_name(picture))
    axes.set_yticks([])
    axes.locator_params(axis="x", nbins=5)
    axes.spines["left"].set_visible(False)
    if len(picture.edges):
        axes.stairs(picture.shares, picture.edges, fill=True, color=GREY)
    if picture.cutoff is not None:
        axes.axvline(picture.cutoff, color="black", linestyle="--", linewidth=1)

    low, high = axes.get_xlim()
    if is_far(picture):
        axes.set_xlim(low, high + (high - low) / 2)
        arrow = f"{value_text(picture, picture.observed)} →"
        axes.text(1, 0.5, arrow, color=RED, ha="right", weight="bold", transform=axes.transAxes)
    else:
        axes.axvline(picture.observed, color=RED, linewidth=2)


def _scale_name(picture: NullPicture) -> str:
    name = picture.coefficient
    if is_maximum(picture) and picture.is_score:
        return f"best pair by {name} (its p-value as a z-score)"
    if is_maximum(picture):
        return f"largest {strength_name(name)} of any pair"
    term = f"{name}²" if is_sum_of_squares(picture) else name
    return f"sum of {term} over the pairs (z-score)"
