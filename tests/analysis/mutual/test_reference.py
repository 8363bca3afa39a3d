"""Values computed independently: by R packages, and by enumerating subsets."""

import pytest

import rankindep_cli as ri
from tests.support import EXPECTED, REFERENCE


@pytest.mark.parametrize("file", ["small.csv", "medium.csv"])
@pytest.mark.parametrize("null", ["asymptotic", "simulated"])
def test_statistics_and_limit_p_values(file, null):
    expected = EXPECTED[file]["tests"]
    draws = 19 if null == "simulated" else None
    result = ri.test(REFERENCE / file, method=list(expected), null=null, draws=draws, alpha=0.01)
    for method, values in expected.items():
        assert result[method].statistic == pytest.approx(values["statistic"], rel=1e-6), method
        assert result[method].p_asymptotic == pytest.approx(values["p_asymptotic"], rel=1e-6, abs=0)
        assert result[method].p_source == null


@pytest.mark.parametrize("file", EXPECTED)
@pytest.mark.parametrize("coef", ["tau", "rho", "d", "r", "tau-star", "xi"])
def test_coefficients(file, coef):
    result = ri.corr(REFERENCE / file, coef=coef)
    for pair in EXPECTED[file]["pairs"]:
        value = result.values[result.names.index(pair["a"]), result.names.index(pair["b"])]
        if coef in pair:
            assert value == pytest.approx(pair[coef], abs=1e-10)
        else:  # With ties broken at random there is no one right value.
            assert -0.5 <= value <= 1


@pytest.mark.parametrize("coef", ["tau", "rho"])
def test_kept_ties_list_the_tie_aware_coefficient(coef):
    result = ri.test(REFERENCE / "tied.csv", method=f"hcl-{coef}", ties="keep", alpha=0.9)
    expected = {(pair["a"], pair["b"]): pair[coef] for pair in EXPECTED["tied.csv"]["pairs"]}
    assert result.p_source == "permutation"
    assert result.n_rejected == 4
    for pair in result.pairs.to_pylist():
        assert pair["value"] == pytest.approx(expected[pair["a"], pair["b"]], abs=1e-10)
