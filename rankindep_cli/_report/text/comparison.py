"""The report of `rankindep compare`."""

from rankindep_cli._analysis.results import CompareResult
from rankindep_cli._runtime.wording import counted, quote
from ..numbers import p_claim
from .findings import conditions
from .page import Page, verdict_style
from .pairs import list_hubs, list_pairs, number

NOT_ALIKE = "That does not prove them alike: a difference takes more rows to show than a link."
BIAS = "The largest differences tend to look larger than they are."


def headline(result: CompareResult) -> str:
    between = f"between {' and '.join(map(quote, result.levels))}{conditions(result)}"
    claim = "Some links differ" if result.reject else "No evidence that any link differs"
    return f"{claim} {between} ({p_claim(result.p_value, result.p_is_bound)})."


def render(result: CompareResult) -> str:
    page, (first, second) = Page(), map(quote, result.levels)
    page.line(headline(result), verdict_style(result.reject))
    rule = "" if result.reject else " by the false discovery rate, which asks another question"
    found = f"{result.n_rejected:,} of the {counted(result._pairs_tested, 'pair')}{rule}"
    page.line(f"Kendall's tau clearly differs in {found}." if result.n_rejected else NOT_ALIKE)
    page.cautions(result.cautions)
    list_hubs(page, "Variables with the most changed links", result._structures["compare"])
    taus = {"tau 1": number("tau_1"), "tau 2": number("tau_2"), "Difference": number("difference")}
    legend = f"Tau 1 is in {first}, and tau 2 in {second}. {BIAS}"
    list_pairs(page, result, result, "Changed links", taus, legend)
    sizes = f"{result.sizes[0]:,} {first} and {result.sizes[1]:,} {second}, by {quote(result.by)}"
    against = f", against {result.p_against:,} more" if result.p_against else ""
    page.facts([("Groups", sizes), ("Variables", f"{result.p:,}{against}")])
    page.notes(result.notes, result.cautions)
    return page.text()
