"""What `compare` returns."""

from dataclasses import dataclass

from ..results import PairsResult


@dataclass(frozen=True, eq=False, repr=False)
class CompareResult(PairsResult):
    """Whether any pair's tau differs between two groups.

    Attributes:
        by: The name of what makes the groups.
        levels, sizes: The two groups' names, and their numbers of observations.
        p_value: That of the hypothesis that every pair has the same tau in both.
        p_is_bound: Whether the true p-value may be smaller.
        reject: Whether it is at most alpha.
        n_rejected: The number of pairs found to differ.
        pairs: An Arrow table of the `top` clearest: `a`, `b`, `tau_1` and `tau_2` in the order of
            `levels`, their `difference` (the first less the second), and p-values as in `test`.
    """

    by: str
    levels: tuple[str, ...]
    sizes: tuple[int, ...]
    p_against: int | None
    p_value: float
    p_is_bound: bool
    reject: bool
    _pairs_tested: int
