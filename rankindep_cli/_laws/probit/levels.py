"""The levels that variables are cut into, and the stretch of the normal variable at each value."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from rankindep_cli._data.ranking import looked_up
from rankindep_cli._pairs.kernels.probit.fitting import FAR
from rankindep_cli._runtime.arrays import Floats, Ints

_END_SHARE = 0.3  # Each of the two outer levels holds this part of an even share of the rows.
_FARTHEST = 8  # The normal score that stands for either end of a variable's range.


class Levels(NamedTuple):
    """Some variables' levels, before anything is fitted.

    Attributes:
        of_codes: `[variable, code]`, the level that each code belongs to.
        cuts: `[variable, k]`, the normal score at which level k starts. The first is `-FAR`, and
            those beyond the last level are `FAR`.
    """

    of_codes: Ints
    cuts: Floats


class Stretches(NamedTuple):
    """`[variable, code]`: the ends between which the normal variable lies, given its code."""

    lower: Floats
    upper: Floats


def cut_into_levels(counts: Ints, resolutions: Ints, most: int) -> Levels:
    """Return levels that are evenly spaced in normal scores, or one for each of a few values.

    Args:
        counts: `[variable, code]`, how many rows have each code.
        resolutions: The number of levels that each variable is allowed.
        most: The largest number that any could be, which sets the width of the cuts.
    """
    shares = _shares_below(counts)
    allowed = resolutions[:, None]
    middles = ndtri((shares[:, 1:] + shares[:, :-1]) / 2)
    reach = -ndtri(_END_SHARE / allowed)
    along = (middles / reach + 1) / 2  # From 0 to 1, between the two outer levels.
    spaced = np.clip(along * (allowed - 2) + 1, 0, allowed - 1).astype(int)

    has_few_values = np.count_nonzero(counts, axis=1, keepdims=True) <= allowed
    starts_level = (has_few_values | (np.diff(spaced, prepend=-1) > 0)) & (counts > 0)
    of_codes = starts_level.cumsum(axis=1) - 1
    variables, codes = np.nonzero(starts_level)
    cuts = np.full((len(counts), most + 1), FAR)
    cuts[variables, of_codes[variables, codes]] = ndtri(shares[variables, codes])
    cuts[:, 0] = -FAR
    return Levels(np.maximum(of_codes, 0), cuts)


def latent_stretches(counts: Ints, levels: Levels, cuts: Floats, spreads: Floats) -> Stretches:
    """Return each code's stretch of the normal variable, by interpolating between fitted cuts.

    Args:
        counts: `[variable, code]`, how many rows have each code.
        levels: What `cut_into_levels` made of those.
        cuts: The same cuts after the fit.
        spreads: Each normal variable's standard deviation, in units of its error.
    """
    unfitted = levels.cuts.clip(-_FARTHEST, _FARTHEST)
    unfitted_start = looked_up(unfitted, levels.of_codes)
    unfitted_width = looked_up(unfitted, levels.of_codes + 1) - unfitted_start

    # An outer level has only one fitted end. It takes its width from before the fit.
    outer_width = unfitted_width * spreads[:, None]
    start = looked_up(cuts, levels.of_codes)
    stop = looked_up(cuts, levels.of_codes + 1)
    start = np.where(start > -FAR, start, stop - outer_width)
    stop = np.where(stop < FAR, stop, start + outer_width)

    def fitted(scores: Floats) -> Floats:
        along = (scores - unfitted_start) / np.maximum(unfitted_width, 1e-9)
        return start + along * (stop - start)

    borders = ndtri(_shares_below(counts)).clip(-_FARTHEST, _FARTHEST)
    return Stretches(fitted(borders[:, :-1]), fitted(borders[:, 1:]))


def _shares_below(counts: Ints) -> Floats:
    """Return `[variable, k]`, the share of a variable's values whose codes are below k."""
    below = np.pad(counts.cumsum(axis=1), ((0, 0), (1, 0)))
    totals = below[:, -1:]
    return np.where(totals > 0, below / np.maximum(totals, 1), 1)
