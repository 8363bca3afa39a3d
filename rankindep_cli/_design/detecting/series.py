"""The evidence that rows follow one another in time, as prices and trends do.

Two unrelated series that each drift look dependent to every test here.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import isqrt

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import crossed, less_group_means, varies_within
from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Assumption, listed
from ..dated import MANY_SHARE_DATES, clock_of
from ..design import Sign
from ..evidence import unit_length
from ..serial import has_enough_rows, is_time
from . import likeness, sorting
from .cycles import find_season
from .glimpse import Glimpse

_FEW_SHARE_DATES = 0.05  # Rows that repeat a date are dropped from a series.
_LIKELY_IF_DATED = 0.005  # Dated rows need less evidence than others to be in doubt.
_FULL_PANEL = 0.5  # The share of its series' dates that a panel has rows for.
_ROWS_FOR_STRETCHES = 200  # With fewer, a slight likeness cannot last long enough to do harm.
_ROWS_OF_A_COUNTER = 10
_SEASONAL_X = 0.9  # An x that the season explains so much of is the season.


def certainly_serial(glimpse: Glimpse) -> Glimpse | None:
    """Find dated rows that follow one another, or a season in any series."""
    if glimpse.design.serial:
        seasonal = _with_season(glimpse)
        if seasonal is glimpse:
            return None
        flag = option("season", seasonal.design.season)
        return seasonal.certain_by(Sign("serial", "The series share a season", flag))
    panel = _as_panel(glimpse)
    if panel is None or _share_repeating_dates(panel.sample) > _FEW_SHARE_DATES:
        return None
    if panel is not glimpse and _describes_its_series(panel):
        return None
    series = _by_dates(panel, likeness.PLAIN, likeness.GRAVE)
    if series is None:
        return None
    flags = [option("serial", True)]
    if series.design.season:
        flags.append(option("season", series.design.season))
    if panel is not glimpse:
        flags.append(option("within", panel.study.within[-1].name))
    sign = Sign("serial", "The rows are dated and follow one another", listed(flags))
    return series.certain_by(sign)


def perhaps_serial(glimpse: Glimpse) -> Glimpse | None:
    """Find rows that seem to follow one another, by their dates or else in the file."""
    if glimpse.design.serial:
        return None
    panel = _as_panel(glimpse)
    by_dates = panel and _by_dates(panel, _LIKELY_IF_DATED, likeness.SLIGHT)
    if by_dates:
        return by_dates
    if not _can_be_series(glimpse.sample) or not _wanders(glimpse):
        return None
    return _with_season(glimpse.under(replace(glimpse.design, serial=True, ignores_dates=True)))


def doubt() -> Sign:
    return Sign("serial", "Rows resemble their neighbours", option("serial", True))


def remarks(glimpse: Glimpse) -> Iterator[Assumption]:
    """Say what a screen shows if its x is the time or the order, which nothing can take out."""
    sample = glimpse.sample
    if sample.x is None or sample.x.period or not has_enough_rows(sample):
        return
    if sample.x.is_time or (_x_is_the_order(sample) and _wanders(glimpse)):
        yield Assumption(
            "x is the time or the rows' order, so a variable that is found changes along it: "
            f"by a trend, a wave or a drift. To test for a cycle, add {option('period')}."
        )


def _by_dates(glimpse: Glimpse, level: float, harmless: float) -> Glimpse | None:
    """Return the rows as series if, in the order of their dates, they drift or have a season."""
    series = glimpse.under(replace(glimpse.design, serial=True))
    if not _can_be_series(series.sample):
        return None
    seasonal = _with_season(series)
    if seasonal is not series:
        return seasonal
    return series if _harm(series, series.sample.group_of_rows, level) > harmless else None


def _share_repeating_dates(sample: Sample, *labels: Predictor) -> float:
    """Count the rows that have another's group, labels and date. Without dates, all do."""
    clock = clock_of(sample)
    if clock is None or not sample.n:
        return 1.0
    moments = crossed(sample.group_of_rows, clock.values, *(each.values for each in labels))
    return float(1 - (moments.max() + 1) / sample.n)


def _as_panel(glimpse: Glimpse) -> Glimpse | None:
    """Return the rows in groups that each have a date about once, if any label makes such."""
    sample = glimpse.sample
    clock = clock_of(sample)
    if clock is None:
        return None
    if _share_repeating_dates(sample) < MANY_SHARE_DATES:
        return glimpse
    dates = len(np.unique(clock.values))
    for label in sample.labels:
        series = crossed(sample.group_of_rows, label.values).max() + 1
        is_full = sample.n >= _FULL_PANEL * series * dates
        has_room = series * dates >= (1 - _FEW_SHARE_DATES) * sample.n  # Or many must repeat.
        if not (label.name and is_full and has_room):
            continue
        if _share_repeating_dates(sample, label) <= _FEW_SHARE_DATES:
            return glimpse.within(label)
    return None


def _describes_its_series(panel: Glimpse) -> bool:
    """Tell whether a variable differs only between the series, as a patient's treatment does.

    Comparing rows within each would lose it, so such a panel is no more than a doubt.
    """
    is_steady = ~varies_within(panel.values, panel.sample.bounds) & ~is_constant(panel.values)
    steady = {name for name, flag in zip(panel.sample.names, is_steady, strict=False) if flag}
    return bool(steady - {each.name for each in panel.sample.strata})


def _can_be_series(sample: Sample) -> bool:
    return has_enough_rows(sample) and not _x_is_the_order(sample)


def _x_is_the_order(sample: Sample) -> bool:
    """Tell whether x is the time, or has each value in one run. Innovations would remove it."""
    x = sample.x
    if x is None:
        return False
    if x.is_date or x.period or (not x.levels and is_time(x, sample)):
        return True
    if sorting.sorted_steps(x.values[None], sample.group_of_rows).any():
        return True
    cells = crossed(sample.group_of_rows, x.values)
    return bool(x.is_grouping and np.count_nonzero(np.diff(cells)) == cells.max())


def _with_season(series: Glimpse) -> Glimpse:
    sample = series.sample
    season = None if series.design.season else find_season(sample)
    if season is None:
        return series
    if sample.x is not None:
        phases = np.arange(sample.n) % season
        if likeness.of_groups(series.levels[-1:], phases, 0 * phases).effects[0] > _SEASONAL_X:
            return series
    return series.under(replace(series.design, season=season))


def _wanders(glimpse: Glimpse) -> bool:
    """Tell whether rows resemble their neighbours in the file, beyond what its sorting explains."""
    glimpse = glimpse.in_stretches()
    if _harm(glimpse, glimpse.sample.group_of_rows) <= likeness.SLIGHT:
        return False
    blocks = sorting.blocks_of(glimpse)
    if glimpse.sample.x is None and _harm(glimpse, blocks) <= likeness.SLIGHT:
        return False
    key = sorting.sorted_column(glimpse, blocks)
    in_blocks = _of_neighbours(glimpse.levels, glimpse, blocks)
    left = in_blocks if key is None else sorting.around_curves(glimpse, key, blocks, in_blocks)
    is_opposite = glimpse.is_opposite & (glimpse.sample.x is None)  # x may be what is sorted.
    return left.of_worst_pair(is_opposite) > 0


def _harm(glimpse: Glimpse, blocks: Indices, level: float = likeness.PLAIN) -> float:
    """Return the harm of neighbours that are alike, or of the rows of long stretches.

    Series with the serial correlations r and s have a z with the variance (1 + rs) / (1 - rs).
    """
    scores = _without_counters(glimpse)
    product = _of_neighbours(scores, glimpse, blocks).of_worst_pair(glimpse.is_opposite, level)
    inflation = (1 + product) / max(1 - product, 1e-9)
    n = len(blocks)
    if n >= _ROWS_FOR_STRETCHES:
        stretches = crossed(blocks, np.arange(n) // isqrt(n))
        alike = likeness.of_groups(scores, stretches, blocks)
        product = alike.of_worst_pair(glimpse.is_opposite, level)
        inflation = max(inflation, likeness.design_effect(product, stretches))
    return likeness.harm(inflation, glimpse.tests)


def _without_counters(glimpse: Glimpse) -> Floats:
    """Return the levels, with zeros for a variable that only counts the rows, and is the time."""
    first_rows = glimpse.sample.values[:, :_ROWS_OF_A_COUNTER]
    with np.errstate(invalid="ignore", over="ignore"):
        counters = np.flatnonzero((np.diff(first_rows) == 1).all(axis=1))
    scores = glimpse.levels.copy()
    scores[counters] = 0
    return scores


def _of_neighbours(scores: Floats, glimpse: Glimpse, blocks: Indices) -> likeness.Likeness:
    is_present = ~np.isnan(glimpse.values)
    if blocks[-1]:
        centred = less_group_means(np.where(is_present, scores, np.nan), blocks)
        scores = unit_length(np.nan_to_num(centred).round(12))
    return likeness.of_neighbours(scores, is_present, blocks)
