"""The parts that reports on pairs share: the groups, the list, and the variables most in it."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

import numpy as np

from rankindep_cli._analysis.description.details import Structure
from rankindep_cli._runtime.wording import p_text
from ..numbers import coefficient_text, guarantee, shortened
from .findings import OPPOSED, central, linked
from .page import Page

Measure = Callable[[dict[str, Any]], str]
_MOST_GROUPS = _MOST_HUBS = 8
ON_GROUPS = (
    "Groups describe the related pairs, and carry no guarantee on errors. --out-variables FILE "
    "writes each variable's group, and --out-scores FILE each observation's scores."
)


def list_groups(page: Page, structure: Structure) -> None:
    sizes = list(map(len, structure.groups))
    if not sizes:
        return
    page.heading(linked(structure))
    if sizes[0] == 2:  # The list of pairs says it all.
        return
    count = _MOST_GROUPS - (len(sizes) > _MOST_GROUPS)
    members = [central(structure, k, page.width - 14) for k in range(len(sizes[:count]))]
    rows = [(str(k + 1), f"{sizes[k]:,}", names) for k, names in enumerate(members)]
    if others := sizes[count:]:
        extent = f"{others[0]:,}" + " or fewer" * (others[0] > others[-1])
        rows.append(("", f"{sum(others):,}", f"in {len(others):,} more groups of {extent}"))
    page.table(("Group", "Size", "Members, most central first"), rows, words=(2,))
    mark = f"{OPPOSED.strip()} falls as its group rises. " * (OPPOSED in "".join(members))
    page.line(mark + ON_GROUPS, "dim")


def list_pairs(
    page: Page, result: Any, answer: Any, title: str, measures: dict[str, Measure], legend: str
) -> None:
    """List `answer.pairs`. Empty measures are left out, and lesser ones if room is short."""
    if not (pairs := answer.pairs.to_pylist()):
        return
    has_two = getattr(result, "p_against", None)
    ends = ("First table", "Second table") if has_two else ("Variable a", "Variable b")
    has_gaps = any(pair.get("n", result.n) < result.n for pair in pairs)
    measures = {ends[0]: itemgetter("a"), ends[1]: itemgetter("b")} | measures
    measures |= {"n": lambda pair: f"{pair['n']:,}"} if has_gaps else {}
    measures["p adjusted"] = lambda pair: p_text(pair["p_adjusted"], pair["p_is_bound"])
    measures["p alone"] = lambda pair: p_text(pair["p_unadjusted"], pair["p_unadjusted_is_bound"])
    last = sorted(measures, key="Shape".__eq__)
    columns = {k: list(map(measures[k], pairs)) for k in last}
    columns = {k: cells for k, cells in columns.items() if any(cells)}
    widths = {k: max(map(len, [k * (k not in ends), *cells])) + 1 for k, cells in columns.items()}
    for lesser in ("p alone", "n", "Found by"):
        if sum(widths[k] for k in columns) > page.width + 1:
            columns.pop(lesser, None)
    headers = list(columns)
    if sum(max(widths[k], len(k) + 1) for k in columns) > page.width + 1:
        headers[:2] = "a", "b"
    is_cut = len(pairs) < answer.n_rejected
    page.heading(title + f": the strongest {len(pairs):,} of {answer.n_rejected:,}" * is_cut)
    words = [len(columns) - 1] * ("Shape" in columns)
    page.listing(headers, list(zip(*columns.values(), strict=True)), names=2, words=words)
    promise = guarantee(result.control, result.alpha, "pair", result._is_in_doubt)
    page.line(f"{legend} {promise}" + " --out FILE writes them all." * is_cut, "dim")


def number(column: str) -> Measure:
    return lambda pair: coefficient_text(pair[column])


def list_hubs(page: Page, title: str, structure: Structure) -> None:
    """Name the variables that have the most partners, unless none has two."""
    counts = structure.partners
    if hubs := [j for j in np.argsort(-counts, kind="stable")[:_MOST_HUBS] if counts[j] > 1]:
        names = zip(shortened([structure.names[j] for j in hubs], 40), counts[hubs], strict=True)
        page.heading(title)
        page.line(", ".join(f"{name} ({count:,})" for name, count in names))
