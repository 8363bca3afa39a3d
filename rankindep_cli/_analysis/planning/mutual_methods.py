"""Which methods a test runs on this sample, and which of their parts."""

from dataclasses import replace
from typing import NamedTuple

from rankindep_cli._data.sample import Sample, check_rows
from rankindep_cli._measures.prices import Prices
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._nulls.tables import DEFAULT_DRAWS
from rankindep_cli._pairs.coefficients import CHEAP_SUMS, sum_only
from rankindep_cli._pairs.pair_sets import PairSet
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Assumption, Note, listed
from ..methods import LINEAR, METHODS, OF_CATEGORIES, Method
from ..mutual.options import ENUMERATED, MutualOptions, check_work, has_too_many_subsets
from .own_p import TAU_METHOD
from .rules import BUDGET, WORK_LIMIT

_BEARABLE = 0.25  # The share of a method's price that a sum may add, however long that takes.
_SLOW = {"w-rho-hat", *ENUMERATED}
_WORK_FOR_ONE_OF_ALL = WORK_LIMIT / 4


class Chosen(NamedTuple):
    methods: list[Method]
    notes: list[Note]


def choose_methods(sample: Sample, shape: Shape, options: MutualOptions) -> Chosen:
    """Return the methods to run, in the order asked, or refuse one that these data cannot serve."""
    methods, notes = _asked(options, shape)
    if options.lags:  # A sum names no lag.
        methods = [replace(method, parts=tuple(method.maxima.values())) for method in methods]
    for method in methods:
        check_work(method, shape)
    for method in methods:
        check_rows(sample, method.least_n, method.name)
    if len(methods) > 1:
        notes.append(
            Assumption(
                "Each method stands alone: the least of their p-values is not a valid test. "
                "Omnibus allows for its own search."
            )
        )
    trimmed = _resting_on_maxima(methods) if sample.covariates else Chosen(methods, [])
    methods = [_with_categories(method, shape) for method in trimmed.methods]
    return Chosen(methods, notes + trimmed.notes)


def _with_categories(method: Method, shape: Shape) -> Method:
    """Add a part for the pairs with a category, which gives each as much of the level as any."""
    if not shape.with_categories:
        return method
    if not shape.of_numbers:
        return replace(method, parts=(OF_CATEGORIES,))
    deciding = method.parts if shape.pair_set.are_independent else method.maxima.values()
    weight = sum(part.weight for part in deciding) * shape.with_categories / shape.of_numbers
    return replace(method, parts=(*method.parts, replace(OF_CATEGORIES, weight=weight)))


def _asked(options: MutualOptions, shape: Shape) -> Chosen:
    if options.scores:
        return Chosen([LINEAR], [])
    if options.stronger_than is not None:
        return Chosen([METHODS[TAU_METHOD]], [])
    if not options.method:
        return _default(options)
    every = _all(options, shape) if "all" in options.method else Chosen([], [])
    methods = []
    for name in options.method:
        methods += every.methods if name == "all" else [METHODS[name]]
    return Chosen(list(dict.fromkeys(methods)), every.notes)


def _default(options: MutualOptions) -> Chosen:
    if options.band is not None:
        return Chosen([METHODS["hcl-tau"]], [f"With {option('band')} the default is hcl-tau."])
    return Chosen([METHODS["omnibus"]], [])


def _all(options: MutualOptions, shape: Shape) -> Chosen:
    """Return the methods that fit the options and the size, and note those that do not."""
    fitting = [method for method in METHODS.values() if options.suits(method)]
    short = [method for method in fitting if shape.n < method.least_n]
    if short == fitting:  # The error about too few rows then names the least that would do.
        return Chosen([min(fitting, key=lambda method: method.least_n)], [])
    slow = [method for method in fitting if _is_slow(method, options, shape)]
    notes: list[Note] = []
    for left_out, why in ((short, "for too few rows"), (slow, "as too slow at this size")):
        if left_out:
            names = listed([method.name for method in left_out])
            notes.append(f"Left out of {option('method', 'all')} {why}: {names}.")
    return Chosen([method for method in fitting if method not in short + slow], notes)


def _is_slow(method: Method, options: MutualOptions, shape: Shape) -> bool:
    passes = 1 if options.makes_no_draws else 1 + (options.draws or DEFAULT_DRAWS)

    def is_dear(name: str) -> bool:
        price = passes * shape.pairs * Prices(shape.n).pair([name], shape.p)
        return price > _WORK_FOR_ONE_OF_ALL or has_too_many_subsets(name, shape.n)

    needs_shuffles = not (method.maxima or shape.pair_set.are_independent)
    lacks_shuffles = options.null != "simulated" and (options.makes_no_draws or is_dear("tau-star"))
    if needs_shuffles and lacks_shuffles:
        return True
    return any(is_dear(name) for name in method.coefficients & _SLOW)


def _resting_on_maxima(methods: list[Method]) -> Chosen:
    """A sum adds up the small misfit of the covariates' model over all the pairs."""
    sums = [method.name for method in methods if not method.maxima]
    mixed = [method.name for method in methods if method.maxima and method.sums]
    notes: list[Note] = []
    if sums:
        text = (
            f"With an adjustment, a sum such as {sums[0]} often rejects for small flaws in the "
            "adjustment alone. Trust the default method, or a max test."
        )
        notes.append(Assumption(text))
    if mixed:
        notes.append(f"{listed(mixed)} left out its sums, which an adjustment would mislead.")
    return Chosen([_sums_to_trend(each) if each.name in mixed else each for each in methods], notes)


def _sums_to_trend(method: Method) -> Method:
    """Give the sums' share of the level to the first maximum, which is tau's."""
    first, *others = method.maxima.values()
    weight = sum(part.weight for part in method.parts if part not in others)
    return replace(method, parts=(replace(first, weight=weight), *others))


def without_slow_sums(methods: list[Method], prices: Prices, pairs: PairSet) -> Chosen:
    """Beside maxima, leave out a sum that ties would make slow."""
    chosen = Chosen([], [])
    for method in methods:
        sums = method.coefficients.intersection(CHEAP_SUMS) if method.maxima else set()
        extra = prices.tied_tables(sums, pairs.p)
        rest = prices.pair(method.with_bends().coefficients - sums, pairs.p)
        if extra > _BEARABLE * rest and extra * pairs.count > BUDGET:
            slow = [part for part in method.sums if sum_only(part.statistic.coefficient) in sums]
            why = "which is slow for so many pairs with ties"
            chosen.notes.append(f"{method.name} left out {slow[0].name}, {why}.")
            method = replace(method, parts=tuple(part for part in method.parts if part not in slow))
        chosen.methods.append(method)
    return chosen
