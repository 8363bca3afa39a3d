"""Signs that the rows are not what the design says."""

from rankindep_cli._data.sample import Sample
from rankindep_cli._runtime.arrays import Ranks
from ..design import Design, DesignOption
from ..relative import FEWEST
from . import drift as drifts
from .confounding import label_note, size_note, total_note
from .doubt import Doubt


def doubts(design: Design, sample: Sample, ranks: Ranks | None = None) -> tuple[Doubt, ...]:
    """Look for rows that follow one another, or that a label or their totals set apart.

    Args:
        design: What is already allowed for.
        sample: What `apply` gave. With covariates, its values are the residuals of their fit.
        ranks: Its variables' ranks with broken ties, if they are at hand. Without them, some of
            the variables are ranked here.
    """
    found, by_label, serial = [], label_note(sample), design.serial
    if sample.x:
        drift = drifts.drift_note(sample, serial=serial)
    else:
        ranks = drifts.some_ranks(sample) if ranks is None else ranks
        drift = drifts.serial_dependence_note(sample, ranks, serial=serial)
    if drift and not (by_label and drifts.is_explained_by(by_label.label, sample)):
        found.append(Doubt(drift, DesignOption.SERIAL))
    if by_label and not serial:
        found.append(Doubt(by_label.caution, DesignOption.WITHIN, by_label.label.name))
    if not (serial or design.relative or design.covariates) and (by_size := size_note(sample)):
        found.append(Doubt(by_size, DesignOption.RELATIVE if sample.first >= FEWEST else None))
    return tuple(found)


def with_early_cautions(design: Design, sample: Sample) -> Sample:
    from .. import seasons

    found = [total_note(sample)]
    if (design.serial or (sample.dates and not sample.x)) and not design.season:
        found.append(seasons.season_note(sample, serial=design.serial))
    return sample.with_notes(*filter(None, found))
