"""What is kept of one analysis."""

from collections.abc import Callable
from typing import Any, NamedTuple

import rankindep_cli as ri
from benchmarks.untidy.models import Rng


class Outcome(NamedTuple):
    """Whether anything false is listed, and the share of the true findings that are."""

    any_false: bool
    found: float


Model = Callable[[Rng], Outcome]


def of_pairs(result: Any, true: tuple[tuple[int, int], ...] = ((1, 2),)) -> Outcome:
    """The true pairs are given by their numbers in v1, v2, ..."""
    listed = {frozenset((pair["a"], pair["b"])) for pair in result.pairs.to_pylist()}
    wanted = {frozenset(f"v{j}" for j in pair) for pair in true}
    return Outcome(bool(listed - wanted), len(listed & wanted) / len(wanted))


def of_screen(result: ri.ScreenResult, planted: int = 2) -> Outcome:
    """So many of the first variables depend on x."""
    listed = set(result.variables["name"].to_pylist())
    wanted = {f"v{j + 1}" for j in range(planted)}
    return Outcome(bool(listed - wanted), len(listed & wanted) / planted)
