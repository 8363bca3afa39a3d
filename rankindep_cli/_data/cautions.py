"""The cautions on rows that are not alike, taken together."""

import shlex

from rankindep_cli._data.autocorrelation import (
    drift_note,
    is_explained_by,
    serial_dependence_note,
    some_ranks,
)
from rankindep_cli._data.confounding import label_note, size_note
from rankindep_cli._data.matrix import Sample
from rankindep_cli._data.relative import FEWEST
from rankindep_cli._runtime.arrays import Ranks
from rankindep_cli._runtime.wording import Caution


def row_cautions(sample: Sample, ranks: Ranks | None, *, serial: bool) -> dict[Caution, str]:
    """Warn of rows that follow one another, or that a label or their totals set apart.

    Each caution comes with the flag that a `test` would take for it, or with ''.
    """
    found, by_label = {}, label_note(sample)
    if sample.x:
        drift = drift_note(sample, serial=serial)
    else:
        drift = serial_dependence_note(
            sample, some_ranks(sample) if ranks is None else ranks, serial=serial
        )
    if drift and not (by_label and is_explained_by(by_label.label, sample)):
        found[drift] = "--serial"
    if by_label and not serial:
        found[by_label.caution] = f"--within {shlex.quote(by_label.label.name)}"
    is_adjusted = serial or "relative" in sample.adjustment or "given" in sample.adjustment
    if not is_adjusted and (by_size := size_note(sample)):
        found[by_size] = "--relative" if sample.first >= FEWEST else ""
    return found
