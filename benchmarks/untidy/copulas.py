"""Generated pairs of a known Kendall's tau-b, with ties, zeros and gaps."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.random import Generator
from scipy import stats
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

Floats, Shape = np.ndarray, tuple[int, ...]
Margin = Callable[[Floats, Generator], Floats]


def normal(rng: Generator, strength: float, shape: Shape) -> Floats:
    """Two uniform variables. Before any rounding, their tau is `strength`."""
    x, e = rng.standard_normal((2, *shape))
    r = np.sin(np.pi / 2 * strength)
    return ndtr(np.array([x, r * x + np.sqrt(1 - r * r) * e]))


def t3(rng: Generator, strength: float, shape: Shape) -> Floats:
    z = ndtri(normal(rng, strength, shape)) / np.sqrt(rng.chisquare(3, shape) / 3)
    return 0.5 + (z / np.sqrt(3) / (1 + z * z / 3) + np.arctan(z / np.sqrt(3))) / np.pi


def clayton(rng: Generator, strength: float, shape: Shape) -> Floats:
    (u, w), theta = rng.random((2, *shape)), max(2 * strength / (1 - strength), 1e-6)
    return np.array([u, ((w ** (-theta / (1 + theta)) - 1) * u**-theta + 1) ** (-1 / theta)])


def mixture(rng: Generator, strength: float, shape: Shape) -> Floats:
    """Most rows agree closely, and the others not at all."""
    pair = normal(rng, 0.9, shape)
    pair[1] = np.where(rng.random(shape) < strength * 1.1, pair[1], rng.random(shape))
    return pair


def same(u: Floats, rng: Generator) -> Floats:
    return u


def zeros(share: float) -> Margin:
    return lambda u, rng: np.maximum(u - share, 0)


def cut(*edges: float) -> Margin:
    return lambda u, rng: np.searchsorted(edges, u).astype(float)


def ceiling(u: Floats, rng: Generator) -> Floats:
    return np.minimum(u, 0.7)


def gaps(u: Floats, rng: Generator) -> Floats:
    return np.where(rng.random(u.shape) < 0.15, np.nan, u)


FIVE = cut(0.1, 0.3, 0.6, 0.85)
# A copula and the two margins. The floors of the variance were chosen without the last three.
MODELS = {
    "normal": (normal, same, same),
    "t3": (t3, same, same),
    "Clayton": (clayton, same, same),
    "five levels": (normal, FIVE, FIVE),
    "80% zeros": (normal, zeros(0.8), zeros(0.8)),
    "binary": (normal, cut(0.5), cut(0.5)),
    "binary, 20% ones": (normal, cut(0.8), cut(0.8)),
    "15% gaps": (normal, gaps, gaps),
    "95% zeros, t3": (t3, zeros(0.95), zeros(0.95)),
    "binary with continuous": (clayton, cut(0.4), same),
    "three levels, Clayton": (clayton, cut(0.6, 0.9), cut(0.5, 0.8)),
    "mixture": (mixture, same, same),
    "half zeros with continuous, t3": (t3, zeros(0.5), same),
    "seven levels with three": (normal, cut(0.05, 0.2, 0.4, 0.6, 0.8, 0.95), cut(0.3, 0.7)),
    "a ceiling, Clayton": (clayton, ceiling, ceiling),
}


def _draw(model: str, strength: float, rng: Generator, shape: Shape) -> Floats:
    copula, first, second = MODELS[model]
    u, v = copula(rng, strength, shape)
    return np.array([first(u, rng), second(v, rng)])


@cache
def _strength(model: str, tau: float) -> float:
    """The copula's strength that gives this tau-b, from a million rows."""
    copula, margin, _ = MODELS[model]
    # A t3 pair's extremes go together at any strength, which shows once its values are cut.
    if (tau == 0 and copula is not t3) or (copula is not mixture and margin in (same, gaps)):
        return tau

    def excess(strength: float) -> float:
        pair = _draw(model, strength, np.random.default_rng(0), (1_000_000,))
        return stats.kendalltau(*pair).statistic - tau

    return brentq(excess, -0.6 if copula is t3 else 1e-3, 0.9, xtol=5e-4)


def exchangeable(model: str, rng: Generator, n: int, p: int) -> Floats:
    """`[n, p]`, whose pairs all have the model's copula at a strength of 0.4, and its margin."""
    copula, margin, _ = MODELS[model]
    if copula is clayton:  # Marshall and Olkin's frailty.
        theta = 2 * 0.4 / 0.6
        return margin(
            (1 + rng.exponential(size=(n, p)) / rng.gamma(1 / theta, size=(n, 1))) ** (-1 / theta),
            rng,
        )
    r = np.sin(np.pi / 2 * 0.4)
    z = np.sqrt(r) * rng.normal(size=(n, 1)) + np.sqrt(1 - r) * rng.normal(size=(n, p))
    return margin(ndtr(z / np.sqrt(rng.chisquare(3, (n, 1)) / 3) / 10 if copula is t3 else z), rng)


@cache
def common_tau(model: str) -> float:
    """That of `exchangeable`, from four million rows."""
    data = exchangeable(model, np.random.default_rng(0), 4_000_000, 2)
    return float(stats.kendalltau(*data[~np.isnan(data).any(axis=1)].T).statistic)


def pairs(model: str, tau: float, rng: Generator, count: int, n: int) -> Floats:
    """`[2, count, n]`: so many independent pairs, each with this tau-b."""
    return _draw(model, _strength(model, tau), rng, (count, n))
