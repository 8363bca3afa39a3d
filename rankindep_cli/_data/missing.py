"""What variables lack: any variation, or some of their cells."""

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import counted, share_text
from .sample import Sample
from .sparse import Sparse

# Gaps may mean "too low to detect" if they are this share of the cells, and are scattered. Those
# before a series starts come in runs, with many gaps to each change between gap and value.
_MANY_GAPS = 0.1
_GAPS_A_CHANGE = 20


def is_constant(values: Floats) -> Mask:
    """Tell which variables have fewer than two different values. A gap is no value."""
    if isinstance(values, Sparse):
        is_flat = values.non_zeros == 0
        without_zeros = np.flatnonzero(values.non_zeros == values.shape[1])
        is_flat[without_zeros] = is_constant(values[without_zeros])
        return is_flat
    return ~(np.fmin.reduce(values, axis=1) < np.fmax.reduce(values, axis=1))


def gap_notes(sample: Sample, missing: str, at_random: str = "") -> list[str]:
    """Say what becomes of the gaps that stayed in a sample.

    Args:
        sample: The sample that is analysed.
        missing: "random" if all gaps get random ranks, and otherwise "pairwise".
        at_random: The coefficients that give gaps random ranks even under "pairwise", in words.
    """
    gaps = sample.gap_counts()
    cells = int(gaps.sum())
    if not cells:
        return []
    extent = (
        f"{counted(cells, 'missing cell')} ({share_text(cells, sample.values.size)} of the data) "
        f"in {counted(int((gaps > 0).sum()), 'variable')}"
    )
    if missing == "random":
        note = (
            f"Gave a random rank to {extent}. That weakens the coefficients, and the p-values "
            "hold if cells are missing at random."
        )
    else:
        note = f"With {extent}, each pair uses the rows that both have"
        note += f"; {at_random} gave the gaps random ranks." if at_random else "."
    if _looks_censored(sample, cells):
        note += (
            f" If a gap means a value too low to detect, {option('missing', 'lowest')} finds more."
        )
    return [note]


def _looks_censored(sample: Sample, gaps: int) -> bool:
    """Tell whether positive data have many scattered gaps, as below a limit of detection."""
    values = sample.values
    if gaps < _MANY_GAPS * values.size:
        return False
    if not np.fmin.reduce(values, axis=None) > 0:
        return False
    changes = int(np.count_nonzero(np.diff(np.isnan(values)[:, sample.rows_as_read], axis=1)))
    return gaps < _GAPS_A_CHANGE * changes
