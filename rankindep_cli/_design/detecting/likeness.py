"""How alike some rows are in each variable, and whether that is clear and does harm.

One variable whose rows are alike misleads no test, since the ranks of the others are still uniform.
So the evidence is always about a pair: one variable that is plainly so, and a second that seems so.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, gammaincc, ndtr

from rankindep_cli._data.strata import less_group_means
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from ..evidence import some_of, unit_length

PLAIN = 0.001  # The chance that independent rows show what counts as plain,
SEEMING = 0.05  # and what counts as seeming so.
SLIGHT = 1.1  # No more `harm` than this is worth a doubt,
GRAVE = 2  # and no less than this is worth changing the coefficients for.

_LEVEL = 0.05  # The level at which harm is judged, whatever the analysis uses.
_FEWEST_TELLING = 2.5  # Where one or two rows stand out from equal ones, their places say nothing.
_RARE = 12  # Up to so many may share a few groups by chance, far more often than normal values do.
_TINY = 1e-12


class Likeness(NamedTuple):
    """The evidence in each variable.

    Attributes:
        effects: A correlation between rows, which has the mean 0 if they are independent.
        variances: Its variance then.
        p_values: Its one-sided p-value.
        scores: `[variable, row]`. The more these are correlated, the less the variables add up to.
        skewness: That of a normal variable's effect, if the rows are independent.
    """

    effects: Floats
    variances: Floats
    p_values: Floats
    scores: Floats
    skewness: float = 0.0

    def of_worst_pair(self, is_opposite: Mask, level: float = PLAIN) -> float:
        """Return the largest product of two effects that can be trusted, or 0.

        Args:
            is_opposite: The variables that the others are paired with. If none is, all are.
            level: The chance of a false alarm.
        """
        one = self.scores.any(axis=1) & ~is_opposite
        other = self.scores.any(axis=1) & is_opposite
        if not is_opposite.any():
            other = one.copy()
            other[np.lexsort([-self.effects, self.p_values])[:1]] = False
        plain_one, seeming_one = self._trusted(one, level)
        if not seeming_one:
            return 0.0
        plain_other, seeming_other = self._trusted(other, level)
        return max(plain_one * seeming_other, seeming_one * plain_other)

    def _trusted(self, which: Mask, level: float) -> tuple[float, float]:
        """Return the largest effect at this level and at `SEEMING`, of one variable or of all."""
        count = which.sum()
        if not count:
            return 0.0, 0.0
        typical = self.effects[which].mean()
        variance = self.variances[which].mean()
        pooled_p = 1.0
        if count > 1 and ndtr(-typical * sqrt(count / variance)) <= SEEMING:
            scores = unit_length(some_of(self.scores[which]))
            correlations = scores @ scores.T
            squares = np.square(correlations).sum()
            cubes = (correlations @ correlations * correlations).sum()
            z = typical * len(scores) / sqrt(variance * squares)
            pooled_p = float(_tail(z, self.skewness * cubes / squares**1.5))
        effects = np.append(self.effects[which], typical)
        p_values = np.append(self.p_values[which] * count, pooled_p)
        plain, seeming = (effects[p_values <= each].max(initial=0) for each in (level, SEEMING))
        return float(plain), float(seeming)


def of_neighbours(scores: Floats, is_present: Mask, blocks: Indices) -> Likeness:
    """Measure serial correlation by von Neumann's ratio, within runs of rows.

    Args:
        scores: `[variable, row]`, of length 1, with the mean 0 in each run and 0 at a gap.
        is_present: Where they have no gap.
        blocks: Each row's run.
    """
    is_step = is_present[:, 1:] & is_present[:, :-1] & (np.diff(blocks) == 0)
    steps = np.maximum(is_step.sum(axis=1), 1)
    free = np.maximum(is_present.sum(axis=1) - len(np.unique(blocks)), 1)
    squares = np.einsum("jr,jr->j", np.square(np.diff(scores)), is_step)
    is_telling = (squares > 0) & (_telling_rows(scores) > _FEWEST_TELLING)
    effects = np.where(is_telling, 1 - squares / steps * free / 2, 0)
    variances = 1 / (steps + 3)
    # Two rare values that are neighbours by chance are the tail of a very skewed law.
    skewness = np.square(np.einsum("jr,jr,jr->j", scores, scores, scores)) * free / np.sqrt(steps)
    p_values = _tail(effects / np.sqrt(variances), skewness)
    return Likeness(effects, variances, p_values, scores)


def of_groups(scores: Floats, groups: Indices, base: Indices) -> Likeness:
    """Measure the share of each variable's variance that lies between groups, beyond chance.

    Args:
        scores: `[variable, row]`, without gaps.
        groups: Each row's group.
        base: Each row's coarser group, whose differences do not count.
    """
    between = len(np.unique(groups)) - len(np.unique(base))
    within = len(groups) - len(np.unique(groups))
    scores = unit_length(less_group_means(scores, base).round(12))
    if not (between and within):
        nothing = np.zeros(len(scores))
        return Likeness(nothing, nothing + 1, nothing + 1, scores)
    left = np.square(less_group_means(scores, groups)).sum(axis=1).clip(_TINY, 1)
    left[~scores.any(axis=1)] = 1
    chance = between / (between + within)
    variance = 2 * chance / (1 - chance) / (between + within)
    return Likeness(
        effects=1 - left / (1 - chance),
        variances=np.full(len(scores), variance),
        p_values=np.where(_telling_rows(scores) > _RARE, betainc(within / 2, between / 2, left), 1),
        scores=scores,
        skewness=sqrt(8 / between),
    )


def _telling_rows(scores: Floats) -> Floats:
    """Count the rows that hold most of each variable's variance, such as those of a rare yes."""
    return np.asarray(1 / (np.square(np.square(scores)).sum(axis=1) + _TINY))


def _tail(z: Floats | float, skewness: Floats | float) -> Floats:
    """Return the chance of exceeding z, by the gamma law that has this skewness."""
    shape = 4 / np.maximum(skewness, 0.01) ** 2
    return np.asarray(gammaincc(shape, np.maximum(shape + z * np.sqrt(shape), 0)))


def design_effect(product: float, groups: Indices) -> float:
    """Return the variance of a pair's z, if its shares between these groups have this product."""
    sizes = np.bincount(groups)
    return float(1 + (sizes @ sizes / sizes.sum() - 1) * product)


def harm(inflation: float, tests: int) -> float:
    """Return by what factor z-scores with this variance raise the chance of a false finding.

    A tail of a, where the variance is 1, becomes about a^(1/v) where it is v. Here a is one
    test's share of the level.
    """
    return float((max(tests, 1) / _LEVEL) ** (1 - 1 / inflation))
