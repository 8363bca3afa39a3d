"""The report of `rankindep screen`."""

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._analysis.screening.result import ScreenResult
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._report.numbers import (
    coefficient_text,
    guarantee,
    p_claim,
    p_text,
    statistic_text,
)
from rankindep_cli._report.text.page import NO_PROOF, Page, verdict_style
from rankindep_cli._runtime.wording import counted

_BARS = "▁▂▃▄▅▆▇█"
_SPARK_WIDTH = 24
_NEAR_MISSES = 5


def render(result: ScreenResult) -> str:
    page = Page()
    page.line(verdict_sentence(result), verdict_style(result.reject))
    if not result.reject:
        page.line(NO_PROOF)
    page.facts(_facts(result))
    _variables(page, result)
    page.notes(result.notes)
    return page.text()


def x_title(name: str) -> str:
    return {"@order": "the sample order", "@names": "x in the sample names"}.get(name, name)


def verdict_sentence(result: ScreenResult) -> str:
    claim, variables = p_claim(result.p_value, result.p_is_bound), counted(result.p, "variable")
    if not result.reject:
        return f"No evidence that any of the {variables} depends on {x_title(result.x)} ({claim})."
    verb = "depends" if result.n_rejected == 1 else "depend"
    return f"{result.n_rejected:,} of {variables} {verb} on {x_title(result.x)} ({claim})."


def _facts(result: ScreenResult) -> list[tuple[str, str]]:
    details = result._details
    title = coefficient(details.selection.coefficient).title
    if result.draws:
        blocks = f"bootstrap draws in blocks of {result.block_size}"
        method = f"{title}, by {result.draws:,} {blocks if result.block_size else 'shuffles of x'}"
        rule = "stepdown" if result.stepdown else "single step"
    else:
        method = f"{title}, by its null law at this n"
        rule = "Holm" if result.stepdown else "Bonferroni"
    rule = "Benjamini-Hochberg" if result.control == "fdr" else rule
    statistic = f"{statistic_text(result.statistic)}; no value could reject"
    if result.critical_value is not None:
        statistic = (
            f"{statistic_text(result.statistic)}; critical value "
            f"{statistic_text(result.critical_value)}"
        )
    if result.block_size and details.selection.first_cutoff is not None:
        statistic += f" (xi = {coefficient_text(details.selection.first_cutoff)})"
    facts = [
        ("Data", f"n = {result.n:,} observations of p = {counted(result.p, 'variable')}, and x"),
        ("Method", f"{result.method}, {rule}: {method}"),
        ("Statistic", f"{statistic} at level {result.alpha:g}"),
    ]
    if result.stepdown and result.steps:
        steps = [f"{count:,} in step {k}" for k, count in enumerate(result.steps, 1)]
        later = (
            [f"{sum(result.steps[4:]):,} in {len(steps) - 4} more"] if len(steps) > 5 else steps[4:]
        )
        facts.append(("Found", ", ".join(steps[:4] + later)))
    return facts


def _variables(page: Page, result: ScreenResult) -> None:
    details = result._details
    rows = (
        result.variables if result.reject else details.every_variable[:_NEAR_MISSES]
    ).to_pylist()
    is_cut = len(rows) < result.n_rejected
    extent = f": the strongest {len(rows):,} of {result.n_rejected:,}" if is_cut else ""
    page.heading(
        f"Dependent variables{extent}" if result.reject else "The strongest, none significant"
    )

    shows_step, shows_own = result.stepdown and result.reject, not result.draws
    headers = ["Variable", details.selection.coefficient, "p adjusted"]
    headers += ["p alone"] * shows_own + ["Step"] * shows_step + ["Along x"]
    lines = []
    for row, values in zip(rows, details.strongest_values(len(rows)), strict=True):
        line = [row["name"], coefficient_text(row["value"])]
        line.append(p_text(row["p_adjusted"], row["p_is_bound"]))
        line += [p_text(row["p_unadjusted"], row["p_is_bound"])] if shows_own else []
        line += [str(row["step"])] if shows_step else []
        lines.append([*line, sparkline(details.x.values, values)])
    page.table(headers, lines)

    levels = details.x.levels
    course = f"{levels[0]} to {levels[1]}" if levels else "low to high"
    legend = f"Along x: the variable's level as x goes from {course}."
    if result.reject:
        legend += " " + guarantee(result.control, result.alpha, "variable")
    page.line()
    page.line(legend + " --out FILE writes every variable." * is_cut, "dim")


def sparkline(x: NDArray[np.float64], y: NDArray[np.float64]) -> str:
    """Draw y's median over runs of rising x. Equal xs share a bar, and an empty run is blank."""
    y = y[~np.isnan(x)]
    _, group = np.unique(x[~np.isnan(x)], return_inverse=True)
    bars = min(_SPARK_WIDTH, group.max() + 1)
    bar = group * bars // (group.max() + 1)
    finite = y[np.isfinite(y)]
    y = np.clip(y, finite.min(), finite.max()) if len(finite) else np.sign(y)
    runs = [y[(bar == k) & ~np.isnan(y)] / 4 for k in range(bars)]  # A quarter cannot overflow.
    levels = np.array([np.median(run) if len(run) else np.nan for run in runs])
    low, high = np.fmin.reduce(levels), np.fmax.reduce(levels)
    heights = (levels - low) / ((high - low) or 1) * (len(_BARS) - 1)
    repeat = max(1, 12 // bars)
    return "".join((" " if np.isnan(h) else _BARS[round(h)]) * repeat for h in heights)
