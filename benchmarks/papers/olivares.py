"""Olivares, Olma and Wilhelm, section 4. Their results are figures, so no value is compared."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from benchmarks.papers import markdown, models
from benchmarks.papers.comparison import cells, disagree, holds_level, statements
from benchmarks.papers.trials import stream
from benchmarks.screens import screen_in_memory
from rankindep_cli._data.matrix import Matrix, Predictor
from rankindep_cli._runtime.arrays import Floats
from rankindep_cli._runtime.resources import Resources

_METHODS = ("bmb0", "bmb1", "bmb2")
_DRAWS = 499
_N = 500
_FEW, _MANY = _PS = (10, 200)
_CORRELATIONS = (0.0, 0.5)


@dataclass(frozen=True)
class Screen:
    """Y[j] = decay^j strength curve(X) + normal noise, j from 0, with X uniform on [-1, 1]."""

    name: str
    curve: Callable[[Floats], Floats]
    decay: float
    strength: float


NULL = Screen("Null", np.positive, 0, 0)
MODELS = (
    Screen("1: one, linear", np.positive, 0, 0.8),
    Screen("2: one, cosine", models.cosine, 0, 0.65),
    Screen("3: decaying, linear", np.positive, 0.9, 0.7),
    Screen("4: decaying, cosine", models.cosine, 0.9, 0.55),
    Screen("5: all, linear", np.positive, 1, 0.35),
    Screen("6: all, cosine", models.cosine, 1, 0.3),
)


def rejection_rates(
    model: Screen, n: int, p: int, correlation: float, runs: int, seed: int
) -> dict[str, float]:
    """Return each method's share of runs that select a variable. `correlation` is the noise's."""
    names = tuple(map(str, range(p)))
    slopes = model.strength * model.decay ** np.arange(p)

    def run(number: int) -> list[bool]:
        rng = stream(seed, f"{model.name} {correlation}", n, p, number)
        x = Predictor(rng.uniform(-1, 1, n), "x")
        noise = models.equicorrelated(rng, (1, p, n), correlation=correlation)[0]
        ys = Matrix(np.outer(slopes, model.curve(x.values)) + noise, names)
        bootstrap_seed = int(rng.integers(1 << 31))
        options = {"draws": _DRAWS, "seed": bootstrap_seed, "threads": 1}
        return [screen_in_memory(x, ys, method=name, **options).reject for name in _METHODS]

    rates = np.mean(list(Resources().map(run, range(runs))), axis=0)
    return dict(zip(_METHODS, rates.tolist(), strict=True))


def report(runs: int, seed: int) -> str:
    """A screen costs more than a test's run, so sizes get half the runs and powers a fifth."""
    size_runs, power_runs = max(1, runs // 2), max(1, runs // 5)
    lines, rates = [], {}
    for model, p, correlation in product((NULL, *MODELS), _PS, _CORRELATIONS):
        count = size_runs if model is NULL else power_runs
        found = rejection_rates(model, _N, p, correlation, count, seed)
        rates[model, p, correlation] = found
        label = [model.name, f"{model.strength:g}", f"{_N}, {p}", f"{correlation:g}"]
        lines.append([*label, *cells(_METHODS, found, count)])

    def power(model: Screen, p: int, correlation: float = 0.0) -> float:
        return rates[model, p, correlation]["bmb1"]

    sizes = [rates[NULL, p, correlation] for p, correlation in product(_PS, _CORRELATIONS)]
    findings = {
        "All three hold their level": [
            holds_level(rate, size_runs) for size in sizes for rate in size.values()
        ],
        "`bmb0` is the most conservative": [size["bmb0"] == min(size.values()) for size in sizes],
        "Power falls with p in Models 1 to 4 (`bmb1`, τ = 0)": [
            power(model, _MANY) < power(model, _FEW) for model in MODELS[:4]
        ],
        "Power rises with p in Models 5 and 6 (`bmb1`, τ = 0)": [
            power(model, _MANY) > power(model, _FEW) for model in MODELS[4:]
        ],
        "τ hardly changes the power (`bmb1`, within Monte Carlo error)": [
            not disagree(power(model, p), power_runs, power(model, p, 0.5), power_runs)
            for model, p in product(MODELS, _PS)
        ],
    }
    body = markdown.table(["Model", "ρ", "n, p", "τ", *markdown.code(_METHODS), "s.e."], lines)
    return (
        f"{size_runs:,} runs of the null and {power_runs:,} of each model, with {_DRAWS} bootstrap "
        f"draws.\n\n{body}\n\n{statements(findings)}"
    )
