"""The plan of `test`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from rankindep_cli._nulls.tables import DEFAULT_DRAWS
from rankindep_cli._pairs.coefficients import coefficient, without_bends
from rankindep_cli._pairs.pair_sets import Band
from rankindep_cli._runtime.option_names import option
from ..methods import Method
from ..options import Options
from ..plan import Null, Plan, Source, Treatment
from . import rules
from .facts import Facts, Needs, has_own_law

TABLE_NOISE = 0.005  # Up to here on average, the law over all pairs is that of untied data.


def needs_of(methods: Sequence[Method], options: Options) -> Needs:
    names = frozenset().union(*(method.coefficients for method in methods))
    with_bends = frozenset().union(*(method.with_bends().coefficients for method in methods))
    may_shuffle = bool(options.draws) or options.null == "simulated"
    has_sums = any(method.sums for method in methods)
    return replace(
        Needs.of(names, options),
        with_bends=with_bends,
        takes_sparse=rules.allows_own_laws(options),
        takes_pooled=not (may_shuffle or has_sums),
    )


def plan_test(
    facts: Facts, options: Options, methods: Sequence[Method], built: Mapping[str, int]
) -> Plan:
    """Choose how pairs are measured, and each method's null law.

    Args:
        facts: What the survey found.
        options: What was asked.
        methods: The methods to run.
        built: For each coefficient, the draws that the package ships or that `build-table` made.
    """
    treatment = rules.choose_treatment(facts, needs_of(methods, options), options)
    nulls = {each.name: _null(facts, options, each, treatment, built) for each in methods}
    return facts.plan(treatment, nulls)


def _null(
    facts: Facts, options: Options, method: Method, treatment: Treatment, built: Mapping[str, int]
) -> Null:
    """The first rule that fits decides."""
    by_own_laws = treatment.by_own_laws and has_own_law(method.coefficients)
    # The formula of a sum needs independent pairs.
    has_formula = method.has_formula and (facts.pairs.are_independent or bool(method.maxima))
    is_limit = not has_formula or (options.null == "asymptotic" and not by_own_laws)
    formula = Source.ASYMPTOTIC if is_limit else Source.FORMULA
    source = _kind_of_draws(facts, options, method, by_own_laws)

    if isinstance(facts.pairs, Band):
        return Null(formula, "No draw has the dependence inside the band.")
    if options.lags:
        return Null(formula, rules.SERIAL_NOISE)
    if options.null in ("formula", "asymptotic"):
        return Null(formula, f"{option('null', options.null)} makes no draws.")
    if options.null == "simulated":
        return Null(source, "Draws were asked for.", options.draws or DEFAULT_DRAWS)
    is_optional = has_formula and not options.draws
    if is_optional and by_own_laws and facts.has_covariates:
        return Null(formula, rules.COVARIATES)
    if is_optional and facts.has_categories:
        return Null(formula, "With categories, shuffles are slow.")
    if is_optional and not rules.resolves(DEFAULT_DRAWS, options.alpha):
        return Null(formula, rules.too_few_draws(DEFAULT_DRAWS, options.alpha), forgone=source)

    held = 0
    if source is Source.SIMULATED:
        held = min(built.get(name, 0) for name in method.coefficients)
    draws = rules.most_affordable(
        choices=_choices(options, has_formula),
        price=price_of_draw(facts, treatment, [method], source),
        limit=rules.BUDGET if is_optional else rules.WORK_LIMIT,
        held=held,
    )
    if draws:
        return rules.by_draws(source, draws, held)
    return Null(formula, "Enough draws would take too long.", forgone=source)


def _choices(options: Options, has_formula: bool) -> list[int]:
    """Where there is no formula, even a few draws are better than a limit law."""
    if options.draws:
        return [options.draws]
    if has_formula:
        return rules.ladder(DEFAULT_DRAWS, options.alpha)
    return [draws for draws in rules.LADDER if draws <= DEFAULT_DRAWS]


def price_of_draw(
    facts: Facts, treatment: Treatment, methods: Sequence[Method], source: Source
) -> float:
    """Return the price of one draw that serves all these methods."""
    if source is Source.PERMUTATION and treatment.has_bends:
        methods = [method.with_bends() for method in methods]
    names = frozenset().union(*(method.coefficients for method in methods))
    if source is Source.SIMULATED:
        return facts.prices.untied_draw(without_bends(names), facts.pairs)
    return replace(facts.prices, by_own_laws=treatment.by_own_laws).shuffle(names, facts.pairs)


def _kind_of_draws(facts: Facts, options: Options, method: Method, by_own_laws: bool) -> Source:
    """Draws of untied ranks can be stored, so they stand for shuffles wherever they can."""
    if facts.has_categories or not facts.pairs.are_independent:
        return Source.PERMUTATION
    if not by_own_laws:
        return Source.SIMULATED
    is_nearly_untied = facts.mean_noise <= TABLE_NOISE and not (facts.has_groups or facts.has_fit)
    is_unasked = options.null == "auto" and options.ties != "keep"
    # Rho-hat goes by the law of rho, into which its stored maxima cannot be turned. And the mean
    # of a squared tau* depends on the ties.
    is_convertible = "rho-hat" not in method.coefficients and not any(
        part.statistic.kind == "sumsq" and coefficient(part.statistic.coefficient).is_quadratic
        for part in method.parts
    )
    if is_nearly_untied and is_unasked and is_convertible:
        return Source.SIMULATED
    return Source.PERMUTATION
