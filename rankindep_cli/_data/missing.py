"""Which rows and variables an analysis can use, under each `--missing` mode."""

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Mask
from rankindep_cli._runtime.wording import counted, share_text
from .sample import Sample
from .sparse import Sparse

_MANY_GAPS = 0.1


def gap_notes(sample: Sample, missing: str, at_random: str = "") -> list[str]:
    """Say what becomes of the gaps that stayed. `at_random` names coefficients that fill them."""
    gaps = sample.gap_counts()
    if not (cells := int(gaps.sum())):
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
    if _looks_censored(sample.values, cells):
        note += " If a gap means a value too low to detect, --missing lowest finds more."
    return [note]


def is_constant(values: Floats) -> Mask:
    if isinstance(values, Sparse):
        is_flat, full = values.non_zeros == 0, np.flatnonzero(values.non_zeros == values.shape[1])
        is_flat[full] = is_constant(values[full])
        return is_flat
    return ~(np.fmin.reduce(values, axis=1) < np.fmax.reduce(values, axis=1))


def _looks_censored(values: Floats, gaps: int) -> bool:
    """Many cells of positive data are missing, and not in long runs, as before a series starts."""
    if gaps < _MANY_GAPS * values.size or not np.fmin.reduce(values, axis=None) > 0:
        return False
    return 20 * int(np.count_nonzero(np.diff(np.isnan(values), axis=1))) > gaps
