"""The examples give what the prose of docs/guide/ says of them."""

import rankindep_cli as ri
from tests.support import ROOT

EXAMPLES = ROOT / "examples"


def test_the_questions_on_sleep_follow_age():
    result = ri.screen("age", EXAMPLES / "survey.csv", na="-9", method="omnibus")
    assert sorted(result.variables["name"].to_pylist()) == ["sleep1", "sleep2", "sleep3", "sleep4"]


def test_the_genes_that_follow_time_are_those_with_a_rhythm():
    found = ri.screen("time", EXAMPLES / "genes.parquet", stepdown=True).variables["name"]
    assert sorted(found.to_pylist()) == [f"gene{k:03d}" for k in range(1, 26)]


def test_the_genes_that_differ_are_those_that_respond():
    sheet = {"samples": EXAMPLES / "samples.csv", "within": "batch"}
    result = ri.screen("treatment", EXAMPLES / "counts.tsv", transpose=True, **sheet)
    assert result.n_rejected == 14 and max(result.variables["name"].to_pylist()) <= "gene015"


def test_depth_relates_hundreds_of_pairs_in_single_cells():
    result = ri.test(EXAMPLES / "cells", null="formula", as_is=True)
    assert result.n_rejected >= 200


def test_drift_relates_most_pairs_of_prices():
    result = ri.test(EXAMPLES / "prices.csv", null="formula", as_is=True)
    assert result.n_rejected > 28 / 2


def test_an_unmeasured_factor_links_the_lipids():
    assert ri.network(EXAMPLES / "study.csv", columns="lipid*").n_rejected > 0
