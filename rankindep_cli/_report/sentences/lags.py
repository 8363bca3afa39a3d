"""What `test --lags` found, in words."""

from dataclasses import replace

from rankindep_cli._analysis.description.details import Lagged
from rankindep_cli._analysis.mutual.result import TestResult
from rankindep_cli._runtime.wording import counted, listed
from ..numbers import p_claim
from ..rows import DependentPair
from .common import NO_PROOF, conditions


def details_of(result: TestResult) -> Lagged:
    assert result._lagged is not None
    return result._lagged


def headline(result: TestResult) -> str:
    """Count the findings of each sort."""
    [answer] = result.results
    reach = f"at lags of up to {counted(result.lags or 0, details_of(result).unit)}"
    if result.stronger_than is not None:
        reach = f"with a tau beyond ±{result.stronger_than:g}, {reach}"
    if _is_one_series(result):
        claim = "The series follows" if answer.reject else "No evidence that the series follows"
        claim += " its own past"
    elif answer.reject:
        claim = f"Found {_count_findings(details_of(result))}"
    elif result.p_against:
        claim = "No evidence of a link between the two tables"
    else:
        claim = f"No evidence that the {result.p:,} series follow each other or their own past"
    p_value = p_claim(answer.p_value, answer.p_is_bound)
    return f"{claim}{conditions(replace(result, serial=False))}, {reach} ({p_value})."


def meaning(result: TestResult) -> str:
    """Say what a lead is, or that none was found."""
    if not result.reject:
        return NO_PROOF
    if _is_one_series(result):
        return "So it is not just noise."
    if not details_of(result).leads:
        return "There is no evidence that any series leads another."
    return (
        "A lead means that what is new in one series foretells what is new in another. It need not "
        "be the cause."
    )


def finding(pair: DependentPair, unit: str) -> str:
    """Return such words as "permits leads starts by 1 month"."""
    a, b = pair.a, pair.b
    if a == b and pair.a_table:
        a, b = f"{a} (table {pair.a_table})", f"{b} (table {3 - pair.a_table})"
    if not pair.lag:
        return f"{a} goes with {b} at the same time"
    if a != b:
        return f"{a} leads {b} by {counted(pair.lag, unit)}"
    what = "spread" if pair.coefficient == "spread" else "level"
    return f"{a} follows its own {what} of {counted(pair.lag, unit)} before"


def on_lags(result: TestResult) -> str:
    """Explain the column `lag` of a page."""
    unit = details_of(result).unit
    return (
        f"The variable leads its partner by the lag, in {unit}s. Each pair comes once, at its "
        "clearest lag. A series that is its own partner follows its own past."
    )


def _is_one_series(result: TestResult) -> bool:
    return result.p == 1 and not result.p_against


def _count_findings(details: Lagged) -> str:
    follow = "follows its" if details.own_pasts == 1 else "follow their"
    counts = {
        counted(details.leads, "lead"): details.leads,
        f"{counted(details.same_time, 'link')} at the same time": details.same_time,
        f"{details.own_pasts:,} series that {follow} own past": details.own_pasts,
    }
    return listed([text for text, count in counts.items() if count])
