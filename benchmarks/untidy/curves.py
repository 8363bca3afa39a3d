"""Tau*, D, R and xi with ties kept: a pair's own p-value, size and power, also when adjusted."""

from functools import partial
from itertools import combinations_with_replacement, product

import numpy as np
import pandas as pd
from scipy import stats

import rankindep_cli as ri
from benchmarks.speed.timing import cells, header
from benchmarks.untidy import models
from benchmarks.untidy.bends import U_SHAPES, u_shape
from benchmarks.untidy.models import Data, Rng
from benchmarks.untidy.trials import formula_size, found_and_false, mean_of, own_p_values

MAXIMA = "dhs-tau-star", "dhs-d", "dhs-r"
SUMS = "ld-z-tau-star", "ld-z-d", "ld-s-tau-star"
LEVELS = np.array([1e-2, 1e-3, 1e-4])


def _code(names: tuple[str, ...]) -> list[str]:
    return [f"`{name}`" for name in names]


def model_columns(n: int) -> list[Data]:
    """Return the first and the last variable of each tied model, if it varies."""
    z = np.random.default_rng(n).normal(size=(n, 60))
    ends = [margins(z)[:, end] for margins, _ in models.TIED.values() for end in (0, -1)]
    return [column for column in ends if np.nanstd(column) > 0]


def other_columns(n: int) -> list[Data]:
    """Return variables of kinds that played no part in making the law."""
    rng = np.random.default_rng(n)
    return [
        rng.negative_binomial(0.3, 0.05, n) * 1.0,
        np.minimum(rng.normal(size=n), 0.3),  # A ceiling.
        rng.choice(5, n, p=[0.4, 0.05, 0.1, 0.05, 0.4]) * 1.0,  # Answers at both extremes.
        rng.normal(size=n) * (rng.random(n) < 0.2),  # Changes, most of which are 0.
        rng.integers(18, 80, n) * 1.0,
    ]


def worst_ratio(x: Data, y: Data, coef: str, copies: int) -> float:
    """Return the most that the true chance is over the stated one, from `copies`² shuffles."""
    rng = np.random.default_rng(0)
    xs, ys = (rng.permuted(np.tile(each, (copies, 1)), axis=1).T for each in (x, y))
    p_values = own_p_values(xs, ys, coef, LEVELS.max())
    return max(np.mean(p_values <= level) / level for level in LEVELS)


def tails(runs: int) -> None:
    coefs = "tau-star", "d", "r", "xi"
    title = f"The worst pair's true chance over its p-value, from {4 * runs**2:,} shuffles"
    header(title, "Variables", "n", *_code(coefs))
    kinds = {"Of the tied models": model_columns, "Others": other_columns}
    for (name, columns), n in product(kinds.items(), (20, 60, 200)):
        pairs = list(combinations_with_replacement(columns(n), 2))
        ratios = [max(worst_ratio(*pair, coef, 2 * runs) for pair in pairs) for coef in coefs]
        cells(name, str(n), *(f"{ratio:.1f}" for ratio in ratios))


def power(runs: int) -> None:
    methods = "hcl-tau", *MAXIMA
    columns = *_code(methods), "Tau*, ties broken", "Any false"
    header(f"Five planted pairs by the formula, 200 x 60, {runs} runs", "Data", *columns)

    def measure(name: str, rng: Rng, seed: int) -> list[float]:
        margins, r = models.TIED[name]
        run = partial(ri.test, margins(models.latent(rng, 200, 60, r)), null="formula", seed=seed)
        kept = [found_and_false(run(method=method)) for method in methods]
        broken = found_and_false(run(method=MAXIMA[0], ties="random", missing="random"))
        return [*(each[0] for each in kept), broken[0], kept[1][1]]

    for name in models.TIED:
        cells(name, *(f"{value:.3f}" for value in mean_of(runs, partial(measure, name))))


def u_shapes(runs: int) -> None:
    header(f"One U at 300 x 20 by `dhs-tau-star`, {runs} runs", "The pair", "Kept", "Broken")

    def measure(name: str, rng: Rng, seed: int) -> list[float]:
        run = partial(ri.test, u_shape(rng, name), method=MAXIMA[0], null="formula", seed=seed)
        return [found_and_false(run(ties=ties), 1)[0] for ties in ("auto", "random")]

    for name in U_SHAPES:
        cells(name, *(f"{value:.2f}" for value in mean_of(runs, partial(measure, name))))


def size(runs: int) -> None:
    methods = *MAXIMA, *SUMS
    header("Size of the formula", "Data", "n x p", "Shuffles", *_code(methods))
    shapes = (12, 60, 8 * runs), (200, 60, 8 * runs), (2000, 20, 8 * runs), (50, 600, runs)

    def measure(name: str, n: int, p: int, shuffles: int, rng: Rng, seed: int) -> list[float]:
        data = models.TIED[name][0](rng.normal(size=(n, p)))
        return formula_size(data, list(methods), shuffles // 4)

    for name, (n, p, shuffles) in product(models.TIED, shapes):
        sizes = mean_of(4, partial(measure, name, n, p, shuffles))
        cells(name, f"{n:,} x {p}", f"{shuffles:,}", *(f"{value:.3f}" for value in sizes))


def _in_batches(size: int, tied: bool, rng: Rng, z: Data) -> tuple[Data, dict[str, Data]]:
    data, batch = models.batches(rng, z, [size] * (len(z) // size))
    return np.round(data / 1.5) if tied else data, {"within": batch}


def _confounded(model: str, rng: Rng, e: Data) -> tuple[Data, dict[str, Data]]:
    z = rng.normal(size=(len(e), 1))
    return models.CONFOUNDED[model](rng, z, e), {"given": z[:, 0]}


ADJUSTED = {
    "Groups of 5": partial(_in_batches, 5, False),
    "Groups of 12": partial(_in_batches, 12, False),
    "Groups of 60": partial(_in_batches, 60, False),
    "Scores in groups of 12": partial(_in_batches, 12, True),
    "Scores in groups of 60": partial(_in_batches, 60, True),
    "Given z: exp(a z + e)": partial(_confounded, "exp(a z + e)"),
    "Given z: Poisson": partial(_confounded, "Poisson, log mean z/2 + a"),
}


def adjusted(runs: int) -> None:
    columns = "`hcl-tau`", "`dhs-tau-star`", "A U", "Any false", "Size of `omnibus`"
    header(f"Adjusted pairs by the formula, 120 x 30, {runs} runs", "Data", *columns)

    def measure(name: str, rng: Rng, seed: int) -> list[float]:
        def run(z: Data, method: str) -> ri.TestResult:
            data, design = ADJUSTED[name](rng, z)
            return ri.test(data, method=method, null="formula", **design)

        trends = models.latent(rng, 120, 30, 0.45)
        bent = rng.normal(size=(120, 30))
        bent[:, 1] = stats.zscore(bent[:, 0] ** 2 + 0.7 * bent[:, 1])
        found, any_false, _ = found_and_false(run(trends, MAXIMA[0]))
        return [
            found_and_false(run(trends, "hcl-tau"))[0],
            found,
            found_and_false(run(bent, MAXIMA[0]), 1)[0],
            any_false,
            run(rng.normal(size=(120, 30)), "omnibus").reject,
        ]

    for name in ADJUSTED:
        cells(name, *(f"{value:.3f}" for value in mean_of(runs, partial(measure, name))))


MARGINS = {
    "Normal": lambda latent: latent,
    "Five levels": models.five_levels,
    "Binary": lambda latent: (latent > 0.5) * 1.0,
    "90% zeros": lambda latent: np.maximum(latent - 1.5, 0),
}


def intervals(runs: int) -> None:
    """The true value is that of 100,000 rows."""
    sizes, correlations = (60, 240), (0, 0.3, 0.6)
    columns = (f"n = {n}" for n in sizes)
    header("Coverage of an adjusted tau's 95% interval, %", "Variables", *columns)

    def planted(name: str, n: int, r: float, rng: Rng) -> pd.DataFrame:
        z = rng.normal(size=n)
        data = MARGINS[name](0.6 * z[:, None] + models.latent(rng, n, 10, r))
        pairs = ri.corr(data, given=z, pairs=True).pairs.to_pandas().set_index(["a", "b"])
        return pairs.loc[[(f"v{j}", f"v{j + 1}") for j in range(1, 10, 2)]].dropna()

    def covered(name: str, n: int, r: float) -> float:
        rng = np.random.default_rng(n)
        true = planted(name, 100_000, r, rng)["value"].mean()
        found = pd.concat([planted(name, n, r, rng) for _ in range(runs)])
        return 100 * ((found["low"] <= true) & (true <= found["high"])).mean()

    for name in MARGINS:
        shares = [[covered(name, n, r) for r in correlations] for n in sizes]
        cells(name, *(f"{min(each):.1f} to {max(each):.1f}" for each in shares))


SECTIONS = {
    "curve-tails": tails,
    "curve-power": power,
    "curve-u": u_shapes,
    "curve-size": size,
    "curve-adjusted": adjusted,
    "adjusted-intervals": intervals,
}
