"""One lag as a test between two tables: some series' earlier values, and some series' later ones.

Only one lag's tables exist at a time.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import crossed
from rankindep_cli._runtime.arrays import Indices


class Shift(NamedTuple):
    """The pairs in which one of the variables `leaders` is so many rows before a `follower`."""

    lag: int
    leaders: range
    followers: range

    @property
    def variables(self) -> Indices:
        """The series in each column of the lag's sample."""
        return np.append(self.leaders, self.followers) if self.lag else np.array(self.leaders)

    def columns(self, a: Indices, b: Indices) -> tuple[Indices, Indices]:
        """Return the columns of some leaders and of their followers in the lag's sample."""
        start_of_followers = len(self.leaders) if self.lag else 0
        return a - self.leaders.start, b - self.followers.start + start_of_followers


def shifts_of(sample: Sample, longest: int) -> list[Shift]:
    """Return every lag from 0 on. Between two tables, either may lead."""
    everyone = range(len(sample.names))
    sides = [(everyone, everyone)]
    if sample.split is not None:
        first, second = everyone[: sample.first], everyone[sample.first :]
        sides = [(first, second), (second, first)]
    later = [Shift(lag, *side) for lag in range(1, longest + 1) for side in sides]
    return [Shift(0, everyone, everyone), *later]


def rows_apart(sample: Sample, lag: int) -> tuple[Indices, Indices]:
    """Return the earlier and the later row of every two in a series that are so far apart."""
    assert sample.times is not None
    wanted = sample.times - lag
    _, earlier, later = np.intersect1d(sample.times, wanted, True, return_indices=True)
    return earlier, later


def shifted(sample: Sample, shift: Shift) -> Sample:
    """Return the two tables of a lag above 0. A group is of rows whose both ends are alike."""
    earlier, later = rows_apart(sample, shift.lag)
    groups = crossed(sample.group_of_rows[later], sample.group_of_rows[earlier])
    order = np.argsort(groups, kind="stable")
    order = order[np.bincount(groups)[groups[order]] > 1]
    before = sample.take_variables(np.array(shift.leaders)).take_rows(earlier[order])
    after = sample.take_variables(np.array(shift.followers)).take_rows(later[order])

    levels = {place: sample.levels_of(j) for place, j in enumerate(shift.variables.tolist())}
    pasts = None
    if before.pasts is not None and after.pasts is not None:
        pasts = np.vstack([before.pasts, after.pasts])
    return replace(
        after,
        values=np.vstack([before.values, after.values]),
        names=before.names + after.names,
        places=np.arange(len(levels)),
        split=len(shift.leaders),
        levels={place: names for place, names in levels.items() if names},
        groups=None if sample.groups is None else groups[order],
        pasts=pasts,
    )
