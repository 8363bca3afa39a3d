"""The report of `rankindep screen`."""

from collections.abc import Sequence
from math import inf, isnan
from typing import NamedTuple

from rankindep_cli._analysis.screening.result import ScreenResult
from rankindep_cli._data.matrix import Predictor
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import counted, p_text, routine_notes
from ..names import shortened
from ..numbers import coefficient_text, statistic_text
from ..rows import ScreenedVariable, rows_of
from ..sentences import screening as sentences
from ..sentences.common import guarantee, is_adjusted, pattern_text
from .listing import Column
from .page import Page
from .sparklines import WIDTH, median, sparkline

_NEAR_MISSES = 5  # So many variables are listed if none is dependent.
_MOST_MEDIANS = 5  # More do not fit in a cell.
_MOST_STEPS = 5
_MARKERS_A_GROUP = 4
_LONGEST_MARKER_NAME = 20
_MOST_GROUPS = 30
_ROOM_FOR_SHAPE = len(" falling")
_ON_CYCLES = (
    "Share: how much of the variance of its ranks the cycle explains. Amplitude: half the distance "
    "from trough to peak, in its own units."
)


class _Course(NamedTuple):
    """A column that shows how each variable goes with x, and what it means."""

    column: Column
    legend: str


def render(result: ScreenResult) -> str:
    """Return the report: the verdict, the variables that depend on x, and the evidence."""
    page = Page()
    page.verdict(sentences.headline(result), is_found=result.reject)
    meaning = sentences.meaning(result)
    if meaning:
        page.line(meaning)
    page.beside_verdict(result)
    _list_markers(page, result)
    _list_variables(page, result)
    page.facts(_facts(result))
    page.notes(routine_notes(result))
    return page.text()


def _list_markers(page: Page, result: ScreenResult) -> None:
    """Among several groups, name the variables that best set each one apart."""
    markers = result._details.markers(_MARKERS_A_GROUP)
    if not markers:
        return
    rows = [[group, _markers_text(result, group, best)] for group, best in markers.items()]
    legend = [
        "AUC: the chance that a value in the group is above one in the rest, so 1 is a perfect "
        "marker and 0.5 none. The test shows that these variables differ, not in which group."
    ]
    if len(rows) > _MOST_GROUPS:
        legend.append(f"{option('out', 'FILE')} has every group.")
    page.heading("The best markers of each group")
    page.table(["Group", "Variables, each with its AUC"], rows[:_MOST_GROUPS], words=[0, 1])
    page.legend(*legend)


def _markers_text(result: ScreenResult, group: str, rows: list[int]) -> str:
    """Name a group's markers, which are in these rows of the table of every variable."""
    if not rows:
        return "none"
    markers = result.every_variable.take(rows)
    names = shortened(markers["name"].to_pylist(), _LONGEST_MARKER_NAME)
    areas = markers[f"auc_{group}"].fill_null(0.5).to_pylist()
    return ", ".join(f"{name} {area:.2f}" for name, area in zip(names, areas, strict=True))


def _list_variables(page: Page, result: ScreenResult) -> None:
    """List the dependent variables, or else the few that came nearest."""
    if result.reject:
        title = "Variables with a cycle" if result.period else "Dependent variables"
        variables = rows_of(result.variables, ScreenedVariable)
    else:
        title = "The strongest, none significant"
        variables = rows_of(result.every_variable[:_NEAR_MISSES], ScreenedVariable)

    measures = [_value_column(result, variables), *_evidence_columns(result, variables)]
    legend = []
    if sentences.coefficient_of(result).compares_groups:
        legend.append("Share: how much of the variance of its ranks lies between the groups.")
    if result.period:
        measures[1:1] = _cycle_columns(variables, result.period)
        legend.append(_ON_CYCLES)
    if _names_highest_group(result, variables):
        highest = [variable.highest_in or "" for variable in variables]
        measures.append(Column("Highest in", highest, has_words=True))
    course = _with_patterns(_course(result, variables), variables)
    if course is not None:
        measures.append(course.column)
        legend.append(course.legend)
    if result.reject:
        legend.append(guarantee(result, "variable"))
    if len(variables) < result.n_rejected:
        title += f": the strongest {len(variables):,} of {result.n_rejected:,}"
        legend.append(f"{option('out', 'FILE')} writes every variable.")

    names = Column("Variable", [variable.name for variable in variables], has_words=True)
    page.heading(title)
    page.listing([names], measures)
    page.legend(*legend)


def _value_column(result: ScreenResult, variables: Sequence[ScreenedVariable]) -> Column:
    """Give each variable's coefficient, and its name where that differs between them."""
    if variables[0].coefficient is None:
        values = [coefficient_text(variable.value) for variable in variables]
        return Column(sentences.value_name(result), values)
    values = [f"{each.coefficient} {coefficient_text(each.value):>6}" for each in variables]
    return Column("Value", values)


def _cycle_columns(variables: Sequence[ScreenedVariable], period: float) -> list[Column]:
    peaks = [sentences.peak_text(variable.peak, period) for variable in variables]
    amplitudes = [_level_text(each.amplitude) if each.amplitude else "" for each in variables]
    return [Column("Peak", peaks), Column("Amplitude", amplitudes)]


def _evidence_columns(result: ScreenResult, variables: Sequence[ScreenedVariable]) -> list[Column]:
    """Return the p-values, with the numbers of rows and the steps where they apply."""
    columns = []
    if any(variable.n is not None and variable.n < result.n for variable in variables):
        columns.append(Column("n", [f"{variable.n:,}" for variable in variables]))

    adjusted = [p_text(variable.p_adjusted, variable.p_is_bound) for variable in variables]
    columns.append(Column("p adjusted", adjusted))
    alone = [_p_alone(result, variable) for variable in variables]
    if any(alone):
        columns.append(Column("p alone", alone))

    if result.stepdown and result.reject:
        columns.append(Column("Step", [str(variable.step) for variable in variables]))
    return columns


def _p_alone(result: ScreenResult, variable: ScreenedVariable) -> str:
    """Write a variable's own p-value. The bootstrap gives none."""
    if variable.p_unadjusted is None:
        return ""
    # Draws limit only the adjusted p-value. Without them, one pair's law limits both.
    is_bound = variable.p_is_bound and not result.draws
    return p_text(variable.p_unadjusted, is_bound)


def _names_highest_group(result: ScreenResult, variables: Sequence[ScreenedVariable]) -> bool:
    """Tell whether a variable's highest group says much, as it does not of a long trend."""
    if not any(variable.highest_in for variable in variables):
        return False
    if sentences.coefficient_of(result).compares_groups:
        return True
    return len(sentences.groups_of(result._details.x)) <= _MOST_MEDIANS


def _course(result: ScreenResult, variables: Sequence[ScreenedVariable]) -> _Course | None:
    """Show the variables' medians in a few groups, or their levels along an x that has an order."""
    details = result._details
    x = details.x
    groups = sentences.groups_of(x)
    values = details.values[details.selection.observed.order[: len(variables)]]
    if groups and len(groups) <= _MOST_MEDIANS and not is_adjusted(result):
        return _medians(x, groups, values)
    is_unordered = bool(x.levels) and not x.is_ordered
    if is_unordered or len(groups) == 2:
        return None
    return _sparklines(x, variables, values, is_scored=details.are_scores)


def _with_patterns(course: _Course | None, variables: Sequence[ScreenedVariable]) -> _Course | None:
    """Put each category's pattern in words in place of its course."""
    if not any(variable.pattern for variable in variables):
        return course
    column, legend = course or _Course(Column("Pattern", [""] * len(variables)), "")
    cells = [
        pattern_text(variable.pattern) if variable.pattern else cell
        for variable, cell in zip(variables, column.cells, strict=True)
    ]
    return _Course(
        Column(column.header, cells, has_words=True),
        f"{legend} For a category: where x is higher, or which levels go together.".strip(),
    )


def _medians(x: Predictor, groups: dict[float, str], values: Floats) -> _Course:
    cells = []
    for y in values:
        medians = [median(y[x.values == group]) for group in groups]
        cells.append("/".join(_level_text(each) for each in medians))
    return _Course(Column("Medians", cells), f"Medians: in {', '.join(groups.values())}.")


def _level_text(value: float) -> str:
    if isnan(value):
        return "none"
    if value == -inf:
        return "low"
    if value == inf:
        return "high"
    if 100 <= abs(value) < 1e6:
        return f"{value:.0f}"
    return f"{value:.3g}"


def _sparklines(
    x: Predictor, variables: Sequence[ScreenedVariable], values: Floats, *, is_scored: bool
) -> _Course:
    width = WIDTH - _ROOM_FOR_SHAPE
    cells = []
    for variable, y in zip(variables, values, strict=True):
        if variable.shape is None:
            cells.append(sparkline(x.values, y, is_scored=is_scored))
        elif variable.is_turned:
            cells.append(f"{sparkline(y, x.values, width, is_scored=False)} {variable.shape}*")
        else:
            cells.append(f"{sparkline(x.values, y, width, is_scored=is_scored)} {variable.shape}")
    ends = f"{x.levels[0]} to {x.levels[-1]}" if x.levels else "low to high"
    aside = " (* x's level along it)" if any(each.is_turned for each in variables) else ""
    legend = f"Along x: the variable's level as x goes from {ends}{aside}."
    return _Course(Column("Along x", cells, has_words=True), legend)


def _facts(result: ScreenResult) -> list[tuple[str, str]]:
    facts = [
        ("Data", f"n = {result.n:,} observations of p = {counted(result.p, 'variable')}, and x"),
        ("Method", f"{result.method}: {sentences.name_of_test(result)}"),
        ("Statistic", _statistic(result)),
        ("p-values", f"from {_source(result)}; {_correction(result)}"),
    ]
    if result.stepdown and result.steps:
        facts.append(("Found", _count_steps(result.steps)))
    return facts


def _statistic(result: ScreenResult) -> str:
    """Give the statistic and its critical value. The bootstrap's are xi on another scale."""
    is_bootstrap = bool(result.block_size)
    scale = sentences.strength_scale(result)
    statistic = statistic_text(result.statistic * scale.factor)
    if not is_bootstrap:
        statistic += f", the largest {scale.name}"
    if result.critical_value is None:
        return f"{statistic}; no value could reject at level {result.alpha:g}"

    critical = statistic_text(result.critical_value * scale.factor)
    cutoff = result._details.selection.first_cutoff
    if is_bootstrap and cutoff is not None:
        critical += f" (xi = {coefficient_text(cutoff)})"
    return f"{statistic}; critical value {critical} at level {result.alpha:g}"


def _source(result: ScreenResult) -> str:
    if not result.draws:
        return "each variable's null law at this n"
    if result.block_size:
        return f"{result.draws:,} bootstrap draws in blocks of {result.block_size}"
    if result.method == "omnibus":
        return f"{result.draws:,} shuffles of x for trends, and formulas for the rest"
    return f"{result.draws:,} shuffles of x"


def _correction(result: ScreenResult) -> str:
    """Name the rule that allows for the number of variables."""
    if result.control == "fdr":
        return "Benjamini-Hochberg"
    if result.draws:
        return "stepdown" if result.stepdown else "single step"
    return "Holm" if result.stepdown else "Bonferroni"


def _count_steps(steps: Sequence[int]) -> str:
    """Say how many variables each step found. The last of many steps are counted together."""
    named = steps if len(steps) <= _MOST_STEPS else steps[: _MOST_STEPS - 1]
    texts = [f"{count:,} in step {step}" for step, count in enumerate(named, 1)]
    later = steps[len(named) :]
    if later:
        texts.append(f"{sum(later):,} in {len(later)} more")
    return ", ".join(texts)
