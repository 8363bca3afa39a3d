"""What `network` returns."""

from dataclasses import dataclass
from typing import Any

from ..mutual.result import Group
from ..results import PairsResult


@dataclass(frozen=True, eq=False, repr=False)
class NetworkResult(PairsResult):
    """The direct links.

    Attributes:
        n_related: The number of pairs that `hcl-tau` finds related.
        n_rejected: How many of them are direct links.
        pairs: An Arrow table of the `top` clearest links: `a`, `b`, `value` (the partial
            correlation), `tau` (plain), `n` (the rows used), and p-values as in `test`.
        groups: The groups that the related pairs form, as in `MethodResult`.
    """

    n_related: int
    groups: tuple[Group, ...]
    _scores: Any
