"""The order of a file's rows and columns changes nothing, unless the user gave it a meaning."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import rankindep_cli as ri
from rankindep_cli._design import ordering

N = 96
VARIABLES = [f"v{j}" for j in range(12)]
SECOND = [f"w{j}" for j in range(3)]


def study(seed):
    """Two factors and a bend, in counts, scores, yes or no, and measurements with gaps."""
    rng = np.random.default_rng(seed)
    age, dose = rng.normal(size=(2, N))
    factors = rng.normal(size=(N, 2))
    z = 0.9 * np.tile(factors, 6) + 0.5 * age[:, None] + rng.normal(size=(N, 12)) * 0.6
    z[:, 3] = z[:, 9] ** 2 / 2 + 0.3 * rng.normal(size=N)
    values = np.exp(z / 2)
    values[:, :4] = rng.poisson(values[:, :4] ** 2)
    values[:, 4:6] = z[:, 4:6] > 0.3
    values[:, 6:8] = np.clip(z[:, 6:8].round(), -2, 2) + 2
    values[:, 8:10] = values[:, 8:10].round(2)
    values[:, [6, 10]] = np.where(rng.random((N, 2)) < 0.08, np.nan, values[:, [6, 10]])
    frame = pd.DataFrame(values, columns=VARIABLES)
    frame[SECOND] = (np.tile(factors, 2)[:, :3] + rng.normal(size=(N, 3))).round()
    return frame.assign(
        age=age.round(1),
        dose=dose,
        trait=(factors[:, 0] + 0.5 * rng.normal(size=N)).round(1),
        arm=np.where(np.arange(N) // 2 % 2, "a", "b"),
        site=np.array(["x", "y", "z"])[np.arange(N) // 2 % 3],
        subject=[f"s{k // 2}" for k in range(N)],
    )


ADJUSTMENTS = {
    "none": {},
    "within": {"within": ["site"]},
    "given": {"given": ["age", "dose"]},
    "relative": {"relative": True},
    "average": {"average": ["subject"]},
    "relative means": {"relative": True, "average": ["subject"]},
    "serial": {"serial": True},
    "random": {"ties": "random"},
}
ANALYSES = {
    "default": (ri.test, {"draws": 99, "alpha": 0.3}),
    "formula": (ri.test, {"null": "formula", "control": "fdr"}),
    "tau-star": (ri.test, {"method": ["dhs-tau-star", "ld-s-d", "ld-t-tau"], "null": "formula"}),
    "two tables": (ri.test, {"against_columns": SECOND, "draws": 99, "alpha": 0.3}),
    "stronger": (ri.test, {"stronger_than": 0.05}),
    "bootstrap": (ri.screen, {"x": "trait", "method": "bmb1", "draws": 199, "stepdown": True}),
    "screen": (ri.screen, {"x": "trait", "method": "omnibus", "draws": 99}),
    "xi": (ri.screen, {"x": "trait", "method": "xi", "control": "fdr"}),
    "groups": (ri.screen, {"x": "arm", "method": "kruskal", "draws": 99}),
    "corr": (ri.corr, {"pairs": True}),
    "corr of D": (ri.corr, {"coef": "d", "pairs": True}),
    "network": (ri.network, {}),
    "compare": (ri.compare, {"by": "arm", "alpha": 0.9, "control": "fdr"}),
}


def run(analysis, frame, **options):
    function, usual = ANALYSES[analysis]
    options = usual | options
    names = [name for name in frame if name in VARIABLES]
    for key in {"given", "against_columns"} & options.keys():
        options[key] = [name for name in frame if name in options[key]]
    if function is ri.screen:
        return ri.screen(options.pop("x"), frame, columns=names, **options)
    return function(frame, columns=names, **options)


def findings(result):
    """Return all that a result says, by the names of the variables."""
    if isinstance(result, ri.ScreenResult):
        rows = result._details.every_variable.to_pylist()
        return {(row["name"], key): value for row in rows for key, value in row.items()}
    said = {}
    for k, answer in enumerate(getattr(result, "results", [result])):
        said[k, "p"] = getattr(answer, "p_value", None)
        said[k, "groups"] = getattr(answer, "groups", ())
        for row in answer.pairs.to_pylist():
            pair = tuple(sorted([row.pop("a"), row.pop("b")]))
            said |= {(k, pair, key): value for key, value in row.items()}
    return said


ALWAYS_KEEP_TIES = ("stronger", "network", "compare")
CASES = [
    (analysis, adjustment)
    for analysis, adjustment in product(ANALYSES, ADJUSTMENTS)
    if not (adjustment == "random" and analysis in ALWAYS_KEEP_TIES)
]


@pytest.mark.parametrize(("analysis", "adjustment"), CASES)
def test_reordering_rows_and_columns_changes_nothing(analysis, adjustment):
    seed = list(ANALYSES).index(analysis) * 10 + list(ADJUSTMENTS).index(adjustment)
    rng = np.random.default_rng(seed)
    frame = study(seed)
    rows = np.arange(N) if adjustment == "serial" else rng.permutation(N)
    reordered = frame.iloc[rows, rng.permutation(frame.shape[1])].reset_index(drop=True)
    first, second = (run(analysis, each, **ADJUSTMENTS[adjustment]) for each in (frame, reordered))
    expected = {
        key: pytest.approx(value, rel=1e-6, abs=2e-6) if isinstance(value, float) else value
        for key, value in findings(first).items()
    }
    assert findings(second) == expected


@pytest.mark.parametrize("share", [0.1, 0.5])
def test_the_names_of_columns_and_their_units_do_not_count(share):
    """Many of these columns have the same number of ones, and many rows do."""
    rng = np.random.default_rng(0)
    data = (rng.random((30, 40)) < share) * 1.0
    data[:, 1] = np.maximum(data[:, 0], data[:, 1] * data[:, 2])
    other = np.exp(data[rng.permutation(30)][:, rng.permutation(40)])
    first, second = (ri.test(each, draws=199, ties="random") for each in (data, other))
    assert [part.statistic for part in first.results[0].components] == pytest.approx(
        [part.statistic for part in second.results[0].components]
    )


def test_a_large_sparse_table_is_put_in_order_by_its_zeros(monkeypatch):
    monkeypatch.setattr(ordering, "_MOST_CELLS_TO_RANK", 0)
    rng = np.random.default_rng(0)
    data = rng.poisson(0.4, (80, 60))
    other = data[rng.permutation(80)][:, rng.permutation(60)]
    first, second = (ri.test(sparse.csr_array(each), draws=199) for each in (data, other))
    assert [part.p_value for part in first.results[0].components] == [
        part.p_value for part in second.results[0].components
    ]


def test_results_are_in_the_files_order(tmp_path):
    frame = study(0)[VARIABLES[::-1]]
    result = ri.test(frame, method="hcl-tau", null="formula", out_variables=tmp_path / "v.csv")
    place = {name: k for k, name in enumerate(frame)}
    assert all(place[row["a"]] < place[row["b"]] for row in result.pairs.to_pylist())
    assert all(place[row["a"]] < place[row["b"]] for row in ri.network(frame).pairs.to_pylist())
    assert pd.read_csv(tmp_path / "v.csv")["name"].tolist() == list(frame)
    matrix = ri.corr(frame)
    assert matrix.names == tuple(frame)
    np.testing.assert_allclose(matrix.values, frame.corr("kendall"), atol=1e-12)


def test_order_still_counts_where_it_has_a_meaning():
    rng = np.random.default_rng(0)
    steps = rng.normal(size=(200, 6))
    steps[:, 1] += steps[:, 0]
    mixed = [0, 2, 3, 4, 5, 1]
    assert [ri.test(each, band=1).n_rejected for each in (steps, steps[:, mixed])] == [0, 1]

    walks = steps.cumsum(axis=0)
    shuffled = rng.permutation(walks)
    assert ri.test(walks, serial=True, null="formula").n_rejected == 1
    assert ri.test(shuffled, serial=True, null="formula").n_rejected > 3
    assert ri.screen("@order", walks).n_rejected == 6
    assert not ri.screen("@order", shuffled).reject
