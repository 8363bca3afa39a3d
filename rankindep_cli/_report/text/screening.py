"""The report of `rankindep screen`."""

from collections import Counter
from math import sqrt
from typing import Any

import numpy as np

from rankindep_cli._analysis.screening.result import ScreenResult
from rankindep_cli._data.matrix import Predictor
from rankindep_cli._pairs.coefficients import coefficient, null_variance
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.wording import counted, p_text
from ..numbers import coefficient_text, guarantee, p_claim, shortened, statistic_text, strength_name
from .findings import conditions, is_adjusted, shapes_text
from .page import NO_PROOF, Page, bars, verdict_style

_SPARK_WIDTH = 24
_NEAR_MISSES = 5
_MOST_MEDIANS = 5
_MOST_STEPS = 5
_MARKERS, _MOST_GROUPS = 4, 30
_ON_MARKERS = (
    "AUC: the chance that a value in the group is above one in the rest, so 1 is a perfect marker "
    "and 0.5 none. The test shows that these variables differ, not in which group."
)


def render(result: ScreenResult) -> str:
    page = Page()
    page.line(verdict_sentence(result), verdict_style(result.reject))
    if meaning := (directions(result) if result.reject else NO_PROOF):
        page.line(meaning)
    page.cautions(result.cautions)
    _markers(page, result)
    _variables(page, result)
    page.facts(_facts(result))
    page.notes(result.notes, result.cautions)
    return page.text()


def x_title(name: str) -> str:
    return {"@order": "the sample order", "@names": "x in the sample names"}.get(name, name)


def value_name(result: ScreenResult) -> str:
    name = result._details.selection.coefficient
    return "share" if coefficient(name).compares_groups else name


def strength_scale(result: ScreenResult) -> tuple[str, float]:
    """Return what the variables' strengths measure, and the factor that puts them on its scale."""
    name, is_score = result._details.selection.coefficient, result._details.selection.by_own_laws
    factor = 1 / sqrt(null_variance(name, result.n)) if is_score else 1
    return strength_name(name, is_score=is_score), factor


def verdict_sentence(result: ScreenResult) -> str:
    claim, variables = p_claim(result.p_value, result.p_is_bound), counted(result.p, "variable")
    ending = f"on {x_title(result.x)}{conditions(result)} ({claim})."
    if not result.reject:
        return f"No evidence that any of the {variables} depends {ending}"
    return f"{result.n_rejected:,} of {variables} depend{'s' * (result.n_rejected == 1)} {ending}"


def _levels(x: Predictor) -> dict[float, str]:
    """Return the groups that x makes, if any, by value."""
    distinct = np.unique(x.values[~np.isnan(x.values)])
    return dict(zip(distinct, x.texts(distinct), strict=True)) if x.is_grouping else {}


def directions(result: ScreenResult) -> str:
    """Say which way all the rejected variables go, listed or not."""
    details, levels = result._details, _levels(result._details.x)
    is_signed = coefficient(details.selection.coefficient).two_sided
    if "shape" in details.every_variable.column_names:
        shapes = Counter(details.every_variable["shape"][: result.n_rejected].to_pylist())
        return f"Of these, {shapes_text(shapes)}."
    if "highest_in" in details.every_variable.column_names and (len(levels) == 2 or not is_signed):
        highest = details.every_variable["highest_in"][: result.n_rejected].to_pylist()
        counts = Counter(highest).most_common()
        shown = [f"{level} ({count:,})" for level, count in counts[:_MOST_MEDIANS]]
        more = f", and {len(counts) - len(shown):,} more" * (len(counts) > len(shown))
        return f"{'Higher' if len(levels) == 2 else 'Highest'} in: {', '.join(shown)}{more}."
    if not is_signed:
        return ""
    rising = int((details.selection.values[: result.n_rejected] > 0).sum())
    return f"Rising with it: {rising:,}. Falling: {result.n_rejected - rising:,}."


def name_of_test(result: ScreenResult) -> str:
    name, levels = result._details.selection.coefficient, len(_levels(result._details.x))
    if coefficient(name).compares_groups:
        return f"the Kruskal-Wallis test of {levels:,} groups"
    title = coefficient(name).title
    if not (levels and coefficient(name).two_sided and result._details.selection.by_own_laws):
        return title
    if levels == 2:
        return "the rank-sum test of two groups (Wilcoxon, Mann-Whitney)"
    return f"a test for a trend over {levels:,} values of x, by {title}"


def _facts(result: ScreenResult) -> list[tuple[str, str]]:
    if result.draws:
        blocks = f"bootstrap draws in blocks of {result.block_size}"
        source = f"{result.draws:,} {blocks if result.block_size else 'shuffles of x'}"
        rule = "stepdown" if result.stepdown else "single step"
    else:
        source = "each variable's null law at this n"
        rule = "Holm" if result.stepdown else "Bonferroni"
    facts = [
        ("Data", f"n = {result.n:,} observations of p = {counted(result.p, 'variable')}, and x"),
        ("Method", f"{result.method}: {name_of_test(result)}"),
        ("Statistic", _statistic(result)),
        ("p-values", f"from {source}; {'Benjamini-Hochberg' if result.control == 'fdr' else rule}"),
    ]
    if result.stepdown and result.steps:
        steps = [f"{count:,} in step {k}" for k, count in enumerate(result.steps, 1)]
        if len(steps) > _MOST_STEPS:
            later = result.steps[_MOST_STEPS - 1 :]
            steps[_MOST_STEPS - 1 :] = [f"{sum(later):,} in {len(later)} more"]
        facts.append(("Found", ", ".join(steps)))
    return facts


def _statistic(result: ScreenResult) -> str:
    measure, factor = strength_scale(result)
    text = statistic_text(result.statistic * factor)
    text += "" if result.block_size else f", the largest {measure}"
    if result.critical_value is None:
        return f"{text}; no value could reject at level {result.alpha:g}"
    text += f"; critical value {statistic_text(result.critical_value * factor)}"
    if result.block_size and (cutoff := result._details.selection.first_cutoff) is not None:
        text += f" (xi = {coefficient_text(cutoff)})"
    return f"{text} at level {result.alpha:g}"


def _markers(page: Page, result: ScreenResult) -> None:
    table, rows = result._details.every_variable, []
    for level, best in result._details.markers(_MARKERS).items():
        names = shortened([table["name"][k].as_py() for k in best], 20)
        areas = [table[f"auc_{level}"][k].as_py() or 0.5 for k in best]
        rows.append((level, ", ".join(map("{} {:.2f}".format, names, areas)) or "none"))
    if rows:
        page.heading("The best markers of each group")
        page.table(("Group", "Variables, each with its AUC"), rows[:_MOST_GROUPS], words=(0, 1))
        page.line(_ON_MARKERS + " --out FILE has every group." * (len(rows) > _MOST_GROUPS), "dim")


def _variables(page: Page, result: ScreenResult) -> None:
    details = result._details
    table = result.variables if result.reject else details.every_variable[:_NEAR_MISSES]
    rows = table.to_pylist()
    is_cut = len(rows) < result.n_rejected
    extent = f": the strongest {len(rows):,} of {result.n_rejected:,}" if is_cut else ""
    page.heading(
        f"Dependent variables{extent}" if result.reject else "The strongest, none significant"
    )
    columns = [
        ("Variable", [row["name"] for row in rows]),
        ("Value" if "shape" in rows[0] else value_name(result), list(map(_value_text, rows))),
    ]
    if any(row.get("n", result.n) < result.n for row in rows):
        columns.append(("n", [f"{row['n']:,}" for row in rows]))
    columns.append(("p adjusted", [p_text(row["p_adjusted"], row["p_is_bound"]) for row in rows]))
    if rows[0]["p_unadjusted"] is not None:
        own = [p_text(row["p_unadjusted"], row["p_is_bound"] and not result.draws) for row in rows]
        columns.append(("p alone", own))
    if result.stepdown and result.reject:
        columns.append(("Step", [str(row["step"]) for row in rows]))
    looks, legend = _looks(result, rows)
    headers, cells = zip(*columns, *looks, strict=True)
    words = [k for k, header in enumerate(headers) if header in ("Along x", "Highest in")]
    page.listing(headers, list(zip(*cells, strict=True)), names=1, words=words)
    if coefficient(details.selection.coefficient).compares_groups:
        legend = f"Share: how much of the variance of its ranks lies between the groups. {legend}"
    if result.reject:
        legend += " " + guarantee(result.control, result.alpha, "variable", result._is_in_doubt)
    page.line(legend.strip() + " --out FILE writes every variable." * is_cut, "dim")


def _value_text(row: dict[str, Any]) -> str:
    text = coefficient_text(row["value"])
    return f"{row['coefficient']} {text:>6}" if "coefficient" in row else text


def _looks(
    result: ScreenResult, rows: list[dict[str, Any]]
) -> tuple[list[tuple[str, list[str]]], str]:
    """Return the columns that show how each variable goes with x, and their legend."""
    details = result._details
    x, values = details.x, details.values[details.selection.order[: len(rows)]]
    levels, columns = _levels(x), []
    is_trend = not coefficient(result._details.selection.coefficient).compares_groups
    if "highest_in" in rows[0] and not (is_trend and len(levels) > _MOST_MEDIANS):
        columns.append(("Highest in", [row["highest_in"] for row in rows]))
    if 0 < len(levels) <= _MOST_MEDIANS and not is_adjusted(result):
        medians = [
            "/".join(_median_text(_median(y[x.values == level])) for level in levels)
            for y in values
        ]
        return [*columns, ("Medians", medians)], f"Medians: in {', '.join(levels.values())}."
    if len(levels) == 2 or (x.levels and not x.is_ordered):
        return columns, ""
    course = f"{x.levels[0]} to {x.levels[-1]}" if x.levels else "low to high"
    width = _SPARK_WIDTH - 8 * ("shape" in rows[0])
    shapes = [f" {row['shape']}" if "shape" in row else "" for row in rows]
    lines = [sparkline(x.values, y, width) + word for y, word in zip(values, shapes, strict=True)]
    columns.append(("Along x", lines))
    return columns, f"Along x: the variable's level as x goes from {course}."


def _median(values: Floats) -> float:
    """Return the median of those present. It cannot overflow, and is quicker than NumPy's."""
    present = np.sort(values[~np.isnan(values)])
    if not len(present):
        return np.nan
    low, high = float(present[(len(present) - 1) // 2]), float(present[len(present) // 2])
    return low / 2 + high / 2


def _median_text(median: float) -> str:
    if not np.isfinite(median):
        return "low" if median < 0 else "high" if median > 0 else "none"
    return f"{median:.0f}" if 100 <= abs(median) < 1e6 else f"{median:.3g}"


def sparkline(x: Floats, y: Floats, width: int = _SPARK_WIDTH) -> str:
    """Draw y's median over runs of rising x. Equal xs share a bar, and an empty run is blank."""
    y = y[~np.isnan(x)]
    _, group = np.unique(x[~np.isnan(x)], return_inverse=True)
    count = min(width, group.max() + 1)
    bar = group * count // (group.max() + 1)
    finite = y[np.isfinite(y)]
    y = np.clip(y, finite.min(), finite.max()) if len(finite) else np.sign(y)
    return bars([_median(y[bar == k]) / 4 for k in range(count)], repeat=max(1, 12 // count))
