"""Categories as variables: size, tails and power, with and without an adjustment."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy import signal, stats

import rankindep_cli as ri
from benchmarks.speed.timing import cells, header
from benchmarks.untidy.models import Data, Rng
from benchmarks.untidy.trials import mean_of
from rankindep_cli._data.ranking import codes_of
from rankindep_cli._laws.categories import g_test, kruskal_test, tables_of

SIZES = [(30, 2), (30, 10), (100, 5), (100, 20), (300, 50), (1000, 10), (5000, 3), (5000, 50)]
MARGINS = {"Even": lambda k: np.ones(k), "Rare ones": lambda k: np.arange(1.0, k + 1) ** -2}
LEVEL = 0.005  # That of one pair among ten.


def _shares(margin: str, levels: int) -> Data:
    weights = MARGINS[margin](levels)
    return weights / weights.sum()


def _words(codes: Data) -> list[str]:
    return [f"level {code}" for code in codes]


def _judged(result: ri.TestResult, planted: set[str]) -> list[bool]:
    """Tell whether anything else is listed, and whether the planted pair is."""
    found = [{pair["a"], pair["b"]} for pair in result.pairs.to_pylist()]
    return [any(pair != planted for pair in found), planted in found]


def size(runs: int) -> None:
    title = f"Four categories and four numbers, all independent, {runs} runs: anything false"
    header(title, "n", "Levels", *MARGINS)

    def rejects(n: int, shares: Data, rng: Rng, _: int) -> bool:
        columns: dict[str, Any] = {
            f"c{j}": _words(rng.choice(len(shares), n, p=shares)) for j in range(4)
        }
        columns |= {"normal": rng.normal(size=n), "counts": rng.poisson(1, n)}
        columns |= {"zeros": rng.normal(size=n).clip(1), "gaps": rng.normal(size=n)}
        columns["gaps"][rng.random(n) < 0.2] = np.nan
        return ri.test(columns, null="formula", threads=1).reject

    for n, k in SIZES:
        rates = (mean_of(runs, partial(rejects, n, _shares(each, k))) for each in MARGINS)
        cells(f"{n:,}", str(k), *(f"{rate:.3f}" for rate in rates))


def tails(runs: int) -> None:
    draws = 400 * runs
    title = f"True over stated chance, the worst from 0.01 to 0.0001, {draws:,} pairs"
    header(title, "n", "Levels", "Margin", "G", "H", "H, 60% zeros", "H, 95% zeros")
    rng = np.random.default_rng(0)
    levels = np.array([1e-2, 1e-3, 1e-4])
    for (n, k), margin in product(SIZES, MARGINS):
        batch = max(2_000_000 // (n + 40 * k * k), 1)
        counts = np.zeros((4, len(levels)))
        for _ in range(draws // batch):
            labels, others = rng.choice(k, (2, batch, n), p=_shares(margin, k)).astype(np.int32)
            ranks = rng.permuted(np.tile(np.arange(n, dtype=np.int32), (batch, 1)), axis=1)
            numbers = [np.maximum(ranks - int(zeros * n), 0) for zeros in (0, 0.6, 0.95)]
            tested = [g_test(labels, others), *(kruskal_test(labels, y) for y in numbers)]
            counts += [(each.p_values[:, None] <= levels).sum(axis=0) for each in tested]
        ratios = (counts / (draws // batch * batch) / levels).max(axis=1)
        cells(f"{n:,}", str(k), margin, *(f"{ratio:.1f}" for ratio in ratios))


def _pearson(labels: Data, others: Data) -> Data:
    tables = tables_of(labels, others)
    expected = tables.sum(axis=2, keepdims=True) * tables.sum(axis=1, keepdims=True)
    return (tables**2 / np.maximum(expected, 1)).sum(axis=(1, 2))


def _between(labels: Data, ranks: Data) -> Data:
    return kruskal_test(labels, ranks).shares


def _shuffled_p(statistic: Callable[[Data, Data], Data], x: Data, y: Data, rng: Rng) -> float:
    """The permutation p-value, from 999 shuffles."""
    ys = np.vstack([y, rng.permuted(np.tile(y, (999, 1)), axis=1)])
    values = statistic(np.tile(x, (len(ys), 1)), ys)
    return float(np.mean(values >= values[0] * (1 - 1e-9)))


def power(runs: int) -> None:
    columns = "G", "Chi-square by shuffles", "H", "H by shuffles"
    header(f"Power at level {LEVEL}, {runs} runs", "n", "Levels", "Margin", *columns)

    def found(n: int, shares: Data, rng: Rng, _: int) -> list[bool]:
        """Each level has an effect of its own: on a number, and on another category's odds."""
        k = len(shares)
        x = rng.choice(k, n, p=shares)
        wanted = 10 + 5 * np.sqrt(2 * (k - 1))  # About the noncentrality for half the power.
        effects = rng.normal(size=k)
        effects = (effects - shares @ effects)[x]
        y = effects / (effects.std() or 1) * np.sqrt(wanted / n) + rng.normal(size=n)
        odds = np.sqrt((10 + 7 * (k - 1)) / n / (1 - shares @ shares) ** 2) * rng.normal(
            size=(k, k)
        )
        other = (np.log(shares) + odds[x] + rng.gumbel(size=(n, k))).argmax(axis=1)
        x, y, other = codes_of(np.array([x, y, other], float))
        p_values = (
            g_test(x[None], other[None]).p_values[0],
            _shuffled_p(_pearson, x, other, rng),
            kruskal_test(x[None], y[None]).p_values[0],
            _shuffled_p(_between, x, y, rng),
        )
        return [p <= LEVEL for p in p_values]

    for (n, k), margin in product(SIZES, MARGINS):
        rates = mean_of(runs, partial(found, n, _shares(margin, k)))
        cells(f"{n:,}", str(k), margin, *(f"{rate:.2f}" for rate in rates))


def _mixed(latent: Callable[[], Data], rng: Rng, own: Data) -> pd.DataFrame:
    """Five categories and three numbers, each of latent variables of its own, and one link."""
    columns: dict[str, Any] = {}
    for j, k in enumerate([3, 3, 5, 8, 15]):
        odds = np.log(_shares("Rare ones", k)) / 2 * (j % 2)
        columns[f"c{j}"] = _words((odds + np.column_stack([latent() for _ in range(k)])).argmax(1))
    columns |= {"number": latent(), "skewed": np.exp(latent()), "zeros": latent().clip(0.5)}
    columns["number"] += (np.array(columns["c0"]) == "level 0") * own
    return pd.DataFrame(columns)


def _given(rng: Rng, n: int) -> tuple[pd.DataFrame, dict[str, Any]]:
    z = rng.normal(size=n)
    return _mixed(lambda: rng.normal() * z + rng.normal(size=n), rng, 14 / n**0.5), {"given": z}


def _within(rows: int, rng: Rng, n: int) -> tuple[pd.DataFrame, dict[str, Any]]:
    groups = np.arange(n) // rows
    frame = _mixed(lambda: rng.normal(size=n)[groups] + rng.normal(size=n), rng, 14 / n**0.5)
    return frame, {"within": groups}


def _series(rng: Rng, n: int) -> tuple[pd.DataFrame, dict[str, Any]]:
    def series() -> Data:
        return signal.lfilter([1], [1, -0.9], rng.normal(size=n))

    return _mixed(series, rng, 24 / n**0.5), {"serial": True}


def _visits(rng: Rng, n: int) -> tuple[pd.DataFrame, dict[str, Any]]:
    person = rng.integers(n // 3, size=n)
    frame = _mixed(lambda: 2 * rng.normal(size=n)[person] + rng.normal(size=n), rng, 50 / n**0.5)
    return frame.assign(patient=person), {"average": "patient"}


def _unflagged(generate: Callable, rng: Rng, n: int) -> tuple[pd.DataFrame, dict[str, Any]]:
    return generate(rng, n)[0], {}


DESIGNS = {
    "`--given` a number": _given,
    "`--within` groups of 50": partial(_within, 50),
    "`--within` groups of 4": partial(_within, 4),
    "`--serial`": _series,
    "The same series, no flag": partial(_unflagged, _series),
    "`--average`": _visits,
    "The same visits, no flag": partial(_unflagged, _visits),
}


def adjusted(runs: int) -> None:
    header(f"Five categories and three numbers, {runs} runs", "Design", "n", "Any false", "Found")

    def measure(generate: Callable, n: int, rng: Rng, _: int) -> list[bool]:
        frame, flags = generate(rng, n)
        return _judged(ri.test(frame, threads=1, **flags), {"c0", "number"})

    for (name, generate), n in product(DESIGNS.items(), (150, 1000)):
        rates = mean_of(runs, partial(measure, generate, n))
        cells(name, f"{n:,}", *(f"{rate:.3f}" for rate in rates))


def screen_size(runs: int) -> None:
    columns = "None follows x", "A tenth do", "With `--stepdown`"
    header(f"The default screen of 200, {runs} runs: anything false", "n", "The ys", *columns)

    def false(n: int, kind: str, rng: Rng, seed: int) -> list[bool]:
        x = rng.normal(size=n)
        ys = rng.normal(size=(n, 200))
        if kind == "Near copies":
            ys = ys[:, :20].repeat(10, axis=1) + 0.1 * ys
        signal = np.outer(x, np.arange(200) < 20)
        data = [np.floor(np.exp(each)) if kind == "Counts" else each for each in (ys, ys + signal)]
        options = {"seed": seed, "threads": 1}
        found = [ri.screen(x, data[1], stepdown=each, **options) for each in (False, True)]
        names = [each.variables["name"].to_pylist() for each in found]
        are_false = [any(int(name[1:]) > 20 for name in each) for each in names]
        return [ri.screen(x, data[0], **options).reject, *are_false]

    for n, kind in product((6, 10, 30, 100), ("Independent", "Near copies", "Counts")):
        cells(str(n), kind, *(f"{rate:.3f}" for rate in mean_of(runs, partial(false, n, kind))))


def ishigami(runs: int) -> None:
    header(f"Ishigami's three inputs among 30, {runs} runs", "n", "All found", "Any false")

    def found(n: int, rng: Rng, seed: int) -> list[bool]:
        inputs = stats.uniform(-np.pi, 2 * np.pi).rvs((n, 30), random_state=rng)
        a, b, c = inputs.T[:3]
        target = np.sin(a) * (1 + 0.1 * c**4) + 7 * np.sin(b) ** 2
        names = set(ri.screen(target, inputs, seed=seed).variables["name"].to_pylist())
        return [names >= {"v1", "v2", "v3"}, bool(names - {"v1", "v2", "v3"})]

    for n in 300, 1000:
        cells(f"{n:,}", *(f"{rate:.3f}" for rate in mean_of(runs, partial(found, n))))


SECTIONS = {
    "category-size": size,
    "category-tails": tails,
    "category-power": power,
    "category-designs": adjusted,
    "screen-size": screen_size,
    "ishigami": ishigami,
}
