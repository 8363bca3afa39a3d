"""What `corr` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..notebook import ROWS, Shown, as_text

if TYPE_CHECKING:
    import numpy as np
    import pyarrow as pa
    from numpy.typing import NDArray

    from ..plan import Plan


@dataclass(frozen=True, eq=False, repr=False)
class CorrResult(Shown):
    """One coefficient for every two variables.

    Attributes:
        coefficient: The coefficient's name.
        n: The number of observations. A pair with missing cells used fewer.
        p: The number of variables.
        seed: The seed of any tie-breaking.
        notes: What was assumed, left out or drawn at random.
        names: The variables, in the order of the rows and columns of `values`.
        values: A read-only p x p array, NaN where the coefficient is undefined. For xi,
            `values[i, j]` is that of variable j as a function of variable i.
        p_against: The number of a second table's variables, or None.
        names_against: Those variables, which are then the columns of `values`; or None.
        pairs: If it was asked for, an Arrow table with a row for each pair, in the variables'
            order: `a`, `b`, `n`, `value`, `p_unadjusted`, and `p_adjusted` by Benjamini and
            Hochberg. Xi is that of `b` as a function of `a`, so one table has each pair twice.
            Tau and rho also have their 95% intervals, from `low` to `high`.
        cautions, plan: As in `TestResult`.
    """

    coefficient: str
    n: int
    p: int
    seed: int
    notes: tuple[str, ...]
    names: tuple[str, ...]
    values: NDArray[np.float64]
    p_against: int | None
    names_against: tuple[str, ...] | None
    pairs: pa.Table | None
    cautions: tuple[str, ...]
    plan: Plan
    _is_in_doubt: bool

    def __repr__(self) -> str:
        import numpy as np

        values = np.array2string(self.values, precision=3, threshold=100, suppress_small=True)
        return f"CorrResult(coefficient={self.coefficient!r}, n={self.n}, p={self.p})\n{values}"

    def _rows(self) -> list[list[str]]:
        if self.pairs is not None:
            return super()._rows()
        rows = zip(self.names, self.values[:ROWS, :ROWS].tolist(), strict=False)
        headers = ["", *(self.names_against or self.names)[:ROWS]]
        return [headers, *([name, *map(as_text, row)] for name, row in rows)]
