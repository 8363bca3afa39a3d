"""Bends: a U between coarse variables, what they cost a trend, and the omnibus of a screen."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import stats

import rankindep_cli as ri
from benchmarks.speed.timing import cells, header
from benchmarks.untidy import models
from benchmarks.untidy.models import Data, Rng
from benchmarks.untidy.trials import formula_size, found_and_false, mean_of


def _five(z: Data) -> Data:
    return np.searchsorted(stats.norm.ppf([0.2, 0.4, 0.6, 0.8]), z) * 1.0


def _counts(z: Data) -> Data:
    return np.searchsorted(stats.norm.ppf(stats.poisson.cdf(np.arange(15), 2)), z) * 1.0


# How every variable is cut, and how the one that follows the first is.
U_SHAPES: dict[str, tuple[Callable[[Data], Data], Callable[[Data], Data]]] = {
    "Five levels by five": (_five, _five),
    "Five levels by two": (_five, lambda z: z > 0),
    "Counts": (_counts, _counts),
}


def u_shape(rng: Rng, name: str) -> Data:
    """Return 300 x 20. Before it is cut, the second variable is 0.7 z² plus normal noise."""
    z = rng.normal(size=(300, 20))
    data = U_SHAPES[name][0](z)
    data[:, 1] = U_SHAPES[name][1](stats.zscore(0.7 * z[:, 0] ** 2 + z[:, 1]))
    return data


def u_shapes(runs: int) -> None:
    header(f"One U at 300 x 20, {runs} runs", "The pair", "`omnibus`", "With `--ties random`")

    def measure(name: str, rng: Rng, seed: int) -> list[float]:
        run = partial(ri.test, u_shape(rng, name), null="formula", seed=seed)
        return [found_and_false(run(ties=ties), 1)[0] for ties in ("auto", "random")]

    for name in U_SHAPES:
        cells(name, *(f"{v:.2f}" for v in mean_of(runs, partial(measure, name))))


def trends(runs: int) -> None:
    header(f"`omnibus` on five planted pairs, 200 x 60, {runs} runs", "Data", "Found", "Any false")

    def measure(margins: Callable, r: float, rng: Rng, seed: int) -> tuple[float, bool]:
        data = margins(models.latent(rng, 200, 60, r))
        return found_and_false(ri.test(data, null="formula", seed=seed))[:2]

    for name, model in models.TIED.items():
        cells(name, *(f"{v:.3f}" for v in mean_of(runs, partial(measure, *model))))


def size(runs: int) -> None:
    shapes = (12, 60), (200, 60), (1000, 20)
    title = f"Size of `omnibus` by the formula, {4 * runs:,} shuffles"
    header(title, "Data", *(f"{n:,} x {p}" for n, p in shapes))

    def measure(margins: Callable, shape: tuple[int, int], rng: Rng, seed: int) -> list[float]:
        return formula_size(margins(rng.normal(size=shape)), ["omnibus"], 2 * runs)

    for name, (margins, _) in models.TIED.items():
        found = (mean_of(2, partial(measure, margins, shape))[0] for shape in shapes)
        cells(name, *(f"{v:.3f}" for v in found))


CURVES: dict[str, Callable[[Data], Data]] = {
    "Trend": lambda x: 0.8 * x,
    "U": lambda x: 1.7 * x**2,
    "Wave": lambda x: 1.5 * np.cos(12 * x),
}


def screens(runs: int) -> None:
    methods = "omnibus", "rho", "bmb1"
    columns = *(f"`{method}`" for method in methods), "Any false"
    header(f"Screens of 100 x 200, 20 follow x, {runs} runs", "Curve", "Data", *columns)

    def measure(curve: Callable, tied: bool, rng: Rng, seed: int) -> list[float]:
        x, ys = rng.uniform(-1, 1, 100), rng.normal(size=(100, 200))
        ys[:, :20] += curve(x)[:, None]
        ys, found = np.floor(np.exp(ys)) if tied else ys, []
        for method in methods:
            draws = None if method == "rho" and not tied else 399
            names = ri.screen(x, ys, method=method, seed=seed, draws=draws).variables["name"]
            found.append(np.array([int(name[1:]) <= 20 for name in names.to_pylist()], bool))
        return [*(each.sum() / 20 for each in found), (~found[0]).any()]

    for name, curve in CURVES.items():
        for tied in False, True:
            found = mean_of(runs, partial(measure, curve, tied))
            cells(name, "Counts" if tied else "Untied", *(f"{v:.3f}" for v in found))
