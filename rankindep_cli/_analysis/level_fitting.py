"""The fit of each level of a sample's categories, by which their pairs are adjusted.

A category's codes are no amounts, so they cannot be fitted. Whether a row has a level can.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rankindep_cli._data.sample import Sample
from rankindep_cli._design.innovations import pasts_of_labels
from rankindep_cli._measures.bends import Contrast
from rankindep_cli._measures.categories import Levels
from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.resources import Resources
from .fitting import Fitting, fit
from .planning.facts import Needs

# A category's levels get about so many cells in the fit. Rarer ones are joined, which a tall table
# has the power to spare.
_CELLS_A_CATEGORY = 250_000
_FEWEST_LEVELS = 4


class LevelFitting(NamedTuple):
    """A fit, and the `levels` in it of each variable that has no place of its own there."""

    fitting: Fitting
    levels: dict[int, Levels]

    def scores_of(self, variable: int) -> Floats:
        """Return the residual scores `[level, row]` of a category."""
        return _scores(self.fitting, self.levels[variable].variables)


def fit_levels(sample: Sample, needs: Needs, seed: int, resources: Resources) -> LevelFitting:
    """Fit the sample's variables, then each level of its categories, and then any x."""
    p = len(sample.names)
    categories = np.flatnonzero(sample.is_unordered).tolist()
    indicators = [_indicators(sample.values[category]) for category in categories]
    owners = np.repeat(categories, [len(each) for each in indicators])
    needs = replace(needs, has_replicates=False)  # Against a category, such an x is a number.
    fitting = fit(_with_indicators(sample, owners, np.vstack(indicators)), needs, seed, resources)
    places = {category: p + np.flatnonzero(owners == category) for category in categories}
    levels = {category: _levels(fitting, each) for category, each in places.items()}
    if sample.x is not None:
        levels[p] = levels_of_x(fitting, needs)
    return LevelFitting(fitting, levels)


def levels_of_x(fitting: Fitting, needs: Needs) -> Levels:
    """Return a screen's x. It follows the variables, and any of its groups follow it."""
    x = len(fitting.sample.names)
    if needs.compares_groups or needs.has_replicates:
        return _levels(fitting, np.arange(x + 1, len(fitting.model.fit.levels)))
    return Levels(np.array([x]), np.ones((1, 1)))


def _levels(fitting: Fitting, places: Indices) -> Levels:
    return Levels.of(places, _scores(fitting, places))


def _scores(fitting: Fitting, places: Indices) -> Floats:
    model = fitting.model
    return model.by_row(model.fit.scores[Contrast.TREND], len(model.fit.levels))[places].astype(
        float
    )


def fitted_levels(codes: Floats) -> list[Floats]:
    """Return the codes in each of a category's fitted levels. The last may join many rare ones."""
    levels, counts = np.unique(codes[~np.isnan(codes)], return_counts=True)
    most = max(_CELLS_A_CATEGORY // len(codes), _FEWEST_LEVELS)
    return np.split(levels[np.argsort(-counts, kind="stable")], range(1, min(most, len(levels))))


def _indicators(codes: Floats) -> Floats:
    """Return `[level, row]`, with 1 where the row has that level, and NaN at a gap."""
    has_level = [np.isin(codes, level) for level in fitted_levels(codes)]
    return np.where(np.isnan(codes), np.nan, has_level)


def _with_indicators(sample: Sample, owners: Indices, indicators: Floats) -> Sample:
    """Append them as variables. In a series each is fitted to its own past."""
    p = len(sample.names)
    wider = sample.take_variables(np.append(np.arange(p), owners))
    wider = replace(wider, values=np.vstack([sample.values, indicators]), levels={})
    if sample.times is None:
        return wider
    of_indicators = pasts_of_labels(indicators, sample.times)
    pasts = np.zeros((len(wider.names), *of_indicators.shape[1:]), np.float32)
    pasts[:p] = 0 if sample.pasts is None else sample.pasts
    pasts[p:] = of_indicators
    return replace(wider, pasts=pasts)
