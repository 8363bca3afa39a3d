"""Values computed independently: by R packages, and by enumerating subsets."""

import pytest

import rankindep_cli as ri
from rankindep_cli._reading import ReadOptions
from tests import naive
from tests.reading.checks import read_matrix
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
    matrix = read_matrix(REFERENCE / file, ReadOptions())
    for pair in EXPECTED[file]["pairs"]:
        value = result.values[result.names.index(pair["a"]), result.names.index(pair["b"])]
        if coef in pair:
            assert value == pytest.approx(pair[coef], abs=1e-10)
        else:
            x, y = (matrix.values[matrix.names.index(pair[end])] for end in "ab")
            assert value == pytest.approx(naive.TIED[coef](x, y), abs=1e-10)


def test_d_with_ties_is_that_of_hmisc():
    """From hoeffd of Hmisc 5.2.6."""
    values = ri.corr(REFERENCE / "tied.csv", coef="d").values
    of_first = [0.00274901672927989, 0.0363016103147682, 0.0840774352287510]
    assert values[0, 1:] == pytest.approx(of_first, abs=1e-12)
    assert values[1, 2:] == pytest.approx([-0.0256294851278404, -0.0199316535665220], abs=1e-12)


@pytest.mark.parametrize("coef", ["tau", "rho"])
def test_kept_ties_list_the_tie_aware_coefficient(coef):
    result = ri.test(REFERENCE / "tied.csv", method=f"hcl-{coef}", ties="keep", alpha=0.9)
    expected = {(pair["a"], pair["b"]): pair[coef] for pair in EXPECTED["tied.csv"]["pairs"]}
    assert result.p_source == "permutation"
    assert result.n_rejected == 4
    for pair in result.pairs.to_pylist():
        assert pair["value"] == pytest.approx(expected[pair["a"], pair["b"]], abs=1e-10)
