"""What a page says of each kind of analysis, where it can in the text reports' own sentences."""

from typing import Any

from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._analysis.screening.options import DESCRIPTIONS
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.wording import listed
from ..text import comparison, findings, mutual, network, screening
from ..text.page import NO_PROOF

_AGGREGATES = {"max": "maximum", "sum": "sum", "sumsq": "sum of squares"}
_SOURCES = {k: v[1] for k, v in DESCRIPTIONS.items()} | {k: v.source for k, v in METHODS.items()}


def sentences(kind: str, result: Any) -> tuple[str, list[str], str, str]:
    """Return the headline, what each answer means, the table's legend, and what was tested."""
    if kind == "screening":
        meaning = screening.directions(result) if result.reject else NO_PROOF
        test = screening.name_of_test(result) + _after(result.method, screening.value_name(result))
        asked = f"Each was tested for dependence on {screening.x_title(result.x)} by {test}."
        return screening.verdict_sentence(result), [meaning], asked, asked
    if kind == "network":
        meaning = network.MEANING if result.n_related else NO_PROOF
        asked = (
            f"Related pairs were found by Kendall's tau{_after('hcl-tau')}. Direct links were "
            "tested by partial correlations of normal scores, after Liu, Lafferty and Wasserman "
            "(2009), given both variables' neighbours, after Liang, Song and Qiu (2015)."
        )
        return network.headline(result), [meaning], network.LEGEND, asked
    if kind == "comparison":
        found = f"Pairs found: {result.n_rejected:,} of {result._pairs_tested:,}."
        meaning = f"{found} {comparison.BIAS if result.n_rejected else comparison.NOT_ALIKE}"
        groups = listed(list(map("{!r} (n = {:,})".format, result.levels, result.sizes)))
        asked = f"Kendall's tau was compared by {result.by} between {groups}, after Zhou, Han, "
        asked += f"Zhang and Liu (2019). {result.plan.reasons[0]}"
        return comparison.headline(result), [meaning], f"Tau 1 and 2 are in {groups}.", asked
    answers, asked = result.results, " ".join(map(_method, result.results))
    if (tau := result.stronger_than) is not None:
        asked = f"We tested for pairs with a Kendall's tau beyond ±{tau:g}, after Bastian, Dette "
        asked += f"and Heiny (2024). {result.plan.reasons[0]}"
    verdicts = [f"{a.method}: {findings.verdict(result, a)} " * (len(answers) > 1) for a in answers]
    meanings = [v + findings.meaning(result, a) for v, a in zip(verdicts, answers, strict=True)]
    pairs = [pair for each in result._findings for pair in each.table.to_pylist()]
    legend = mutual.pairs_legend(answers[0], pairs).partition(" Shape:")[0]
    legend += f" Low and high are the ends of tau's {100 - 100 * result.alpha:g}% interval."
    return findings.headline(result), meanings, legend, asked


def _method(answer: Any) -> str:
    uses = []
    for part in answer._details.pictures:
        plain = coefficient(name := part.coefficient).on_fine
        coarse = f" (a {name} score for coarse variables)" if plain else ""
        uses.append(f"the {_AGGREGATES[part.kind]} of {coefficient(plain or name).title}{coarse}")
    papers = _after(answer.method, *(each.name.removeprefix("max-") for each in answer.components))
    return f"The {answer.method} test of independence took, over all pairs, {listed(uses)}{papers}."


def _after(*methods: str) -> str:
    papers = sorted({_SOURCES.get(name, "rankindep") for name in methods} - {"rankindep"})
    return f", after {'; '.join(papers)}" if papers else ""
