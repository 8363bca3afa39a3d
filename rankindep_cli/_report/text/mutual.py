"""The report of `rankindep test`: the verdict, what was found, and then the evidence."""

from typing import Any

import numpy as np

from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._analysis.mutual.result import MethodResult, TestResult
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.wording import counted, listed, p_text
from ..numbers import statistic_text
from . import evidence, findings
from .findings import is_by_tau
from .page import Cell, Page, bars, verdict_style
from .pairs import list_groups, list_pairs, number

_MOST_IN_FULL = 3  # Methods that each get a section. More get one comparison table.
_TURNED = "*"


def render(result: TestResult) -> str:
    page = Page()
    if len(result.results) > _MOST_IN_FULL:
        _comparison(page, result)
    else:
        for k, answer in enumerate(result.results):
            if k:
                page.line()
                page.line("─" * 40, "dim")
                page.line()
            page.line(findings.verdict(result, answer), verdict_style(answer.reject))
            page.line(findings.meaning(result, answer))
            page.cautions(() if k else result.cautions)
            list_groups(page, answer._details.structure)
            _pairs(page, result, answer, "")
            _evidence(page, result, answer)
    page.notes(result.notes, result.cautions)
    return page.text()


def _size(result: TestResult) -> str:
    against = f", against {result.p_against:,} more" if result.p_against else ""
    return f"n = {result.n:,} observations of p = {counted(result.p, 'variable')}{against}"


def _evidence(page: Page, result: TestResult, answer: MethodResult) -> None:
    purpose = "the parts below, combined" if answer.components else METHODS[answer.method].good_at
    purpose = purpose if result.stronger_than is None else "each tau with its own variance"
    is_plain = not answer.components and result.stronger_than is None
    facts: list[tuple[str, Cell]] = [
        ("Data", _size(result)),
        ("Method", f"{answer.method} ({'best at ' * is_plain}{purpose})"),
    ]
    for label, lines in (
        ("Statistic", evidence.statistic(answer, result.alpha)),
        ("p-value", evidence.p_values(answer)),
    ):
        facts += [("" if k else label, line) for k, line in enumerate(lines)]
    page.facts(facts)
    if answer.components:
        evidence.parts(page, answer)


def _comparison(page: Page, result: TestResult) -> None:
    first = result.results[0]
    page.line(findings.headline(result), verdict_style(any(a.reject for a in result.results)))
    page.line(f"By {first.method}: {findings.meaning(result, first)}")
    page.cautions(result.cautions)
    page.facts([("Data", _size(result))])
    page.line()
    sources = {"permutation": "shuffles", "asymptotic": "limit", "pair-tail": "formula"}
    page.table(
        ("Method", "Statistic", "Critical", "p-value", "From", "By limit", "Found", "Pairs"),
        [
            (
                answer.method,
                (p_text if answer.components else statistic_text)(answer.statistic),
                statistic_text(answer.critical_value),
                p_text(answer.p_value, answer.p_is_bound),
                sources.get(answer.p_source, answer.p_source),
                "" if answer.p_asymptotic is None else p_text(answer.p_asymptotic),
                evidence.yes_or_no(answer.reject),
                f"{answer.n_rejected:,}",
            )
            for answer in result.results
        ],
        words=(),
        gap=1,
    )
    list_groups(page, first._details.structure)
    _pairs(page, result, first, f" by {first.method}")


def _pairs(page: Page, result: TestResult, answer: MethodResult, by_whom: str) -> None:
    sketches, shown = iter(answer._details.sketches), answer.pairs.to_pylist()

    def shape(pair: dict[str, Any]) -> str:
        if sketch := next(sketches, None):
            return f"{bars(sketch.course.tolist())} {pair['shape']}{_TURNED * sketch.is_turned}"
        return str(pair["shape"])

    measures = {
        "tau": number("tau"),
        f"{100 - 100 * result.alpha:g}% range": _range,
        "Found by": lambda p: f"{p['coefficient']} {number('value')(p)}" * (not is_by_tau(p)),
        "Shape": shape,
    }
    title = ("Dependent pairs" if result.stronger_than is None else "Strong pairs") + by_whom
    list_pairs(page, result, answer, title, measures, pairs_legend(answer, shown))
    if tau := answer._details.proposed:
        page.line()
        page.line(
            f"With so many pairs, ask which are strong: --stronger-than {tau:g}."
            + " `rankindep network` finds those that are direct." * (not result.p_against)
        )


def _range(pair: dict[str, Any]) -> str:
    return "" if pair["tau"] is None else f"{pair['tau_low']:z.2f} to {pair['tau_high']:z.2f}"


def pairs_legend(answer: MethodResult, pairs: list[dict[str, Any]]) -> str:
    names = ["tau", *(pair["coefficient"] for pair in pairs if not is_by_tau(pair))]
    kinds = list(map(coefficient, dict.fromkeys(names)))
    titles = [k.title + " (the larger of its two directions)" * (not k.symmetric) for k in kinds]
    has_turned = any(sketch.is_turned for sketch in answer._details.sketches)
    sizes = np.abs([pair["tau"] for pair in pairs if is_by_tau(pair)])
    is_unsorted = bool((sizes > np.minimum.accumulate(sizes) + 0.05).any())
    return (
        f"{listed(titles)}: 0 for independence, toward 1 or -1 for a perfect relation. The "
        "strongest pairs tend to look stronger than they are. Shape: the second variable's level "
        f"as the first rises{f' ({_TURNED} the other way round)' * has_turned}."
    ) + " The order is by evidence, which also rests on rows, ties and groups." * is_unsorted
