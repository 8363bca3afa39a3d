"""The findings that a page has room for, and their data. Variables go by number."""

from base64 import b64encode
from itertools import takewhile
from typing import Any

import numpy as np

from rankindep_cli._analysis.description.details import PAIRS_ON_PAGE, Findings
from rankindep_cli._analysis.notebook import as_texts
from ..numbers import shortened
from ..text.screening import value_name, x_title

_MOST_VALUES, _MOST_CELLS = 650_000, 150_000  # Of the data, and of the table.
_OBSERVATIONS = 500, 3000  # How many are drawn for many variables, and for few.
_TITLES = {"a": "variable", "b": "partner", "rejected": "found", "p_unadjusted": "p alone"}
_MENUS = ("method", "group", "rejected", "highest_in", "shape", "coefficient")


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
