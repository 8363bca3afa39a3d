"""The heat map of a screen's findings along x, in the order of their peaks."""

import numpy as np
from matplotlib.figure import SubFigure
from scipy.ndimage import gaussian_filter1d

from rankindep_cli._analysis.screening.result import ScreenResult
from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.ranking import mid_ranks
from rankindep_cli._runtime.arrays import Floats, Indices
from ..names import shortened
from ..sentences.screening import x_title
from .scatter import LONGEST_LABEL

_FEWEST_VARIABLES = 7  # Fewer are all drawn against x.
_MOST_VARIABLES = 1000
_MOST_NAMED = 30
_FEWEST_STRETCHES = 6
_MOST_STRETCHES = 100
_ROWS_A_STRETCH = 20  # Of a long x, so that the means of low counts show a course.
_SMOOTHING = 0.04  # The share of x's stretches over which a peak is looked for.
_TICKS = 8


def suits_heat_map(result: ScreenResult) -> bool:
    x = result._details.x
    has_course = not x.levels and len(np.unique(x.values)) >= _FEWEST_STRETCHES
    return has_course and not np.isnan(x.values).any() and len(_rows(result)) >= _FEWEST_VARIABLES


def draw_heat_map(part: SubFigure, result: ScreenResult) -> None:
    details = result._details
    rows = _rows(result)
    stretches = _stretches(details.x.values)
    courses = _courses(details.values[details.selection.observed.order[rows]], stretches)
    found = details.every_variable.take(rows)
    peaks = found["peak"].to_numpy() if result.period else _highest_points(courses)
    order = np.argsort(peaks, kind="stable")

    axes = part.add_subplot()
    image = axes.imshow(courses[order], aspect="auto", cmap="RdBu_r", vmin=-2, vmax=2)
    image.set_interpolation("nearest")
    part.colorbar(image, ticks=[-2, 2], label="mean rank").set_ticklabels(["low", "high"])
    axes.set_xticks(*_ticks(details.x, stretches))
    names = shortened(found["name"].take(order).to_pylist(), LONGEST_LABEL)
    axes.set_yticks(*((range(len(names)), names) if len(names) <= _MOST_NAMED else ([], [])))
    axes.set_xlabel(shortened([x_title(result.x)], LONGEST_LABEL)[0])
    which = "The" if len(rows) == result.n_rejected else "The strongest"
    axes.set_title(f"{which} {len(rows):,} variables found, in the order of their peaks")


def _rows(result: ScreenResult) -> Indices:
    """Return the rows of the strongest findings. A category has no course."""
    details = result._details
    found = details.selection.observed.order[: result.n_rejected]
    return np.flatnonzero(~np.isin(found, list(details.levels)))[:_MOST_VARIABLES]


def _stretches(x: Floats) -> Indices:
    """Number the rows by their value of x, or if it has many, by its stretches of as many rows."""
    if len(np.unique(x)) > _MOST_STRETCHES:
        count = np.clip(len(x) // _ROWS_A_STRETCH, _MOST_STRETCHES // 4, _MOST_STRETCHES)
        x = np.floor(mid_ranks(x) * count)
    return np.unique(x, return_inverse=True)[1]


def _courses(values: Floats, stretches: Indices) -> Floats:
    """Return each variable's mean ranks `[variable, stretch]`, standardised, or NaN at a gap."""
    ranks = mid_ranks(np.asarray(values, float)) - 0.5
    is_in = stretches[:, None] == np.arange(stretches.max() + 1)
    counts = np.isfinite(ranks).astype(float) @ is_in
    means = np.nan_to_num(ranks) @ is_in / np.where(counts > 0, counts, np.nan)
    return np.asarray(means / (np.nanstd(means, axis=1, keepdims=True) + 1e-12))


def _highest_points(courses: Floats) -> Floats:
    """Return where each smoothed course peaks. Equal places go by the course's centre."""
    stretches = courses.shape[1]
    smooth = gaussian_filter1d(np.nan_to_num(courses), _SMOOTHING * stretches, mode="nearest")
    weights = np.maximum(smooth, 0) + 1e-12
    centres = weights @ np.arange(stretches) / weights.sum(axis=1)
    return np.asarray(smooth.argmax(axis=1) + centres / stretches)


def _ticks(x: Predictor, stretches: Indices) -> tuple[range, list[str]]:
    count = stretches.max() + 1
    places = range(0, count, max(count // _TICKS, 1))
    middles = [np.median(x.values[stretches == place]) for place in places]
    if x.is_date:
        return places, [text.removesuffix("T00:00:00") for text in x.texts(middles)]
    return places, [f"{middle:.4g}" for middle in middles]
