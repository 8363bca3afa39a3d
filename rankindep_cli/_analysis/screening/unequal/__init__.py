"""Screens whose rows are unequally precise: counts of unequal depth, or means of unequal numbers.

If the precision follows x, the ranks of such rows do too. So the variables are judged by scores
whose mean is the same in every row, and whose variance is known for each.
"""

from rankindep_cli._data.sample import Sample
from rankindep_cli._runtime.resources import Resources
from .depths import thinned_evidence
from .evidence import Evidence
from .visits import weighted_evidence

__all__ = ["Evidence", "evidence_of"]


def evidence_of(sample: Sample, name: str, resources: Resources) -> Evidence | None:
    """Test for what the coefficient of this name finds. Return None if the rows are alike."""
    if sample.visits:
        return weighted_evidence(sample, name)
    if sample.depths:
        return thinned_evidence(sample, name, resources)
    return None
