"""The report of `rankindep network`."""

from rankindep_cli._analysis.results import NetworkResult
from rankindep_cli._runtime.wording import counted
from .findings import conditions
from .page import NO_PROOF, Page, verdict_style
from .pairs import list_groups, list_hubs, list_pairs, number

MEANING = (
    "A direct link is one that the other variables do not explain. That assumes that links rise or "
    "fall, and that whatever explains one is in the table and well measured. It shows no causes, "
    "and a related pair that is not listed may still have a weak direct link."
)
LEGEND = "Partial: the correlation left once both variables' neighbours are allowed for."


def headline(result: NetworkResult) -> str:
    if not result.n_related:
        return f"No pair of the {result.p:,} variables is clearly related{conditions(result)}."
    related = counted(result.n_related, "related pair")
    return f"Found {counted(result.n_rejected, 'direct link')} among {related}{conditions(result)}."


def render(result: NetworkResult) -> str:
    page, structure = Page(), result._structures["network"]
    page.line(headline(result), verdict_style(result.n_rejected > 0))
    page.line(MEANING if result.n_related else NO_PROOF)
    page.cautions(result.cautions)
    list_hubs(page, "Best-connected variables, and their direct links", structure)
    list_groups(page, structure)
    measures = {"Partial": number("value"), "tau": number("tau")}
    list_pairs(page, result, result, "Direct links", measures, LEGEND)
    page.facts([("Data", f"n = {result.n:,} observations of p = {result.p:,} variables")])
    page.notes(result.notes, result.cautions)
    return page.text()
