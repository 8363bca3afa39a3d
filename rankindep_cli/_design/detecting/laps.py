"""The evidence that a screen for a cycle has several series, one after another in the file.

Its times then start again: each day at midnight, or with each animal. Taken as one series, those
rows would pass for replicates, and the noise that lingers within each would go unseen.
"""

from dataclasses import replace

import numpy as np

from rankindep_cli._data.matrix import Predictor, Study
from rankindep_cli._data.strata import crossed
from rankindep_cli._runtime.option_names import option
from ..design import Design, Sign

_STEPS_A_LAP = 3  # On average. Rows in no order have one.


def within_laps(study: Study, design: Design) -> Design | None:
    """Return the design in which each run of the times is a group, if it has no such groups yet."""
    if study.x is None or not study.x.period or design.subjects:
        return None
    with np.errstate(invalid="ignore"):
        steps = np.diff(study.x.values, prepend=np.nan)
    restarts, onward = sorted([steps < 0, steps > 0], key=np.count_nonzero)
    if onward.sum() < _STEPS_A_LAP * (restarts.sum() + 1):
        return None
    laps = restarts.cumsum().astype(float)
    groups = crossed(np.zeros(len(laps)), *(each.values for each in design.strata))
    if crossed(groups, laps).max() == groups.max():
        return None
    return replace(design, strata=(*design.strata, Predictor(laps, "each run of the times")))


def doubt() -> Sign:
    evidence = "The times start again, as if the file held several series"
    return Sign("serial", evidence, f"{option('within')} for those")
