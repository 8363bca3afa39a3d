"""`detect`: the rule by which the evidence in a study becomes its design.

Certain evidence changes the design. Evidence in doubt adds readings of the study, in each of which
a finding must hold too. Evidence that the file explains does nothing. A flag settles its own
question, and no other. Each kind of evidence has a module.
"""

from dataclasses import replace

from rankindep_cli._data.matrix import Study
from ..design import Asked, Design, stated
from . import labels, series, totals
from .glimpse import Glimpse


def detect(study: Study, asked: Asked) -> Design:
    """Return the design that the user stated, with what the study shows beyond that."""
    as_stated = stated(study, asked)
    if study.as_is:
        return as_stated
    glimpse = Glimpse.of(study, as_stated)

    # What is certain.
    kinds = totals.kinds_of(study, glimpse)
    glimpse = labels.averaged_for_x(glimpse) or glimpse
    glimpse = totals.certainly_relative(glimpse, kinds) or glimpse
    glimpse = series.certainly_serial(glimpse) or glimpse
    design = glimpse.design

    # What is in doubt. Whether rows follow one another depends on whose rows they are.
    suspect = labels.most_misleading(glimpse)
    by_label = labels.ways_to_allow_for(suspect, glimpse)
    ways = tuple((series.perhaps_serial(way) or way).design for way in by_label or [glimpse])
    doubts = []
    if any(way.serial for way in ways) and not design.serial:
        doubts.append(series.doubt())
    if suspect and by_label:
        doubts.append(labels.doubt(suspect))
    spared = study.place_of_category(suspect.label.name) if suspect and by_label else None
    readings = [tuple(replace(way, spared=spared) for way in ways)] if doubts else []
    if totals.may_be_relative(glimpse, kinds):
        doubts.append(totals.doubt(kinds))
        readings.append(tuple(map(totals.as_relative, ways)))

    design = replace(design, doubts=tuple(doubts), readings=tuple(readings)).with_notes(
        *series.remarks(glimpse), *totals.remarks(glimpse, kinds)
    )
    return _as_doubts(design, as_stated) if asked.describes else design


def _as_doubts(found: Design, as_stated: Design) -> Design:
    """Leave the design as it was stated, and make a reading of what is certain."""
    if not found.certainties:
        return found
    certain = replace(found, doubts=(), readings=())
    doubts = {each.name: each for each in (*found.doubts, *found.certainties)}
    return replace(
        as_stated,
        doubts=tuple(doubts.values()),
        readings=found.readings or ((certain,),),
        notes=found.notes,
    )
