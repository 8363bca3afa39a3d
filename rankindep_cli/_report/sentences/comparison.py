"""What `compare` found, in words."""

from rankindep_cli._analysis.results import CompareResult
from rankindep_cli._runtime.wording import counted, listed, quote
from ..numbers import p_claim
from .common import conditions

BIAS = "The largest differences tend to look larger than they are."
NOT_ALIKE = "That does not prove them alike: a difference takes more rows to show than a link."


def headline(result: CompareResult) -> str:
    """Say whether any link differs between the two groups."""
    claim = "Some links differ" if result.reject else "No evidence that any link differs"
    groups = listed([quote(level) for level in result.levels])
    p_value = p_claim(result.p_value, result.p_is_bound)
    return f"{claim} between {groups}{conditions(result)} ({p_value})."


def meaning(result: CompareResult) -> str:
    """Count the pairs that differ, or say what finding none does not show."""
    if not result.n_rejected:
        return NOT_ALIKE
    found = f"{result.n_rejected:,} of the {counted(result._pairs_tested, 'pair')}"
    if not result.reject:
        found += " by the false discovery rate, which asks another question"
    return f"Kendall's tau clearly differs in {found}."


def groups_with_sizes(result: CompareResult) -> str:
    """Name the two groups, each with its number of observations."""
    groups = zip(result.levels, result.sizes, strict=True)
    return listed([f"{level!r} (n = {size:,})" for level, size in groups])
