"""Each observation's score for each group: the mean of its members' signed ranks, from 0 to 1."""

import numpy as np
import pyarrow as pa

from rankindep_cli._analysis.description.details import Structure
from rankindep_cli._data.ranking import mid_ranks_within
from rankindep_cli._data.sample import Sample
from rankindep_cli._runtime.arrow import as_table, from_texts


def score_table(structure: Structure, sample: Sample) -> pa.Table | None:
    """An observation that was not analysed, or has no member's value, has no score."""
    if sample.ids is None:
        return None
    if not structure.groups:
        sample.notes.append(
            "There are no groups, so --out-scores has only the observations' names."
        )
    columns = {}
    for number, members in enumerate(structure.groups, 1):
        ranks = mid_ranks_within(sample.values[members], sample.bounds) - 0.5
        totals, counts = (
            structure.signs[members] @ np.nan_to_num(ranks),
            (~np.isnan(ranks)).sum(axis=0),
        )
        scores = columns[f"group_{number}"] = np.full(len(sample.ids.levels), np.nan)
        scores[sample.ids.values.astype(int)] = 0.5 + totals / np.where(counts, counts, np.nan)
    return as_table({sample.ids.name: from_texts(sample.ids.levels), **columns})
