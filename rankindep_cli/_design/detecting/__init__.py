"""`detect`: the rule by which the evidence in a study becomes its design.

Certain evidence changes the design. Evidence in doubt adds readings of the study, in each of which
a finding must hold too. Evidence that the file explains does nothing. A flag settles its own
question, and no other. Each kind of evidence has a module.
"""

from dataclasses import replace

from rankindep_cli._data.matrix import Predictor, Study
from ..design import Asked, Design, Sign, Spared, stated
from . import labels, laps, series, sorting, totals
from .glimpse import Glimpse

Ways = tuple[Design, ...]  # Those of one reading.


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

    # What is in doubt.
    doubts, readings = _doubts_about_rows(glimpse)
    by_laps = laps.within_laps(study, design)
    if by_laps:
        doubts.append(laps.doubt())
        readings.append((by_laps,))
    if totals.may_be_relative(glimpse, kinds):
        doubts.append(totals.doubt(kinds))
        so_far = readings or [(design,)]
        readings += [tuple(_as_relative(way, design) for way in ways) for ways in so_far]

    design = replace(design, doubts=tuple(doubts), readings=tuple(readings)).with_notes(
        *series.remarks(glimpse), *totals.remarks(glimpse, kinds)
    )
    return _as_doubts(design, as_stated) if asked.describes else design


def _doubts_about_rows(glimpse: Glimpse) -> tuple[list[Sign], list[Ways]]:
    """Find subjects and series. Whether rows follow one another depends on whose rows they are."""
    suspect = labels.most_misleading(glimpse)
    by_label = labels.ways_to_allow_for(suspect, glimpse)
    if not (suspect and by_label):
        one_series = _as_one_series(glimpse)
        return ([series.doubt()], [(one_series,)]) if one_series else ([], [])

    ways = tuple((series.perhaps_serial(way) or way).design for way in by_label)
    readings, one_series = _readings_of_label(suspect.label, ways, glimpse)
    may_be_serial = any(way.serial for way in ways) and not glimpse.design.serial
    doubts = [series.doubt()] if may_be_serial or one_series else []
    return [*doubts, labels.doubt(suspect)], readings


def _readings_of_label(
    label: Predictor, ways: Ways, glimpse: Glimpse
) -> tuple[list[Ways], Design | None]:
    """Return the readings, and the rows as one series whatever their labels, if that is in them.

    Under a label that comes and goes, as the weather does, every finding must also hold in one
    series. Under any other, only the label's own pairs must, which the `ways` cannot judge.
    """
    is_a_state = sorting.comes_and_goes(label.values)
    place = glimpse.study.place_of_category(label.name)
    one_series = _as_one_series(glimpse) if is_a_state or place is not None else None
    if place is not None:
        spared = Spared(place, None if is_a_state else one_series)
        ways = (*ways[:-1], replace(ways[-1], spared=spared))
    if is_a_state and one_series:
        return [ways, (one_series,)], one_series
    return [ways], one_series


def _as_one_series(glimpse: Glimpse) -> Design | None:
    serial = series.perhaps_serial(glimpse)
    return serial.design if serial else None


def _as_relative(way: Design, plain: Design) -> Design:
    if way.spared:
        unlabelled = totals.as_relative(way.spared.design or plain)
        way = replace(way, spared=Spared(way.spared.place, unlabelled))
    return totals.as_relative(way)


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
