"""The paragraph of methods that a reader can copy into a paper."""

from dataclasses import replace

from rankindep_cli._analysis.description.details import NullPicture
from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._analysis.mutual.result import MethodResult, TestResult
from rankindep_cli._analysis.results import CompareResult, NetworkResult, Result
from rankindep_cli._analysis.screening.options import DESCRIPTIONS
from rankindep_cli._analysis.screening.result import ScreenResult
from rankindep_cli._pairs.coefficients import CATEGORY, coefficient
from rankindep_cli._runtime.wording import listed
from ..sentences import comparison, screening
from ..sentences.common import conditions
from .material import PageResult

_AGGREGATES = {"max": "maximum", "sum": "sum", "sumsq": "sum of squares"}
_ON_TIES = {
    "kept": "Ties were kept wherever the coefficient allows it.",
    "random": "Ties were broken at random.",
}
_ON_GAPS = {
    "pairwise": "Missing values were left out pair by pair, wherever the coefficient allows it.",
    "random": "Missing values got random ranks.",
}
_ADJUSTMENTS = {
    "serial": "an allowance for serial correlation",
    "subjects": "an allowance for clusters of rows",
    "relative": "an allowance for the rows' sizes",
}
_ON_VARIANCES = "Each pair's tau-b has its own variance, by the jackknife."
_ON_CATEGORIES = "the H of Kruskal and Wallis (1952) or the likelihood ratio G"
_LAWS = {"formula": "a finite-sample formula", "asymptotic": "the limit law"}
_ERROR_RATES = {
    "fwer": "family-wise error rate",
    "fdr": "false discovery rate of Benjamini and Hochberg (1995)",
}
_OUR_OWN = "rankindep"  # The source of a method that is from no paper.


def methods_paragraph(result: PageResult, version: str) -> str:
    """Say what was analysed, by which test, and how its p-values were found."""
    sentences = [_on_data(result), _question(result)]
    if isinstance(result, TestResult) and result.band is not None:
        sentences.append(f"Only pairs over {result.band} columns apart counted.")
    if result.plan.ties in _ON_TIES:
        sentences.append(_ON_TIES[result.plan.ties])
    if result.plan.missing in _ON_GAPS:
        sentences.append(_ON_GAPS[result.plan.missing])
    if result.plan.doubts:
        adjustments = listed([_ADJUSTMENTS[doubt] for doubt in result.plan.doubts])
        sentences.append(f"Each p-value is the larger of those with and without {adjustments}.")
    sentences += [
        _on_p_values(result),
        f"The {_ERROR_RATES[result.control]} was controlled at {result.alpha}.",
        f"We used rankindep {version}, with seed {result.seed}.",
    ]
    return " ".join(sentences)


def screening_question(result: ScreenResult) -> str:
    """Say what each variable of a screen was tested for, and by which test."""
    x = screening.x_title(result.x)
    if result.period:
        return (
            f"Each was tested for a cycle of {result.period:g} in {x} by regressing its normal "
            "scores on a cosine and a sine, after Nelson, Tong, Lee and Halberg (1979), with an "
            "allowance for trends and serial noise that was learnt from all the variables."
        )
    papers = _after(result.method, screening.value_name(result))
    text = f"Each was tested for dependence on {x} by {screening.name_of_test(result)}{papers}."
    if any(len(levels) > 2 for levels in result._details.levels.values()):
        text += f" Categories went by {_ON_CATEGORIES}."
    return text


def _on_data(result: PageResult) -> str:
    text = f"We analysed {result.n:,} observations of {result.p:,} variables"
    if isinstance(result, TestResult | CompareResult) and result.p_against:
        text += f" against {result.p_against:,} of a second table"
    is_one_series = isinstance(result, TestResult) and result.p == 1 and not result.p_against
    text += conditions(replace(result, serial=False) if is_one_series else result)
    if result.season:
        text += f", with a season of {result.season} rows"
    return f"{text}."


def _question(result: PageResult) -> str:
    match result:
        case TestResult(lags=int()):
            return _on_lags(result)
        case TestResult(stronger_than=None):
            return " ".join(_on_method(answer) for answer in result.results)
        case TestResult():
            return (
                f"We tested for pairs with a Kendall's tau beyond ±{result.stronger_than:g}, after "
                f"Bastian, Dette and Heiny (2024). {_ON_VARIANCES}"
            )
        case ScreenResult():
            return screening_question(result)
        case NetworkResult():
            return (
                f"Related pairs were found by Kendall's tau{_after('hcl-tau')}. Direct links were "
                "tested by partial correlations of normal scores, after Liu, Lafferty and "
                "Wasserman (2009), given both variables' neighbours, after Liang, Song and Qiu "
                "(2015)."
            )
        case CompareResult():
            groups = comparison.groups_with_sizes(result)
            return (
                f"Kendall's tau was compared by {result.by} between {groups}, after Zhou, Han, "
                f"Zhang and Liu (2019). {_ON_VARIANCES}"
            )


def _on_lags(result: TestResult) -> str:
    [answer] = result.results
    test = f"by {answer.method}{_after(answer.method)}"
    if result.stronger_than is not None:
        test = f"for a Kendall's tau beyond ±{result.stronger_than:g}"
    text = ""
    if result.p > 1 or result.p_against:
        text = (
            f"Following Haugh (1976), each pair was tested at lags of up to {result.lags} rows, in "
            f"both directions, {test}, and reported at its clearest lag. A lead had to stand clear "
            "of any link at the same time. "
        )
    if not result.p_against:
        text += (
            f"Each series was tested against its own last {result.lags} values, by the "
            "autocorrelations of its centred ranks and of their squares."
        )
    return text.strip()


def _on_method(answer: MethodResult) -> str:
    statistics = listed([_statistic(picture) for picture in answer._details.pictures])
    # A part is named for its method. The part "max-xi" is none, and goes by its coefficient.
    parts = [part.name.removeprefix("max-") for part in answer.components]
    papers = _after(answer.method, *parts)
    return f"The {answer.method} test of independence took, over all pairs, {statistics}{papers}."


def _statistic(picture: NullPicture) -> str:
    aggregate = _AGGREGATES[picture.kind]
    measure = coefficient(picture.coefficient)
    if picture.coefficient == CATEGORY:
        return f"the least p-value of a pair with a category, by {_ON_CATEGORIES}"
    if measure.on_fine is None:
        return f"the {aggregate} of {measure.title}"
    title = coefficient(measure.on_fine).title
    return f"the {aggregate} of {title} (a {picture.coefficient} score for coarse variables)"


def _after(*methods: str) -> str:
    """Credit the papers that these methods come from, as in ", after Mao (2018)"."""
    source_of = {name: source for name, (_, source) in DESCRIPTIONS.items()}
    source_of |= {name: method.source for name, method in METHODS.items()}
    papers = {source_of[name] for name in methods if name in source_of} - {_OUR_OWN}
    if not papers:
        return ""
    return f", after {'; '.join(sorted(papers))}"


def _on_p_values(result: PageResult) -> str:
    sources: dict[str, str] = {}
    for null in result.plan._nulls:
        words = _LAWS.get(null.source, f"{null.draws:,} {null.source} draws")
        sources.setdefault(null.source, words)
    text = f"P-values came from {' or '.join(sources.values())}"
    if isinstance(result, ScreenResult):
        if result.block_size:
            text += f" in blocks of {result.block_size}"
        if result.stepdown:
            text += ", with a stepdown"
    if result.plan.null in ("simulated", "permutation") and _uses_one_pairs_law(result):
        text += " and from one pair's law"
    return f"{text}."


def _uses_one_pairs_law(result: Result) -> bool:
    """Tell whether it gave the false discovery rate, or a p-value beyond the reach of the draws."""
    if result.control == "fdr":
        return True
    return isinstance(result, TestResult) and any(
        answer.p_source == "pair-tail" for answer in result.results
    )
