"""Screens of 150 variables, of which the first rises with x and the second falls."""

from functools import partial

import numpy as np
import pandas as pd

import rankindep_cli as ri
from benchmarks.untidy.models import Data, Rng
from .outcomes import Outcome, of_screen

P = 150
SIGNS = np.append([1, -1], np.zeros(P - 2))


def _counts(rng: Rng, x: Data, log_depths: Data, shape: float = 2, absent: float = 0) -> Data:
    """Negative binomial counts. Along an x from 0 to 1, the first two change threefold."""
    levels = np.append([1.5, 4.5], rng.lognormal(-0.5, 1.8, P - 2))
    amounts = levels * 3 ** (x[:, None] * SIGNS) * rng.gamma(shape, 1 / shape, (len(x), P))
    amounts *= rng.random(amounts.shape) >= absent
    return rng.poisson(amounts * np.exp(log_depths + rng.normal(0, 0.4, len(x)))[:, None])


def _two_groups(sizes: tuple[int, int], rng: Rng, as_shares: bool = False, **law: float) -> Outcome:
    x = np.repeat([0, 1], sizes)
    counts = _counts(rng, x, np.log(5) * x, **law)
    values = counts / counts.sum(axis=1, keepdims=True) if as_shares else counts
    return of_screen(ri.screen(x, values, relative=True, draws=199))


def _pseudotime(rng: Rng) -> Outcome:
    x = rng.random(400)
    return of_screen(ri.screen(x, _counts(rng, x, 2 * x - 2), relative=True, draws=199))


def _cell_types(rng: Rng) -> Outcome:
    types = np.repeat(np.arange(6), [240, 180, 90, 48, 30, 12])
    counts = _counts(rng, 1 * (types == 1), rng.normal(-1.5, 0.7, 6)[types])
    return of_screen(ri.screen(np.array(list("abcdef"))[types], counts, relative=True, draws=199))


def _bloom(rng: Rng) -> Outcome:
    """In one group, a tenth of the taxa are ten times as many."""
    x = np.arange(120) // 60
    amounts = np.append(np.full(15, 3), rng.lognormal(0, 1, P - 15)) * rng.gamma(4, 1, (120, P))
    amounts[x == 1, :15] *= 10
    counts = rng.multinomial(20_000, amounts / amounts.sum(axis=1, keepdims=True))
    return of_screen(ri.screen(x, counts, relative=True, draws=199, top=0), planted=15)


def _with_age(rng: Rng) -> Outcome:
    """Cases are older and deeper, and most variables change with age."""
    x = np.arange(160) // 80
    age = rng.normal(x, 1)
    counts = _counts(rng, x, np.log(4) * x)
    counts = rng.binomial(counts, 1 / (1 + np.exp(age[:, None] * rng.normal(0, 0.5, P) - 1)))
    return of_screen(ri.screen(x, counts, relative=True, given=age))


def _frame(values: Data, **annotations: Data) -> pd.DataFrame:
    return pd.DataFrame(values, columns=[f"v{j + 1}" for j in range(P)]).assign(**annotations)


def _sicker_come_more_often(rng: Rng) -> Outcome:
    is_sick = np.arange(70) < 25
    subject = np.repeat(np.arange(70), 1 + rng.poisson(np.where(is_sick, 12, 1.5)))
    levels = rng.normal(0, 0.6, (70, P)) + 1.1 * is_sick[:, None] * SIGNS
    levels[:, 2:] += rng.normal(-1.5, 1.5, P - 2)
    counts = rng.poisson(np.exp(levels[subject] + rng.normal(size=(len(subject), P))))
    frame = _frame(counts, subject=subject, sick=1 * is_sick[subject])
    return of_screen(ri.screen("sick", frame, average="subject", draws=199))


def _drug_at_some_visits(rng: Rng) -> Outcome:
    """Cases take a drug at more of their visits, and it moves every variable."""
    is_case = np.arange(80) < 40
    subject = np.repeat(np.arange(80), rng.integers(2, 9, 80))
    takes = rng.random(len(subject)) < np.where(is_case, 0.55, 0.3)[subject]
    levels = rng.normal(0, 0.6, (80, P)) + is_case[:, None] * SIGNS
    values = levels[subject] + takes[:, None] * rng.normal(0, 1.5, P)
    values += rng.normal(size=values.shape)
    frame = _frame(values, subject=subject, case=1 * is_case[subject])
    frame["drug"] = np.where(takes, "yes", "no")
    return of_screen(ri.screen("case", frame, average="subject", given="drug"))


def _clusters_of_donors(rng: Rng) -> Outcome:
    donor = np.repeat(np.arange(12), 100)
    cluster = rng.choice(4, len(donor), p=[0.55, 0.3, 0.1, 0.05])
    levels = rng.normal(0, 0.5, (12, 1, P)) + rng.normal(0, 0.3, (12, 4, P))
    levels[:, 1] += 1.2 * SIGNS
    levels[:, :, 2:] += rng.normal(-1.5, 1.5, P - 2)
    frame = _frame(rng.poisson(np.exp(levels[donor, cluster])), donor=donor, cluster=cluster)
    return of_screen(ri.screen("cluster", frame, average="donor", draws=199))


RELATIVE = {
    "50 rows, and 50 five times as deep": partial(_two_groups, (50, 50)),
    "The same, as shares": partial(_two_groups, (50, 50), as_shares=True),
    "150 and 25 deep, very uneven counts": partial(_two_groups, (150, 25), shape=0.5),
    "25 and 150 deep, 60% absent": partial(_two_groups, (25, 150), absent=0.6),
    "Depth rises with pseudotime": _pseudotime,
    "Six cell types of unequal depth": _cell_types,
    "A tenth of the taxa bloom": _bloom,
    "Deeper and older cases, given age": _with_age,
}
AVERAGE = {
    "Sparse counts; the sick come more often": _sicker_come_more_often,
    "A drug at some visits, given": _drug_at_some_visits,
    "Numbered clusters in twelve donors": _clusters_of_donors,
}
