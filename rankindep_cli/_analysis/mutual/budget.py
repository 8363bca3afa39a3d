"""How many draws `--null auto` makes. Costs are nanoseconds on one core, from a fixed formula."""

from math import comb

from rankindep_cli._analysis.methods import Method
from rankindep_cli._analysis.mutual.options import WORK_LIMIT, MutualOptions
from rankindep_cli._nulls.designs import Design
from rankindep_cli._nulls.tables import DEFAULT_DRAWS, FEWER_DRAWS

BUDGET = 1e10  # About five seconds on two cores.
FEWEST_DRAWS = 199
# With fewer expected, a critical value is rough, and the lightest part of omnibus cannot reject.
DRAWS_BEYOND_ALPHA = 20


def resolves(draws: int, alpha: float) -> bool:
    return (draws + 1) * alpha >= DRAWS_BEYOND_ALPHA


def affordable_draws(
    method: Method, design: Design, held: int, options: MutualOptions, has_formula: bool
) -> int:
    """Return how many draws to use, of which `held` are stored, or 0."""
    cost = design.cost(method.coefficients)
    if options.draws:
        return options.draws if held >= options.draws or options.draws * cost <= WORK_LIMIT else 0
    if has_formula and not resolves(DEFAULT_DRAWS, options.alpha):
        return 0
    for draws in (DEFAULT_DRAWS, FEWER_DRAWS):
        if (draws - held) * cost <= (BUDGET if has_formula else WORK_LIMIT):
            return draws
    if not design.pairs.are_independent:
        return 0
    is_promised = FEWER_DRAWS * _released_cost(method, design) <= WORK_LIMIT
    return FEWEST_DRAWS if is_promised or (FEWEST_DRAWS - held) * cost <= BUDGET else 0


def _released_cost(method: Method, design: Design) -> float:
    """Return at most the cost of a draw by release 1.0's formula.

    Scripts may rely on a simulated p-value at every size that got one then.
    """
    n, pairs = design.columns.n, design.pairs
    each = {"tau": 0.0003 * n * (n + 16) if n < 20_000 else 7 * n, "rho": 0.025 * n}
    each["rho-hat"] = each["tau"] + each["rho"]
    joint = 3 + 0.25 * n + 0.004 * n**2 if n <= 256 else 7.4 * n
    each |= {"w-rho-hat": n * n / 4, "w-tau-star": comb(n, 4), "w-d": comb(n, 5)}
    pair = 1.5 * len(method.coefficients) + max(
        each.get(name, joint) for name in method.coefficients
    )
    if "xi" in method.coefficients:
        pair += 0.04 * n if n <= 256 else n
    return 2.5 * n * pairs.p + pairs.count * pair
