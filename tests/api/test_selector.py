"""`Selector` as a scikit-learn estimator."""

import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.compose import make_column_selector, make_column_transformer
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder
from sklearn.utils.estimator_checks import check_estimator

import rankindep_cli as ri
from tests.support import noise

COLOURS = np.random.default_rng(0).choice(["red", "green", "blue"], 200)
FEATURES = pd.DataFrame(noise(200, 4), columns=list("abcd")).assign(
    colour=COLOURS, name=[f"n{k}" for k in range(200)], constant=1.0
)
TARGET = FEATURES.b + 2 * (COLOURS == "red") + 0.3 * noise(200, 1, 1)[:, 0]


@pytest.mark.filterwarnings("ignore:No features were selected")
def test_it_passes_the_estimator_checks():
    results = check_estimator(ri.Selector(), on_skip=None)
    assert sum(each["status"] == "passed" for each in results) > 40


def test_it_works_in_a_pipeline_with_frames():
    words = make_column_selector(dtype_exclude="number")
    encoder = make_column_transformer((OneHotEncoder(), words), remainder="passthrough")
    selector = ri.Selector(alpha=0.01).set_output(transform="pandas")
    pipeline = make_pipeline(selector, encoder, LinearRegression())
    assert cross_val_score(pipeline, FEATURES, TARGET, cv=3).min() > 0.9
    assert list(pipeline.fit(FEATURES, TARGET)[0].get_feature_names_out()) == ["b", "colour"]


@pytest.mark.parametrize(
    "convert", [pd.DataFrame, lambda frame: pl.DataFrame(frame.to_dict("list"))]
)
def test_each_feature_has_its_p_value(convert):
    p = ri.Selector().fit(convert(FEATURES), TARGET).pvalues_
    assert (p < 0.01).tolist() == [False, True, False, False, True, False, False]
    assert np.isnan(p).tolist() == [False] * 5 + [True] * 2


def test_a_target_of_words_and_unnamed_columns():
    frame = pd.DataFrame(np.c_[noise(200, 3), TARGET], columns=[7, 5, 3, 1])
    assert ri.Selector(alpha=0.01).fit(frame, COLOURS).get_support(indices=True).tolist() == [3]


def test_scikit_learn_is_loaded_only_for_it_and_its_absence_is_explained():
    code = "import sys, rankindep_cli; sys.modules['sklearn'] = None; rankindep_cli.Selector"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "with its sklearn extra" in done.stderr
