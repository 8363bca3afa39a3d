"""The evidence behind a test's verdict: its statistics and p-values, and where they come from."""

from typing import NamedTuple

from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._analysis.mutual.result import MethodResult, TestResult
from rankindep_cli._runtime.wording import counted, p_text
from ..numbers import coefficient_text, statistic_text
from ..sentences.statistics import is_maximum, looks_at, observed_text, value_text
from .page import FOUND, Cell, Page, styled

_ON_SCORES = "With ties kept, a pair's z is the normal score of its own p-value."
_BY_FORMULA = "by formula, from one pair's law at this n"
_SOURCES_IN_A_WORD = {
    "simulated": "simulated",
    "permutation": "shuffles",
    "pair-tail": "formula",
    "asymptotic": "limit",
}


class _PValue(NamedTuple):
    text: str
    source: str


def show_evidence(page: Page, result: TestResult, answer: MethodResult) -> None:
    """Add one method's statistic and p-values, and those of its parts if it has several."""
    page.facts(
        [
            ("Data", size_text(result)),
            *_mean_tau(result, answer),
            ("Method", f"{answer.method} ({_purpose(result, answer)})"),
            *_under_one_label("Statistic", _statistic_lines(answer, result.alpha)),
            *_under_one_label("p-value", _p_value_lines(answer)),
        ]
    )
    if answer.components:
        _list_parts(page, answer)


def compare_methods(page: Page, result: TestResult) -> None:
    """Add a table with a row for each method."""
    rows = []
    for answer in result.results:
        # The statistic of a method with parts is a p-value.
        write_statistic = p_text if answer.components else statistic_text
        by_limit = "" if answer.p_asymptotic is None else p_text(answer.p_asymptotic)
        rows.append(
            [
                answer.method,
                write_statistic(answer.statistic),
                statistic_text(answer.critical_value),
                p_text(answer.p_value, answer.p_is_bound),
                _SOURCES_IN_A_WORD[answer.p_source],
                by_limit,
                _yes_or_no(answer.reject),
                f"{answer.n_rejected:,}",
            ]
        )
    page.facts([("Data", size_text(result))])
    page.line()
    headers = ["Method", "Statistic", "Critical", "p-value", "From", "By limit", "Found", "Pairs"]
    page.table(headers, rows, words=[], gap=1)


def size_text(result: TestResult) -> str:
    text = f"n = {result.n:,} observations of p = {counted(result.p, 'variable')}"
    if result.p_against:
        text += f", against {result.p_against:,} more"
    return text


def _mean_tau(result: TestResult, answer: MethodResult) -> list[tuple[str, str]]:
    """Give it for rows in time, as a panel's are, and wherever the pairs tend to rise together."""
    is_shared = any(part.reject and part.name == "ld-z-tau" for part in answer.components)
    is_asked = answer._details.is_in_time or answer.method == "ld-z-tau"
    if answer.mean_tau is None or result.p < 3 or not (is_shared or is_asked):
        return []
    pairs = answer._details.pairs_tested
    return [("Mean tau", f"{coefficient_text(answer.mean_tau)}, over all {pairs:,} pairs")]


def _purpose(result: TestResult, answer: MethodResult) -> str:
    if result.stronger_than is not None:
        return "each tau with its own variance"
    if answer.components:
        return "the parts below, combined"
    return f"best at {METHODS[answer.method].good_at}"


def _under_one_label(label: str, lines: list[Cell]) -> list[tuple[str, Cell]]:
    first, *others = lines
    return [(label, first), *(("", line) for line in others)]


def _statistic_lines(answer: MethodResult, alpha: float) -> list[Cell]:
    """Give the method's statistic, and for a maximum the strongest pair that it stands for."""
    if answer.components:
        least = min(answer.components, key=lambda part: part.p_adjusted)
        value = p_text(answer.statistic, least.p_is_bound)
        statistic = f"{value}, the least of the parts' weighted p-values"
    else:
        statistic = statistic_text(answer.statistic)

    if answer.critical_value is None:
        return [f"{statistic}; no value could reject at level {alpha:g}"]
    if answer.components:
        return [f"{statistic}; {answer.critical_value:.2g} or less rejects at level {alpha:g}"]

    critical = statistic_text(answer.critical_value)
    lines: list[Cell] = [f"{statistic}; {critical} or more rejects at level {alpha:g}"]
    [picture] = answer._details.pictures
    if is_maximum(picture) and picture.cutoff is not None:
        cutoff = value_text(picture, picture.cutoff)
        lines.append(f"the best pair has {observed_text(picture)}, and needs {cutoff}")
        if picture.is_score:
            lines.append(styled(_ON_SCORES, "dim"))
    return lines


def _p_value_lines(answer: MethodResult) -> list[Cell]:
    """Give the p-value that decides, and under it each other one."""
    deciding = _PValue(p_text(answer.p_value, answer.p_is_bound), _deciding_source(answer))
    others = _other_p_values(answer)
    width = max(len(p_value.text) for p_value in (deciding, *others))

    def aligned(p_value: _PValue) -> str:
        return f"{p_value.text:<{width}}  {p_value.source}"

    first = styled(aligned(deciding))
    if others:
        first.append(styled("  ← decides", "bold"))
    return [first, *(styled(aligned(p_value), "dim") for p_value in others)]


def _deciding_source(answer: MethodResult) -> str:
    if answer._is_raised:
        return "with the adjustment that is in doubt"
    if answer.p_source == "simulated":
        return f"simulated, {answer.draws:,} draws"
    if answer.p_source == "permutation":
        return f"from {answer.draws:,} shuffles of the data"
    if answer.p_source == "asymptotic":
        return _by_limit(answer)
    return _BY_FORMULA


def _other_p_values(answer: MethodResult) -> list[_PValue]:
    """Return the p-values that do not decide.

    Where the data lie beyond every draw, the formula says how far. Then either may decide, and the
    other stands beside it.
    """
    others = []
    if answer._by_formula is not None:
        others.append(_PValue(p_text(*answer._by_formula), _BY_FORMULA))
    is_beside = answer.p_source == "pair-tail" and not answer._is_raised
    if is_beside and answer.p_simulated is not None and answer.draws:
        is_bound = answer.p_is_bound or answer.p_value < 1 / (answer.draws + 1)
        others.append(_PValue(p_text(answer.p_simulated, is_bound), f"from {answer.draws:,} draws"))
    if answer.p_source != "asymptotic" and answer.p_asymptotic is not None:
        others.append(_PValue(p_text(answer.p_asymptotic), _by_limit(answer)))
    return others


def _by_limit(answer: MethodResult) -> str:
    """Name the limit laws: Gumbel's for a maximum, and the normal for a sum."""
    laws = {"Gumbel" if is_maximum(picture) else "normal" for picture in answer._details.pictures}
    return f"{' and '.join(sorted(laws))} limit, for large n and p"


def _list_parts(page: Page, answer: MethodResult) -> None:
    pictures = answer._details.pictures
    rows = []
    for part, picture in zip(answer.components, pictures, strict=True):
        needs = "none" if picture.cutoff is None else value_text(picture, picture.cutoff)
        rows.append(
            [
                part.name,
                looks_at(picture),
                observed_text(picture),
                needs,
                p_text(part.p_adjusted, part.p_is_bound),
                _yes_or_no(part.reject),
            ]
        )
    page.line()
    page.table(["Part", "Looks at", "Observed", "Needs", "p adjusted", "Found"], rows, words=[1])
    if answer._is_raised:
        page.legend("The statistics are the plain data's. Each p adjusted allows for the doubt.")
    if any(is_maximum(picture) and picture.is_score for picture in pictures):
        page.legend(_ON_SCORES)


def _yes_or_no(is_found: bool) -> Cell:
    return styled("yes", FOUND) if is_found else "no"
