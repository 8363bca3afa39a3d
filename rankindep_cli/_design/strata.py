"""The steps that put the rows in groups, such as batches, within which alone they are compared."""

from dataclasses import replace

import numpy as np

from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import crossed, varies_within
from rankindep_cli._runtime.arrays import Ints
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, counted, listed


def number_groups(sample: Sample) -> Sample:
    """Give each combination of the strata a number. That of a row with a gap means nothing."""
    if not sample.strata:
        return sample
    by_name = sorted(sample.strata, key=lambda each: each.name)  # Not by the file's order.
    groups = crossed(*(np.nan_to_num(each.values) for each in by_name))
    return replace(sample, groups=groups)


def sort_by_group(sample: Sample) -> Sample:
    """Bring each group's rows together, in the order that they had."""
    if sample.groups is None:
        return sample
    return sample.take_rows(np.argsort(sample.groups, kind="stable"))


def keep_comparable(sample: Sample) -> Sample:
    """Drop the groups of one row, and the variables that vary in no group."""
    title = _title(sample)
    groups = sample.group_of_rows
    is_alone = np.bincount(groups)[groups] == 1
    if is_alone.all():
        raise RankindepError(
            f"Every row is alone in its group by {title}, so no two can be compared. Use fewer or "
            f"coarser groups, or {option('given')} for a number such as age."
        )
    sample = sample.take_rows(~is_alone)

    is_flat = ~varies_within(sample.values, sample.bounds)
    if len(is_flat) and is_flat.all():
        raise RankindepError(
            f"No variable varies within a group by {title}, so there is nothing to compare. "
            f"Use coarser groups, or leave out {option('within')}."
        )
    sizes = np.diff(sample.bounds)
    note = (
        f"Compared rows only within {counted(len(sizes), 'group')} by {title} "
        f"({size_range(sizes)} rows)."
    )
    if is_alone.any():
        note += f" Left out {counted(int(is_alone.sum()), 'group')} of one row."
    return sample.with_notes(note).leave_out(is_flat, "with one value in each group")


def size_range(sizes: Ints) -> str:
    """Write the sizes of groups as "4" or as "2 to 9"."""
    if sizes.min() == sizes.max():
        return f"{sizes.min():,}"
    return f"{sizes.min():,} to {sizes.max():,}"


def _title(sample: Sample) -> str:
    """Name all that makes the groups."""
    names = [repr(each.name) for each in sample.strata]
    if sample.phases is not None:
        names.append("their place in the season")
    return listed(names)
