"""An analysis gives its memory back when it returns, so a loop over many does not fill it."""

import gc

import numpy as np
import pandas as pd
import pytest

import rankindep_cli as ri
from rankindep_cli._pairs.columns import Columns


def counts():
    rng = np.random.default_rng(0)
    depths = rng.lognormal(size=(80, 1))
    amounts = rng.lognormal(size=(80, 3)).repeat(4, axis=1)
    return pd.DataFrame(rng.poisson(3 * depths * amounts)).add_prefix("v")


def kinds_left_in_cycles(action):
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        action()
        gc.collect()
        return {type(each) for each in gc.garbage}
    finally:
        gc.set_debug(0)
        gc.garbage.clear()


@pytest.mark.parametrize(
    "analyse",
    [ri.test, ri.network, ri.corr, lambda table: ri.screen("v0", table)],
    ids=["test", "network", "corr", "screen"],
)
def test_its_columns_do_not_wait_for_the_collector(analyse):
    analyse(counts())  # Numba leaves cycles of its own when it loads a kernel.
    assert Columns not in kinds_left_in_cycles(lambda: analyse(counts()))
