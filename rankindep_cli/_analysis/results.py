"""What the results of the analyses have in common."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from .notebook import Shown

if TYPE_CHECKING:
    import pyarrow as pa

    from .description.details import Findings, Structure
    from .plan import Plan


@dataclass(frozen=True, eq=False, repr=False)
class Result(Shown):
    """The fields that `test`, `screen`, `network` and `compare` all return.

    Attributes:
        schema: The version of the set of fields.
        n: The number of observations analysed.
        p: The number of variables analysed, without any x or second table.
        alpha: The level of the error rate that `control` names.
        seed: The seed of the tie-breaking and of any draws.
        control: "fwer", the chance of any false finding, or "fdr", their expected share.
        within: The names of the groups within which rows were compared.
        given: The names of the covariates that were allowed for.
        serial: Whether the rows were taken as time series.
        relative: Whether the variables were taken as counts or shares of a total.
        average: The names by which rows were averaged.
        season: The number of rows after which the series repeat, or None.
        notes: What was assumed, left out or drawn at random, and any warning.
        cautions: Those of the notes that change what the verdict means.
        plan: How ties and gaps were treated, where the p-values come from, and why.
    """

    schema: int = field(default=1, init=False)
    n: int
    p: int
    alpha: float
    seed: int
    control: str
    within: tuple[str, ...]
    given: tuple[str, ...]
    serial: bool
    relative: bool
    average: tuple[str, ...]
    season: int | None
    notes: tuple[str, ...]
    cautions: tuple[str, ...]
    plan: Plan
    _is_in_doubt: bool
    _findings: tuple[Findings, ...] = field(default=(), kw_only=True)  # Until all is drawn.

    def __init_subclass__(cls) -> None:
        """A public docstring ends with its own attributes, and gains these."""
        cls.__doc__ = str(cls.__doc__).rstrip() + str(Result.__doc__).partition("Attributes:")[2]


@dataclass(frozen=True, eq=False, repr=False)
class PairsResult(Result):
    """`pairs` has the `top` strongest of the `n_rejected`."""

    n_rejected: int
    pairs: pa.Table
    _structures: dict[str, Structure]

    def __repr__(self) -> str:
        return f"{type(self).__name__}(n={self.n}, p={self.p}, n_rejected={self.n_rejected})"
