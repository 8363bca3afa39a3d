"""The picture of a test: each statistic against its null law, and the strongest pairs."""

from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from rankindep_cli._analysis.mutual.result import (
    PAIRS_TO_PLOT,
    MethodResult,
    NullPicture,
    TestResult,
)
from rankindep_cli._pairs.coefficients import is_two_sided
from rankindep_cli._report.numbers import coefficient_text, p_claim, statistic_text
from rankindep_cli._report.plots.figure import GREY, RED, figure, readable, scatter
from rankindep_cli._report.text.mutual import headline

_ACROSS = 3
_FARTHEST = 3  # Widths of the null law. An observed value beyond is shown by an arrow.


def plot_test(result: TestResult, path: Any) -> None:
    panels = _null_panels(result)
    listing = next((answer for answer in result.results if answer.n_rejected), result.results[0])
    pairs = listing.pairs.slice(0, PAIRS_TO_PLOT).to_pylist()
    heights = [2.2 * _rows(panels) + 0.6] + [2.6 * _rows(pairs) + 0.3] * bool(pairs)
    with figure(path, 10, sum(heights) + 0.4, headline(result)) as drawing:
        parts = drawing.subfigures(len(heights), 1, height_ratios=heights, squeeze=False)[:, 0]
        for axes, (title, picture) in zip(_grid(parts[0], panels), panels, strict=True):
            _draw_null(axes, picture)
            axes.set_title(title)
        parts[0].legend(
            [Patch(color=GREY), Line2D([], [], color="black", ls="--"), Line2D([], [], color=RED)],
            ["if all were independent", f"cut-off at level {result.alpha:g}", "these data"],
            loc="outside upper center",
            ncols=3,
        )
        if pairs:
            parts[1].suptitle(f"The strongest pairs by {listing.pairs_from}", fontweight="bold")
            for axes, pair in zip(_grid(parts[1], pairs), pairs, strict=True):
                _draw_pair(axes, pair, result)


def _rows(items: list[Any]) -> int:
    return -(-len(items) // _ACROSS)


def _grid(part: Any, items: list[Any]) -> list[Any]:
    across = min(_ACROSS, len(items))
    return [part.add_subplot(_rows(items), across, k + 1) for k in range(len(items))]


def _null_panels(result: TestResult) -> list[tuple[str, NullPicture]]:
    """Return a panel for each component of one method, or for each of several methods."""
    first = result.results[0]
    if len(result.results) == 1 and first.components:
        titles = [
            f"{c.finds}\n{c.name}: {p_claim(c.p_adjusted, c.p_is_bound)}" for c in first.components
        ]
        return list(zip(titles, first._pictures, strict=True))
    return [
        (f"{answer.method}: {p_claim(answer.p_value, answer.p_is_bound)}", _deciding(answer))
        for answer in result.results
    ]


def _deciding(answer: MethodResult) -> NullPicture:
    return answer._pictures[int(np.argmin([c.p_adjusted for c in answer.components] or [0]))]


def _draw_null(axes: Any, picture: NullPicture) -> None:
    name = picture.coefficient
    if picture.kind == "max":
        axes.set_xlabel(f"largest {f'|{name}|' if is_two_sided(name) else name} of any pair")
    else:
        axes.set_xlabel(f"sum of {name}{'²' * (picture.kind == 'sumsq')} over the pairs (z-score)")
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    if len(picture.edges):
        axes.stairs(picture.shares, picture.edges, fill=True, color=GREY)
    if picture.cutoff is not None:
        axes.axvline(picture.cutoff, color="black", ls="--", lw=1)

    low, high = axes.get_xlim()
    text = coefficient_text if picture.kind == "max" else statistic_text
    if len(picture.edges) and picture.observed > high + _FARTHEST * (high - low):
        axes.set_xlim(low, high + (high - low) / 2)
        axes.text(
            1,
            0.5,
            f"{text(picture.observed)} →",
            color=RED,
            ha="right",
            weight="bold",
            transform=axes.transAxes,
        )
    else:
        axes.axvline(picture.observed, color=RED, lw=2)


def _draw_pair(axes: Any, pair: dict[str, Any], result: TestResult) -> None:
    (x, x_label), (y, y_label) = (
        readable(result._listed_values[k, pair[k]], pair[k]) for k in "ab"
    )
    scatter(axes, x, y)
    claim = p_claim(pair["p_adjusted"], pair["p_is_bound"])
    title = f"{pair['coefficient']} = {coefficient_text(pair['value'])}, {claim}"
    axes.set(xlabel=x_label, ylabel=y_label, title=title)
