"""Generated data, as `[row, variable]`. Planted pairs are neighbours, from the first column."""

from collections.abc import Callable

import numpy as np
from scipy import signal, stats

Data = np.ndarray
Rng = np.random.Generator
PLANTED = 5


def latent(rng: Rng, n: int, p: int, r: float, pairs: int = PLANTED) -> Data:
    """Return standard normals, of which so many disjoint pairs have correlation r."""
    z = rng.normal(size=(n, p))
    z[:, 1 : 2 * pairs : 2] = (
        r * z[:, 0 : 2 * pairs : 2] + (1 - r * r) ** 0.5 * z[:, 1 : 2 * pairs : 2]
    )
    return z


def _planted_first(values: Data, planted: float) -> Data:
    return np.append(np.full(2 * PLANTED, planted), values)


def counts(z: Data) -> Data:
    means = _planted_first(np.geomspace(0.02, 5, z.shape[1] - 2 * PLANTED), 0.3)
    steps = stats.norm.ppf(stats.poisson.cdf(np.arange(25)[:, None], means))
    return (z[:, None, :] > steps).sum(axis=1) * 1.0


def binary(z: Data) -> Data:
    shares = _planted_first(np.linspace(0.02, 0.5, z.shape[1] - 2 * PLANTED), 0.2)
    return (z > stats.norm.isf(shares)) * 1.0


def five_levels(z: Data) -> Data:
    return np.searchsorted(stats.norm.ppf([0.5, 0.75, 0.9, 0.97]), z) * 1.0


def mostly_zeros(z: Data) -> Data:
    return np.maximum(z - stats.norm.isf(0.05), 0)


def rare_columns(z: Data) -> Data:
    """The later half of the columns are 1 in one to four rows, and 0 in the others."""
    half = z.shape[1] // 2
    ones = 1 + np.arange(z.shape[1] - half) % 4
    return np.hstack([z[:, :half].round(1), z[:, half:].argsort(0).argsort(0) < ones])


def gaps_follow_others(z: Data) -> Data:
    """Each of the later half of the columns is missing where two of the earlier ones are high."""
    data, half = z.round(1), z.shape[1] // 2
    data[:, -half:][z[:, :half] + np.roll(z[:, :half], 2, axis=1) > 0.5] = np.nan
    return data


# Each model's margins, and the latent correlation of its planted pairs.
TIED: dict[str, tuple[Callable[[Data], Data], float]] = {
    "Counts": (counts, 0.5),
    "Binary": (binary, 0.55),
    "Five levels": (five_levels, 0.35),
    "95% zeros": (mostly_zeros, 0.7),
    "Rare columns": (rare_columns, 0.35),
    "Gaps that follow others": (gaps_follow_others, 0.35),
}


def batches(rng: Rng, z: Data, sizes: list[int]) -> tuple[Data, Data]:
    """Return data whose batches differ in level and in spread, and each row's batch."""
    batch = np.repeat(np.arange(len(sizes)), sizes)
    level, spread = rng.normal(size=(2, len(sizes), 1))
    return 2 * level[batch] + np.exp(spread[batch] / 2) * z, batch


def _slopes(rng: Rng, e: Data) -> Data:
    return rng.uniform(0.5, 1.5, e.shape[1])


# Each takes covariates `[row, k]` and standard normal noise.
CONFOUNDED: dict[str, Callable[[Rng, Data, Data], Data]] = {
    "exp(a z + e)": lambda rng, z, e: np.exp(_slopes(rng, e) * z + e),
    "a z² + b z + e": lambda rng, z, e: (
        _slopes(rng, e) * z**2 + rng.normal(size=e.shape[1]) * z + e
    ),
    "z + exp(z/2) e": lambda rng, z, e: z + np.exp(z / 2) * e,
    "sin 2z + e": lambda rng, z, e: _slopes(rng, e) * np.sin(2 * z) + e,
    "(0.3 + abs z) e": lambda rng, z, e: (0.3 + abs(z)) * e,
    "2z + t errors": lambda rng, z, e: 2 * z + stats.t.ppf(stats.norm.cdf(e), 3),
    "Poisson, log mean z/2 + a": lambda rng, z, e: stats.poisson.ppf(
        stats.norm.cdf(e), np.exp(z / 2 + rng.normal(size=e.shape[1]) / 2)
    ),
}


def known_depth(rng: Rng, z: Data, e: Data) -> Data:
    """Negative binomial counts, with means from 3 to 3,000 at a depth of exp(z/2)."""
    means = np.exp(z / 2) * np.geomspace(3000, 3, e.shape[1])
    return stats.nbinom.ppf(stats.norm.cdf(e), 3, 3 / (3 + means))


def three_covariates(rng: Rng, z: Data, e: Data) -> Data:
    effects = np.column_stack([z[:, 0], z[:, 1] ** 2 / 2, np.sin(1.5 * z[:, 2])])
    return effects @ rng.uniform(0.5, 1.5, (3, e.shape[1])) + e


def sparse_counts(rng: Rng, z: Data, e: Data) -> Data:
    """About 90% zeros, in rows whose depth is exp(0.7 z)."""
    means = np.exp(0.7 * z) * rng.uniform(0.03, 0.15, e.shape[1])
    return stats.poisson.ppf(stats.norm.cdf(e), means)


def _filtered(ar: list[float], ma: list[float]) -> Callable[[Data], Data]:
    return lambda e: signal.lfilter([1, *ma], [1, *(-a for a in ar)], e, axis=0)


def garch(e: Data) -> Data:
    result, variance = np.empty_like(e), np.ones(e.shape[1])
    for row, shock in zip(result, e, strict=True):
        row[:] = np.sqrt(variance) * shock
        variance = 0.05 + 0.15 * row**2 + 0.8 * variance
    return result


SERIES: dict[str, Callable[[Data], Data]] = {
    "AR(1), 0.6": _filtered([0.6], []),
    "AR(2), 1.2 and -0.5": _filtered([1.2, -0.5], []),
    "MA(1), 0.7": _filtered([], [0.7]),
    "Random walks": _filtered([1], []),
    "GARCH(1, 1)": garch,
    "Growing prices": lambda e: np.exp(np.cumsum(0.02 + 0.05 * e, axis=0)),
    "Counts, AR(1) log mean": lambda e: np.floor(np.exp(_filtered([0.7], [])(e) / 2)),
}


def two_tables(rng: Rng, n: int, widths: tuple[int, int], inside: float) -> list[Data]:
    """Return independent tables, in each of which all variables have this correlation."""
    return [
        inside**0.5 * rng.normal(size=(n, 1)) + (1 - inside) ** 0.5 * rng.normal(size=(n, p))
        for p in widths
    ]
