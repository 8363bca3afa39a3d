"""Generators of data. Each takes a random generator and `(runs, p, n)`, and returns that shape."""

from collections.abc import Callable
from math import comb, log, pi, sin, sqrt

import numpy as np
from numpy.random import Generator

from rankindep_cli._runtime.arrays import Floats

Size = tuple[int, int, int]
Model = Callable[[Generator, Size], Floats]


def normal(rng: Generator, size: Size) -> Floats:
    return rng.standard_normal(size)


def cauchy(rng: Generator, size: Size) -> Floats:
    return rng.standard_cauchy(size)


def student(rng: Generator, size: Size, *, freedom: int, shift: float = 0) -> Floats:
    """Independent t variables, noncentral if there is a `shift`."""
    return (rng.standard_normal(size) + shift) / np.sqrt(rng.chisquare(freedom, size) / freedom)


def equicorrelated(rng: Generator, size: Size, *, correlation: float) -> Floats:
    runs, _, n = size
    shared = rng.standard_normal((runs, 1, n))
    return sqrt(correlation) * shared + sqrt(1 - correlation) * rng.standard_normal(size)


def correlation_for(signal: float, p: int) -> float:
    """Return the equal correlation at which the pairs' squared Kendall's taus sum to `signal`."""
    return sin(pi / 2 * sqrt(signal / comb(p, 2)))


def waves(rng: Generator, size: Size) -> Floats:
    """Two normal variables, each with its sine and cosine at two frequencies, among noise."""
    data = rng.standard_normal(size)
    angle = 2 * pi * data[:, :2]
    curves = [wave(k * angle) for k in (1, 2) for wave in (np.sin, np.cos)]
    data[:, 2:10] = np.concatenate(curves, axis=1)
    return data


def log_squares(rng: Generator, size: Size) -> Floats:
    """Five normal variables, each with the logarithm of its square, among noise."""
    data = rng.standard_normal(size)
    data[:, 5:10] = np.log(data[:, :5] ** 2)
    return data


def four_pairs(rng: Generator, size: Size) -> Floats:
    """Normal variables of which four random pairs have a covariance uniform on [0, 1].

    Where that is no covariance matrix, every variance grows until the least eigenvalue is 0.05.
    """
    p = size[1]
    pairs = np.transpose(np.triu_indices(p, 1))
    data = rng.standard_normal(size)
    for run in data:
        chosen = pairs[rng.choice(len(pairs), 4, replace=False)]
        involved, places = np.unique(chosen.ravel(), return_inverse=True)
        covariance = np.zeros((len(involved), len(involved)))
        covariance[places[::2], places[1::2]] = rng.uniform(size=4)
        covariance += covariance.T
        least = 1 + np.linalg.eigvalsh(covariance)[0]
        variance = 1 if least > 0 else 1.05 - least
        np.fill_diagonal(covariance, variance)
        block = np.linalg.cholesky(covariance) @ run[involved]
        run *= sqrt(variance)
        run[involved] = block
    return data


def four_pairs_sine_of_root(rng: Generator, size: Size) -> Floats:
    return np.sin(2 * pi / 3 * np.cbrt(four_pairs(rng, size)))


def four_pairs_sine_of_cube(rng: Generator, size: Size) -> Floats:
    z = four_pairs(rng, size)
    return np.sin(pi / 4 * z * z * z)


def dense_per_row(rng: Generator, size: Size, *, strength: float) -> Floats:
    """Equally correlated normal variables whose squared taus sum to `strength` p / n."""
    _, p, n = size
    return dense_normal(rng, size, signal=strength * p / n)


def dense_normal(rng: Generator, size: Size, *, signal: float) -> Floats:
    return equicorrelated(rng, size, correlation=correlation_for(signal, size[1]))


def dense_t(rng: Generator, size: Size, *, signal: float) -> Floats:
    """The multivariate t with 20 degrees of freedom: each row has one random scale."""
    runs, _, n = size
    return dense_normal(rng, size, signal=signal) / np.sqrt(rng.chisquare(20, (runs, 1, n)) / 20)


def dense_power_exponential(rng: Generator, size: Size, *, signal: float) -> Floats:
    """The elliptical law whose density falls as exp(-r⁴⁰ / 2) with the Mahalanobis radius r."""
    runs, p, n = size
    sphere = rng.standard_normal(size)
    sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
    spherical = sphere * (2 * rng.gamma(p / 40, size=(runs, 1, n))) ** (1 / 40)
    correlation = correlation_for(signal, p)
    mean = spherical.mean(axis=1, keepdims=True)
    return sqrt(1 - correlation) * (spherical - mean) + sqrt(1 + (p - 1) * correlation) * mean


def dense_log(rng: Generator, size: Size) -> Floats:
    _, p, n = size
    return equicorrelated(rng, size, correlation=log(p) / (2 * n))


def cauchy_chain(rng: Generator, size: Size) -> Floats:
    """Each variable is a Cauchy variable plus a little of the next one."""
    runs, p, n = size
    links = rng.standard_cauchy((runs, p + 1, n))
    return links[:, :-1] + 2 * log(p) / n * links[:, 1:]


def normal_pair(rng: Generator, size: Size) -> Floats:
    data = rng.standard_normal(size)
    correlation = log(size[1]) / 8
    data[:, 1] = correlation * data[:, 0] + sqrt(1 - correlation**2) * data[:, 1]
    return data


def cauchy_pair(rng: Generator, size: Size) -> Floats:
    _, p, n = size
    data = rng.standard_cauchy(size)
    data[:, :2] += 3 * log(p) / n * data[:, [1, 0]]
    return data


def one_curve(
    rng: Generator, size: Size, *, curve: Callable[[Floats], Floats], noise: float
) -> Floats:
    """One pair with y = curve(x) + noise e and x uniform on [-1, 1], among normal variables."""
    data = rng.standard_normal(size)
    data[:, 0] = rng.uniform(-1, 1, data[:, 0].shape)
    data[:, 1] = curve(data[:, 0]) + noise * data[:, 1]
    return data


def cosine(x: Floats) -> Floats:
    return np.cos(8 * pi * x)


def many_parabolas(rng: Generator, size: Size) -> Floats:
    """The variables form disjoint pairs, each with y = 0.35 z² + e."""
    data = rng.standard_normal(size)
    half = size[1] // 2
    data[:, half : 2 * half] += 0.35 * data[:, :half] ** 2
    return data


def mixed_signs(rng: Generator, size: Size, *, correlation: float) -> Floats:
    """Equally correlated variables, every second one negated."""
    data = equicorrelated(rng, size, correlation=correlation)
    data[:, ::2] *= -1
    return data
