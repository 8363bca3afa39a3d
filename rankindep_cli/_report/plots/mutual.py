"""The picture of a test: the groups, the first pairs, and the statistics against their laws."""

from functools import partial

from matplotlib.figure import SubFigure

from rankindep_cli._analysis.description.details import PAIRS_TO_PLOT
from rankindep_cli._analysis.mutual.result import MethodResult, TestResult
from ..numbers import coefficient_text, p_claim
from ..rows import DependentPair, rows_of
from ..sentences.common import is_adjusted, pattern_text
from ..sentences.mutual import headline
from .categories import draw_pair
from .figure import FilePath, Section, draw_sections, grid, grid_rows
from .groups import draw_groups
from .null_laws import draw_null_laws, is_far, panels_of
from .scatter import coordinates

# Heights, in inches.
_GROUPS = 4.2
_ROW_OF_PAIRS = 2.6
_TITLE = 0.3
_ROW_OF_LAWS = 2.2
_LEGEND = 0.6


def plot(result: TestResult, path: FilePath) -> None:
    """Draw the result, with the pairs of the first method that found any."""
    draw_sections(path, headline(result), _sections(result))


def _sections(result: TestResult) -> list[Section]:
    sections = []
    panels = panels_of(result)
    answer = next((answer for answer in result.results if answer.n_rejected), None)
    if answer is not None:
        if answer.groups and answer.groups[0].size > 2:
            draw = partial(draw_groups, structure=answer._details.structure)
            sections.append(Section(_GROUPS, draw))
        pairs = rows_of(answer.pairs[:PAIRS_TO_PLOT], DependentPair)
        draw = partial(_draw_pairs, result=result, answer=answer, pairs=pairs)
        sections.append(Section(_ROW_OF_PAIRS * grid_rows(len(pairs)) + _TITLE, draw))
        # Beside findings, a null law that the data lie far beyond has nothing to add.
        panels = [panel for panel in panels if not is_far(panel.picture)]
    if panels:
        draw = partial(draw_null_laws, result=result, panels=panels)
        sections.append(Section(_ROW_OF_LAWS * grid_rows(len(panels)) + _LEGEND, draw))
    return sections


def _draw_pairs(
    part: SubFigure, result: TestResult, answer: MethodResult, pairs: list[DependentPair]
) -> None:
    """Draw each pair. Of a curve's two variables, the one that follows the other goes up."""
    title = f"The strongest pairs by {answer.pairs_from}"
    if is_adjusted(result):
        title += ", as adjusted for the test"
    part.suptitle(title, fontweight="bold")

    findings = result._findings[result.results.index(answer)]
    [values] = findings.samples
    for axes, pair, ends in zip(grid(part, len(pairs)), pairs, findings.ends, strict=False):
        names = [answer._details.structure.names[end] for end in ends]
        levels = [findings.levels.get(end, ()) for end in ends]
        of_pair = values[ends].astype(float)
        draw_pair(axes, *coordinates(of_pair, names, levels, are_scores=findings.are_scores))
        axes.set_title(_pair_title(pair))


def _pair_title(pair: DependentPair) -> str:
    if pair.telling_tau is None:
        strength = f"{pair.coefficient} = {coefficient_text(pair.value)}"
    else:
        strength = f"tau = {coefficient_text(pair.telling_tau)}"
    evidence = f"{strength}, {p_claim(pair.p_adjusted, pair.p_is_bound)}"
    if pair.pattern:
        return f"{pattern_text(pair.pattern)}\n{evidence}"
    return f"{pair.shape}: {evidence}"
