"""The page's own sentences: the verdict at its top, and the legend under its table."""

from dataclasses import dataclass

from rankindep_cli._analysis.mutual.result import TestResult
from rankindep_cli._analysis.results import CompareResult, NetworkResult
from rankindep_cli._analysis.screening.result import ScreenResult
from ..numbers import percent_text
from ..rows import DependentPair, rows_of
from ..sentences import comparison, lags, mutual, network, screening
from ..sentences.common import guarantee
from .material import PageResult
from .methods import screening_question


@dataclass(frozen=True)
class Summary:
    """A result in words.

    Attributes:
        headline: The verdict.
        meanings: The paragraphs under it.
        title: The table's heading.
        legend: What the table's columns mean, and how rare false findings are.
    """

    headline: str
    meanings: list[str]
    title: str
    legend: str


_PAIRS_TITLE = "The pairs, clearest first"


def summary_of(result: PageResult) -> Summary:
    """Return the sentences of any result."""
    match result:
        case TestResult(lags=None):
            return _of_test(result)
        case TestResult():
            return _of_lags(result)
        case ScreenResult():
            return _of_screen(result)
        case NetworkResult():
            return _of_network(result)
        case CompareResult():
            return _of_comparison(result)


def _of_test(result: TestResult) -> Summary:
    meanings = []
    for answer in result.results:
        meaning = mutual.meaning(result, answer)
        if len(result.results) > 1:
            meaning = f"{answer.method}: {mutual.verdict(result, answer)} {meaning}"
        meanings.append(meaning)
    pairs = [pair for found in result._findings for pair in rows_of(found.table, DependentPair)]
    legend = (
        f"{mutual.explain_coefficients(pairs)} Low and high are the ends of tau's "
        f"{percent_text(1 - result.alpha)} interval. {guarantee(result, 'pair')}"
    )
    return Summary(mutual.headline(result), meanings, _PAIRS_TITLE, legend)


def _of_lags(result: TestResult) -> Summary:
    legend = f"{lags.on_lags(result)} {guarantee(result, 'pair')}"
    return Summary(
        lags.headline(result), [lags.meaning(result)], "The findings, leads first", legend
    )


def _of_screen(result: ScreenResult) -> Summary:
    return Summary(
        headline=screening.headline(result),
        meanings=[screening.meaning(result)],
        title="The variables, clearest first",
        legend=f"{screening_question(result)} {guarantee(result, 'variable')}",
    )


def _of_network(result: NetworkResult) -> Summary:
    return Summary(
        headline=network.headline(result),
        meanings=[network.meaning(result)],
        title=_PAIRS_TITLE,
        legend=f"{network.LEGEND} {guarantee(result, 'pair')}",
    )


def _of_comparison(result: CompareResult) -> Summary:
    found = f"Pairs found: {result.n_rejected:,} of {result._pairs_tested:,}."
    warning = comparison.BIAS if result.n_rejected else comparison.NOT_ALIKE
    groups = comparison.groups_with_sizes(result)
    return Summary(
        headline=comparison.headline(result),
        meanings=[f"{found} {warning}"],
        title=_PAIRS_TITLE,
        legend=f"Tau 1 and 2 are in {groups}. {guarantee(result, 'pair')}",
    )
