"""Groups, covariates, serial rows and two tables: size, and power on one planted pair.

Nothing is detected here, so each figure is that of the flag alone.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

import rankindep_cli as ri
from benchmarks.speed.timing import cells, header
from benchmarks.untidy import models, studies
from benchmarks.untidy.models import Data, Rng
from benchmarks.untidy.trials import found_and_false, mean_of, sizes_by_draws

FORMULA = {"null": "formula"}
GROUPS = {
    "2": [2] * 50,
    "5": [5] * 20,
    "10": [10] * 10,
    "25": [25] * 4,
    "2 to 50": [2, 3, 5, 10, 30, 50],
}
# Takes standard normal noise, and returns the data with the options that allow for their rows.
Model = Callable[[Rng, Data], tuple[Data, dict]]


def size(model: Model, runs: int, n: int = 100, p: int = 50, **options: object) -> float:
    def rejects(rng: Rng, seed: int) -> bool:
        data, rows = model(rng, rng.normal(size=(n, p)))
        seed *= "draws" in options
        return ri.test(data, seed=seed, as_is=True, **rows | options).reject

    return float(mean_of(runs, rejects))


def power(model: Model, runs: int, n: int = 100, p: int = 50, **options: object) -> float:
    def finds(rng: Rng, seed: int) -> float:
        data, rows = model(rng, models.latent(rng, n, p, 0.85 if n < 50 else 0.5, pairs=1))
        seed *= "draws" in options
        result = ri.test(data, method="hcl-tau", seed=seed, as_is=True, **rows | options)
        return found_and_false(result, 1)[0]

    return float(mean_of(runs, finds))


def batched(sizes: list[int], tied: bool) -> Model:
    def model(rng: Rng, e: Data) -> tuple[Data, dict]:
        data, batch = models.batches(rng, e, sizes)
        return data.round() if tied else data, {"within": batch}

    return model


def confounded(
    generate: Callable[[Rng, Data, Data], Data], count: int = 1, total: bool = False
) -> Model:
    def model(rng: Rng, e: Data) -> tuple[Data, dict]:
        z = rng.normal(size=(len(e), count))
        return generate(rng, z, e), {"given": "@total" if total else list(z.T)}

    return model


def two_modes(rng: Rng, e: Data) -> tuple[Data, dict]:
    z = rng.normal(size=len(e)) + 6 * (rng.random(len(e)) < 0.3)
    return z[:, None] * rng.normal(0, 0.6, e.shape[1]) + e, {"given": z}


def in_batches(rng: Rng, e: Data) -> tuple[Data, dict]:
    z, (data, batch) = rng.normal(size=len(e)), models.batches(rng, e, [10] * (len(e) // 10))
    return data + z[:, None], {"given": z, "within": batch}


# Each model with its numbers of rows and of variables.
GIVEN = {name: (confounded(generate), 100, 50) for name, generate in models.CONFOUNDED.items()}
GIVEN |= {f"{name}, many rows": (GIVEN[name][0], 2000, 20) for name in list(GIVEN)[1:4]}
GIVEN |= {
    "Few rows": (GIVEN["exp(a z + e)"][0], 24, 100),
    "Counts of known depth": (confounded(models.known_depth), 60, 100),
    "Two modes": (two_modes, 150, 40),
    "Near copies": (confounded(lambda rng, z, e: z + e / 15), 200, 10),
    "Three covariates": (confounded(models.three_covariates, 3), 100, 50),
    "Batches of ten": (in_batches, 100, 50),
    "90% zeros": (confounded(models.sparse_counts), 1000, 30),
}


def serial(name: str) -> Model:
    return lambda rng, e: (models.SERIES[name](e), {"serial": True})


def within(runs: int) -> None:
    columns = "Size, 199 shuffles", "Size, formula", "Power, 399 shuffles"
    header(
        f"`--within`, 100 rows; sizes at p = 20 from {2 * runs} runs",
        "Rows a group",
        "Data",
        *columns,
    )
    for (label, sizes), tied in product(GROUPS.items(), (False, True)):
        model = batched(sizes, tied)
        by_draws = size(model, 2 * runs, p=20, draws=199)
        by_formula = size(model, 2 * runs, p=20, method="hcl-tau", null="formula")
        found = power(model, runs // 2, draws=399)
        cells(
            label,
            "Tied" if tied else "Untied",
            *(f"{v:.3f}" for v in (by_draws, by_formula, found)),
        )


def given(runs: int) -> None:
    columns = "Size, formula", "Size, shuffles", "Power of `hcl-tau`"
    header(f"`--given`, {runs} runs", "Model", "n x p", *columns)
    for name, (model, n, p) in GIVEN.items():
        count = runs if n < 1000 else runs // 2
        shuffled = size(model, count // 2, n, min(p, 20), method="hcl-tau", draws=39)
        found = (
            size(model, count, n, p, **FORMULA),
            shuffled,
            power(model, count // 4, n, p, **FORMULA),
        )
        cells(name, f"{n:,} x {p}", *(f"{v:.3f}" for v in found))


def series(runs: int) -> None:
    header(
        f"`--serial`, 110 x 50, {runs} runs", "Series", "Size without", "Size", "Power of `hcl-tau`"
    )
    every = {name: serial(name) for name in models.SERIES} | {"Closed days": studies.closed_days}
    for name, model in every.items():
        without = size(model, runs // 10, 110, serial=False, **FORMULA)
        found = size(model, runs, 110, **FORMULA), power(model, runs // 2, 110, **FORMULA)
        cells(name, *(f"{v:.3f}" for v in (without, *found)))


def cross(rng: Rng, seed: int, inside: float, link: float, tied: bool, **options: object) -> bool:
    first, second = models.two_tables(rng, 50, (30, 10), inside)
    second += link * first[:, :1]
    first, second = (np.floor(np.exp(t)) if tied else t for t in (first, second))
    return ri.test(first, against=second, seed=seed, **options).reject


def two_tables(runs: int) -> None:
    header(
        f"Two tables, 50 rows of 30 against 10, {2 * runs} runs", "Data", "199 shuffles", "Formula"
    )
    for label, *model, options in (
        ("Null, correlation 0.5 inside", 0.5, 0, False, {}),
        ("The same, as counts", 0.5, 0, True, {}),
        ("Near copies, linked; `hcl-tau`", 0.98, 0.4, False, {"method": "hcl-tau"}),
    ):
        shuffled = mean_of(2 * runs, lambda *run: cross(*run, *model, draws=199, **options))  # noqa: B023
        formula = mean_of(2 * runs, lambda *run: cross(*run, *model, **FORMULA, **options))  # noqa: B023
        cells(label, f"{shuffled:.3f}", f"{formula:.3f}")


def draws(runs: int) -> None:
    header(f"Size of `omnibus` by its draws, {30 * runs:,} shuffles", "Data", "199", "999", "4,999")
    rng = np.random.default_rng(0)
    cases = {
        f"Groups of {label}{', tied' * tied}": batched(GROUPS[label], tied)(
            rng, rng.normal(size=(100, 20))
        )
        for label, tied in (("2", False), ("5", True), ("25", False), ("2 to 50", True))
    }
    first, second = models.two_tables(rng, 50, (30, 10), 0.5)
    cases["Two tables"] = first, {"against": second}
    cases["Two tables of counts"] = np.floor(np.exp(first)), {"against": np.floor(np.exp(second))}
    for label, (data, rows) in cases.items():
        cells(label, *(f"{v:.3f}" for v in sizes_by_draws(data, 30 * runs, **rows)))
