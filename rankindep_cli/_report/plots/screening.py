"""The picture of a screen: every variable against the cut-off, and the strongest against x."""

from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import SubFigure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from rankindep_cli._analysis.screening.result import ScreenResult
from rankindep_cli._data.matrix import Predictor
from rankindep_cli._runtime.arrays import Floats, Indices
from ..names import shortened
from ..numbers import coefficient_text, p_claim
from ..rows import ScreenedVariable, rows_of
from ..sentences.screening import headline, strength_scale, value_name, x_title
from .categories import draw_pair
from .figure import BLUE, GREY, MANY_POINTS, FilePath, Section, draw_sections, grid, grid_rows
from .peaks import draw_heat_map, suits_heat_map
from .scatter import LONGEST_LABEL, Coordinate, coordinates, readable

_STRONGEST = 6  # So many variables are drawn against x.
_MOST_ON_PLAIN_AXIS = 100  # Among more, only a logarithmic axis sets the strongest apart.
_MOST_TO_JOIN = 200  # A line through the means at more values of x would only be noise.
_MOST_MARKERS = 40  # The dot plot has room for so many columns, and so many rows.
_MARKERS_A_GROUP = 4
_MOST_LETTERS = 34  # If all x's labels together have more, they are turned upright.
_SECONDS_A_DAY = 86_400

# Heights, in inches.
_HEAT_MAP = 4.5
_OVERVIEW = 3
_ROW_OF_MARKERS = 0.25
_TITLE = 0.3
_ROW_OF_VARIABLES = 2.3


class _Cutoff(NamedTuple):
    strength: float | None
    line_style: str
    label: str


def plot(result: ScreenResult, path: FilePath) -> None:
    """Draw an overview, and under it the strongest variables, whether or not they are dependent."""
    strongest = rows_of(result.every_variable[:_STRONGEST], ScreenedVariable)
    markers = _markers(result)
    overview = partial(_draw_overview, result=result, markers=markers)
    sections = [
        Section(_OVERVIEW + _ROW_OF_MARKERS * len(markers), overview),
        Section(
            _TITLE + _ROW_OF_VARIABLES * grid_rows(len(strongest)),
            partial(_draw_strongest, result=result, variables=strongest),
        ),
    ]
    if suits_heat_map(result):
        sections.insert(0, Section(_HEAT_MAP, partial(draw_heat_map, result=result)))
    draw_sections(path, headline(result), sections)


def _draw_overview(part: SubFigure, result: ScreenResult, markers: dict[str, list[int]]) -> None:
    if markers:
        _draw_markers(part.add_subplot(), result, markers)
    else:
        _draw_every_variable(part.add_subplot(), result)


def _markers(result: ScreenResult) -> dict[str, list[int]]:
    """Return the rows of each group's best markers, if x makes groups that fit in a dot plot."""
    groups = max(len(result._details.x.levels), 1)
    count = int(np.clip(_MOST_MARKERS // groups, 1, _MARKERS_A_GROUP))
    markers = result._details.markers(count)
    return markers if len(markers) <= _MOST_MARKERS else {}


def _draw_markers(axes: Axes, result: ScreenResult, markers: dict[str, list[int]]) -> None:
    """Draw a dot for each marker in each group. Its colour is the AUC, which no outlier moves."""
    details = result._details
    rows = [row for best in markers.values() for row in best]
    table = details.every_variable.take(rows)
    areas_under_curve = np.array([table[f"auc_{group}"].to_pylist() for group in markers], float)

    values = details.values[details.selection.observed.order[rows]]
    is_above_lowest = values > np.nanmin(values, axis=1, keepdims=True)
    x = details.x.values
    shares = np.array([is_above_lowest[:, x == group].mean(axis=1) for group in np.unique(x)])

    across, down = np.meshgrid(range(len(rows)), range(len(markers)))
    dots = axes.scatter(
        across,
        down,
        s=130 * shares,
        c=areas_under_curve,
        cmap="RdBu_r",
        vmin=0,
        vmax=1,
        edgecolors=GREY,
    )
    axes.figure.colorbar(dots, label="AUC against the other groups")
    axes.set_xticks(range(len(rows)), shortened(table["name"].to_pylist(), 16), rotation=90)
    axes.set_yticks(range(len(markers)), shortened(list(markers), 24))
    axes.set_ylim(len(markers) - 0.5, -0.5)
    axes.set_title("Each group's best markers. A dot's area: the share above the lowest value")


def _draw_every_variable(axes: Axes, result: ScreenResult) -> None:
    """Draw the variables' strengths, from the strongest down, against the cut-off."""
    scale = strength_scale(result)
    strengths = result._details.selection.observed.strengths * scale.factor
    places = np.arange(1, len(strengths) + 1)
    is_found = places <= result.n_rejected
    _draw_strengths(axes, places[is_found], strengths[is_found], BLUE, "dependent")
    _draw_strengths(axes, places[~is_found], strengths[~is_found], GREY, "not significant")
    for cutoff in _cutoffs(result):
        if cutoff.strength is not None:
            axes.axhline(
                cutoff.strength * scale.factor,
                color="black",
                linestyle=cutoff.line_style,
                linewidth=1,
                label=cutoff.label,
            )

    if len(strengths) > _MOST_ON_PLAIN_AXIS:
        axes.set_xscale("log")
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.locator_params(axis="x", integer=True)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.set(xlabel="variables, strongest first", ylabel=scale.name)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _draw_strengths(
    axes: Axes, places: Indices, strengths: Floats, colour: str, label: str
) -> None:
    count = len(places)
    if count:
        label = f"{label} ({count:,})"
        axes.plot(places, strengths, ".", color=colour, label=label, rasterized=count > MANY_POINTS)


def _cutoffs(result: ScreenResult) -> list[_Cutoff]:
    selection = result._details.selection
    label = f"cut-off at level {result.alpha:g}"
    if result.control == "fdr":  # It has no steps, and only its last cut-off decides.
        return [_Cutoff(selection.last_cutoff, "--", label)]
    cutoffs = [_Cutoff(selection.first_cutoff, "--", label)]
    if selection.last_cutoff != selection.first_cutoff:
        cutoffs.append(_Cutoff(selection.last_cutoff, ":", "cut-off in the last step"))
    return cutoffs


def _draw_strongest(
    part: SubFigure, result: ScreenResult, variables: list[ScreenedVariable]
) -> None:
    details = result._details
    places = details.selection.observed.order[: len(variables)]
    names = [each.name for each in variables]
    levels = [details.levels.get(place, ()) for place in places]
    part.suptitle("The strongest variables", fontweight="bold")
    ups = coordinates(details.values[places], names, levels, are_scores=details.are_scores)
    for axes, variable, up in zip(grid(part, len(variables)), variables, ups, strict=True):
        _draw_against_x(axes, details.x, up)
        measure = variable.coefficient or value_name(result)
        claim = p_claim(variable.p_adjusted, variable.p_is_bound)
        axes.set_title(f"{measure} = {coefficient_text(variable.value)}, {claim}")


def _draw_against_x(axes: Axes, x: Predictor, up: Coordinate) -> None:
    across = _coordinate_of(x)
    draw_pair(axes, across._replace(levels=x.levels) if up.levels else across, up)
    if x.is_date:
        locator = AutoDateLocator(minticks=3, maxticks=6)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    if up.levels:
        return
    if x.levels:
        axes.set_xticks(range(len(x.levels)), shortened(x.levels, 16))
        axes.set_xlim(-0.5, len(x.levels) - 0.5)
        if sum(len(level) for level in x.levels) > _MOST_LETTERS:
            axes.tick_params(axis="x", labelrotation=90, labelsize=7)
    _draw_means(axes, x, across.values, up.values)


def _coordinate_of(x: Predictor) -> Coordinate:
    [label] = shortened([x_title(x.name)], LONGEST_LABEL)
    if x.is_date:
        # Ours are seconds since 1970. Matplotlib counts days, from an epoch that users can set.
        days = x.values / _SECONDS_A_DAY + date2num(np.datetime64("1970-01-01"))
        return Coordinate(days, label)
    if x.levels:
        return Coordinate(x.values, label)
    return readable(x.values, label)


def _draw_means(axes: Axes, x: Predictor, across: Floats, up: Floats) -> None:
    """Mark the mean at each value of x."""
    has_both = ~np.isnan(across) & ~np.isnan(up)
    places, groups = np.unique(across[has_both], return_inverse=True)
    means = np.bincount(groups, weights=up[has_both]) / np.bincount(groups)
    if x.levels and not x.is_ordered:  # A line would give the labels an order.
        axes.hlines(means, places - 0.25, places + 0.25, color="black", linewidth=1)
    elif len(places) <= _MOST_TO_JOIN:
        axes.plot(places, means, color=BLUE, linewidth=0.7, alpha=0.5)
