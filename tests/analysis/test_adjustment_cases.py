"""Generated files on which an adjustment once went wrong, each with its right result."""

import pandas as pd
import pytest

import rankindep_cli as ri
from tests.support import ROOT

CASES = ROOT / "tests" / "cases"


def test_taxa_that_live_in_one_habitat_are_not_adjusted_away():
    result = ri.screen("site", CASES / "habitats.csv", relative=True, draws=1999)
    assert 132 <= result.n_rejected <= 140


def test_a_deeper_group_has_no_genes_of_its_own():
    result = ri.screen("group", CASES / "depth_by_group.csv", relative=True, control="fdr")
    assert result.n_rejected == 0 and result.p_value > 0.2


def test_a_small_group_of_skewed_scores_differs_in_no_pair():
    assert ri.compare(CASES / "compare_unequal.csv", "group").n_rejected == 0


def test_age_and_bmi_beside_the_taxa_are_no_counts():
    file = CASES / "taxa_with_age.csv"
    result = ri.corr(file, relative=True)
    plain = pd.read_csv(file)[["AGE", "BMI"]].corr("kendall").iloc[0, 1]
    assert result.names[-3:] == ("AGE", "BMI", "sex")
    assert result.values[-2, -3] == pytest.approx(plain) == pytest.approx(-0.04, abs=0.005)
    assert ri.test(file, relative=True).n_rejected == 0


def test_a_questionnaires_sum_makes_no_links():
    result = ri.network(CASES / "sumscore.csv")
    assert (result.p, result.n_rejected) == (6, 7) and min(result.pairs["value"].to_pylist()) > 0
    assert any("sum or mean of others: 'score'" in note for note in result.notes)


def test_the_numbers_of_clusters_are_not_averaged():
    result = ri.screen("cluster", CASES / "avg_cluster.csv", average="donor", draws=999)
    [found] = result.variables.to_pylist()
    assert (found["name"], found["highest_in"]) == ("A", "2")
    assert (result.average, result.within) == (("donor", "cluster"), ("donor",))


def test_quarters_are_sorted_first():
    file = CASES / "quarters_unsorted.csv"
    result = ri.test(file, serial=True, null="formula")
    in_order = pd.read_csv(file).sort_values("quarter").iloc[:, 1:].to_numpy()
    assert result.n_rejected == 0 and not result.cautions
    assert result.p_value == pytest.approx(ri.test(in_order, serial=True, null="formula").p_value)
