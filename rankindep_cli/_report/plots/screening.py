"""The picture of a screen: every variable against the cut-off, and the strongest against x."""

from typing import Any

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from rankindep_cli._analysis.screening.result import ScreenResult
from rankindep_cli._data.matrix import Predictor
from ..numbers import coefficient_text, p_claim, shortened
from ..text.screening import strength_scale, value_name, verdict_sentence, x_title
from .figure import ACROSS, BLUE, GREY, figure, grid, readable, scatter

_STRONGEST = 6
_MOST_TO_JOIN = 200
_MOST_MARKERS = 40
_MOST_LETTERS = 34  # Of all x's labels, side by side.


def plot(result: ScreenResult, path: Any) -> None:
    details = result._details
    strongest = details.every_variable.slice(0, _STRONGEST).to_pylist()
    rows = -(-len(strongest) // ACROSS)
    drawing: Any
    markers = details.markers(max(1, _MOST_MARKERS // max(len(details.x.levels), 10)))
    height = 3 + 0.25 * min(len(markers), _MOST_MARKERS)
    with figure(path, 10, height + 0.6 + 2.3 * rows, verdict_sentence(result)) as drawing:
        top, bottom = drawing.subfigures(2, 1, height_ratios=[height, 2.3 * rows + 0.3])
        if 0 < len(markers) <= _MOST_MARKERS:
            _draw_markers(top.add_subplot(), result, markers)
        else:
            _draw_every_variable(top.add_subplot(), result)
        bottom.suptitle("The strongest variables", fontweight="bold")
        ys = details.values[details.selection.order[:_STRONGEST]]
        for row, axes, values in zip(strongest, grid(bottom, len(ys)), ys, strict=True):
            _draw_against_x(axes, details.x, values, row["name"])
            claim = p_claim(row["p_adjusted"], row["p_is_bound"])
            name = row.get("coefficient", value_name(result))
            axes.set_title(f"{name} = {coefficient_text(row['value'])}, {claim}")


def _draw_markers(axes: Any, result: ScreenResult, markers: dict[str, list[int]]) -> None:
    """A dot plot. Its colours are the AUCs, which no outlier moves."""
    details, rows = result._details, [k for best in markers.values() for k in best]
    table, values = details.every_variable.take(rows), details.values[details.selection.order[rows]]
    is_present = values > np.nanmin(values, axis=1, keepdims=True)
    shares = [
        is_present[:, details.x.values == v].mean(axis=1) for v in np.unique(details.x.values)
    ]
    dots = axes.scatter(
        *np.meshgrid(range(len(rows)), range(len(markers))),
        s=130 * np.array(shares),
        c=np.array([table[f"auc_{level}"].to_pylist() for level in markers], float),
        cmap="RdBu_r",
        clim=(0, 1),
        edgecolors=GREY,
    )
    axes.figure.colorbar(dots, label="AUC against the other groups")
    axes.set_xticks(range(len(rows)), shortened(table["name"].to_pylist(), 16), rotation=90)
    axes.set_yticks(range(len(markers)), shortened(list(markers), 24))
    axes.set_ylim(len(markers) - 0.5, -0.5)
    axes.set_title("Each group's best markers. A dot's area: the share above the lowest value")


def _draw_every_variable(axes: Any, result: ScreenResult) -> None:
    selection, found = result._details.selection, result.n_rejected
    measure, factor = strength_scale(result)
    strengths = selection.strengths * factor
    places = np.arange(1, len(strengths) + 1)
    for part, colour, name in (
        (slice(found), BLUE, "dependent"),
        (slice(found, None), GREY, "not significant"),
    ):
        if count := len(places[part]):
            axes.plot(
                places[part],
                strengths[part],
                ".",
                color=colour,
                label=f"{name} ({count:,})",
                rasterized=count > 2000,
            )
    cutoffs = [(selection.first_cutoff, "--", f"cut-off at level {result.alpha:g}")]
    if result.control == "fdr":
        cutoffs = [(selection.last_cutoff, *cutoffs[0][1:])]
    elif selection.last_cutoff != selection.first_cutoff:
        cutoffs.append((selection.last_cutoff, ":", "cut-off in the last step"))
    for cutoff, style, name in cutoffs:
        if cutoff is not None:
            axes.axhline(cutoff * factor, color="black", ls=style, lw=1, label=name)
    if len(strengths) > 100:
        axes.set_xscale("log")
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.locator_params(axis="x", integer=True)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.set_xlabel("variables, strongest first")
    axes.set_ylabel(measure)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _draw_against_x(axes: Any, x: Predictor, values: np.ndarray, name: str) -> None:
    across, x_label = (
        (x.values, shortened([x.name], 30)[0])
        if x.levels or x.is_date
        else readable(x.values, *shortened([x_title(x.name)], 30))
    )
    if x.is_date:
        across = across / 86_400  # Matplotlib counts days from 1970.
        axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=6))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    up, y_label = readable(values, *shortened([name], 30))
    scatter(axes, across, up)
    if x.levels:
        axes.set_xticks(range(len(x.levels)), shortened(x.levels, 16))
        if sum(map(len, x.levels)) > _MOST_LETTERS:
            axes.tick_params(axis="x", labelrotation=90, labelsize=7)
        axes.set_xlim(-0.5, len(x.levels) - 0.5)
    seen = ~np.isnan(across) & ~np.isnan(up)
    distinct, group = np.unique(across[seen], return_inverse=True)
    means = np.bincount(group, up[seen]) / np.bincount(group)
    if x.levels and not x.is_ordered:  # A line would give the labels an order.
        axes.hlines(means, distinct - 0.25, distinct + 0.25, color="black", lw=1)
    elif len(distinct) <= _MOST_TO_JOIN:
        axes.plot(distinct, means, color=BLUE, lw=0.7, alpha=0.5)
    axes.set(xlabel=x_label, ylabel=y_label)
