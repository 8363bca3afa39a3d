"""Twenty variables in 300 rows, of which the first two are related beyond the covariates."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import rankindep_cli as ri
from benchmarks.untidy.models import Data, Rng, latent
from .outcomes import Outcome, of_pairs

N = 300
Causes = tuple[pd.DataFrame, list[Data]]  # The covariates, and what the variables follow.


def _label(rng: Rng, levels: int) -> Data:
    """The first level is the commonest."""
    chances = 1 / np.arange(1, levels + 1)
    return rng.choice(list("abcdefgh"[:levels]), N, p=chances / chances.sum())


def _slope_by_site(rng: Rng) -> Causes:
    site, age = _label(rng, 5), rng.uniform(-1.7, 1.7, N)
    return pd.DataFrame({"site": site, "age": age}), [age * (site == each) for each in "abcde"]


def _curve_in_patients(rng: Rng) -> Causes:
    status, age = _label(rng, 2), rng.normal(size=N)
    return pd.DataFrame({"status": status, "age": age}), [age, (age**2 - 1) * (status == "b")]


def _dose_by_weight(rng: Rng) -> Causes:
    dose, weight = rng.lognormal(0, 0.5, (2, N))
    return pd.DataFrame({"dose": dose, "weight": weight}), [dose / weight]


def _six_labels(rng: Rng) -> Causes:
    labels = pd.DataFrame({f"label{k}": _label(rng, k) for k in range(2, 8)})
    both = (labels["label2"] == "a") & (labels["label3"] == "a")
    return labels, [*pd.get_dummies(labels).to_numpy(float).T, 2 * both.to_numpy(float)]


def _twelve_numbers(rng: Rng) -> Causes:
    z = rng.normal(size=(12, N)) + 0.6 * rng.normal(size=N)
    covariates = pd.DataFrame(z.T).add_prefix("z")
    return covariates, [*z / 3, z[0] ** 2 / 2, z[1] * z[2] / 2]


def _outcome(causes: Callable[[Rng], Causes], as_counts: bool, rng: Rng) -> Outcome:
    covariates, effects = causes(rng)
    values = latent(rng, N, 20, 0.7 if as_counts else 0.35, pairs=1)
    values += np.transpose(effects) @ rng.normal(0, 0.7, (len(effects), 20))
    if as_counts:
        values = rng.poisson(np.exp(values.clip(max=8) - 0.5))
    frame = pd.DataFrame(values, columns=[f"v{j + 1}" for j in range(20)]).join(covariates)
    return of_pairs(ri.test(frame, given=list(covariates), null="formula"))


MODELS = {
    "A slope for each of five sites": partial(_outcome, _slope_by_site, False),
    "The same, as counts": partial(_outcome, _slope_by_site, True),
    "A curve in patients only": partial(_outcome, _curve_in_patients, False),
    "Dose over weight": partial(_outcome, _dose_by_weight, False),
    "Six labels, two of which interact": partial(_outcome, _six_labels, False),
    "Twelve related numbers": partial(_outcome, _twelve_numbers, False),
}
