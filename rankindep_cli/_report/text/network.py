"""The report of `rankindep network`."""

from rankindep_cli._analysis.results import NetworkResult
from rankindep_cli._runtime.wording import routine_notes
from ..rows import DirectLink, rows_of
from ..sentences.network import LEGEND, headline, meaning
from .groups import list_groups, list_hubs
from .page import Page
from .pairs import PairList, coefficient_column, evidence_columns, list_pairs


def render(result: NetworkResult) -> str:
    """Return the report: the verdict, how the variables hang together, and the links."""
    structure = result._structures["network"]
    page = Page()
    page.verdict(headline(result), is_found=result.n_rejected > 0)
    page.line(meaning(result))
    page.beside_verdict(result)
    list_hubs(page, "Best-connected variables, and their direct links", structure)
    list_groups(page, structure)
    list_pairs(page, result, _direct_links(result))
    page.facts([("Data", f"n = {result.n:,} observations of p = {result.p:,} variables")])
    page.notes(routine_notes(result))
    return page.text()


def _direct_links(result: NetworkResult) -> PairList:
    links = rows_of(result.pairs, DirectLink)
    return PairList(
        title="Direct links",
        pairs=links,
        total=result.n_rejected,
        has_two_tables=False,
        measures=[
            coefficient_column("Partial", [link.value for link in links]),
            coefficient_column("tau", [link.tau for link in links]),
            *evidence_columns(links, result.n),
        ],
        legend=LEGEND,
    )
