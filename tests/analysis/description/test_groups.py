import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rankindep_cli as ri
from rankindep_cli._pairs.kernels.describing.partners import RESOLUTION, communities
from rankindep_cli._pairs.kernels.describing.shapes import BINS
from tests.analysis.description.test_shapes import bins_of
from tests.support import factor_data, index, noise

QUICK = {"method": "hcl-tau", "null": "asymptotic"}


def members(result):
    return sorted(sorted(map(index, group.variables)) for group in result.groups)


@pytest.mark.parametrize("control", ["fwer", "fdr"])
def test_partners_are_those_of_the_whole_list_whatever_top_and_threads(control):
    data = factor_data(20, 300)  # Several tiles, and many equal taus.
    pairs = ri.test(data, control=control, **QUICK).pairs.to_pylist()
    partners = [[] for _ in range(300)]
    for pair in pairs:
        a, b, weakness = index(pair["a"]), index(pair["b"]), -abs(pair["value"])
        partners[a].append((weakness, b))
        partners[b].append((weakness, a))
    expected = [([j for _, j in sorted(each)] + [-1] * 4)[:4] for each in partners]
    results = [ri.test(data, control=control, top=k, threads=k, **QUICK) for k in (1, 3)]
    for result in results:
        structure = result.results[0]._details.structure
        assert structure.partners.tolist() == list(map(len, partners))
        assert structure.strongest.tolist() == expected
    assert results[0].groups == results[1].groups


@pytest.mark.parametrize("top", [1, 7, 400])
def test_the_top_pairs_are_the_first_of_the_whole_list(top):
    data = np.hstack([factor_data(60, 560)[:, ::-1], (3 * factor_data(60, 40)) ** 2])
    whole, cut = (ri.test(data, null="asymptotic", top=k) for k in (0, top))
    assert cut.pairs.equals(whole.pairs[:top]) and cut.n_rejected == whole.n_rejected > 400
    assert cut.groups == whole.groups


def naive_communities(count, a, b):
    links = np.zeros((count, count))
    np.add.at(links, (np.append(a, b), np.append(b, a)), 1)
    labels, is_first = np.arange(count), True
    while True:
        chance = RESOLUTION * np.outer(links.sum(0), links.sum(0)) / links.sum()
        homes, before = np.arange(len(links)), None
        while before != homes.tolist():
            before = homes.tolist()
            for node, row in enumerate(links):
                others = np.arange(len(links)) != node
                may_stay = not is_first or (homes[others] == homes[node]).any()
                choices = [homes[node]] * int(may_stay) + homes[row > 0].tolist()
                gains = [(row - chance[node])[others & (homes == k)].sum() for k in choices]
                homes[node] = choices[np.argmax(np.round(gains, 9))] if choices else homes[node]
        distinct, homes = np.unique(homes, return_inverse=True)
        if len(distinct) == len(links):
            return labels
        labels, is_first, inside = homes[labels], False, np.eye(len(distinct))[homes]
        links = inside.T @ links @ inside


@pytest.mark.parametrize("seed", range(5))
def test_communities_equal_a_naive_version(seed):
    rng = np.random.default_rng(seed)
    a = rng.integers(0, 60, 110)
    b = (a + rng.geometric(0.25, 110)) % 60
    assert communities(64, a, b).tolist() == naive_communities(64, a, b).tolist()


def test_correlated_scales_stay_apart_and_the_most_central_item_leads():
    scale, loadings = np.arange(25) // 5, np.tile([1, -1, 2.5, 1, 1], 5)
    traits = noise(600, 5, 1) + 0.6 * noise(600, 1, 2)
    result = ri.test(
        np.hstack([traits[:, scale] * loadings, np.zeros((600, 3))]) + noise(600, 28), **QUICK
    )
    assert members(result) == np.arange(25).reshape(5, 5).tolist()
    assert [index(group.variables[0]) % 5 for group in result.groups] == [2] * 5


@pytest.mark.parametrize("p", [3, 5, 60, 400])
def test_variables_that_are_all_equally_related_are_one_group(p):
    assert [g.size for g in ri.test(noise(60, p) + 2 * noise(60, 1, 1), **QUICK).groups] == [p]


def test_curves_make_groups_too_and_the_largest_comes_first():
    x, y = noise(2, 150, 1)
    data = np.column_stack([y, np.cos(2 * y), x, x**2, np.sin(5 * x), x]) + noise(150, 6) / 20
    result = ri.test(data, null="asymptotic")
    assert [sorted(group.variables) for group in result.groups] == [
        ["v3", "v4", "v5", "v6"],
        ["v1", "v2"],
    ]
    assert ri.test(noise(50, 5), **QUICK).groups == ()


def test_out_variables_tells_two_tables_names_apart(tmp_path):
    x, y, z = noise(3, 60)
    first, second = {"a": x, "b": y}, {"a": z, "b": x + z / 9, "=c": -x}
    ri.test(first, against=second, out_variables=tmp_path / "v.csv", **QUICK)
    assert (tmp_path / "v.csv").read_text().splitlines() == [
        "name,group,partners,strongest_partner,table,sign",
        "a,1,2,'=c,1,1",
        "b,,0,,1,",
        "a,,0,,2,",
        "b,1,1,a,2,1",
        "'=c,1,1,a,2,-1",
    ]


def test_out_variables_has_each_methods_rows(tmp_path):
    x = noise(100, 1)[:, 0]
    options = {"null": "asymptotic", "out_variables": tmp_path / "v.parquet"}
    ri.test({"x": x, "square": x**2}, method="hcl-tau,dhs-d", alpha=0.001, **options)
    written = pd.read_parquet(tmp_path / "v.parquet")
    assert written.groupby("method")["partners"].sum().to_dict() == {"hcl-tau": 0, "dhs-d": 2}


@pytest.mark.parametrize(("n", "bounds"), [(30, [0, 30]), (70, [0, 9, 70]), (9000, [0, 9000])])
def test_a_links_correlation_is_that_of_binned_mid_ranks_with_gaps_at_the_mean(n, bounds):
    values = (3 * (noise(4, n) + noise(1, n, 1))).round()
    values[np.random.default_rng(0).random(values.shape) < 0.1] = np.nan
    bins = []
    for group in np.split(values, bounds[1:-1], axis=1):
        ranks = stats.rankdata(group, axis=1, nan_policy="omit") - 0.5
        bins.append(np.floor(BINS * ranks / (~np.isnan(group)).sum(axis=1, keepdims=True) + 1e-10))
    bins = np.hstack(bins)
    expected = np.corrcoef(np.where(np.isnan(bins), np.nanmean(bins, axis=1, keepdims=True), bins))
    a, b = np.triu_indices(4, 1)
    groups = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    assert bins_of(values, groups).correlations(a, b) == pytest.approx(expected[a, b])
