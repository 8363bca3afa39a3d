"""The picture of a test: the statistics against their null laws, the groups and the first pairs."""

from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from rankindep_cli._analysis.description.details import PAIRS_TO_PLOT, NullPicture, Sketch
from rankindep_cli._analysis.mutual.result import MethodResult, TestResult
from rankindep_cli._report.numbers import coefficient_text, p_claim, strength_name
from rankindep_cli._report.plots.figure import GREY, RED, figure, readable, scatter
from rankindep_cli._report.plots.groups import draw_groups
from rankindep_cli._report.text.evidence import looks_at, value_text
from rankindep_cli._report.text.findings import headline
from rankindep_cli._report.text.rows import is_adjusted

_ACROSS = 3
_FARTHEST = 3  # Widths of the null law. An observed value beyond is shown by an arrow.


def plot_test(result: TestResult, path: Any) -> None:
    panels = _null_panels(result)
    listing = next((answer for answer in result.results if answer.n_rejected), result.results[0])
    pairs = listing.pairs.slice(0, PAIRS_TO_PLOT).to_pylist()
    has_groups = bool(listing.groups) and listing.groups[0].size > 2
    heights = [2.2 * _rows(panels) + 0.6] + [4.2] * has_groups
    heights += [2.6 * _rows(pairs) + 0.3] * bool(pairs)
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
        if has_groups:
            draw_groups(parts[1], listing._details.structure)
        if pairs:
            title = f"The strongest pairs by {listing.pairs_from}"
            if is_adjusted(result):
                title += ", as adjusted for the test"
            parts[-1].suptitle(title, fontweight="bold")
            for k, axes in enumerate(_grid(parts[-1], pairs)):
                _draw_pair(axes, pairs[k], listing._details.sketches[k])


def _rows(items: list[Any]) -> int:
    return -(-len(items) // _ACROSS)


def _grid(part: Any, items: list[Any]) -> list[Any]:
    across = min(_ACROSS, len(items))
    return [part.add_subplot(_rows(items), across, k + 1) for k in range(len(items))]


def _null_panels(result: TestResult) -> list[tuple[str, NullPicture]]:
    """Return a panel for each component of one method, or for each of several methods."""
    first = result.results[0]
    if len(result.results) == 1 and first.components:
        return [
            (f"{looks_at(each)}\n{part.name}: {p_claim(part.p_adjusted, part.p_is_bound)}", each)
            for part, each in zip(first.components, first._details.pictures, strict=True)
        ]
    return [
        (f"{answer.method}: {p_claim(answer.p_value, answer.p_is_bound)}", _deciding(answer))
        for answer in result.results
    ]


def _deciding(answer: MethodResult) -> NullPicture:
    part = np.argmin([c.p_adjusted for c in answer.components] or [0])
    return answer._details.pictures[part]


def _draw_null(axes: Any, picture: NullPicture) -> None:
    name = picture.coefficient
    if picture.kind == "max" and picture.is_score:
        axes.set_xlabel(f"best pair by {name} (its p-value as a z-score)")
    elif picture.kind == "max":
        axes.set_xlabel(f"largest {strength_name(name, is_score=False)} of any pair")
    else:
        axes.set_xlabel(f"sum of {name}{'²' * (picture.kind == 'sumsq')} over the pairs (z-score)")
    axes.set_yticks([])
    axes.locator_params(axis="x", nbins=5)
    axes.spines["left"].set_visible(False)
    if len(picture.edges):
        axes.stairs(picture.shares, picture.edges, fill=True, color=GREY)
    if picture.cutoff is not None:
        axes.axvline(picture.cutoff, color="black", ls="--", lw=1)

    low, high = axes.get_xlim()
    if len(picture.edges) and picture.observed > high + _FARTHEST * (high - low):
        axes.set_xlim(low, high + (high - low) / 2)
        axes.text(
            1,
            0.5,
            f"{value_text(picture, picture.observed)} →",
            color=RED,
            ha="right",
            weight="bold",
            transform=axes.transAxes,
        )
    else:
        axes.axvline(picture.observed, color=RED, lw=2)


def _draw_pair(axes: Any, pair: dict[str, Any], sketch: Sketch) -> None:
    assert sketch.data is not None
    ends = [readable(values, pair[end]) for values, end in zip(sketch.data, "ab", strict=True)]
    (x, x_label), (y, y_label) = ends[::-1] if sketch.is_turned else ends
    scatter(axes, x, y)
    claim = p_claim(pair["p_adjusted"], pair["p_is_bound"])
    title = f"{pair['shape']}: {sketch.coefficient} = {coefficient_text(sketch.value)}, {claim}"
    axes.set(xlabel=x_label, ylabel=y_label, title=title)
