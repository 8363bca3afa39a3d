"""The test with lags.

Each pair is one test, whose p-value allows for its lags, and so is each series with its own past.
"""

from functools import partial

import numpy as np
import pyarrow as pa

from rankindep_cli._control.corrections import ErrorRate
from rankindep_cli._control.readings import Claims, PValues, Reading, under_every_reading
from rankindep_cli._data.matrix import Study
from rankindep_cli._data.sample import Sample
from rankindep_cli._design import Design
from rankindep_cli._laws.store import Store, cache_folder
from rankindep_cli._nulls.testable import Testable
from rankindep_cli._runtime.arrays import Ints
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import published
from ..description.bins import Bins
from ..description.details import Details, Structure
from ..description.grouping import find_structure, score_table
from ..doubting import Answers, OtherReadings, design_notes, explaining_errors
from ..listing.listing import Sink
from ..listing.partners import partners_among
from ..mutual.options import MutualOptions
from ..mutual.result import MethodResult, TestResult, groups_of
from ..notes import score_notes
from ..preparing import conditions, design_of, refuse_dropped
from .between import links_between
from .describing import lagged_details, page_findings, pairs_table
from .found import OWN_PAST, Found, clearest_first, sorts_of
from .own_past import own_pasts
from .posing import Timeline

_BITS = 24  # Of a variable's place in a key.


def analyse(study: Study, options: MutualOptions, resources: Resources, *sinks: Sink) -> TestResult:
    """Test the study's series at every lag. Each sink receives all the findings."""
    design = design_of(study, options)
    store = Store(cache_folder(resources.cache_dir), notes=[])
    readings = OtherReadings(design, partial(_claims, study, options, store, resources))
    with explaining_errors(design):
        timeline = Timeline.of(design, study, options, store, resources)
        refuse_dropped(study, timeline.sample, options)
    sample = timeline.sample
    plain = _find(timeline)
    nearest = _held_to(readings["pairs"], plain, sample, options.error_rate)
    found = _leads_first(nearest[nearest["p"] <= options.alpha])
    doubtful = int((plain["p"] <= options.alpha).sum()) - len(found)

    table = pairs_table(found if sinks else found[: options.kept or None], timeline)
    structure = _structure(found, sample, options, resources)
    answer = _answer(nearest, doubtful, table[: options.top or None], structure, timeline)
    for sink in sinks:
        sink(table.append_column("method", pa.repeat(answer.method, len(table))))

    findings = []
    if options.has_page:
        on_page = slice(options.kept or None)
        findings.append(page_findings(found[on_page], table[on_page], timeline))
    notes = *design_notes(design, doubtful, "pair"), *sample.notes, *store.notes
    return TestResult(
        n=sample.n if timeline.pairs else timeline.levels.n,
        p=sample.first,
        p_against=sample.second,
        band=None,
        lags=options.lags,
        stronger_than=options.stronger_than,
        results=(answer,),
        plan=timeline.plan,
        _scores=score_table(structure, sample),
        _findings=tuple(findings),
        _lagged=lagged_details(found, found if len(found) else clearest_first(nearest), timeline),
        **published([*notes, *score_notes(sample, structure.groups)]),
        **conditions(design, options),
    )


def _answer(
    nearest: Found, doubtful: int, pairs: pa.Table, structure: Structure, timeline: Timeline
) -> MethodResult:
    """The statistic is the least adjusted p-value."""
    alpha = timeline.options.alpha
    p_value = float(nearest["p"].min(initial=1))
    return MethodResult(
        method=timeline.method,
        statistic=p_value,
        p_value=p_value,
        p_source="pair-tail",
        p_is_bound=bool(nearest["p_is_bound"][nearest["p"] == p_value].any()),
        p_asymptotic=None,
        p_simulated=None,
        draws=None,
        critical_value=alpha,
        reject=p_value <= alpha,
        n_rejected=int((nearest["p"] <= alpha).sum()),
        n_doubtful=doubtful,
        pairs_from=timeline.method,
        components=(),
        pairs=pairs,
        mean_tau=None,
        groups=groups_of(structure),
        _by_formula=None,
        _details=Details(timeline.pairs, (), structure, None),
    )


def _find(timeline: Timeline) -> Found:
    """Return the findings and the near misses, with their adjusted p-values."""
    options = timeline.options
    rate = options.error_rate
    share = timeline.share_of_pasts
    parts = []
    if timeline.pairs:
        tests = timeline.pairs / (1 - share)
        level = max(1 / tests, rate.alpha if rate.is_fdr else 0)
        links = links_between(timeline, level)
        # Many true links at the same time must not let in false leads.
        is_lead = links["lag"] > 0
        parts += [_corrected(links[which], tests, rate) for which in (is_lead, ~is_lead)]
    if timeline.has_own_pasts:
        pasts = own_pasts(timeline.levels, timeline.longest, options.stronger_than)
        parts.append(_corrected(pasts, len(pasts) / share, rate))
    return np.concatenate(parts)


def _corrected(found: Found, tests: float, rate: ErrorRate) -> Found:
    """Adjust the p-values as if they were the least of so many."""
    found = found[np.argsort(found["p"], kind="stable")]
    found["p"] = rate.correct(found["p"] * tests, Testable.every(1)).p_adjusted
    return found


def _claims(
    study: Study, options: MutualOptions, store: Store, resources: Resources, design: Design
) -> Answers:
    timeline = Timeline.of(design, study, options, store, resources)
    return {"pairs": _as_claims(_find(timeline), timeline.sample)}


def _as_claims(found: Found, sample: Sample) -> Claims:
    adjusted = PValues(found["p"], found["p_is_bound"])
    own = PValues(found["own_p"], found["own_p_is_bound"])
    return Claims.of(_keys(found, sample), adjusted, own)


def _keys(found: Found, sample: Sample) -> Ints:
    """Number findings by their lags, and by their variables' places in the file."""
    ends = sample.places[[found["a"], found["b"]]].astype(np.int64)
    a, b = np.where(found["lag"] == 0, np.sort(ends, axis=0), ends)
    return np.asarray((found["lag"].astype(np.int64) << _BITS | a) << _BITS | b)


def _held_to(readings: list[Reading], plain: Found, sample: Sample, rate: ErrorRate) -> Found:
    if not readings:
        return plain
    held = plain.copy()
    claims = under_every_reading(_as_claims(plain, sample), readings, rate)
    adjusted, own = claims.about(_keys(plain, sample))
    held["p"], held["p_is_bound"] = adjusted
    held["own_p"], held["own_p_is_bound"] = own
    return held


def _leads_first(found: Found) -> Found:
    found = clearest_first(found)
    return found[np.argsort(sorts_of(found), kind="stable")]


def _structure(
    found: Found, sample: Sample, options: MutualOptions, resources: Resources
) -> Structure:
    links = found[sorts_of(found) != OWN_PAST]
    partners = partners_among(links["a"], links["b"], links["weight"], len(sample.names))
    return find_structure(partners, Bins(sample), sample, options.resolution, resources)
