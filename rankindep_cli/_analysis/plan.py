"""Every choice between the data and their p-values. docs/reference/p-values.md has the rules.

`make_plan` is a pure function of the facts and the options. It never asks the clock or the
machine, and one question's answer does not depend on which others are asked beside it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

from rankindep_cli._data.sample import Sample
from rankindep_cli._nulls.tables import DEFAULT_DRAWS
from rankindep_cli._pairs.coefficients import BENDS, coefficient
from rankindep_cli._pairs.compute import pair_cost
from rankindep_cli._pairs.pair_sets import Band, PairSet
from .options import Options

Names = frozenset[str]

# A variable's noise is the share of its ranks' variance that would be drawn at random, were its
# ties broken and its gaps filled.
SLIGHT_NOISE = 0.001  # Up to here in every variable, no pair's p-value would notice.
TABLE_NOISE = 0.005  # Up to here on average, the law over all pairs is that of untied data.

# The sizes of sparse counts are rounded to so many values, if that leaves so many rows to each.
SIZES, _ROWS_A_SIZE = 100, 30

# Costs are nanoseconds on one core, by a fixed formula.
BUDGET = 1e10  # About five seconds on two cores.
WORK_LIMIT = 1.2e11  # About a minute, for draws that were asked for or that nothing can replace.
SCREEN_DRAWS = 9_999
LADDER = (SCREEN_DRAWS, DEFAULT_DRAWS, 999, 199)
# With fewer expected, a critical value is rough, and the lightest part of omnibus cannot reject.
DRAWS_BEYOND_ALPHA = 20
# Scripts may rely on a `p_simulated` at every size that once got one. These costs of a draw cover
# those sizes, for a method of one or two coefficients and for one of more.
TOKEN_DRAWS, _TOKEN_COSTS = 19, (2.7e8, 1.2e8)


class Scoring(Enum):
    """How one pair is measured."""

    RANKS = auto()  # Ties are broken and gaps filled at random.
    OWN_LAWS = auto()  # By its own p-value, given both variables' ties, gaps and groups.
    BENDS = auto()  # The same, and in omnibus a pair with a coarse variable goes by bends.
    RESIDUALS = auto()  # The same, by what the covariates or a series' past leave unexplained.
    TIED_RESPONSES = auto()  # By the coefficient's own rule for ties in y.
    JACKKNIFE = auto()  # By the size of its tau, against the variance that it has at that size.
    SHARED_ROWS = auto()  # Ranked again in the rows that both variables have.

    @property
    def has_own_laws(self) -> bool:
        return self in (Scoring.OWN_LAWS, Scoring.BENDS, Scoring.RESIDUALS, Scoring.JACKKNIFE)


@dataclass(frozen=True)
class Facts:
    """What the survey found.

    Attributes:
        has_fit: Whether the variables were fitted to covariates, or coarse series to their pasts.
        is_pooled: Whether that fit is of classes of rows, which cannot be shuffled.
        noise: The greatest and the mean of the variables' noise.
        cost: That of a draw of some coefficients, "simulated" or by "permutation".
        stored: How many draws of some coefficients a table of this size holds.
    """

    n: int
    pairs: PairSet
    has_ties: bool
    has_gaps: bool
    has_groups: bool
    has_coarse: bool
    has_fit: bool
    is_pooled: bool
    has_covariates: bool
    noise: tuple[float, float]
    adjustment: tuple[str, ...]
    cost: Callable[[Scoring, str, Names], float]
    stored: Callable[[Names], int]


@dataclass(frozen=True)
class Question:
    """One method of a "test", a "screen", a "bootstrap", a "matrix", "network" or "strength"."""

    kind: str
    name: str
    coefficients: Names
    has_formula: bool = True
    scores: Any = None  # Those of a user's linear rank statistic.

    @property
    def with_bends(self) -> Names:
        """Its coefficients where some variables are coarse. Only omnibus has bends."""
        bends = BENDS if self.name == "omnibus" else {}
        return frozenset(bends.get(name, name) for name in self.coefficients)


class Null(NamedTuple):
    """What decides, and why. Draws come from a `design`, and may only stand beside the formula."""

    source: str
    reason: str
    design: str | None = None
    draws: int = 0


@dataclass(frozen=True)
class Plan:
    """How an analysis got its p-values. With several methods, `null` and `draws` are the first's.

    Attributes:
        ties: "none", "kept", or broken at "random".
        missing: "none" if no gap was left, "pairwise", or filled at "random".
        adjustment: Which of "within", "given", "serial", "relative", "average" and "season" apply.
        null: What decides: "simulated", "permutation", "bootstrap", "formula" or "asymptotic".
        draws: How many draws were used, or 0.
        reasons: Why, in a sentence for each choice.
    """

    ties: str
    missing: str
    adjustment: tuple[str, ...]
    null: str
    draws: int
    reasons: tuple[str, ...]
    _scoring: Scoring = field(repr=False)
    _nulls: tuple[Null, ...] = field(repr=False)


def make_plan(facts: Facts, options: Options, questions: Sequence[Question]) -> Plan:
    scoring, reason = _scoring(facts, options, questions)
    nulls = tuple(_null(facts, options, question, scoring) for question in questions)
    keeps_ties, keeps_gaps = keepable(questions, options)
    if questions[0].kind != "matrix" and scoring is Scoring.RANKS:
        keeps_ties = keeps_gaps = False
    if scoring is Scoring.RESIDUALS:
        keeps_ties, keeps_gaps = True, keeps_gaps or facts.has_covariates
    if scoring is Scoring.SHARED_ROWS:  # Its codes also tell where a variable is constant.
        keeps_ties = _has_tie_rule(questions, options) and not facts.has_groups
    reasons = [f"{q.name}: {null.reason}" for q, null in zip(questions, nulls, strict=True)]
    return Plan(
        ties="none" if not facts.has_ties else "kept" if keeps_ties else "random",
        missing="none" if not facts.has_gaps else "pairwise" if keeps_gaps else "random",
        adjustment=facts.adjustment,
        null=nulls[0].source,
        draws=nulls[0].draws,
        reasons=(reason, *reasons),
        _scoring=scoring,
        _nulls=nulls,
    )


def has_own_law(names: Names) -> bool:
    return any(coefficient(name).own_law for name in names)


def may_fit_pasts(names: Names, options: Options) -> bool:
    """Tell whether coarse series would go by a fit to their own past, and not by broken ties."""
    is_label = any(coefficient(name).compares_groups for name in names)
    return has_own_law(names) and not is_label and options.null != "asymptotic"


def stays_sparse(sample: Sample, questions: Sequence[Question], options: Options) -> bool:
    """Tell whether data that are mostly zeros could do without any dense array."""
    if questions[0].kind not in ("test", "screen") or options.serial or sample.split:
        return False
    are_own = all(coefficient(name).own_law for q in questions for name in q.with_bends)
    if not sample.covariates:
        return are_own and allows_own_laws(options)
    are_many = sample.n >= SIZES * _ROWS_A_SIZE * (len(sample.bounds) - 1)
    is_sized = bool(sample.scaling) and len(sample.covariates) == 1
    return is_sized and are_many and are_own and not (options.draws or options.null == "simulated")


def allows_own_laws(options: Options) -> bool:
    return options.ties != "random" and options.null != "asymptotic"


def keepable(questions: Sequence[Question], options: Options) -> tuple[bool, bool]:
    """Tell whether any data could have their ties kept, and their gaps."""
    if questions[0].kind == "matrix":
        keeps_ties = options.ties != "random" or not has_own_law(questions[0].coefficients)
        return keeps_ties, options.missing != "random"
    if any(has_own_law(question.coefficients) for question in questions):
        return options.ties != "random", options.missing != "random"
    is_asked = questions[0].kind == "screen" and (options.ties, options.control) == ("keep", "fwer")
    return is_asked and _has_tie_rule(questions, options), False


def resolves(draws: int, alpha: float) -> bool:
    return (draws + 1) * alpha >= DRAWS_BEYOND_ALPHA


def _has_tie_rule(questions: Sequence[Question], options: Options) -> bool:
    names = questions[0].coefficients
    return options.ties != "random" and all(coefficient(name).keeps_ties for name in names)


def _scoring(facts: Facts, options: Options, questions: Sequence[Question]) -> tuple[Scoring, str]:
    """The first rule that fits decides."""
    names = frozenset().union(*(question.coefficients for question in questions))
    (ties, gaps), has_groups = keepable(questions, options), facts.has_groups
    if questions[0].kind == "strength":
        return Scoring.JACKKNIFE, "Each pair's tau-b has its own variance, by the jackknife."
    if questions[0].kind == "matrix" and not has_own_law(names):
        return Scoring.SHARED_ROWS, "Each pair is ranked in the rows that it uses."
    if not has_own_law(names):
        if ties and not has_groups:
            return Scoring.TIED_RESPONSES, "Ties in y are kept, as --ties keep asks."
        return Scoring.RANKS, "The method works on plain ranks."
    if facts.has_fit:
        return Scoring.RESIDUALS, "Each pair has its own law, given a fit of both variables."
    if any(coefficient(name).compares_groups for name in names):
        return Scoring.OWN_LAWS, "Each variable has its own law, given the groups' sizes."
    if any(coefficient(name).on_fine for name in names):
        return Scoring.BENDS, "Each variable has its own p-value by a trend, a bend and xi."
    if not (has_groups or (ties and facts.has_ties) or (gaps and facts.has_gaps)):
        return Scoring.RANKS, "There are no ties or gaps to keep."
    if options.ties != "keep" and options.null == "asymptotic":
        return Scoring.RANKS, "The limit laws need plain ranks."
    if options.ties != "keep" and not has_groups and facts.noise[0] <= SLIGHT_NOISE:
        return Scoring.RANKS, "Ties and gaps are too few to move any pair's p-value."
    if facts.has_coarse and any(q.with_bends != q.coefficients for q in questions):
        return Scoring.BENDS, "Each pair has its own law, and coarse variables go by their bends."
    return Scoring.OWN_LAWS, "Each pair has its own law, given its ties, gaps and groups."


def _null(facts: Facts, options: Options, question: Question, scoring: Scoring) -> Null:
    """The first rule that fits decides."""
    names, kind, asked = question.coefficients, question.kind, options.draws
    by_own_laws = scoring.has_own_laws and has_own_law(names)
    is_limit = not question.has_formula or (options.null == "asymptotic" and not by_own_laws)
    formula = "asymptotic" if is_limit else "formula"
    most = DEFAULT_DRAWS if kind == "test" else SCREEN_DRAWS

    if kind == "bootstrap":
        return Null("bootstrap", "The method is a bootstrap.", None, asked or most)
    if kind in ("matrix", "network", "strength") or (kind == "screen" and options.control == "fdr"):
        return Null(formula, "Each pair's own p-value is all that is needed.")
    if isinstance(facts.pairs, Band):
        return Null(formula, "No draw has the dependence inside the band.")
    design = "simulated" if _table_fits(facts, options, names, by_own_laws) else "permutation"
    if options.null in ("formula", "asymptotic"):
        return Null(formula, f"--null {options.null} makes no draws.", design)
    if options.null == "simulated" or (kind == "screen" and asked):
        return Null(design, "Draws were asked for.", design, asked or most)
    if scoring is Scoring.TIED_RESPONSES:
        return Null(design, "No formula holds with these ties kept.", design, most)
    if kind == "screen" and not by_own_laws and options.ties != "keep":
        return Null(formula, "On plain ranks one law serves every variable.")
    if question.has_formula and not asked and not resolves(most, options.alpha):
        return Null(formula, f"{most:,} draws are too few for level {options.alpha:g}.", design)

    held = facts.stored(names) if design == "simulated" else 0
    is_bent = design == "permutation" and scoring in (Scoring.BENDS, Scoring.RESIDUALS)
    cost = facts.cost(scoring, design, question.with_bends if is_bent else names)
    beside = (
        0 if asked or kind != "test" or facts.is_pooled else _draws_beside(facts, names, held, cost)
    )
    if by_own_laws and facts.has_covariates and question.has_formula and not asked:
        return Null(formula, "With covariates, nothing is left to the seed.", design, beside)
    limit = BUDGET if question.has_formula and not asked else WORK_LIMIT
    for draws in [asked] if asked else [each for each in LADDER if each <= most]:
        is_enough = asked or resolves(draws, options.alpha) or not question.has_formula
        if is_enough and (draws - held) * cost <= limit:
            how = "stored" if held >= draws else "quick enough to make"
            return Null(design, f"{draws:,} draws are {how}.", design, draws)
    return Null(formula, "Enough draws would take too long.", design, beside)


def _table_fits(facts: Facts, options: Options, names: Names, by_own_laws: bool) -> bool:
    """Tell whether draws of untied ranks, which can be stored, stand for shuffles of the data."""
    if not facts.pairs.are_independent or not by_own_laws:
        return facts.pairs.are_independent
    return (
        options.null == "auto"
        and not (facts.has_groups or facts.has_fit or options.ties == "keep")
        and facts.noise[1] <= TABLE_NOISE
        and all(coefficient(name).own_law in (None, name) for name in names)
    )


def _draws_beside(facts: Facts, names: Names, held: int, cost: float) -> int:
    """Return how many draws give a `p_simulated` that does not decide."""
    if stored := [draws for draws in LADDER if draws <= min(held, DEFAULT_DRAWS)]:
        return stored[0]
    plain = [name if coefficient(name).has_tail else "rho" for name in names]
    untied = facts.pairs.count * min(pair_cost(plain, facts.n, 1024), 7 * facts.n)
    most = _TOKEN_COSTS[len(names) > 2] if facts.pairs.are_independent else BUDGET / 999
    return TOKEN_DRAWS * (min(untied, cost) <= most)
