"""A page's sentences, and the findings and data that it has room for in ten megabytes."""

import re
from base64 import b64encode
from itertools import takewhile
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader

from rankindep_cli._analysis.description.details import PAIRS_ON_PAGE, Findings
from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._analysis.notebook import as_texts
from rankindep_cli._analysis.screening.options import DESCRIPTIONS
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.wording import listed, visible
from ..numbers import guarantee, shortened
from ..references import cited_in
from ..text import comparison, findings, mutual, network, pairs, screening
from ..text.page import NO_PROOF
from ..text.screening import value_name, x_title
from ..writing import opened

MOST_BYTES = 9_900_000
_FOLDER = re.compile(r"(?<=')(/|[A-Z]:\\)[^']*[/\\]")  # A note on the cache may name its place.
_AGGREGATES = {"max": "maximum", "sum": "sum", "sumsq": "sum of squares"}
_SOURCES = {k: v[1] for k, v in DESCRIPTIONS.items()} | {k: v.source for k, v in METHODS.items()}
_MOST_VALUES, _MOST_CELLS = 650_000, 150_000  # Of the data, and of the table.
_OBSERVATIONS = 500, 3000  # How many are drawn for many variables, and for few.
_TITLES = {"a": "variable", "b": "partner", "rejected": "found", "p_unadjusted": "p alone"}
_MENUS = ("method", "group", "rejected", "highest_in", "shape", "coefficient")


def write(kind: str, result: Any, path: Any, call: str, version: str) -> None:
    templates = Environment(loader=PackageLoader(__package__, "."), autoescape=True, finalize=_text)
    templates.filters["number"] = "{:,}".format
    headline, meanings, legend, question = sentences(kind, result)
    thing = "variable" if kind == "screening" else "pair"
    legend += " " + guarantee(result.control, result.alpha, thing, result._is_in_doubt)
    notes = [_FOLDER.sub("", note) for note in result.notes if note not in result.cautions]
    given = {"result": result, "headline": headline, "meanings": meanings, "legend": legend}
    given |= {"question": question, "thing": thing, "notes": notes, "call": call}
    given |= {
        "conditions": findings.conditions(result),
        "is_adjusted": findings.is_adjusted(result),
    }
    given |= {"linked": findings.linked, "central": findings.central, "cited_in": cited_in}
    given |= {"on_groups": pairs.ON_GROUPS.partition(".")[0], "version": version}
    if kind == "network" and result.n_rejected:
        from ..layout import graph_of, places_of

        places = places_of(graph := graph_of(result))
        spots = np.array(list(places.values())) * (1, -1)
        percents = 6 + 88 * (spots - spots.min(axis=0)) / np.ptp(spots, axis=0).clip(1e-3)
        given |= {"graph": graph, "places": dict(zip(places, percents.round(2), strict=True))}
    for share in (0.7**k for k in range(30)):
        page = templates.get_template("page.html").render(given | contents(result, share))
        if len(encoded := page.encode(errors="backslashreplace")) <= MOST_BYTES:
            break
    with opened(path) as (stream, _):
        stream.write(encoded)


def _text(value: Any) -> Any:
    """Show control characters, and cut what is far too long. Markup is of another type."""
    return visible(value[:20_000]) if type(value) is str else value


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


def contents(result: Any, share: float) -> dict[str, Any]:
    """Fill this share of the usual room. The groups are those of the first method to have any."""
    structures, found = getattr(result, "_structures", {}), result._findings
    method = max(structures, key=lambda name: bool(structures[name].groups), default="")
    structure, groups = structures.get(method), structures[method].groups if method else ()
    group_of = {j: k for k, members in enumerate(groups, 1) for j in members.tolist()}
    total = sum(each.n_rejected for each in getattr(result, "results", [result]))
    titles = _TITLES | {"value": "partial" if method == "network" else "value"}
    if screen := getattr(result, "_details", None):
        ends = np.column_stack([np.full(result.p, -1), screen.selection.order])
        found, total = [Findings(screen.every_variable, ends, [screen.values])], result.p
        titles["value"] = "value" if result.method == "omnibus" else value_name(result)
    most = int(share * min(PAIRS_ON_PAGE, _MOST_CELLS / found[0].table.num_columns) / len(found))
    rows: list[dict[str, Any]] = []
    for name, each in zip(structures or [""], found, strict=True):
        headers, *texts = as_texts(each.table[:most])
        for place, (cells, (a, b)) in enumerate(zip(texts, each.ends.tolist(), strict=False)):
            group = group_of.get(a, "none") if group_of.get(a) == group_of.get(b) else "across"
            cells += [str(group)] * bool(groups) + [name] * (len(found) > 1)
            rows.append({"place": place, "ends": (a, b), "cells": cells})
    headers += ["group"] * bool(groups) + ["method"] * (len(found) > 1)
    rows.sort(key=lambda row: row.pop("place"))  # The methods take turns.
    wanted = [j for row in rows for j in row["ends"] if j >= 0]
    wanted += np.flatnonzero(structure.partners).tolist() if structure else []
    data = _data(result, found[0].samples, list(dict.fromkeys(wanted)), share, structure)
    data["rows"] = rows = list(takewhile(lambda row: data["names"].keys() >= {*row["ends"]}, rows))
    data["by"] = f", by {method}" * (len(found) > 1)
    menus = [headers.index(name) for name in _MENUS if name in headers]
    return {"data": data, "total": total, "structure": structure, "group_of": group_of} | {
        "headers": [titles.get(name, name).replace("_", " ") for name in headers],
        "menus": {k: sorted({row["cells"][k] for row in rows}, key="{:>3}".format) for k in menus},
        "groups": [members.tolist() for members in groups[: int(200 * share)]],
    }


def _data(result: Any, samples: list[Any], wanted: list[int], share: float, structure: Any) -> Any:
    """Return the first of the wanted variables, in a sample of each group's observations."""
    count = int(np.clip(_MOST_VALUES / max(len(wanted), 1), *_OBSERVATIONS) / len(samples))
    shuffled = np.random.default_rng(result.seed).permutation
    taken = [(each, shuffled(each.shape[1])[:count]) for each in samples]
    sizes = [len(rows) for _, rows in taken]
    held, ticks, partners = wanted[: int(share * _MOST_VALUES / sum(sizes))], {}, {}
    values = {j: np.concatenate([each[[j]][0, rows] for each, rows in taken]) for j in held}
    if structure:
        every, first = structure.names, structure.first
        shared = {*every[:first]} & {*every[first:]}
        names = [every[j] + f" (table {1 + (j >= first)})" * (every[j] in shared) for j in held]
        for j in held:
            strongest = [k for k in structure.strongest[j].tolist() if k in values]
            partners[j] = [int(structure.partners[j]), *strongest]
    else:
        x, table = result._details.x, result._details.every_variable
        names = [*table["name"][: len(held)].to_pylist(), x_title(x.name)]
        values[-1] = x.values[taken[0][1]]
        if x.levels or x.is_date:
            seen = np.unique(values[-1][~np.isnan(values[-1])])
            seen = seen[:: -(-len(seen) // (5 if x.is_date else 20))].tolist()
            texts = [text.removesuffix("T00:00:00") for text in x.texts(seen)]
            ticks[-1] = list(zip(seen, shortened(texts, 20), strict=True))
    return {"sizes": sizes, "ticks": ticks, "partners": partners} | {
        "names": dict(zip(values, shortened(names, 60), strict=True)),
        "values": {j: b64encode(v.astype("<f8").tobytes()).decode() for j, v in values.items()},
    }
