"""The examples give what docs/recipes.md says of them."""

import rankindep_cli as ri
from tests.support import ROOT

EXAMPLES = ROOT / "examples"


def stems(result):
    return sorted("".join(sorted(name[0] for name in group.variables)) for group in result.groups)


def test_survey():
    survey = EXAMPLES / "survey.csv"
    assert stems(ri.test(survey, na="-9", exclude="age")) == ["ffff", "mmmm", "ssss"]
    found = ri.screen("age", survey, na="-9", method="rho").variables["name"].to_pylist()
    assert sorted(found) == ["sleep1", "sleep2", "sleep3", "sleep4"]


def test_bulk_counts():
    sheet = {"samples": EXAMPLES / "samples.csv", "within": "batch"}
    result = ri.screen("treatment", EXAMPLES / "counts.tsv", transpose=True, **sheet)
    assert result.n_rejected == 14 and max(result.variables["name"].to_pylist()) <= "gene015"


def test_single_cells():
    [group] = ri.test(EXAMPLES / "cells", relative=True, method="hcl-tau").groups
    assert sorted(group.variables[:4]) == ["gene01", "gene02", "gene03", "gene04"]


def test_two_tables():
    result = ri.test(EXAMPLES / "microbes.csv", against=EXAMPLES / "metabolites.csv", draws=999)
    assert {(p["a"], p["b"], p["shape"]) for p in result.pairs.to_pylist()} == {
        ("microbe05", "metabolite02", "rising"),
        ("microbe12", "metabolite08", "falling"),
        ("microbe23", "metabolite15", "hump"),
    }


def test_prices():
    assert stems(ri.test(EXAMPLES / "prices.csv", serial=True)) == ["bbb", "mmm"]


def test_groups_and_traits(tmp_path):
    groups = ri.test(EXAMPLES / "study.csv", out_scores=tmp_path / "scores.csv").groups
    [pair] = ri.test(tmp_path / "scores.csv", against=EXAMPLES / "traits.csv").pairs.to_pylist()
    assert pair["b"] == "weight" and pair["tau"] > 0.5
    assert {name[:-1] for name in groups[int(pair["a"][-1]) - 1].variables} == {"lipid"}


def test_direct_links():
    pairs = ri.network(EXAMPLES / "study.csv", columns="hormone*").pairs.to_pylist()
    assert sorted(pair["a"][-1] + pair["b"][-1] for pair in pairs) == ["12", "23", "34", "45"]
