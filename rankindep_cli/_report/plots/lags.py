"""The picture of a test with lags: the first findings' coefficients at every lag."""

import numpy as np
from matplotlib.axes import Axes

from rankindep_cli._analysis.description.details import Course
from rankindep_cli._analysis.mutual.result import TestResult
from ..names import shortened
from ..sentences.lags import details_of, headline
from .figure import BLUE, GREY, FilePath, figure, grid, grid_rows

_HEADLINE = 0.7  # Heights are in inches.
_ROW = 2.8
_LONGEST_NAME = 16


def plot(result: TestResult, path: FilePath) -> None:
    """Draw the first findings, with the lag that was found in colour, or else the near misses."""
    details = details_of(result)
    courses = details.courses
    height = _HEADLINE + _ROW * grid_rows(len(courses))
    with figure(path, headline(result), height=height) as drawing:
        for axes, course in zip(grid(drawing, len(courses)), courses, strict=True):
            _draw_course(axes, course, details.unit, is_found=result.reject)


def _draw_course(axes: Axes, course: Course, unit: str, *, is_found: bool) -> None:
    colours = np.where(is_found & (course.lags == course.clearest), BLUE, GREY)
    axes.bar(course.lags, course.values, color=colours.tolist())
    axes.axhline(0, color="black", linewidth=0.7)
    axes.locator_params(axis="x", integer=True)
    axes.set_ylabel(course.coefficient)
    a, b = shortened(course.names, _LONGEST_NAME)
    if course.is_own_past:
        axes.set(title=f"{a} and its own past", xlabel=f"lag in {unit}s")
    else:
        axes.set(title=f"{a} and {b}", xlabel=f"{unit}s by which {a} leads")
