"""Filling the page's template, in no more than ten megabytes."""

import re
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader

from rankindep_cli._runtime.wording import visible
from ..numbers import guarantee
from ..references import cited_in
from ..text import findings, pairs
from ..writing import opened
from .contents import contents
from .words import sentences

MOST_BYTES = 9_900_000
_FOLDER = re.compile(r"(?<=')(/|[A-Z]:\\)[^']*[/\\]")  # A note on the cache may name its place.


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
