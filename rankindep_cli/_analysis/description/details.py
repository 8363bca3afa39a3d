"""What reports and plots need of a test beyond its public fields."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

PAIRS_TO_SKETCH = 500
PAIRS_TO_PLOT = 6
PAIRS_ON_PAGE = 10_000


class Findings(NamedTuple):
    """What a page can show of one method, however few pairs the result holds."""

    table: Any
    ends: NDArray[np.integer]  # Each row's variables, to draw across and up. A screen's x is -1.
    samples: list[Any]  # The values as analysed, for each group that is compared.


@dataclass(frozen=True, eq=False)
class NullPicture:
    """One statistic against its null law.

    Attributes:
        is_score: Whether the values are z-scores, not the coefficient. They are for a sum, and for
            a maximum with ties kept, where a pair counts by the normal score of its own p-value.
        cutoff: The least value that rejects, or None if none does.
        edges, shares: `shares[k]` is the chance of a value between `edges[k]` and `edges[k + 1]`.
            Both are empty unless a plot was asked for.
    """

    coefficient: str
    kind: str
    is_score: bool
    observed: float
    cutoff: float | None
    edges: NDArray[np.float64]
    shares: NDArray[np.float64]


class Sketch(NamedTuple):
    """The mean rank of a listed pair's b along its a, or if it `is_turned`, of a along b."""

    is_turned: bool
    course: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Structure:
    """How the variables hang together. They go by number: two tables may share a name.

    Attributes:
        first: How many of the variables are the first table's.
        partners: Each variable's number of rejected pairs.
        strongest: Each variable's few strongest partners, and then -1.
        groups: The members of each, most central first. The largest group comes first.
        signs: Each variable's direction in its group, 1 or -1.
    """

    names: tuple[str, ...]
    first: int
    partners: NDArray[np.int64]
    strongest: NDArray[np.int64]
    groups: tuple[NDArray[np.intp], ...]
    signs: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Details:
    """One method's.

    Attributes:
        pairs_tested: The number of pairs.
        pictures: One for each of the method's parts.
        sketches: One for each of the first listed pairs.
        findable: If no pair was found, the tau that would be four times in five, if any would.
        proposed: If too many were, a value for --stronger-than.
    """

    pairs_tested: int
    sketches: tuple[Sketch, ...]
    structure: Structure
    proposed: float | None
    pictures: tuple[NullPicture, ...] = ()
    findable: float | None = None
