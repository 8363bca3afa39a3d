"""The measure of each coefficient, given the plan's treatment and the kinds of the variables.

| Coefficient    | Both variables fine         | Either is coarse         | With a fit           |
|----------------|-----------------------------|--------------------------|----------------------|
| tau, rho       | Their own law               | The same                 | Residual trends      |
| d, r, tau*, xi | The untied law, or its own  | Their own law            | Ranks, leading terms |
| bend           | Xi                          | A trend with a bend      | The same, residual   |
| spread         | D                           | Two bends                | The same, residual   |
| omnibus        | Rho, bends, spread and xi   | The same, with a tied xi | The same, residual   |
| kruskal        | Rank sums by group          | The same                 | Each group's trend   |

A pair with a category goes by H or G, or with any adjustment by a fit of each level. Every other
coefficient, and these too unless the plan has own laws, is measured on plain ranks.
"""

from .choosing import lacks_xi, measures_for
from .columns import columns_for

__all__ = ["columns_for", "lacks_xi", "measures_for"]
