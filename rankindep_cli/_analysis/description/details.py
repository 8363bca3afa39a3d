"""What reports and plots need of a test beyond its public fields."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:  # `import rankindep_cli` reaches this file, and loads no numerical library.
    import numpy as np
    import pyarrow as pa
    from numpy.typing import NDArray

    from rankindep_cli._runtime.arrays import Floats, Indices, Ints

PAIRS_TO_SKETCH = 500  # In a text report. No one reads further.
PAIRS_TO_PLOT = 6  # In a figure.
PAIRS_ON_PAGE = 10_000  # More would make the HTML page slow.


class Findings(NamedTuple):
    """What a page can show of one method, however few pairs the result holds.

    Attributes:
        table: One row for each finding.
        ends: `[row, 2]`, each row's variables, to draw across and up. A screen's x is -1.
        samples: The values as analysed, `[variable, row]`, for each group that is compared.
        are_scores: Whether they are what a fit leaves, and so must not be ranked.
        levels: For each category, the names of its values 0, 1, ...
        names: Those of the `ends`, where they are no variables of the result but earlier values.
    """

    table: pa.Table
    ends: NDArray[np.integer]
    samples: list[Floats]
    are_scores: bool = False
    levels: Mapping[int, tuple[str, ...]] = {}
    names: Mapping[int, str] = {}


@dataclass(frozen=True, eq=False)
class NullPicture:
    """One statistic against its null law.

    Attributes:
        coefficient: The one that the statistic is made of.
        kind: How the pairs are put together, such as "max" or "sum".
        is_score: Whether the values are z-scores, not the coefficient. They are for a sum, and for
            a maximum with ties kept, where a pair counts by the normal score of its own p-value.
        observed: The data's value.
        cutoff: The least value that rejects, or None if none does.
        edges: Those of the null law's bars. There are none unless a plot was asked for.
        shares: The chance of a value between each edge and the next.
    """

    coefficient: str
    kind: str
    is_score: bool
    observed: float
    cutoff: float | None
    edges: Floats
    shares: Floats


class Sketch(NamedTuple):
    """The mean rank of a listed pair's b along its a, or if it `is_turned`, of a along b."""

    is_turned: bool
    course: Floats


@dataclass(frozen=True, eq=False)
class Structure:
    """How the variables hang together. They go by number: two tables may share a name.

    Attributes:
        names: The variables' names.
        places: Their positions in the file.
        first: How many of the variables are the first table's.
        partners: Each variable's number of rejected pairs.
        strongest: Each variable's few strongest partners, and then -1.
        groups: The members of each, most central first. The largest group comes first.
        signs: Each variable's direction in its group, 1 or -1.
    """

    names: tuple[str, ...]
    places: Indices
    first: int
    partners: Ints
    strongest: Ints
    groups: tuple[Indices, ...]
    signs: Ints


@dataclass(frozen=True, eq=False)
class Details:
    """All that describes one method's answer.

    Attributes:
        pairs_tested: The number of pairs.
        sketches: One for each of the first listed pairs.
        structure: The variables' partners and groups.
        proposed: If too many pairs were found, a tau beyond which few enough would be.
        pictures: One for each of the method's parts.
        findable: If no pair was found, the tau that would be four times in five, if any would.
        is_in_time: Whether the rows are dated, or were taken for series.
    """

    pairs_tested: int
    sketches: tuple[Sketch, ...]
    structure: Structure
    proposed: float | None
    pictures: tuple[NullPicture, ...] = ()
    findable: float | None = None
    is_in_time: bool = False


class Course(NamedTuple):
    """A pair's `values` of one coefficient, at each of the `lags` by which its first name leads."""

    names: tuple[str, str]
    is_own_past: bool
    coefficient: str
    clearest: int
    lags: Ints
    values: Floats


@dataclass(frozen=True, eq=False)
class Lagged:
    """What describes a test with lags.

    Attributes:
        unit: What a lag of 1 is called, such as "month" or "row".
        leads, same_time, own_pasts: How many findings there are of each kind.
        courses: One for each of the first findings.
    """

    unit: str
    leads: int
    same_time: int
    own_pasts: int
    courses: tuple[Course, ...]
