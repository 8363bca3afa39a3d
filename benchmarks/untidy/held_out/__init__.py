"""Each adjustment on generated studies that played no part in making it.

A model takes a generator, and returns an `Outcome`.
"""

from functools import partial

from benchmarks.speed.timing import cells, header
from benchmarks.untidy.trials import mean_of
from . import covariates, links, screens, series
from .outcomes import Model

MODELS: dict[str, dict[str, Model]] = {
    "serial": series.MODELS,
    "given": covariates.MODELS,
    "relative": screens.RELATIVE,
    "average": screens.AVERAGE,
    "compare": links.COMPARE,
    "network": links.NETWORK,
}


def table(kind: str, runs: int) -> None:
    header(f"Held out: {kind}, {runs} runs", "Model", "Any false", "Found")
    for name, model in MODELS[kind].items():
        false, found = mean_of(runs, lambda rng, _: model(rng))  # noqa: B023
        cells(name, f"{false:.3f}", f"{found:.2f}")


SECTIONS = {f"held-out-{kind}": partial(table, kind) for kind in MODELS}
