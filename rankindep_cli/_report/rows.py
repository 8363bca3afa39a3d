"""The rows of the results' Arrow tables, as typed values. The results describe each column."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True, kw_only=True)
class Pair:
    """What every list of pairs has. `compare` gives no `n`."""

    a: str
    b: str
    p_adjusted: float
    p_is_bound: bool
    p_unadjusted: float
    p_unadjusted_is_bound: bool
    n: int | None = None


@dataclass(frozen=True, kw_only=True)
class DependentPair(Pair):
    """A pair that `test` found."""

    coefficient: str
    value: float | None
    shape: str
    tau: float | None
    tau_low: float | None
    tau_high: float | None
    pattern: str | None
    explained_by: str | None
    lag: int = 0
    a_table: int | None = None

    @property
    def share(self) -> float | None:
        """The strength of a pair with a category that has no order, and so no tau."""
        return self.value if self.shape == "groups" else None

    @property
    def telling_tau(self) -> float | None:
        """Its tau, if that says how strong the pair is. Of a curve it does not."""
        if self.coefficient == "tau" or self.shape in ("rising", "falling"):
            return self.tau
        return None


@dataclass(frozen=True, kw_only=True)
class DirectLink(Pair):
    """A pair that `network` found. Its `value` is the partial correlation."""

    value: float
    tau: float | None


@dataclass(frozen=True, kw_only=True)
class ChangedLink(Pair):
    """A pair that `compare` found."""

    tau_1: float
    tau_2: float
    difference: float


@dataclass(frozen=True, kw_only=True)
class ScreenedVariable:
    """A variable of `screen`. Only some screens have the fields that have a default."""

    name: str
    value: float | None
    p_adjusted: float
    p_is_bound: bool
    p_unadjusted: float | None
    step: int | None
    n: int | None = None
    highest_in: str | None = None
    coefficient: str | None = None
    shape: str | None = None
    is_turned: bool = False
    pattern: str | None = None
    peak: float | None = None
    amplitude: float | None = None


_Row = TypeVar("_Row", bound=Pair | ScreenedVariable)


def rows_of(table: pa.Table, kind: type[_Row]) -> list[_Row]:
    """Return each of the table's rows as a value of this kind."""
    columns = [field.name for field in fields(kind) if field.name in table.column_names]
    return [kind(**row) for row in table.select(columns).to_pylist()]
