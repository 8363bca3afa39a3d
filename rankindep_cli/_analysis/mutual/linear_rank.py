"""Han, Chen and Liu's maximum of simple linear rank statistics, for any two score functions.

Standardised, their statistic is the correlation of f(rank / (n + 1)) in one column with
g(rank / (n + 1)) in a later one. Whatever the scores, its null variance is that of Spearman's rho,
1 / (n - 1), so it passes through the package as "rho" and only its null draws are its own.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._analysis.mutual.analysis import partners_of
from rankindep_cli._analysis.mutual.listing import FamilyWise, Listing
from rankindep_cli._analysis.mutual.normal_pairs import normal_p
from rankindep_cli._analysis.mutual.options import WORK_LIMIT, MutualOptions
from rankindep_cli._analysis.mutual.planning import few_draws_notes
from rankindep_cli._analysis.mutual.result import TestResult
from rankindep_cli._analysis.mutual.scanning import Scan
from rankindep_cli._analysis.mutual.verdict import verdict
from rankindep_cli._data.autocorrelation import serial_dependence_note
from rankindep_cli._data.matrix import Floats, Matrix
from rankindep_cli._data.ranking import rank_matrix
from rankindep_cli._nulls.laws import Asymptotic, Law, Simulated
from rankindep_cli._nulls.simulation import Experiment
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._nulls.tables import DEFAULT_DRAWS, FEWER_DRAWS
from rankindep_cli._pairs.aggregates import Columns, Tile
from rankindep_cli._pairs.compute import Planes, Ranks
from rankindep_cli._pairs.kernels.vectors import padded
from rankindep_cli._runtime.arrow import from_texts
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.resources import Resources

ScoreFunction = Callable[[Any], Any]
_METHOD = replace(METHODS["hcl-rho"], name="hcl-linear")


@dataclass(frozen=True, eq=False)
class _ScoredColumns(Columns):
    """`scores[0]` is f's for each rank and `scores[1]` g's, centred and of unit length."""

    scores: Floats = field(kw_only=True)

    def permuted(self, orders: Ranks) -> Columns:
        return replace(self, ranks=orders)

    def planes(self, tile: Tile, names: Collection[str]) -> Planes:
        earlier = self.scores[0][self.ranks[:, tile.y : tile.y + tile.widths[-1]]]
        later = self.scores[1][self.ranks[:, tile.x : tile.x + len(tile.widths)]]
        plane = np.zeros((*later.shape[:2], padded(earlier.shape[1])))
        plane[:, :, : earlier.shape[1]] = later @ earlier.transpose(0, 2, 1)
        return {"rho": plane}


def test_scores(
    matrix: Matrix, f: ScoreFunction, g: ScoreFunction, options: MutualOptions, resources: Resources
) -> TestResult:
    ranked = rank_matrix(
        matrix, ties=options.ties, missing=options.missing, seed=options.seed, suggest_keep=False
    )
    partners = partners_of(matrix, ranked, None)
    p, n = ranked.ranks.shape
    notes = [*ranked.notes, *filter(None, [serial_dependence_note(ranked.ranks)])]
    scores = np.array([_scores(f, "f", n), _scores(g, "g", n)])
    columns = _ScoredColumns(ranked.ranks[None], scores=scores)
    law = _law(columns, Shape(n, p), options, resources, notes)

    listing = Listing(FamilyWise(law, options.alpha), options.top)
    scan = Scan(columns, partners, _METHOD.coefficients, [listing.sieve])
    observed = scan.run(resources, [listing.add], "Testing")

    def own_p(name: str, a: Any, b: Any, strengths: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        return normal_p(strengths, 1 / (n - 1))

    pairs = pa.concat_tables(listing.tables(from_texts(ranked.names), own_p))
    listing.close()
    pairs = pairs.set_column(2, "coefficient", pa.repeat(from_texts(["linear"])[0], len(pairs)))
    result = verdict(law, observed, options, listing.count, pairs)
    return TestResult(n, p, options.alpha, options.seed, "fwer", None, tuple(notes), (result,), {})


def _scores(function: ScoreFunction, name: str, n: int) -> Floats:
    points = np.arange(1, n + 1) / (n + 1)
    if not callable(function):
        raise RankindepError(f"{name} must be a function on (0, 1), such as scipy.stats.norm.ppf.")
    try:
        scores = np.asarray(function(points.copy()), float)
    except (TypeError, ValueError):  # A function of one number at a time.
        scores = np.array([function(point) for point in points.tolist()], float)
    if scores.shape != points.shape or not np.isfinite(scores).all() or np.ptp(scores) == 0:
        raise RankindepError(
            f"{name} must give one finite score for each rank / (n + 1), and not all the same."
        )
    scores = scores - scores.mean()
    return scores / np.linalg.norm(scores)


def _law(
    columns: Columns, shape: Shape, options: MutualOptions, resources: Resources, notes: list[str]
) -> Law:
    experiment = Experiment(_METHOD.coefficients, shape.n, (shape.p,), options.seed, columns)
    for draws in [options.draws] if options.draws else [DEFAULT_DRAWS, FEWER_DRAWS]:
        is_affordable = draws * experiment.cost <= WORK_LIMIT
        if options.null == "simulated" or (options.null == "auto" and is_affordable):
            notes += few_draws_notes(draws, options.alpha)
            return Simulated(_METHOD, shape, experiment.table(draws, resources))
    if options.null == "auto":
        notes.append(
            "Simulating would take minutes, so the p-value comes from the Gumbel limit, which can "
            "be far off at small n. null='simulated' waits for it."
        )
    return Asymptotic(_METHOD, shape)
