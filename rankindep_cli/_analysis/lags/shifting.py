"""One lag as a test between two tables: some series' earlier values, and some series' later ones.

Only one lag's tables exist at a time.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import crossed, varies_within
from rankindep_cli._runtime.arrays import Indices


class Shift(NamedTuple):
    """The pairs in which one of the variables `leaders` is so many rows before a `follower`."""

    lag: int
    leaders: range
    followers: range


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
    """Return the two tables of a lag above 0, without any variable that is constant in them.

    Of p variables, the j-th has the place j among the leaders, and p + j among the followers.
    """
    earlier, later = rows_apart(sample, shift.lag)
    groups = crossed(sample.group_of_rows[later], sample.group_of_rows[earlier])
    order = np.argsort(groups, kind="stable")
    order = order[np.bincount(groups)[groups[order]] > 1]
    before = sample.take_variables(np.array(shift.leaders)).take_rows(earlier[order])
    after = sample.take_variables(np.array(shift.followers)).take_rows(later[order])

    p = len(sample.names)
    places = np.append(shift.leaders, np.add(shift.followers, p))
    pasts = None
    if before.pasts is not None and after.pasts is not None:
        pasts = np.vstack([before.pasts, after.pasts])
    both = replace(
        after,
        values=np.vstack([before.values, after.values]),
        names=before.names + after.names,
        places=places,
        split=p,
        levels={place: levels for place in places if (levels := sample.levels_of(place % p))},
        groups=None if sample.groups is None else groups[order],
        pasts=pasts,
    )
    if not both.n:
        return both
    return both.take_variables(np.flatnonzero(varies_within(both.values, both.bounds)))
