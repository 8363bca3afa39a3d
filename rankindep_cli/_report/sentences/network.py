"""What `network` found, in words."""

from rankindep_cli._analysis.results import NetworkResult
from rankindep_cli._runtime.wording import counted
from .common import NO_PROOF, conditions

LEGEND = "Partial: the correlation left once both variables' neighbours are allowed for."


def headline(result: NetworkResult) -> str:
    """Count the direct links, and the related pairs among which they were found."""
    if not result.n_related:
        return f"No pair of the {result.p:,} variables is clearly related{conditions(result)}."
    links = counted(result.n_rejected, "direct link")
    related = counted(result.n_related, "related pair")
    return f"Found {links} among {related}{conditions(result)}."


def meaning(result: NetworkResult) -> str:
    """Say what the links show, and what they do not."""
    if not result.n_related:
        return NO_PROOF
    return (
        "A direct link is one that the other variables do not explain. That assumes that links "
        "rise or fall, and that whatever explains one is in the table and well measured. It shows "
        "no causes, and a related pair that is not listed may still have a weak direct link."
    )
