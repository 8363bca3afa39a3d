"""Two groups in which one pair differs, and networks whose neighbours are coarse or curved."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import signal

import rankindep_cli as ri
from benchmarks.untidy.models import Data, Rng
from .outcomes import Outcome, of_pairs


def _two_groups(rng: Rng, sizes: tuple[int, int], p: int = 12) -> tuple[Data, Data]:
    """The variables share a skewed factor. The first two are related only in the first group."""
    group = np.repeat([0, 1], sizes)
    values = rng.normal(size=(len(group), p))
    values[:, 2:] = 0.7 * values[:, 2:] + rng.gamma(2, 0.6, (len(group), 1)) - 1.2
    values[group == 0, 1] = 0.7 * values[group == 0, 0] + 0.7 * values[group == 0, 1]
    return values, group


def _measured(sizes: tuple[int, int], measure: Callable[[Data, Data], Data], rng: Rng) -> Outcome:
    values, group = _two_groups(rng, sizes)
    return of_pairs(ri.compare(measure(values, group[:, None] == 1), group))


def _deeper(rng: Rng) -> Outcome:
    values, group = _two_groups(rng, (200, 200), p=40)
    values[:, 14:] = rng.normal(size=(400, 26))
    depths = np.where(group, 10, 1) * rng.lognormal(0, 0.3, 400)
    counts = rng.poisson(3 * np.exp(values) * depths[:, None])
    return of_pairs(ri.compare(counts, group, relative=True))


def _chain(n: int, cut: Callable[[Data], Data], rng: Rng) -> Outcome:
    values = signal.lfilter([0.66], [1, -0.75], rng.normal(size=(n, 32)))[:, 20:]
    return of_pairs(ri.network(cut(values)), tuple((j, j + 1) for j in range(1, 12)))


def _common_cause(effect: Callable[[Data], Data], is_binary: bool, rng: Rng) -> Outcome:
    """Four variables follow the first, and the next two are a pair of their own."""
    values = rng.normal(size=(500, 7))
    if is_binary:
        values[:, 0] = values[:, 0] > 0.5
    values[:, 1:5] += effect(values[:, :1])
    values[:, 6] += values[:, 5]
    result = ri.network(values)
    allowed = of_pairs(result, ((1, 2), (1, 3), (1, 4), (1, 5), (6, 7)))
    return Outcome(allowed.any_false, of_pairs(result, ((6, 7),)).found)


COMPARE = {
    "A detection limit in one group": partial(
        _measured, (200, 200), lambda values, second: np.where(second, values.clip(min=0), values)
    ),
    "A ceiling in one group": partial(
        _measured, (200, 200), lambda values, second: np.where(second, values.clip(max=0), values)
    ),
    "Scores that are higher in one group": partial(
        _measured, (300, 300), lambda values, second: (values + second).round().clip(-1, 3)
    ),
    "Yes or no, in 400 and 50 rows": partial(_measured, (400, 50), lambda values, _: values > 0.6),
    "Counts, ten times as deep in one group": _deeper,
}
NETWORK = {
    "A chain with 70% zeros, 1,500 rows": partial(_chain, 1500, lambda z: (z - 0.5).clip(min=0)),
    "A chain in three levels, 600 rows": partial(_chain, 600, lambda z: np.digitize(z, [0, 1.2])),
    "A chain of rare yeses, 3,000 rows": partial(_chain, 3000, lambda z: 1 * (z > 1.3)),
    "A cause that acts by a U": partial(_common_cause, np.square, False),
    "A cause with a threshold": partial(_common_cause, lambda z: 2 * np.tanh(3 * z - 1), False),
    "A cause that truly has two values": partial(_common_cause, lambda z: 2 * z, True),
}
