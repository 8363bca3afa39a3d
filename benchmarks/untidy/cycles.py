"""`screen --period`: how often drifts and noise fake a cycle, and how often one is found."""

from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
from scipy import signal, stats

import rankindep_cli as ri
from benchmarks.speed.timing import cells, header
from benchmarks.untidy.models import Data, Rng
from benchmarks.untidy.trials import mean_of

P = 500
PERIOD = 24
TIMES = {
    "24, hourly": np.arange(24.0),
    "24, every 2 h": np.arange(0.0, 48, 2),
    "48": np.arange(48.0),
    "96": np.arange(96.0),
    "12 × 3": np.repeat(np.arange(0.0, 48, 4), 3),
    "40, uneven": np.sort(np.random.default_rng(0).choice(72, 40, replace=False)).astype(float),
}
Model = Callable[[Rng, Data], Data]


def _white(rng: Rng, times: Data) -> Data:
    return rng.normal(size=(len(times), P))


def _at(times: Data, rng: Rng, memory: float) -> Data:
    """An autoregression over the shortest step, or with a memory of 1 a random walk."""
    steps = (times / np.diff(np.unique(times)).min()).astype(int) + 50
    series = signal.lfilter([1], [1, -memory], rng.normal(size=(steps.max() + 1, P)), axis=0)
    has_replicates = len(np.unique(times)) < len(times)
    return series[steps] + has_replicates * _white(rng, times)


def _drifting(course: Callable[[Data, Data], Data], size: float, rng: Rng, times: Data) -> Data:
    drifts = course(times[:, None] / times.max(), rng.random(P))
    return rng.normal(0, size, P) * drifts + _white(rng, times)


def _mixed(rng: Rng, times: Data) -> Data:
    parts = [_at(times, rng, memory)[:, : P // 5] for memory in (0, 0, 0.25, 0.5, 1)]
    return np.hstack(parts)


def _counts(rng: Rng, times: Data) -> Data:
    depths = np.exp(0.7 * np.cos(2 * np.pi * times / PERIOD) + rng.normal(0, 0.2, len(times)))
    means = np.exp(rng.normal(1, 1.5, P) + _white(rng, times) / 3)
    return rng.poisson(depths[:, None] * means)


MODELS: dict[str, Model] = {
    "White noise": _white,
    "AR(1) of 0.3": lambda rng, times: _at(times, rng, 0.3),
    "AR(1) of 0.5": lambda rng, times: _at(times, rng, 0.5),
    "Straight drifts": partial(_drifting, lambda t, _: t, 6),
    "Curved drifts": partial(_drifting, lambda t, at: (t - at) ** 2, 8),
    "Jumps": partial(_drifting, lambda t, at: t > at, 3),
    "Random walks": lambda rng, times: _at(times, rng, 1),
    "White, AR(1) and walks mixed": _mixed,
    "Skewed, 15% gaps": lambda rng, times: np.where(
        rng.random((len(times), P)) < 0.15, np.nan, np.exp(_at(times, rng, 0.3))
    ),
    "Counts whose depth has a cycle": _counts,
}


def size(runs: int) -> None:
    header(f"{P} variables, {runs} runs: anything false, by the rows' times", "Variables", *TIMES)

    def rejects(model: Model, times: Data, rng: Rng, _: int) -> bool:
        return ri.screen(times, model(rng, times), period=PERIOD, threads=1).reject

    for name, model in MODELS.items():
        rates = (mean_of(runs, partial(rejects, model, times)) for times in TIMES.values())
        cells(name, *(f"{rate:.3f}" for rate in rates))


def few(runs: int) -> None:
    header(f"Few variables, {runs} runs: anything false", "Variables", *TIMES)

    def rejects(model: Model, p: int, times: Data, rng: Rng, _: int) -> bool:
        return ri.screen(times, model(rng, times)[:, :p], period=PERIOD, threads=1).reject

    for p, name in product((1, 5), ("AR(1) of 0.5", "Random walks")):
        rates = (mean_of(runs, partial(rejects, MODELS[name], p, each)) for each in TIMES.values())
        cells(f"{name}, only {p}", *(f"{rate:.3f}" for rate in rates))


def power(runs: int) -> None:
    header(f"50 cycles among {P} in white noise, {runs} runs: the share found", "Test", *TIMES)

    def found(times: Data, rng: Rng, _: int) -> list[float]:
        angles = 2 * np.pi * times[:, None] / PERIOD
        ys = _white(rng, times)
        ys[:, :50] += np.sqrt(70 / len(times)) * np.cos(angles + rng.uniform(0, 2 * np.pi, 50))
        shares = []
        for period in (PERIOD, None):
            names = ri.screen(times, ys, period=period, threads=1).variables["name"].to_pylist()
            shares.append(sum(int(name[1:]) <= 50 for name in names) / 50)

        terms = np.hstack([angles**0, np.cos(angles), np.sin(angles)])
        left = np.linalg.lstsq(terms, ys[:, :50])[1] / ys[:, :50].var(axis=0) / len(times)
        p_values = stats.beta.cdf(left, (len(times) - 3) / 2, 1)
        return [*shares, np.mean(p_values <= 0.05 / P)]

    rates = np.transpose([mean_of(runs, partial(found, times)) for times in TIMES.values()])
    tests = "`--period`", "The default screen", "A plain cosinor, which any drift fools"
    for name, row in zip(tests, rates, strict=True):
        cells(name, *(f"{rate:.2f}" for rate in row))


SECTIONS = {"cycles-size": size, "few-cycles": few, "cycles-power": power}
