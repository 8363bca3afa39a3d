"""From a study to the result of `network`.

Only a pair in which one is the other's neighbour can be a link, so there are a few for each
variable. One pass over all the pairs counts the related ones, and looks these up on the way.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from rankindep_cli._data.matrix import Study
from rankindep_cli._data.ranking import rank
from rankindep_cli._data.sample import Sample, check_rows
from rankindep_cli._laws.strength import LEAST_ROWS, Estimator
from rankindep_cli._laws.tails.steps import DEPTH
from rankindep_cli._pairs.compute import Planes
from rankindep_cli._pairs.pair_sets import PairSet, Tile
from rankindep_cli._pairs.scanning import Scan, ranking_plane
from rankindep_cli._runtime.arrow import as_table, from_texts, take
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Caution, Note, counted, published, quote, quote_some
from ..corrections import false_discovery_p
from ..description.bins import Bins
from ..description.details import Findings, Structure
from ..description.grouping import find_structure, score_table
from ..mutual.listing import Listing, Sink, deliver, tau_listing
from ..mutual.posing import pair_set
from ..mutual.result import groups_of
from ..notes import score_notes
from ..options import Options
from ..pipeline import set_up
from ..plan import Question
from ..preparing import conditions, design_of, prepare
from ..results import NetworkResult
from .partials import Scores, Variables

Neighbours = dict[int, set[int]]
_QUESTION = Question("network", "hcl-tau", frozenset(["tau"]))
_AGREEING = 0.9  # The share of the level for partial correlations with the sign of their tau.
_FEW_ROWS = 0.8
_COARSE = 0.02  # The share of variance in ties, for about seven equally common values.
_CELLS_A_JOB = 1 << 21
_MANY_ROWS = 500  # From here, what a coarse variable fails to explain begins to show as links.
# The partial correlation of a and b, its p-value, and the rows that it rests on.
_LINK = np.dtype([("a", "i8"), ("b", "i8"), ("value", "f8"), ("p", "f8"), ("n", "i8")])


def analyse(study: Study, options: Options, resources: Resources, *sinks: Sink) -> NetworkResult:
    design = design_of(study, options)
    sample = prepare(design, study, options)
    check_rows(sample, LEAST_ROWS, "network")
    problem, plan = set_up(design, sample, pair_set(sample), [_QUESTION], options, resources)
    sample = problem.sample
    scores = Scores.of(sample)
    neighbours = _neighbours(scores, resources)
    listing = tau_listing(problem, options, resources, 1)[0]
    ends = _related(scores, neighbours, listing, problem.pairs, resources)
    tested = np.fromiter(_partials(ends, neighbours, scores), _LINK)
    taus = Estimator(sample.values, sample.bounds)(tested["a"], tested["b"]).value
    own, pairs = np.maximum(tested["p"], DEPTH), problem.pairs.count
    weighted = own / np.where(taus * tested["value"] > 0, 2 * _AGREEING, 2 - 2 * _AGREEING)
    order = np.lexsort((-np.abs(tested["value"]), weighted))
    # A pair that was not tested counts as one with a p-value of 1.
    as_small = np.arange(len(own)) * (options.control == "fdr") + 1
    adjusted = np.maximum(false_discovery_p(weighted[order], as_small, pairs), own[order])
    order, adjusted = order[adjusted <= options.alpha], adjusted[adjusted <= options.alpha]
    links, names = tested[order], from_texts(sample.names)
    columns = {end: take(names, links[end]) for end in "ab"}
    columns |= {"value": links["value"], "tau": taus[order], "p_unadjusted": own[order]}
    columns |= {"p_adjusted": adjusted, "n": links["n"]}
    columns |= dict.fromkeys(("p_is_bound", "p_unadjusted_is_bound"), links["p"] <= DEPTH)
    structure = _structure(listing, links, options.resolution, resources)
    table, ends = as_table(columns), np.column_stack([links["a"], links["b"]])
    sample = sample.with_notes(*_notes(sample, scores, tested["n"]))
    sample = sample.with_notes(*score_notes(sample, structure.groups))
    return NetworkResult(
        n=sample.n,
        p=len(names),
        n_related=listing.count,
        n_rejected=len(links),
        pairs=deliver([table], options.top, sinks),
        groups=groups_of(structure),
        plan=plan,
        _structures={"network": structure},
        _scores=score_table(structure, sample),
        _findings=(Findings(table, ends, [sample.values]),),
        **published(sample.notes),
        **conditions(design, options),
    )


def _neighbours(scores: Scores, resources: Resources) -> Neighbours:
    """A copy has none, and is nobody's: its original stands for it."""
    (p, n), variables = scores.units.shape, np.unique(scores.originals)
    jobs = np.array_split(variables, min(len(variables), max(p * p // _CELLS_A_JOB, 8)))
    found = []
    with resources.progress.bar("Finding neighbours", len(jobs), p * n * (p / 10 + 500)) as advance:
        for some in resources.spread(Scores.neighbours, scores, jobs):
            found += some
            advance(1)
    return dict(zip(variables.tolist(), found, strict=True))


def _related(
    scores: Scores, neighbours: Neighbours, listing: Listing, pairs: PairSet, resources: Resources
) -> Variables:
    """List all the related pairs, and return those of neighbours or of copies."""
    linked = [(j, k) for j, chosen in neighbours.items() for k in chosen]
    ends = np.unique(np.sort([*linked, *enumerate(scores.originals.tolist())]), axis=0)
    ends, related = ends[ends[:, 0] < ends[:, 1]], list[int]()
    order = listing.problem.order
    places = ends if order is None else np.sort(np.argsort(order)[ends])
    by_y = np.argsort(places[:, 0], kind="stable")
    look_up = partial(_reaching, places[by_y].T.copy(), listing.sieve.floors["tau"])
    scan = Scan(listing.columns, pairs, _QUESTION.coefficients, [listing.sieve, look_up])
    scan.run(resources, [listing.add, related.extend], "Testing")
    return ends[np.sort(by_y[related])]


def _reaching(ends: Variables, floor: float, tile: Tile, planes: Planes, _: Planes) -> Any:
    """Return which of the pairs y < x, in order of y, are in the tile and reach the floor."""
    (y, x), plane = ends, ranking_plane(planes, "tau")[0]
    mine = np.arange(*np.searchsorted(y, [tile.ys.start, tile.ys.stop]))
    mine = mine[(tile.xs.start <= x[mine]) & (x[mine] < tile.xs.stop)]
    return mine[np.abs(plane[x[mine] - tile.x, y[mine] - tile.y]) >= floor]


def _partials(ends: Variables, neighbours: Neighbours, scores: Scores) -> Iterator[tuple[Any, ...]]:
    """Yield a, b and what `Scores.partial` gives. The copies of a variable share its links."""
    copies: dict[int, list[int]] = {}
    for j, original in enumerate(scores.originals.tolist()):
        copies.setdefault(original, []).append(j)
    signs = np.sign(np.einsum("ij,ij->i", scores.units, scores.units[scores.originals]))
    for a, b in ends.tolist():
        if b not in neighbours:
            yield a, b, *scores.partial(a, b, set())
            continue
        value, *rest = scores.partial(a, b, neighbours[a] | neighbours[b])
        for j, k in product(copies[a], copies[b]):
            yield min(j, k), max(j, k), value * signs[j] * signs[k], *rest


def _structure(listing: Listing, links: Any, resolution: float, work: Resources) -> Structure:
    """The groups are those of the related pairs, and the partners those of the direct links."""
    sample = listing.problem.sample
    bins, strongest = Bins(sample.values, sample.bounds), np.full((len(sample.names), 1), -1)
    for a, b in links[["a", "b"]][::-1]:
        strongest[a], strongest[b] = b, a
    degrees = np.bincount(np.append(links["a"], links["b"]), minlength=len(strongest))
    structure = find_structure(listing.partners, bins, sample, resolution, work)
    return replace(structure, partners=degrees, strongest=strongest)


def _notes(sample: Sample, scores: Scores, rows: Variables) -> Iterator[Note]:
    names = sample.names
    if len(copies := np.flatnonzero(scores.originals != np.arange(len(names)))):
        yield (
            f"Found {counted(len(copies), 'variable')} with exactly the ranks of an earlier one, "
            f"or their reverse, as {quote(names[copies[0]])} has those of "
            f"{quote(names[scores.originals[copies[0]]])}. Such copies share their links."
        )
    if len(rows) and np.median(rows) < _FEW_ROWS * sample.n:
        yield (
            "A link is tested in the rows that have both its variables and all their neighbours, "
            f"typically {np.median(rows):,.0f}. Leaving out variables with many gaps finds more."
        )
    coarse = [names[j] for j in np.flatnonzero(rank(sample.values, 0).tie_shares > _COARSE)]
    if coarse and len(rows):
        text = (
            f"A variable with few distinct values ({quote_some(coarse, 3)}) does not fully "
            "explain a link between its neighbours. With many rows a weak link may be indirect."
        )
        yield Caution(text) if sample.n >= _MANY_ROWS else text
