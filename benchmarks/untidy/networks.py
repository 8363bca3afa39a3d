"""network on generated graphs, beside scikit-learn's graphical lasso if that is installed."""

import time
import warnings
from functools import partial
from importlib.util import find_spec

import numpy as np
from scipy import stats

import rankindep_cli as ri
from benchmarks.speed.timing import cells, header
from benchmarks.untidy.models import Data, Rng
from benchmarks.untidy.trials import mean_of

Links = set[tuple[int, int]]
_BLOCK = 5


def _parents(kind: str, rng: Rng, p: int) -> np.ndarray:
    """Each variable's parent, which comes earlier, or -1."""
    j = np.arange(p)
    if kind == "chains":
        return np.where(j % 20, j - 1, -1)
    if kind == "hubs":
        return np.where(j % 10, j - j % 10, -1)
    return np.where(j, (rng.random(p) * j).astype(int), -1)


def generate(kind: str, rng: Rng, n: int, p: int) -> tuple[Data, Links]:
    """A link is a correlation of 0.5 to 0.8. A block's members are all linked, at 0.7 each."""
    data = rng.normal(size=(n, p))
    if kind == "blocks":
        blocks = [range(start, start + _BLOCK) for start in range(0, 4 * _BLOCK, _BLOCK)]
        for block in blocks:
            data[:, block] += np.sqrt(0.7 / 0.3) * rng.normal(size=(n, 1))
        return data, {(a, b) for block in blocks for a in block for b in block if a < b}
    parents, sizes = _parents(kind, rng, p), rng.uniform(0.5, 0.8, p)
    for j in np.flatnonzero(parents >= 0):
        data[:, j] = sizes[j] * data[:, parents[j]] + np.sqrt(1 - sizes[j] ** 2) * data[:, j]
    return data, {(int(parents[j]), int(j)) for j in np.flatnonzero(parents >= 0)}


def links_of(result: ri.NetworkResult) -> Links:
    ends = ([int(name[1:]) - 1 for name in result.pairs[end].to_pylist()] for end in "ab")
    return set(zip(*ends, strict=True))


def _five_levels(data: Data) -> Data:
    return np.searchsorted(stats.norm.ppf([0.2, 0.4, 0.6, 0.8]), data) * 1.0


def _with_gaps(data: Data) -> Data:
    return np.where(np.random.default_rng(0).random(data.shape) < 0.1, np.nan, data)


# The graph, n, p, what is done to the values, and the share of the runs that it gets.
CASES = {
    "Chains, 300 x 200": ("chains", 300, 200, np.exp, 1),
    "Hubs of nine, 300 x 200": ("hubs", 300, 200, np.exp, 1),
    "A tree, 300 x 200": ("tree", 300, 200, np.exp, 1),
    "A tree, 100 x 200": ("tree", 100, 200, np.exp, 1),
    "A tree, 2,000 x 50": ("tree", 2000, 50, np.exp, 1),
    "Four blocks of five, 300 x 200": ("blocks", 300, 200, np.exp, 1),
    "Four blocks of five, 2,000 x 50": ("blocks", 2000, 50, np.exp, 1),
    "A chain, 300 x 4": ("chains", 300, 4, np.exp, 5),
    "A tree with 10% gaps, 300 x 200": ("tree", 300, 200, _with_gaps, 1),
    "A tree in five levels, 300 x 200": ("tree", 300, 200, _five_levels, 1),
    "A tree in five levels, 2,000 x 50": ("tree", 2000, 50, _five_levels, 0.5),
    "Chains, 200 x 5,000": ("chains", 200, 5000, np.exp, 0.1),
    "A tree, 200 x 5,000": ("tree", 200, 5000, np.exp, 0.1),
}


def _ours(case: str, rng: Rng, k: int) -> list[float]:
    kind, n, p, change, _ = CASES[case]
    data, true = generate(kind, rng, n, p)
    start = time.perf_counter()
    result = ri.network(change(data))
    seconds, found = time.perf_counter() - start, links_of(result)
    more = links_of(ri.network(change(data), control="fdr"))
    by_share = len(more & true) / len(true), len(more - true) / max(len(more), 1)
    return [result.n_related, len(found & true) / len(true), bool(found - true), *by_share, seconds]


def links(runs: int) -> None:
    """From two fifths of the runs."""
    columns = "Related", "Found", "Anything false", "Found by fdr", "False share", "Seconds"
    header("Direct links", "Model", "Runs", *columns)
    for case, (*_, share) in CASES.items():
        count = max(int(0.4 * runs * share), 1)
        related, *rates, seconds = mean_of(count, partial(_ours, case))
        cells(case, count, f"{related:,.0f}", *(f"{rate:.3f}" for rate in rates), f"{seconds:.2f}")


def _lasso(case: str, rng: Rng, k: int) -> list[float]:
    from sklearn.covariance import GraphicalLassoCV

    kind, n, p, change, _ = CASES[case]
    data, true = generate(kind, rng, n, p)
    scores = stats.norm.ppf((stats.rankdata(change(data), axis=0) - 0.5) / n)
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        precision = GraphicalLassoCV().fit(scores).precision_
    seconds = time.perf_counter() - start
    found = {(int(a), int(b)) for a, b in np.argwhere(np.triu(precision, 1))}
    return [
        len(found & true) / len(true),
        bool(found - true),
        len(found - true) / len(found),
        seconds,
    ]


def lasso(runs: int) -> None:
    """Its penalty is chosen by cross-validation. It gets a hundredth of the runs."""
    if not find_spec("sklearn"):
        print("\nThe graphical lasso needs: pip install scikit-learn")
        return
    header("The graphical lasso", "Model", "Found", "Anything false", "False share", "Seconds")
    for case in list(CASES)[:6]:
        cells(case, *(f"{x:.2f}" for x in mean_of(max(runs // 100, 1), partial(_lasso, case))))


SECTIONS = {"links": links, "lasso": lasso}
