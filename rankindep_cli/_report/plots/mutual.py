"""The picture of a test: the groups, the first pairs, and the statistics against their laws."""

from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from rankindep_cli._analysis.description.details import PAIRS_TO_PLOT, NullPicture
from rankindep_cli._analysis.mutual.result import MethodResult, TestResult
from ..numbers import coefficient_text, p_claim, shortened, strength_name
from ..text.evidence import looks_at, value_text
from ..text.findings import headline, is_adjusted, is_by_tau
from .figure import ACROSS, GREY, RED, draw_groups, figure, grid, readable, scatter

_FARTHEST = 3  # Widths of the null law. An observed value beyond is shown by an arrow.


def plot(result: TestResult, path: Any) -> None:
    listing = next((answer for answer in result.results if answer.n_rejected), result.results[0])
    pairs = listing.pairs.slice(0, PAIRS_TO_PLOT).to_pylist()
    found = result._findings[result.results.index(listing)]
    # Beside findings, a null law that the data lie far beyond has nothing to add.
    panels = [each for each in _null_panels(result) if not (pairs and _is_far(each[1]))]
    heights = {
        "groups": 4.2 * (bool(listing.groups) and listing.groups[0].size > 2),
        "pairs": (2.6 * -(-len(pairs) // ACROSS) + 0.3) * bool(pairs),
        "nulls": (2.2 * -(-len(panels) // ACROSS) + 0.6) * bool(panels),
    }
    heights = {name: height for name, height in heights.items() if height}
    with figure(path, 10, sum(heights.values()) + 0.4, headline(result)) as drawing:
        rows = drawing.subfigures(len(heights), 1, height_ratios=[*heights.values()], squeeze=False)
        parts = dict(zip(heights, rows[:, 0], strict=True))
        if "groups" in parts:
            draw_groups(parts["groups"], listing._details.structure)
        if pairs:
            title = f"The strongest pairs by {listing.pairs_from}"
            title += ", as adjusted for the test" * is_adjusted(result)
            parts["pairs"].suptitle(title, fontweight="bold")
            for k, axes in enumerate(grid(parts["pairs"], len(pairs))):
                data = found.samples[0][found.ends[k]].astype(float)
                _draw_pair(axes, pairs[k], data, listing._details.sketches[k].is_turned)
        if panels:
            for axes, (title, picture) in zip(
                grid(parts["nulls"], len(panels)), panels, strict=True
            ):
                _draw_null(axes, picture)
                axes.set_title(title)
            null = "if all were independent" if result.stronger_than is None else "at the threshold"
            marks = [
                Patch(color=GREY, label=null),
                Line2D([], [], color="black", ls="--", label=f"cut-off at level {result.alpha:g}"),
                Line2D([], [], color=RED, label="these data"),
            ]
            parts["nulls"].legend(handles=marks, loc="outside upper center", ncols=3)


def _is_far(picture: NullPicture) -> bool:
    edges = picture.edges
    return bool(len(edges) and picture.observed > edges[-1] + _FARTHEST * (edges[-1] - edges[0]))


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
    if _is_far(picture):
        axes.set_xlim(low, high + (high - low) / 2)
        text = f"{value_text(picture, picture.observed)} →"
        axes.text(1, 0.5, text, color=RED, ha="right", weight="bold", transform=axes.transAxes)
    else:
        axes.axvline(picture.observed, color=RED, lw=2)


def _draw_pair(axes: Any, pair: dict[str, Any], data: Any, is_turned: bool) -> None:
    names = shortened([pair["a"], pair["b"]], 30)[:: -1 if is_turned else 1]
    (x, x_label), (y, y_label) = map(readable, data, names)
    scatter(axes, x, y)
    claim = p_claim(pair["p_adjusted"], pair["p_is_bound"])
    name, value = ("tau", pair["tau"]) if is_by_tau(pair) else (pair["coefficient"], pair["value"])
    title = f"{pair['shape']}: {name} = {coefficient_text(value)}, {claim}"
    axes.set(xlabel=x_label, ylabel=y_label, title=title)
