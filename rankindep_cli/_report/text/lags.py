"""The report of `rankindep test --lags`."""

from rankindep_cli._analysis.mutual.result import TestResult
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import counted, routine_notes
from ..numbers import percent_text
from ..rows import DependentPair, rows_of
from ..sentences import lags as sentences
from ..sentences.common import guarantee
from ..sentences.mutual import explain_coefficients
from .evidence import size_text
from .listing import Column, Need
from .mutual import found_by, range_text
from .page import Page
from .pairs import coefficient_column, evidence_columns, those_that_fit


def render(result: TestResult) -> str:
    """Return the report: the verdict, the findings, and what was tested."""
    page = Page()
    page.verdict(sentences.headline(result), is_found=result.reject)
    page.line(sentences.meaning(result))
    page.beside_verdict(result)
    if result.reject:
        _list_findings(page, result)
    page.facts(
        [
            ("Data", size_text(result)),
            ("Tested", _tested(result)),
            ("p-values", "by formula, allowing for every pair and lag"),
        ]
    )
    page.notes(routine_notes(result))
    return page.text()


def _list_findings(page: Page, result: TestResult) -> None:
    pairs = rows_of(result.pairs, DependentPair)
    unit = sentences.details_of(result).unit
    title = "Findings"
    legend = [explain_coefficients(pairs), guarantee(result, "pair")]
    if result.p > 1 or result.p_against:
        legend.insert(0, "Each pair is listed once, at its clearest lag.")
    if len(pairs) < result.n_rejected:
        title += f": the first {len(pairs):,} of {result.n_rejected:,}, leads first"
        legend.append(f"{option('out', 'FILE')} writes them all.")

    words = Column("Finding", [sentences.finding(pair, unit) for pair in pairs], has_words=True)
    ranges = [range_text(pair) for pair in pairs]
    measures = [
        coefficient_column("tau", [pair.tau for pair in pairs]),
        Column(f"{percent_text(1 - result.alpha)} range", ranges, need=Need.MEDIUM),
        Column("Found by", [found_by(pair) for pair in pairs], need=Need.HIGH),
        *evidence_columns(pairs, n=0),  # Every lag has fewer rows, which is no news.
        Column("Shape", [pair.shape for pair in pairs], has_words=True, need=Need.HIGH),
    ]
    page.heading(title)
    page.listing([words], those_that_fit(measures, page.width - words.width))
    page.legend(*legend)


def _tested(result: TestResult) -> str:
    [answer] = result.results
    parts = []
    if answer._details.pairs_tested:
        pairs = counted(answer._details.pairs_tested, "pair")
        parts.append(f"{pairs} of innovations by {answer.method}, in both directions")
    if not result.p_against:
        parts.append("each series against its own past, in level and in spread")
    return "; ".join(parts)
