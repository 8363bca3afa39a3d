"""`network`: which related pairs do the other variables not explain?

Only a pair in which one is the other's neighbour can be a link, so there are a few for each
variable. One pass over all the pairs counts the related ones, and looks these up on the way.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from rankindep_cli._control.readings import Reading
from rankindep_cli._data.matrix import Study
from rankindep_cli._data.sample import Sample, check_rows
from rankindep_cli._design import Design
from rankindep_cli._laws.polychoric import Margins
from rankindep_cli._laws.strength import LEAST_ROWS
from rankindep_cli._laws.tails.steps import DEPTH
from rankindep_cli._laws.widening import Widening
from rankindep_cli._runtime.arrays import Ints
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Note, counted, published, quote
from ..arrow_tables import table_of
from ..description.bins import Bins
from ..description.details import Findings, Structure
from ..description.grouping import find_structure, score_table
from ..doubting import Answers, OtherReadings, design_notes, explaining_errors
from ..estimating import estimator_of
from ..listing.listing import Listing, Sink, deliver, tau_listing
from ..mutual.result import groups_of
from ..notes import score_notes
from ..options import Options
from ..plan import Plan
from ..planning.own_p import network_needs, plan_network
from ..preparing import conditions, design_of, prepare, refuse_dropped
from ..problem import Problem, pair_set
from ..results import NetworkResult
from ..survey import take_survey
from .links import Candidates, Links, direct_links, partials_of
from .neighbours import NormalScores
from .partials import Partials
from .sums import find_sums

_FEW_ROWS = 0.8  # A link that rests on a smaller share of the rows is worth a note.


class _Found(NamedTuple):
    """`rows` has the number that each tested pair rests on. `related` is yet to be closed."""

    sample: Sample
    plan: Plan
    scores: NormalScores
    rows: Ints
    related: Listing
    links: Links


def analyse(study: Study, options: Options, resources: Resources, *sinks: Sink) -> NetworkResult:
    """Find the direct links. Each sink receives all of them."""
    design = design_of(study, options)
    readings = OtherReadings(design, partial(_claims, study, options, resources))
    with explaining_errors(design):
        found = _find(design, study, options, resources, 1, readings["related"])
        refuse_dropped(study, found.sample, options)
    sample, plan, scores, rows, related, plain = found
    related.close()
    links = plain.held_to(readings["links"], options.error_rate, sample.places)
    doubtful = len(plain.tested) - len(links.tested)

    table = _table(links, sample)
    structure = _structure(sample, related, links, options.resolution, resources)
    sample = sample.with_notes(
        *_notes(sample, scores, rows), *score_notes(sample, structure.groups)
    )
    ends = np.column_stack([links.tested["a"], links.tested["b"]])
    return NetworkResult(
        n=sample.n,
        p=len(sample.names),
        n_related=related.count,
        n_rejected=len(table),
        n_doubtful=doubtful,
        pairs=deliver([table], options.top, sinks),
        groups=groups_of(structure),
        plan=plan,
        _structures={"network": structure},
        _scores=score_table(structure, sample),
        _findings=(Findings(table, ends, [sample.values]),),
        **published([*design_notes(design, doubtful, "link"), *sample.notes]),
        **conditions(design, options),
    )


def _find(
    design: Design,
    study: Study,
    options: Options,
    resources: Resources,
    top: int,
    readings: Sequence[Reading],
) -> _Found:
    """Keep the `top` strongest of the related pairs, which must hold in the `readings` too."""
    unfitted = _without_sums(prepare(design, study, options), study)
    problem = _pose(design, unfitted, options, resources)
    sample = problem.sample
    scores = NormalScores.of(sample)
    neighbours = scores.every_neighbours(resources)

    related, scan, _ = tau_listing(problem, options, resources, top, readings)
    candidates = Candidates(neighbours, scores.originals, related.search.floors["tau"])
    scan.run([related, candidates], resources, "Testing")
    related.settle(options.error_rate)
    partials = Partials(scores, Margins.of(unfitted.values[:]), Widening.of(sample))
    tested = partials_of(candidates.related(), neighbours, partials, sample.places)
    estimator = estimator_of(sample, problem.fitting)
    [pairs] = problem.testable.count(problem.tail("tau").p([related.search.floors["tau"]]))
    links = direct_links(tested, estimator, options.error_rate, int(pairs))
    return _Found(sample, problem.plan, scores, tested["n"], related, links)


def _claims(study: Study, options: Options, resources: Resources, design: Design) -> Answers:
    found = _find(design, study, options, resources, top=0, readings=[])
    with closing(found.related):
        return {"related": found.related.claims(), "links": found.links.claims(found.sample.places)}


def _without_sums(sample: Sample, study: Study) -> Sample:
    is_sum = find_sums(study.matrix.values)[sample.places]
    return sample.leave_out(is_sum, "made as the sum or mean of others")


def _pose(design: Design, sample: Sample, options: Options, resources: Resources) -> Problem:
    check_rows(sample, LEAST_ROWS, "network")
    needs = network_needs(options)
    survey = take_survey(design, sample, pair_set(sample), needs, options, resources)
    return Problem.of(survey, plan_network(survey.facts, options), resources)


def _table(links: Links, sample: Sample) -> pa.Table:
    names = pa.array(sample.names)
    tested = links.tested
    is_bound = tested["p"] <= DEPTH
    return table_of(
        {
            "a": names.take(tested["a"]),
            "b": names.take(tested["b"]),
            "value": tested["value"],
            "tau": links.taus,
            "p_unadjusted": tested["p"],
            "p_adjusted": links.p_adjusted,
            "n": tested["n"],
            "p_is_bound": is_bound,
            "p_unadjusted_is_bound": is_bound,
        }
    )


def _structure(
    sample: Sample, related: Listing, links: Links, resolution: float, resources: Resources
) -> Structure:
    """The groups are those of the related pairs, and the partners those of the direct links."""
    p = len(sample.names)
    strongest = np.full((p, 1), -1)
    for a, b in links.tested[["a", "b"]][::-1]:
        strongest[a] = b
        strongest[b] = a
    degrees = np.bincount(np.append(links.tested["a"], links.tested["b"]), minlength=p)
    bins = Bins(sample)
    structure = find_structure(related.partners, bins, sample, resolution, resources)
    return replace(structure, partners=degrees, strongest=strongest)


def _notes(sample: Sample, scores: NormalScores, rows: Ints) -> Iterator[Note]:
    """`rows` has the number that each tested pair rests on."""
    names = sample.names
    copies = np.flatnonzero(scores.originals != np.arange(len(names)))
    if len(copies):
        is_example = np.isin(np.arange(len(names)), [copies[0], scores.originals[copies[0]]])
        earlier, later = map(quote, sample.names_as_read(is_example))
        yield (
            f"Found {counted(len(copies), 'variable')} with exactly the ranks of another, "
            f"or their reverse, as {later} has those of {earlier}. Such copies share their links."
        )
    if not len(rows):
        return
    if np.median(rows) < _FEW_ROWS * sample.n:
        yield (
            "A link is tested in the rows that have both its variables and all their neighbours, "
            f"typically {np.median(rows):,.0f}. Leaving out variables with many gaps finds more."
        )
