"""The rules that the analyses share: how a pair is measured, and how many draws are affordable."""

from collections.abc import Collection
from dataclasses import replace

from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.pair_sets import PairSet
from ..options import Options
from ..plan import Null, Source, Treatment
from .facts import Facts, Needs

SLIGHT_NOISE = 0.001  # Up to here in every variable, no pair's p-value would notice broken ties.
SLIGHT_GAPS = 0.05  # A smaller share of gaps costs D and xi little, if it is filled at random.

# With so many rows in all the pairs, xi and D take a second or two to keep every tie.
_MOST_ROWS_OF_PAIRS = 5e7
_ROWS_FOR_A_TABLE = 50  # A pair's table takes as long as so many more rows.

# Limits on work, in the nanoseconds of `Prices`.
BUDGET = 1e10  # About five seconds on two cores.
WORK_LIMIT = 1.2e11  # About a minute, for draws that were asked for or that nothing can replace.
LADDER = (9_999, 4_999, 999, 199)  # The numbers of draws to choose from.
# With fewer expected, a critical value is rough, and the lightest part of omnibus cannot reject.
DRAWS_BEYOND_ALPHA = 20

OWN_P_VALUES = Null(Source.FORMULA, "Each pair's own p-value is all that is needed.")
SERIAL_NOISE = "No shuffle keeps what each series has of its own past."
COVARIATES = "With covariates, nothing is left to the seed."


def choose_treatment(facts: Facts, needs: Needs, options: Options) -> Treatment:
    """Return how a pair is measured."""
    treatment = _first_that_fits(facts, needs, options)
    return replace(treatment, is_large=is_large(facts.pairs, facts.prices.n, options))


def is_large(pairs: PairSet, n: int, options: Options) -> bool:
    """Tell whether keeping the slight ties of every pair would be slow, and was not asked for."""
    return pairs.count * (n + _ROWS_FOR_A_TABLE) > _MOST_ROWS_OF_PAIRS and options.ties != "keep"


def _first_that_fits(facts: Facts, needs: Needs, options: Options) -> Treatment:
    if not needs.has_own_laws:
        return Treatment("The method works on plain ranks.")

    def by_own_laws(reason: str, *, has_bends: bool = False) -> Treatment:
        return Treatment(reason, needs.keeps_ties, needs.keeps_gaps, True, has_bends)

    if facts.has_fit:
        fitted = by_own_laws("Each pair has its own law, given a fit of both variables.")
        keeps_gaps = needs.keeps_gaps or facts.has_covariates
        return replace(fitted, keeps_ties=True, keeps_gaps=keeps_gaps, has_bends=True)
    if needs.compares_groups:
        return by_own_laws("Each variable has its own law, given the groups' sizes.")
    if any(coefficient(name).on_fine for name in needs.coefficients):
        reason = "Each variable has its own p-value by a trend, a bend and xi."
        return by_own_laws(reason, has_bends=True)

    if facts.has_categories:
        reason = "Each pair has its own law, and categories go by H or G."
        return by_own_laws(reason, has_bends=needs.with_bends != needs.coefficients)
    if facts.has_unequal_rows:
        return by_own_laws("Each variable has its own law, given each row's precision.")

    has_ties = needs.keeps_ties and facts.has_ties
    has_gaps = needs.keeps_gaps and facts.has_gaps
    if not (has_ties or has_gaps or facts.has_groups):
        return Treatment("There are no ties or gaps to keep.")
    if options.ties != "keep" and options.null == "asymptotic":
        return Treatment("The limit laws need plain ranks.")
    # Xi is made of neighbours, so even short runs of ties move it.
    is_slight = facts.greatest_noise <= SLIGHT_NOISE and needs.coefficients != {"xi"}
    if is_slight and options.ties != "keep" and not facts.has_groups:
        return Treatment("Ties and gaps are too few to move any pair's p-value.")
    if facts.has_coarse and needs.with_bends != needs.coefficients:
        reason = "Each pair has its own law, and coarse variables go by their bends."
        return by_own_laws(reason, has_bends=True)
    return by_own_laws("Each pair has its own law, given its ties, gaps and groups.")


def allows_own_laws(options: Options) -> bool:
    return options.ties != "random" and options.null != "asymptotic"


def resolves(draws: int, alpha: float) -> bool:
    """Tell whether so many draws give a steady critical value at this level."""
    return (draws + 1) * alpha >= DRAWS_BEYOND_ALPHA


def ladder(most: int, alpha: float) -> list[int]:
    """Return the numbers of draws, from `most` down, that are enough for this level."""
    return [draws for draws in LADDER if draws <= most and resolves(draws, alpha)]


def most_affordable(choices: Collection[int], price: float, limit: float, held: int = 0) -> int:
    """Return the most of these numbers of draws whose price is within the limit, or 0.

    Args:
        choices: Numbers of draws.
        price: That of one draw.
        limit: What they may cost together.
        held: How many need not be made.
    """
    return max((draws for draws in choices if (draws - held) * price <= limit), default=0)


def by_draws(source: Source, draws: int, held: int = 0) -> Null:
    how = "stored" if held >= draws else "quick enough to make"
    return Null(source, f"{draws:,} draws are {how}.", draws)


def too_few_draws(most: int, alpha: float) -> str:
    return f"{most:,} draws are too few for level {alpha:g}."
