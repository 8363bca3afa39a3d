"""A table that was stored in format 1 opens whole, with the quantiles that it always had.

The files in reference/format-1 stand for what users hold. Never write them again.
"""

import pandas as pd
import pytest

from tests.support import REFERENCE, run_json

TABLE = REFERENCE / "format-1" / "table-n12-p4-seed0.parquet"


def test_every_column_opens_with_all_its_draws_and_their_quantiles():
    shown = run_json("tables", "show", TABLE)
    stored = pd.read_parquet(TABLE)
    assert shown["draws"] == stored.count().to_dict()
    for column, quantiles in shown["quantiles"].items():
        expected = stored[column].quantile([float(level) for level in quantiles])
        assert list(quantiles.values()) == pytest.approx(expected.tolist())


def test_the_quantiles_are_those_that_it_was_stored_with():
    quantiles = run_json("tables", "show", TABLE)["quantiles"]["max_abs_tau"]
    assert list(quantiles) == ["0.5", "0.9", "0.95", "0.99"]
    assert list(quantiles.values()) == pytest.approx(
        [0.31818182, 0.45757576, 0.49242424, 0.60757576]
    )
