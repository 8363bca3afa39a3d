"""Signs that the rows are not what the design says. Each kind of sign has a module."""

from dataclasses import replace

from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import Lazy
from rankindep_cli._runtime.arrays import Ranks
from ..design import Design
from .cycles import season_doubt
from .doubt import Doubt
from .drift import drift_doubt, is_explained_by
from .labels import label_doubt, most_misleading_label
from .totals import size_doubt, total_doubt


def doubts(design: Design, sample: Sample, ranks: Ranks | None = None) -> tuple[Doubt, ...]:
    """Look for rows that follow one another, or that a label or their totals set apart.

    Args:
        design: What is already allowed for.
        sample: What `apply` gave. With covariates, its values are the residuals of their fit.
        ranks: Its variables' ranks with broken ties, if they are at hand. Without them, some of
            the variables are ranked here.
    """
    if design.serial:
        return ()
    suspect = most_misleading_label(sample)
    as_read = _as_read(sample)
    ranks_as_read = None if ranks is None else ranks.take(sample.rows_as_read, axis=1)
    drift = drift_doubt(as_read, ranks_as_read)
    if drift and suspect and is_explained_by(suspect.label, as_read):
        drift = None
    found = [drift]
    if suspect:
        found.append(label_doubt(suspect, sample))
    if not (design.relative or design.covariates):
        found.append(size_doubt(sample))
    return tuple(doubt for doubt in found if doubt is not None)


def _as_read(sample: Sample) -> Sample:
    """Put the rows back in the file's order, without copying all the values."""
    values = Lazy(sample.values.__getitem__, sample.values.shape)
    return replace(sample, values=values).take_rows(sample.rows_as_read)  # type: ignore[arg-type]


def early_doubts(design: Design, sample: Sample) -> tuple[Doubt, ...]:
    """Look for what only the values as they were read can show: a lopsided total, or a season."""
    found = [total_doubt(sample)]
    may_be_series = design.serial or (bool(sample.dates) and sample.x is None)
    if may_be_series and not design.season:
        found.append(season_doubt(sample, serial=design.serial))
    return tuple(doubt for doubt in found if doubt is not None)
