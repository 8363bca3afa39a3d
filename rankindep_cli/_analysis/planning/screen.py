"""The plan of `screen`, and the method that suits its x."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._data.sample import Sample
from rankindep_cli._pairs.coefficients import CATEGORY
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError
from ..plan import Null, Plan, Source, Treatment
from ..screening.options import SCREEN_DRAWS, ScreenOptions
from . import rules
from .facts import Facts, Needs

_FEW_VALUES = 5  # An x with no more has too few for a curve.


class Choice(NamedTuple):
    """The options with their method settled, and what the reader should know of that."""

    options: ScreenOptions
    notes: tuple[str, ...] = ()


def method_for_x(x: Predictor, options: ScreenOptions) -> Choice:
    """Settle the method by the kind of x, or refuse one that does not suit it."""
    levels = len(np.unique(x.values[~np.isnan(x.values)]))
    is_unordered = bool(x.levels) and levels > 2 and not x.is_ordered
    if is_unordered and (options.method not in ("auto", "kruskal") or options.block_size):
        is_named = options.method != "auto"
        asked = option("method", options.method) if is_named else option("block_size")
        raise RankindepError(
            f"{asked} needs x in order, and the {levels:,} labels of {x.name!r} have none. Leave "
            "it out to compare them as groups, or code the labels as numbers."
        )
    if options.method == "kruskal" and not x.is_grouping:
        raise RankindepError(
            f"kruskal compares groups, and most rows have a value of x ({x.name!r}) to themselves. "
            f"Leave out {option('method')}."
        )

    def choose(method: str, *notes: str) -> Choice:
        chosen = replace(options, method=method)
        chosen.check()
        return Choice(chosen, notes)

    if options.method != "auto":
        return Choice(options)
    wants_bootstrap = options.block_size or (options.ties == "random" and not is_unordered)
    if wants_bootstrap:
        return choose("bmb1")
    if is_unordered:
        return choose("kruskal")
    if levels > _FEW_VALUES or not x.is_grouping:
        return choose("omnibus")
    if levels <= 2:
        return choose("rho")
    if x.is_ordered:
        other = f"{option('method', 'kruskal')} finds any difference."
        return choose("rho", f"x is in order, so the test is for a trend. {other}")
    return choose(
        "kruskal",
        f"x has replicates at {levels:,} values, which were compared as groups. For a steady rise "
        f"or fall along x, {option('method', 'rho')} finds more.",
    )


def without_bootstrap(choice: Choice) -> Choice:
    """Run xi in place of a bootstrap, which cannot weight the rows."""
    options = choice.options
    if not options.uses_bootstrap:
        return choice
    note = f"{options.method} cannot weight rows, so this ran as with {option('method', 'xi')}."
    return Choice(replace(options, method="xi", block_size=None), (*choice.notes, note))


def needs_of(options: ScreenOptions, sample: Sample) -> Needs:
    assert sample.x is not None
    names = [options.coefficient, CATEGORY] if sample.is_unordered.any() else [options.coefficient]
    return replace(
        Needs.of(names, options, is_plain=options.uses_bootstrap),
        takes_sparse=rules.allows_own_laws(options),
        takes_pooled=not options.draws,
        has_replicates=options.method == "omnibus" and sample.x.has_replicates,
    )


def plan_screen(facts: Facts, needs: Needs, options: ScreenOptions) -> Plan:
    treatment = rules.choose_treatment(facts, needs, options)
    return facts.plan(treatment, {options.method: _null(facts, options, treatment)})


def _null(facts: Facts, options: ScreenOptions, treatment: Treatment) -> Null:
    """The first rule that fits decides."""
    if options.uses_bootstrap:
        return Null(Source.BOOTSTRAP, "The method is a bootstrap.", options.draws or SCREEN_DRAWS)
    if options.control == "fdr":
        return rules.OWN_P_VALUES
    if options.draws:
        return Null(Source.PERMUTATION, "Draws were asked for.", options.draws)
    if not treatment.by_own_laws and options.ties != "keep":
        return Null(Source.FORMULA, "On plain ranks one law serves every variable.")
    if treatment.by_own_laws and facts.has_covariates:
        return Null(Source.FORMULA, rules.COVARIATES)
    if not rules.resolves(SCREEN_DRAWS, options.alpha):
        return Null(Source.FORMULA, rules.too_few_draws(SCREEN_DRAWS, options.alpha))

    prices = replace(facts.prices, by_own_laws=treatment.by_own_laws)
    price = prices.shuffle([options.shuffled_coefficient], facts.pairs)
    choices = rules.ladder(SCREEN_DRAWS, options.alpha)
    if options.method == "omnibus":  # Beyond its draws the formula goes on, so few are needed.
        choices = choices[-1:]
    draws = rules.most_affordable(choices, price, rules.BUDGET)
    if draws:
        return rules.by_draws(Source.PERMUTATION, draws)
    return Null(Source.FORMULA, "Enough draws would take too long.")
