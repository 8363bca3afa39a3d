"""What `corr` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False, repr=False)
class CorrResult:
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

    def __repr__(self) -> str:
        import numpy as np

        values = np.array2string(self.values, precision=3, threshold=100, suppress_small=True)
        return f"CorrResult(coefficient={self.coefficient!r}, n={self.n}, p={self.p})\n{values}"
