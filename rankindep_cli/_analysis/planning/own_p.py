"""The plans that need only each pair's own p-value: `corr`, `network`, tau's size and cycles."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rankindep_cli._data.ranking import chunks
from rankindep_cli._data.sample import Sample
from rankindep_cli._design import Design
from rankindep_cli._measures.prices import Prices
from rankindep_cli._pairs.pair_sets import Rectangle
from ..options import Options
from ..plan import Null, Plan, Source, Treatment
from . import rules
from .facts import Facts, Needs

TAU_METHOD = "hcl-tau"


def matrix_needs(name: str, options: Options) -> Needs:
    return replace(Needs.of([name], options), keeps_constants=True)


def plan_matrix(facts: Facts, name: str, options: Options) -> Plan:
    """A matrix shows values with their ties and gaps kept, even where its p-values need not."""
    needs = matrix_needs(name, options)
    treatment = rules.choose_treatment(facts, needs, options)
    if not treatment.by_own_laws:
        treatment = replace(treatment, keeps_ties=needs.keeps_ties, keeps_gaps=needs.keeps_gaps)
    return facts.plan(treatment, {name: rules.OWN_P_VALUES})


def network_needs(options: Options) -> Needs:
    return Needs.of(["tau"], options)


def plan_network(facts: Facts, options: Options) -> Plan:
    treatment = rules.choose_treatment(facts, network_needs(options), options)
    return facts.plan(treatment, {TAU_METHOD: rules.OWN_P_VALUES})


def strength_needs(options: Options) -> Needs:
    return Needs.of(["tau"], options)


def plan_strength(groups: Sequence[Facts], options: Options) -> Plan:
    """Plan the test of a tau's size in one group of rows, or of its difference between two."""
    needs = strength_needs(options)
    reason = "Each pair's tau-b has its own variance, by the jackknife."
    treatment = Treatment(reason, needs.keeps_ties, needs.keeps_gaps, by_own_laws=True)
    facts = replace(
        groups[0],
        has_ties=any(group.has_ties for group in groups),
        has_gaps=any(group.has_gaps for group in groups),
    )
    return facts.plan(treatment, {TAU_METHOD: rules.OWN_P_VALUES})


def plan_of_scores(design: Design, sample: Sample, method: str) -> Plan:
    """Plan a test of each series on its own: for a cycle, or against its past."""
    treatment = Treatment("Equal values have equal scores.", True, True, by_own_laws=True)
    ordered = (np.sort(sample.values[part], axis=1) for part in chunks(sample.values))
    facts = Facts(
        pairs=Rectangle(len(sample.names), 1),
        prices=Prices(sample.n),
        has_ties=any((each[:, 1:] == each[:, :-1]).any() for each in ordered),
        has_gaps=bool(sample.gap_counts().any()),
        adjustment=design.adjustment,
        doubts=tuple(each.name for each in design.doubts),
    )
    return facts.plan(treatment, {method: Null(Source.FORMULA, rules.SERIAL_NOISE)})
