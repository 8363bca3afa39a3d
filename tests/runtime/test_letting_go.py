"""An analysis gives its memory back when it returns, so a loop over many does not fill it."""

import gc

import numpy as np
import pandas as pd
import pytest

import rankindep_cli as ri


def counts():
    rng = np.random.default_rng(0)
    depths = rng.lognormal(size=(80, 1))
    amounts = rng.lognormal(size=(80, 3)).repeat(4, axis=1)
    return pd.DataFrame(rng.poisson(3 * depths * amounts)).add_prefix("v")


@pytest.fixture
def cycles():
    """Collects what only the search for cycles could free."""
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    yield gc.garbage
    gc.set_debug(0)
    gc.garbage.clear()


@pytest.mark.parametrize(
    "analyse",
    [ri.test, ri.network, ri.corr, lambda table: ri.screen("v0", table)],
    ids=["test", "network", "corr", "screen"],
)
def test_none_of_its_objects_waits_for_the_collector(analyse, cycles):
    analyse(counts())
    gc.collect()
    left = {type(each) for each in cycles}
    assert not {kind for kind in left if kind.__module__.startswith("rankindep_cli")}
