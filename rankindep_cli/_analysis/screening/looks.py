"""Several looks at each variable, such as omnibus takes, joined into one p-value.

The looks share the level by Bonferroni's rule with weights. Where many variables are found by one
look, as by a trend, it is likely to find the others too, and so gains weight (Roeder and Wasserman,
2009). A variable's own evidence never counts in its weights, so its p-value stays valid.
"""

from typing import NamedTuple

import numpy as np

from rankindep_cli._laws.distributions import normal_tail, scores_of
from rankindep_cli._pairs.coefficients import CATEGORY
from rankindep_cli._runtime.arrays import Floats, Indices


class Look(NamedTuple):
    """A coefficient. If it `is_turned`, it is that of x as a function of the variable."""

    name: str
    is_turned: bool = False


# The weights that omnibus starts from. Where some looks do not apply, the others gain their share.
OMNIBUS = {
    Look("rho"): 0.50,
    Look("bend"): 0.07,
    Look("xi"): 0.28,
    Look("spread"): 0.04,
    Look("bend", is_turned=True): 0.04,
    Look("xi", is_turned=True): 0.07,
    Look("kruskal"): 0.50,  # In place of xi, where x has replicates at a few values.
}
_KEPT = 0.1  # The share of its starting weight that no look can lose.


class Joined(NamedTuple):
    """For each variable: its normal score, the look that gave it, and the first look's weight."""

    scores: Floats
    best: Indices
    first_weights: Floats


def looks_of(name: str, *, has_categories: bool) -> list[Look]:
    """Return those of the method with this coefficient. A category has a look to itself."""
    looks = list(OMNIBUS) if name == "omnibus" else [Look(name)]
    return [*looks, Look(CATEGORY)] if has_categories else looks


def join(looks: list[Look], scores: Floats, alpha: float) -> Joined:
    """Take the normal scores `[look, variable]`, with NaN where a look does not apply."""
    p_values = 2 * normal_tail(np.nan_to_num(scores))
    applies = ~np.isnan(scores)
    at_start = _as_shares(np.array([[OMNIBUS.get(look, 1)] for look in looks]) * applies)

    is_found = _priced(p_values, at_start) <= alpha / scores.shape[1]
    by_the_others = (is_found.sum(axis=1, keepdims=True) - is_found) * applies
    learnt = _as_shares(at_start + by_the_others)  # The starting weights count as one finding.
    weights = _KEPT * at_start + (1 - _KEPT) * learnt

    priced = _priced(p_values, weights)
    return Joined(scores_of(priced.min(axis=0)), priced.argmin(axis=0), weights[0])


def _as_shares(weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum(axis=0))


def _priced(p_values: Floats, weights: Floats) -> Floats:
    return np.divide(p_values, weights, out=np.full(weights.shape, np.inf), where=weights > 0)
