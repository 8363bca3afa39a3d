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
        "A direct link is a relation that is not explained by the measured variables. Something "
        "unmeasured, or measured with error, may still lie behind it. It shows no causes, and a "
        "related pair that is not listed may still have a weak direct link."
    )
