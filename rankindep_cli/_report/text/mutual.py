"""The report of `rankindep test`."""

from rich.text import Text

from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._analysis.mutual.result import MethodResult, TestResult
from rankindep_cli._pairs.coefficients import COEFFICIENTS
from rankindep_cli._report.numbers import (
    coefficient_text,
    guarantee,
    p_claim,
    p_text,
    statistic_text,
)
from rankindep_cli._report.text.page import NO_PROOF, Cell, Page, verdict_style
from rankindep_cli._runtime.wording import counted, listed

_MOST_IN_FULL = 3  # Methods that each get a section. More get one comparison table.


def render(result: TestResult) -> str:
    page = Page()
    if len(result.results) > _MOST_IN_FULL:
        _comparison(page, result)
        _pairs(page, result, result.results[0], f" by {result.results[0].method}")
    else:
        for k, answer in enumerate(result.results):
            if k:
                page.line()
                page.line("─" * 40, "dim")
                page.line()
            _section(page, result, answer)
    page.notes(result.notes)
    return page.text()


def headline(result: TestResult) -> str:
    if len(result.results) == 1:
        return _verdict(result, result.results[0])
    rejecting = sum(answer.reject for answer in result.results)
    return (
        f"{rejecting} of {len(result.results)} methods find dependence at level {result.alpha:g}."
    )


def _verdict(result: TestResult, answer: MethodResult) -> str:
    claim = p_claim(answer.p_value, answer.p_is_bound)
    if result.band is not None:
        far = f"variables more than {counted(result.band, 'column')} apart"
        if answer.reject:
            return f"Some {far} depend on each other ({claim})."
        return f"No evidence that {far} depend on each other ({claim})."
    if answer.reject:
        return f"The {result.p:,} variables are not all independent ({claim})."
    return f"No evidence that the {result.p:,} variables depend on each other ({claim})."


def _section(page: Page, result: TestResult, answer: MethodResult) -> None:
    page.line(_verdict(result, answer), verdict_style(answer.reject))
    page.line(_meaning(result, answer))
    method = METHODS[answer.method]
    purpose = "looks for each kind of dependence below" if answer.components else method.good_at
    page.facts(
        [
            ("Data", _size(result)),
            ("Method", f"{method.name} ({purpose})"),
            ("Statistic", _statistic(result, answer)),
            *zip(("p-value", ""), _p_values(answer), strict=False),
        ]
    )
    if answer.components:
        page.line()
        page.table(
            ("Kind of dependence", "Test", "p adjusted", "Found"),
            [
                (
                    part.finds,
                    part.name,
                    p_text(part.p_adjusted, part.p_is_bound),
                    _yes_or_no(part.reject),
                )
                for part in answer.components
            ],
        )
        if sum(part.reject for part in answer.components) > 1:
            page.line("One strong relation can show as several kinds.", "dim")
    _pairs(page, result, answer, "")


def _size(result: TestResult) -> str:
    return f"n = {result.n:,} observations of p = {result.p:,} variables"


def _meaning(result: TestResult, answer: MethodResult) -> str:
    verb = "stands" if answer.n_rejected == 1 else "stand"
    pairs = f"{counted(answer.n_rejected, 'pair')} {verb} out"
    if not answer.reject and answer.n_rejected:
        rule = "the false discovery rate" if result.control == "fdr" else answer.pairs_from
        return f"Yet {pairs} by {rule}, which asks another question."
    if not answer.reject:
        return NO_PROOF
    meaning = f"{pairs}." if answer.n_rejected else "No single pair is strong enough to name."
    fired = sorted((part for part in answer.components if part.reject), key=lambda c: c.p_adjusted)
    if not fired:
        return meaning
    others = f", with {counted(len(fired) - 1, 'more kind')} marked below" * (len(fired) > 1)
    return f"{meaning} The clearest sign is of {fired[0].finds}{others}."


def _statistic(result: TestResult, answer: MethodResult) -> str:
    text = statistic_text(answer.statistic)
    if answer.critical_value is None:
        return f"{text}; no value could reject at level {result.alpha:g}"
    side = "smaller" if answer.components else "larger"
    critical = statistic_text(answer.critical_value)
    return f"{text}; critical value {critical} at level {result.alpha:g} ({side} rejects)"


def _p_values(answer: MethodResult) -> list[Cell]:
    method = METHODS[answer.method]
    limit = (
        "Gumbel" if method.is_maximum else "Gumbel and normal" if method.is_combined else "normal"
    )
    sources = {
        "simulated": f"simulated, {answer.draws or 0:,} draws",
        "permutation": f"from {answer.draws or 0:,} shuffles of the data",
        "pair-tail": "from one pair's law at this n",
        "asymptotic": f"{limit} limit, for large n and p",
    }
    shown = [(p_text(answer.p_value, answer.p_is_bound), answer.p_source)]
    if answer.p_asymptotic is not None and answer.p_source != "asymptotic":
        shown.append((p_text(answer.p_asymptotic), "asymptotic"))
    width = max(len(p) for p, _ in shown)
    lines = [f"{p:<{width}}  {sources[source]}" for p, source in shown]
    return [Text.assemble(lines[0], ("  ← decides", "bold")), *(Text(x, "dim") for x in lines[1:])]


def _yes_or_no(reject: bool) -> Text:
    return Text("yes", verdict_style(True)) if reject else Text("no")


def _comparison(page: Page, result: TestResult) -> None:
    page.line(headline(result), verdict_style(any(answer.reject for answer in result.results)))
    page.line("Picking the smallest of these p-values is not a valid test.")
    page.facts([("Data", _size(result))])
    page.line()
    page.table(
        ("Method", "Statistic", "Critical", "p-value", "From", "By limit", "Found", "Pairs"),
        [
            (
                answer.method,
                statistic_text(answer.statistic),
                statistic_text(answer.critical_value),
                p_text(answer.p_value, answer.p_is_bound),
                {"permutation": "shuffles", "asymptotic": "limit"}.get(
                    answer.p_source, answer.p_source
                ),
                "" if answer.p_asymptotic is None else p_text(answer.p_asymptotic),
                _yes_or_no(answer.reject),
                f"{answer.n_rejected:,}",
            )
            for answer in result.results
        ],
        words=(),
        gap=1,
    )


def _pairs(page: Page, result: TestResult, answer: MethodResult, by_whom: str) -> None:
    pairs = answer.pairs.to_pylist()
    if not pairs:
        return
    is_cut = len(pairs) < answer.n_rejected
    extent = f": the strongest {len(pairs):,} of {answer.n_rejected:,}" if is_cut else ""
    page.heading(f"Dependent pairs{by_whom}{extent}")
    page.table(
        ("Variable a", "Variable b", "Coefficient", "Value", "p adjusted", "p alone"),
        [
            (
                pair["a"],
                pair["b"],
                pair["coefficient"],
                coefficient_text(pair["value"]),
                p_text(pair["p_adjusted"], pair["p_is_bound"]),
                p_text(pair["p_unadjusted"], pair["p_unadjusted_is_bound"]),
            )
            for pair in pairs
        ],
        words=(0, 1),
    )
    names = list(dict.fromkeys(pair["coefficient"] for pair in pairs))
    titles = [
        COEFFICIENTS[name].title + " (of b on a)" * (not COEFFICIENTS[name].symmetric)
        for name in names
    ]
    scale = "1 or -1" if all(COEFFICIENTS[name].two_sided for name in names) else "1"
    legend = (
        f"{listed(titles)}: near 0 for independent variables, and toward {scale} for a perfect "
        f"relation. {guarantee(result.control, result.alpha, 'pair')}"
    )
    page.line()
    page.line(legend + " --out FILE writes them all." * is_cut, "dim")
