import numpy as np
import pytest

import rankindep_cli as ri
from rankindep_cli._analysis.planning import rules
from rankindep_cli._pairs.kernels.shuffles import null_ranks
from tests import naive
from tests.support import index, margin, noise


def rows_of(result):
    """The ys of each row, in the order in which the rows were analysed."""
    details = result._details
    columns = [index(name) for name in details.every_variable["name"].to_pylist()]
    return details.values[details.selection.observed.order[np.argsort(columns)]].T


@pytest.mark.parametrize("method", ["tau", "rho", "xi"])
@pytest.mark.parametrize("stepdown", [False, True])
def test_p_values_equal_a_literal_westfall_and_young(method, stepdown):
    n, p, draws = 16, 20, 39
    x = np.arange(n) // (1 if method == "xi" else 4)
    ys = np.round(noise(n, p) + x[:, None] / x.std() * np.linspace(0, 1.5, p) ** 3)

    def strengths(x):
        own = ri.screen(x, ys, method=method, ties="keep", control="fdr")
        p_values = own._details.every_variable.select(["name", "p_unadjusted"]).to_pylist()
        return -np.log([row["p_unadjusted"] for row in sorted(p_values, key=by_position)])

    def by_position(row):
        return index(row["name"])

    result = ri.screen(x, ys, method=method, ties="keep", stepdown=stepdown, draws=draws, alpha=0.9)
    in_order = [np.flatnonzero((ys == row).all(axis=1))[0] for row in rows_of(result)]
    x, ys = x[in_order], ys[in_order]
    observed = strengths(x)
    shuffled = np.array([strengths(x[order]) for order in null_ranks(0, n, 1, range(draws))[:, 0]])
    expected, so_far = {}, 0
    for k, j in enumerate(order := np.argsort(-observed)):
        maxima = shuffled[:, order[k:] if stepdown else order].max(axis=1)
        so_far = expected[j] = max(so_far, (1 + (maxima >= observed[j] - 1e-9).sum()) / (1 + draws))

    assert result.p_source == "permutation"
    assert result.n_rejected == sum(p <= 0.9 for p in expected.values()) > p / 7
    for row in result.variables.to_pylist():
        assert row["value"] == pytest.approx(
            naive.by_definition(method, x, ys[:, index(row["name"])])
        )
        assert row["p_adjusted"] == expected[index(row["name"])]


@pytest.mark.parametrize("method", ["bmb1"])
@pytest.mark.slow
def test_size_on_sparse_counts_in_sorted_groups(method):
    runs, rng, x = 300, np.random.default_rng(0), np.arange(30) // 15
    options = {"method": method, "ties": "keep", "draws": 19, "alpha": 0.2, "threads": 1}
    rejections = [
        ri.screen(x, rng.poisson(0.5, (30, 20)), seed=k, **options).reject for k in range(runs)
    ]
    assert abs(np.mean(rejections) - 0.2) < margin(0.2, runs)


def test_kept_ties_find_more_between_two_groups():
    x = np.arange(60) // 30
    ys = noise(60, 200) + x[:, None] > 1
    kept, broken = (ri.screen(x, ys, method="rho", ties=ties) for ties in ("keep", "random"))
    assert kept.n_rejected > 2 * broken.n_rejected


def test_where_shuffles_are_too_dear_each_variables_own_law_decides(monkeypatch):
    monkeypatch.setattr(rules, "BUDGET", 0)
    x = np.arange(30) % 2
    result = ri.screen(x, (noise(30, 3) + 2 * x[:, None]).round())
    assert result.p_source == "pair-tail"
    assert result.p_value == pytest.approx(3 * result.variables["p_unadjusted"][0].as_py())
