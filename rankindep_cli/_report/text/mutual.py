"""The report of `rankindep test`: the verdict, what was found, and then the evidence."""

from itertools import zip_longest

from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._analysis.mutual.result import MethodResult, TestResult
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._report.numbers import coefficient_text, guarantee, statistic_text
from rankindep_cli._report.text import evidence, findings
from rankindep_cli._report.text.page import Cell, Page, bars, verdict_style
from rankindep_cli._runtime.wording import counted, listed, p_text

_MOST_IN_FULL = 3  # Methods that each get a section. More get one comparison table.
_MOST_GROUPS = 8
_TURNED = "*"


def render(result: TestResult) -> str:
    page = Page()
    if len(result.results) > _MOST_IN_FULL:
        _comparison(page, result)
    else:
        for k, answer in enumerate(result.results):
            if k:
                page.line()
                page.line("─" * 40, "dim")
                page.line()
            page.line(findings.verdict(result, answer), verdict_style(answer.reject))
            page.line(findings.meaning(result, answer))
            page.cautions(() if k else result.cautions)
            _groups(page, answer)
            _pairs(page, result, answer, "")
            _evidence(page, result, answer)
    page.notes(result.notes, result.cautions)
    return page.text()


def _size(result: TestResult) -> str:
    against = f", against {result.p_against:,} more" if result.p_against else ""
    return f"n = {result.n:,} observations of p = {counted(result.p, 'variable')}{against}"


def _evidence(page: Page, result: TestResult, answer: MethodResult) -> None:
    purpose = "the parts below, combined" if answer.components else METHODS[answer.method].good_at
    facts: list[tuple[str, Cell]] = [
        ("Data", _size(result)),
        ("Method", f"{answer.method} ({'' if answer.components else 'best at '}{purpose})"),
    ]
    for label, lines in (
        ("Statistic", evidence.statistic(answer, result.alpha)),
        ("p-value", evidence.p_values(answer)),
    ):
        facts += [("" if k else label, line) for k, line in enumerate(lines)]
    page.facts(facts)
    if answer.components:
        evidence.parts(page, answer)


def _comparison(page: Page, result: TestResult) -> None:
    first = result.results[0]
    page.line(findings.headline(result), verdict_style(any(a.reject for a in result.results)))
    page.line(f"By {first.method}: {findings.meaning(result, first)}")
    page.cautions(result.cautions)
    page.facts([("Data", _size(result))])
    page.line()
    sources = {"permutation": "shuffles", "asymptotic": "limit", "pair-tail": "formula"}
    page.table(
        ("Method", "Statistic", "Critical", "p-value", "From", "By limit", "Found", "Pairs"),
        [
            (
                answer.method,
                (p_text if answer.components else statistic_text)(answer.statistic),
                statistic_text(answer.critical_value),
                p_text(answer.p_value, answer.p_is_bound),
                sources.get(answer.p_source, answer.p_source),
                "" if answer.p_asymptotic is None else p_text(answer.p_asymptotic),
                evidence.yes_or_no(answer.reject),
                f"{answer.n_rejected:,}",
            )
            for answer in result.results
        ],
        words=(),
        gap=1,
    )
    _groups(page, first)
    _pairs(page, result, first, f" by {first.method}")


def _groups(page: Page, answer: MethodResult) -> None:
    structure = answer._details.structure
    if not answer.groups:
        return
    page.heading(findings.linked(structure))
    if answer.groups[0].size == 2:  # The list of pairs says it all.
        return
    count = _MOST_GROUPS - (len(answer.groups) > _MOST_GROUPS)
    shown, others = answer.groups[:count], answer.groups[count:]
    rows = [
        (str(k + 1), f"{group.size:,}", findings.central(structure, k, page.width - 14))
        for k, group in enumerate(shown)
    ]
    if others:
        sizes = f"{others[0].size:,}" + " or fewer" * (others[0].size > others[-1].size)
        total = sum(group.size for group in others)
        rows.append(("", f"{total:,}", f"in {len(others):,} more groups of {sizes}"))
    page.table(("Group", "Size", "Members, most central first"), rows, words=(2,))
    page.line(
        "Groups describe the pairs found, and carry no guarantee on errors. --out-variables FILE "
        "writes each variable's group.",
        "dim",
    )


def _pairs(page: Page, result: TestResult, answer: MethodResult, by_whom: str) -> None:
    pairs, sketches = answer.pairs.to_pylist(), answer._details.sketches
    if not pairs:
        return
    for pair, sketch in zip_longest(pairs, sketches):
        if sketch:
            pair.update(coefficient=sketch.coefficient, value=sketch.value)
            pair["shape"] += _TURNED * sketch.is_turned
        pair["course"] = bars(sketch.course.tolist()) if sketch else ""
    names = list(dict.fromkeys(pair["coefficient"] for pair in pairs))
    is_mixed, has_gaps = len(names) > 1, any(pair["n"] < result.n for pair in pairs)
    columns = {
        "First table" if result.p_against else "Variable a": [pair["a"] for pair in pairs],
        "Second table" if result.p_against else "Variable b": [pair["b"] for pair in pairs],
        "Value" if is_mixed else names[0]: [
            f"{pair['coefficient']} " * is_mixed
            + coefficient_text(pair["value"]).rjust(6 * is_mixed)
            for pair in pairs
        ],
        **({"n": [f"{pair['n']:,}" for pair in pairs]} if has_gaps else {}),
        "p adjusted": [p_text(pair["p_adjusted"], pair["p_is_bound"]) for pair in pairs],
        "p alone": [p_text(pair["p_unadjusted"], pair["p_unadjusted_is_bound"]) for pair in pairs],
        "Shape": [f"{pair['course']} {pair['shape']}".strip() for pair in pairs],
    }
    is_cut = len(pairs) < answer.n_rejected
    extent = f": the strongest {len(pairs):,} of {answer.n_rejected:,}" if is_cut else ""
    page.heading(f"Dependent pairs{by_whom}{extent}")
    rows = list(zip(*columns.values(), strict=True))
    page.listing(list(columns), rows, names=2, words=[len(columns) - 1])
    legend = _legend(result, names, any(sketch.is_turned for sketch in sketches))
    page.line(legend + " --out FILE writes them all." * is_cut, "dim")


def _legend(result: TestResult, names: list[str], has_turned: bool) -> str:
    kinds = list(map(coefficient, names))
    titles = [k.title + " (the larger of its two directions)" * (not k.symmetric) for k in kinds]
    scale = "1 or -1" if all(kind.two_sided for kind in kinds) else "1"
    turned = f" ({_TURNED} the other way round)" * has_turned
    return (
        f"{listed(titles)}: 0 for independence, toward {scale} for a perfect relation. Shape: the "
        f"second variable's level as the first rises{turned}. "
        f"{guarantee(result.control, result.alpha, 'pair', result._is_in_doubt)}"
    )
