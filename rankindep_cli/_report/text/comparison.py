"""The report of `rankindep compare`."""

from rankindep_cli._analysis.results import CompareResult
from rankindep_cli._runtime.wording import listed, quote, routine_notes
from ..rows import ChangedLink, rows_of
from ..sentences.comparison import BIAS, headline, meaning
from .groups import list_hubs
from .page import Page
from .pairs import PairList, coefficient_column, evidence_columns, list_pairs


def render(result: CompareResult) -> str:
    """Return the report: the verdict, and the variables and links that changed."""
    page = Page()
    page.verdict(headline(result), is_found=result.reject)
    page.line(meaning(result))
    page.beside_verdict(result)
    list_hubs(page, "Variables with the most changed links", result._structures["compare"])
    list_pairs(page, result, _changed_links(result))
    page.facts(_facts(result))
    page.notes(routine_notes(result))
    return page.text()


def _changed_links(result: CompareResult) -> PairList:
    links = rows_of(result.pairs, ChangedLink)
    first, second = result.levels
    return PairList(
        title="Changed links",
        pairs=links,
        total=result.n_rejected,
        has_two_tables=bool(result.p_against),
        measures=[
            coefficient_column("tau 1", [link.tau_1 for link in links]),
            coefficient_column("tau 2", [link.tau_2 for link in links]),
            coefficient_column("Difference", [link.difference for link in links]),
            *evidence_columns(links, result.n),
        ],
        legend=f"Tau 1 is in {quote(first)}, and tau 2 in {quote(second)}. {BIAS}",
    )


def _facts(result: CompareResult) -> list[tuple[str, str]]:
    groups = zip(result.sizes, result.levels, strict=True)
    sizes = listed([f"{size:,} {quote(level)}" for size, level in groups])
    variables = f"{result.p:,}"
    if result.p_against:
        variables += f", against {result.p_against:,} more"
    return [("Groups", f"{sizes}, by {quote(result.by)}"), ("Variables", variables)]
