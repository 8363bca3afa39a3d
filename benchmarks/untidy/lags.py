"""`test --lags`: how often it names a false lead, and how often it finds a true one."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy import signal

import rankindep_cli as ri
from benchmarks.speed.timing import cells, header
from benchmarks.untidy.models import Data, Rng
from benchmarks.untidy.trials import mean_of

N = 200
P = 6
LAGS = (1, 4, 12)
Model = Callable[[Rng], Data]


def _ar(shocks: Data, memory: float | Data) -> Data:
    memories = np.broadcast_to(memory, shocks.shape[1])
    series = [signal.lfilter([1], [1, -a], e) for a, e in zip(memories, shocks.T, strict=True)]
    return np.column_stack(series)


def _garch(shocks: Data) -> Data:
    variance = np.ones(shocks.shape[1])
    series = np.empty(shocks.shape)
    for row, shock in enumerate(shocks):
        series[row] = shock * np.sqrt(variance)
        variance = 0.05 + 0.15 * series[row] ** 2 + 0.8 * variance
    return series


def _noise(rng: Rng, p: int = P) -> Data:
    return rng.normal(size=(N, p))


def _shared(rng: Rng, share: float) -> Data:
    return np.sqrt(share) * _noise(rng, 1) + np.sqrt(1 - share) * _noise(rng)


def _copies(rng: Rng, loading: float) -> Data:
    first = _ar(_noise(rng, 1), 0.9)
    return np.hstack([first, loading * first + _noise(rng, P - 1)])


MEMORIES = np.linspace(-0.3, 0.95, P)
INDEPENDENT: dict[str, Model] = {
    "White noise": _noise,
    "AR(1), from -0.3 to 0.95": lambda rng: _ar(_noise(rng), MEMORIES),
    "Random walks": lambda rng: _noise(rng).cumsum(axis=0),
    "GARCH": lambda rng: _garch(_noise(rng)),
    "Low counts with a memory": lambda rng: rng.poisson(np.exp(_ar(_noise(rng), 0.7) / 3)),
}
AT_THE_SAME_TIME: dict[str, Model] = {
    "AR(1), shocks correlated 0.5": lambda rng: _ar(_shared(rng, 0.5), MEMORIES),
    "Random walks, the same": lambda rng: _shared(rng, 0.5).cumsum(axis=0),
    "GARCH, the same": lambda rng: _garch(_shared(rng, 0.5)),
    "One random walk, plus noise": lambda rng: _noise(rng, 1).cumsum(axis=0) + _noise(rng),
    "One faint AR(1), plus noise": lambda rng: 0.3 * _ar(_noise(rng, 1), 0.9) + _noise(rng),
    "An AR(1) and its noisy copies": partial(_copies, loading=1),
    "An AR(1) and its faint copies": partial(_copies, loading=0.3),
}


def _findings(data: Data, **options: Any) -> list[dict]:
    return ri.test(data, threads=1, **options).pairs.to_pylist()


def size(runs: int) -> None:
    title = f"{P} series of {N} rows, {runs} runs: anything false"
    header(title, "Series", *(f"K = {k}" for k in LAGS))

    def false(name: str, model: Model, lags: int, rng: Rng, _: int) -> bool:
        found = _findings(model(rng), lags=lags)
        if name != "White noise":
            found = [pair for pair in found if pair["a"] != pair["b"]]
        return any(pair["lag"] or name in INDEPENDENT for pair in found)

    for name, model in (INDEPENDENT | AT_THE_SAME_TIME).items():
        rates = (mean_of(runs, partial(false, name, model, lags)) for lags in LAGS)
        cells(name, *(f"{rate:.3f}" for rate in rates))


LINKS: dict[str, Callable[[Data], Data]] = {
    "Rising": lambda x: 0.33 * x,
    "U-shaped": lambda x: 0.8 * x**2,
}


def power(runs: int) -> None:
    columns = "Found at its lag", "At lag 0, among as many pairs"
    header(f"One link between AR(1) series, {runs} runs", "Link", "K", *columns)

    def planted(link: Callable[[Data], Data], p: int, lag: int, rng: Rng) -> Data:
        shocks = _noise(rng, p)
        shocks[:, 1] += link(np.roll(shocks[:, 0], lag))
        return _ar(shocks, 0.5)

    def found(link: Callable[[Data], Data], lags: int, rng: Rng, _: int) -> list[bool]:
        lag = int(rng.integers(1, lags + 1))
        leads = _findings(planted(link, P, lag, rng), lags=lags)
        as_many = round(P * np.sqrt(2 * lags + 1))
        plain = _findings(planted(link, as_many, 0, rng), serial=True, null="formula")
        return [
            any((pair["a"], pair["b"], pair["lag"]) == ("v1", "v2", lag) for pair in leads),
            any({pair["a"], pair["b"]} == {"v1", "v2"} for pair in plain),
        ]

    for (name, link), lags in product(LINKS.items(), LAGS):
        cells(
            name, str(lags), *(f"{rate:.2f}" for rate in mean_of(runs, partial(found, link, lags)))
        )


ONE_SERIES: dict[str, Callable[[Rng, int], Data]] = {
    "Normal noise": lambda rng, n: rng.normal(size=(n, 1)),
    "Cauchy noise": lambda rng, n: rng.standard_cauchy((n, 1)),
    "Counts, 80% zeros": lambda rng, n: np.vstack([[1], rng.poisson(0.22, (n - 1, 1))]),
    "AR(1) of 0.3": lambda rng, n: _ar(rng.normal(size=(n, 1)), 0.3),
    "GARCH": lambda rng, n: _garch(rng.normal(size=(n, 1))),
}


def own_past(runs: int) -> None:
    sizes = 30, 200, 1000
    header(f"One series with K = 6, {runs} runs: found", "Series", *(f"n = {n:,}" for n in sizes))

    def found(model: Callable[[Rng, int], Data], n: int, rng: Rng, _: int) -> bool:
        return ri.test(model(rng, n), lags=6, threads=1).reject

    for name, model in ONE_SERIES.items():
        cells(name, *(f"{mean_of(runs, partial(found, model, n)):.3f}" for n in sizes))


SECTIONS = {"lags-size": size, "lags-power": power, "own-past": own_past}
