"""The report of `rankindep test`: the verdict, what was found, and then the evidence."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest

import numpy as np

from rankindep_cli._analysis.description.details import Sketch
from rankindep_cli._analysis.mutual.result import MethodResult, TestResult
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import listed, quote, routine_notes
from ..numbers import coefficient_text, percent_text
from ..rows import DependentPair, rows_of
from ..sentences.common import pattern_text
from ..sentences.mutual import explain_coefficients, headline, meaning, verdict
from .evidence import compare_methods, show_evidence
from .groups import list_groups
from .listing import Column, Need
from .page import Page
from .pairs import PairList, coefficient_column, evidence_columns, list_pairs
from .sparklines import bars

_MOST_IN_FULL = 3  # So many methods get a section each. More share one table.
_TURNED = "*"  # It marks a sketch of the first variable along the second.
_OUT_OF_ORDER = 0.05  # A reader notices a tau that is so much larger than one above it.


def render(result: TestResult) -> str:
    """Return the report of every method that was run."""
    page = Page()
    if len(result.results) > _MOST_IN_FULL:
        _report_side_by_side(page, result)
    else:
        _report_one_by_one(page, result)
    page.notes(routine_notes(result))
    return page.text()


def _report_one_by_one(page: Page, result: TestResult) -> None:
    for answer in result.results:
        is_first = answer is result.results[0]
        if not is_first:
            page.line()
            page.line("─" * 40, "dim")
            page.line()
        page.verdict(verdict(result, answer), is_found=answer.reject)
        page.line(meaning(result, answer))
        if is_first:
            page.beside_verdict(result)
        _list_findings(page, result, answer, _title(result))
        show_evidence(page, result, answer)


def _report_side_by_side(page: Page, result: TestResult) -> None:
    """Compare the methods in a table, and list what the first one found."""
    first = result.results[0]
    page.verdict(headline(result), is_found=any(answer.reject for answer in result.results))
    page.line(f"By {first.method}: {meaning(result, first)}")
    page.beside_verdict(result)
    compare_methods(page, result)
    _list_findings(page, result, first, f"{_title(result)} by {first.method}")


def _title(result: TestResult) -> str:
    return "Dependent pairs" if result.stronger_than is None else "Strong pairs"


def _list_findings(page: Page, result: TestResult, answer: MethodResult, title: str) -> None:
    """List one method's groups and pairs, and say how to narrow them down if they are many."""
    list_groups(page, answer._details.structure)
    list_pairs(page, result, _dependent_pairs(result, answer, title))

    threshold = answer._details.proposed
    if threshold:
        advice = f"With so many pairs, ask which are strong: {option('stronger_than', threshold)}."
        if not result.p_against:
            advice += " `rankindep network` finds those that are direct."
        page.line()
        page.line(advice)


def _dependent_pairs(result: TestResult, answer: MethodResult, title: str) -> PairList:
    pairs = rows_of(answer.pairs, DependentPair)
    sketches = answer._details.sketches[: len(pairs)]
    explaining = dict.fromkeys(pair.explained_by for pair in pairs if pair.explained_by)
    marks = {name: f"[{number}]" for number, name in enumerate(explaining, 1)}
    shapes = [
        f"{_shape(pair, sketch)} {marks.get(pair.explained_by or '', '')}".rstrip()
        for pair, sketch in zip_longest(pairs, sketches)
    ]
    has_words = any(pair.pattern for pair in pairs)
    return PairList(
        title=title,
        pairs=pairs,
        total=answer.n_rejected,
        has_two_tables=bool(result.p_against),
        measures=[
            _strength_column(pairs),
            Column(
                f"{percent_text(1 - result.alpha)} range",
                [range_text(pair) for pair in pairs],
                need=Need.MEDIUM if has_words else Need.ALWAYS,
            ),
            Column("Found by", [found_by(pair) for pair in pairs], need=Need.HIGH),
            *evidence_columns(pairs, result.n),
            Column("Shape", shapes, has_words=True),
        ],
        legend=_explanations(marks) + _legend(pairs, sketches),
    )


def _strength_column(pairs: Sequence[DependentPair]) -> Column:
    names = {"tau" if pair.share is None else "share" for pair in pairs}
    values = [pair.tau if pair.share is None else pair.share for pair in pairs]
    return coefficient_column("/".join(sorted(names, reverse=True)) or "tau", values)


def range_text(pair: DependentPair) -> str:
    if pair.tau_low is None:
        return ""
    return f"{pair.tau_low:z.2f} to {pair.tau_high:z.2f}"


def found_by(pair: DependentPair) -> str:
    """Give the coefficient that found the pair, where tau does not show its strength."""
    if pair.telling_tau is not None or pair.share is not None:
        return ""
    return f"{pair.coefficient} {coefficient_text(pair.value)}"


def _shape(pair: DependentPair, sketch: Sketch | None) -> str:
    """Name the pair's shape, after its sketch. Only the first pairs of a long list have one."""
    if pair.pattern:
        return pattern_text(pair.pattern)
    if sketch is None:
        return pair.shape
    text = f"{bars(sketch.course.tolist())} {pair.shape}"
    if sketch.is_turned:
        text += _TURNED
    return text


def _explanations(marks: Mapping[str, str]) -> str:
    if not marks:
        return ""
    categories = listed([f"{mark} {quote(name)}" for name, mark in marks.items()], "or")
    return (
        f"A marked pair vanishes or turns round within {categories}. To test beyond that, add "
        f"{option('within', next(iter(marks)))}. "
    )


def _legend(pairs: Sequence[DependentPair], sketches: Sequence[Sketch]) -> str:
    legend = explain_coefficients(pairs)
    drawn = [sketch for pair, sketch in zip(pairs, sketches, strict=False) if not pair.pattern]
    if drawn:
        is_any_turned = any(sketch.is_turned for sketch in drawn)
        aside = f" ({_TURNED} the other way round)" if is_any_turned else ""
        legend += f" Shape: the second variable's level as the first rises{aside}."
    if _look_unsorted(pairs):
        legend += " The order is by evidence, which also rests on rows, ties and groups."
    return legend


def _look_unsorted(pairs: Sequence[DependentPair]) -> bool:
    """Tell whether some pair's tau is clearly larger than that of one listed before it."""
    sizes = np.abs([pair.telling_tau for pair in pairs if pair.telling_tau is not None])
    return bool((sizes > np.minimum.accumulate(sizes) + _OUT_OF_ORDER).any())
