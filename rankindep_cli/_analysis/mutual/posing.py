"""From a study and the options to the problem that a test solves, and the methods for it."""

import numpy as np

from rankindep_cli._analysis.methods import Method
from rankindep_cli._analysis.mutual.options import MutualOptions, choose_methods
from rankindep_cli._analysis.mutual.scores import unit_scores
from rankindep_cli._analysis.problem import Problem, columns_of, rank_for, treatment_notes
from rankindep_cli._data.autocorrelation import serial_dependence_note
from rankindep_cli._data.confounding import confounding_note
from rankindep_cli._data.matrix import Study
from rankindep_cli._data.preparing import prepare
from rankindep_cli._data.ranking import check_rows
from rankindep_cli._data.sample import Sample
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._pairs.columns import ScoredColumns
from rankindep_cli._pairs.pair_sets import Band, PairSet, Rectangle, Triangle
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Caution, counted, listed


def pose(
    study: Study, options: MutualOptions, resources: Resources
) -> tuple[Problem, list[Method]]:
    sample = prepare(
        study,
        resources,
        ties=options.ties,
        missing=options.missing,
        serial=options.serial,
        seed=options.seed,
    )
    check_rows(sample, 2, "A test")
    pairs = _pair_set(sample, options.band)
    methods = choose_methods(options, Shape(sample.n, pairs), sample.notes)
    for method in methods:
        check_rows(sample, method.least_n, method.name)
    if sample.covariates:
        methods = _resting_on_maxima(methods, sample.notes)

    names = frozenset().union(*(method.coefficients for method in methods))
    ranked = rank_for(names, sample.values, sample, options)
    # The limit laws need ties broken, so only --ties keep overrules them.
    judged = ranked.codes is not None and (
        options.ties == "keep" or (ranked.needs_codes and options.null != "asymptotic")
    )
    sample.notes += treatment_notes(ranked, names, sample, options, judged=judged)
    hints = (
        serial_dependence_note(ranked.ranks, serial=options.serial),
        None if options.serial else confounding_note(sample),
    )
    sample.notes += filter(None, hints)

    columns = columns_of(ranked, names, sample, pairs, judged=judged)
    if options.scores:
        scores = [
            unit_scores(f, name, sample.n) for f, name in zip(options.scores, "fg", strict=True)
        ]
        columns = ScoredColumns(columns.ranks, np.array(scores))
    return Problem(sample, columns, pairs), methods


def _resting_on_maxima(methods: list[Method], notes: list[str]) -> list[Method]:
    """A sum adds up the small misfit of the covariates' model over all the pairs."""
    if sums := [method.name for method in methods if not method.maxima]:
        notes.append(
            Caution(
                f"With --given, a sum such as {sums[0]} often rejects for small flaws in the "
                "adjustment alone. Trust the default method, or a max test."
            )
        )
    if combined := [method.name for method in methods if method.maxima and not method.is_maximum]:
        notes.append(f"With --given, {listed(combined)} left out the sums over all pairs.")
    return [method.without_sums if method.maxima else method for method in methods]


def _pair_set(sample: Sample, band: int | None) -> PairSet:
    p, first, places = len(sample.names), sample.first, sample.places
    left_out = "".join(f"{note} " for note in sample.notes)
    if sample.split is not None:
        if not 0 < first < p:
            which = "second" if first else "first"
            raise RankindepError(
                f"The {which} table has no usable variable. {left_out}Check its columns."
            )
        return Rectangle(first, p - first)
    if p < 2:
        found = f"only {sample.names[0]!r} is" if p else "none is"
        raise RankindepError(
            f"A test needs at least 2 variables, and {found} usable. {left_out}"
            "Check the file, --columns and --sep; if the variables are in rows, use --transpose."
        )
    if band is None:
        return Triangle(p)
    # A constant variable that was left out still stands between its neighbours.
    if band >= places[-1] - places[0]:
        raise RankindepError(
            f"--band {band} leaves no pair to test: no two variables are more than "
            f"{counted(int(places[-1] - places[0]), 'column')} apart. Use a smaller --band."
        )
    return Band(places, band)
