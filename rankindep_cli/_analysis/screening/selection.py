"""What either kind of method decides, and the table that lists it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.arrow import as_table, from_numpy, from_texts


class Observed(NamedTuple):
    """The ys' places from the strongest down, their measures, and the most a strength can be."""

    order: Indices
    values: Floats
    strengths: Floats
    largest: float


@dataclass(frozen=True, eq=False)
class Selection:
    """A method's verdict on every variable.

    The arrays run from the strongest variable to the weakest, and `order` gives each one's place
    in the data. The rejected variables are the first sum(steps). `can_reject` says whether a
    perfect dependence would have been among them on its own strength. The cutoffs are the strengths
    to pass in the first step and the last, or None. The other fields are `ScreenResult`'s.
    """

    order: Indices
    values: Floats
    strengths: Floats
    method: str
    coefficient: str
    p_adjusted: Floats
    p_unadjusted: Floats | None
    p_is_bound: Mask
    steps: tuple[int, ...]
    statistic: float
    critical_value: float | None
    first_cutoff: float | None
    last_cutoff: float | None
    can_reject: bool
    p_source: str
    notes: tuple[str, ...]
    block_size: int | None = None
    draws: int | None = None
    by_own_laws: bool = False  # Whether a strength is a normal score, on the coefficient's scale.
    found_by: Indices | None = None  # With omnibus, the part that has each one's value.

    def table(self, names: tuple[str, ...]) -> pa.Table:
        """Return one row for each variable, strongest first."""
        p = len(self.order)
        rejected = np.arange(p) < sum(self.steps)
        step = np.zeros(p, np.int64)
        step[rejected] = np.repeat(np.arange(1, len(self.steps) + 1), self.steps)
        columns = {
            "name": from_texts([names[j] for j in self.order.tolist()]),
            "value": from_numpy(self.values),
            "p_adjusted": self.p_adjusted,
            "step": from_numpy(step, valid=rejected),
            "p_unadjusted": np.full(p, np.nan) if self.p_unadjusted is None else self.p_unadjusted,
            "p_is_bound": self.p_is_bound,
            "rejected": rejected,
        }
        return as_table(columns)
