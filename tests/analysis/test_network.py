"""Direct links, and the signs, scores and sizes of groups."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rankindep_cli as ri
from rankindep_cli._analysis import problem
from rankindep_cli._analysis.network.neighbours import Chosen, NormalScores, select
from rankindep_cli._analysis.network.partials import Partials
from rankindep_cli._analysis.network.sums import find_sums
from rankindep_cli._data.matrix import Matrix, Study
from rankindep_cli._data.sample import Sample
from rankindep_cli._laws.polychoric import Margins, latent_partial
from rankindep_cli._report.names import shortened
from tests.support import EXAMPLE, index, noise, output_of, run_json

STUDY, TRAITS = EXAMPLE.with_name("study.csv"), EXAMPLE.with_name("traits.csv")
QUICK = {"method": "hcl-tau", "null": "formula"}


def chain(n, p, seed=0, r=0.75):
    data = noise(n, p, seed)
    for j in range(1, p):
        data[:, j] = r * data[:, j - 1] + np.sqrt(1 - r * r) * data[:, j]
    return data


def links(result):
    return {(index(pair["a"]), index(pair["b"])): pair for pair in result.pairs.to_pylist()}


def residual(y, xs):
    terms = np.column_stack([np.ones(len(y)), xs])
    return y - terms @ np.linalg.lstsq(terms, y, rcond=None)[0]


def test_forward_selection_is_the_definition():
    n, p = 120, 12
    y, *others = stats.zscore(chain(n, p) + noise(n, 1, 7)).T
    xs = np.array(others)

    def left(chosen):
        return np.sum(residual(y, xs[chosen].T) ** 2)

    chosen = []
    while True:
        best = min(set(range(p - 1)) - set(chosen), key=lambda k: left([*chosen, k]))
        if np.log(left(chosen) / left([*chosen, best])) <= 0.01:
            break
        chosen.append(best)
    assert select(y, xs, least_gain=0.01, most=p) == chosen and len(chosen) > 1


def test_a_partial_correlation_is_the_definition():
    n = 120
    data = chain(n, 12) + noise(n, 1, 7)
    sample = Sample.of(Study(Matrix(np.exp(data.T), tuple("abcdefghijkl"))))
    partials = Partials(NormalScores.of(sample), Margins.of(sample.values), None)
    normal = stats.norm.ppf((stats.rankdata(data, axis=0) - 0.5) / n)
    r = np.corrcoef([residual(normal[:, j], normal[:, [2, 5, 7]]) for j in (3, 4)])[0, 1]
    chance = 2 * stats.t.sf(abs(r) * np.sqrt((n - 5) / (1 - r * r)), n - 5)
    assert partials.test(3, 4, Chosen({2, 4, 5, 7}, set())) == pytest.approx((r, chance, n))


@pytest.mark.parametrize("cuts", [[0], [-0.5, 1], [0.8, 1.2, 2]])
def test_the_latent_z_of_an_indirect_link_is_standard_normal(cuts):
    def z(seed):
        levels = np.digitize(chain(800, 3, seed)[:, [0, 2, 1]].T, cuts) * 1.0
        scores = stats.norm.ppf((stats.rankdata(levels, axis=1) - 0.5) / 800)
        return latent_partial(stats.zscore(scores, axis=1), Margins.of(levels).expansions)

    found = [z(seed) for seed in range(300)]
    assert (np.mean(found), np.std(found)) == pytest.approx((0, 1), abs=0.2)


@pytest.mark.parametrize("curve", [np.exp, np.square, lambda z: 2 * np.tanh(4 * z)])
def test_a_cause_that_acts_along_a_curve_explains_a_link(curve):
    data = noise(1000, 3)
    data[:, 1:] += curve(data[:, :1])
    result = ri.network(data)
    assert result.n_related and (1, 2) not in links(result)


@pytest.mark.parametrize("mean", [False, True])
def test_subscales_and_their_total_are_left_out_but_no_item_or_near_copy(mean):
    items = np.clip(noise(300, 8) + noise(300, 1, 1) + 3, 1, 5).round()
    scales = np.column_stack([items[:, :4].sum(1), (items[:, 4:] * [1, 1, 1, -1]).sum(1) + 6])
    scores = np.column_stack([scales, scales.sum(1)])
    if mean:
        scores = (scores / [4, 4, 8]).round(2)
    copies = noise(300, 1, 2) + noise(300, 3, 3) / 50
    data = np.hstack([items, scores, copies])
    data[::20, [0, 8, 10]] = np.nan
    assert np.flatnonzero(find_sums(data.T)).tolist() == [8, 9, 10]


@pytest.mark.parametrize("control", ["fwer", "fdr"])
def test_a_chain_is_found_among_its_related_pairs(control):
    data = chain(400, 300)  # More than one tile.
    result, related = (
        ri.network(np.exp(data), control=control),
        ri.test(data, control=control, **QUICK),
    )
    true = {(j, j + 1) for j in range(299)}
    assert true <= links(result).keys() and result.n_rejected <= 299 + 8 * (control == "fdr")
    assert result.n_related == related.n_rejected > 1000 and result.groups == related.groups
    assert links(result)[4, 5]["tau"] == pytest.approx(stats.kendalltau(data[:, 4], data[:, 5])[0])
    assert ri.network(data, control=control, threads=1, top=7).pairs.equals(result.pairs[:7])


def test_gaps_in_a_variable_make_no_link_between_its_neighbours():
    data = chain(3000, 3, r=0.85)
    data[::3, 1] = np.nan
    found = links(ri.network(data))
    assert {pair: each["n"] for pair, each in found.items()} == {(0, 1): 2000, (1, 2): 2000}


def test_copies_are_reported_and_share_their_links():
    data = chain(300, 3)
    result = ri.network(np.column_stack([data, -np.exp(data[:, 1])]))
    found = {pair: each["value"] for pair, each in links(result).items()}
    assert found.keys() == {(0, 1), (1, 2), (0, 3), (2, 3), (1, 3)}
    assert (found[1, 3], found[0, 3]) == pytest.approx((-1, -found[0, 1]))
    assert any("'v4' has those of 'v2'" in note for note in result.notes)


@pytest.mark.parametrize("flag", ["within", "given"])
def test_a_batch_or_a_covariate_makes_no_link(flag):
    data, cause = noise(400, 4), np.arange(400) % 4 if flag == "within" else noise(400, 1, 3)[:, 0]
    data[:, :2] += 2 * cause[:, None]
    data[:, 3] += data[:, 2]
    assert links(ri.network(data)).keys() == {(0, 1), (2, 3)}
    assert links(ri.network(data, **{flag: cause})).keys() == {(2, 3)}


def test_coarse_variables_explain_their_neighbours_links():
    result = ri.network(chain(5000, 4) > 0)
    assert links(result).keys() == {(0, 1), (1, 2), (2, 3)} and not result.cautions


def test_nothing_related_gives_empty_files(tmp_path):
    files = {k: tmp_path / f"{k}.csv" for k in ("out", "out_variables", "out_scores")}
    result = ri.network(noise(40, 5), plot=tmp_path / "p.png", **files)
    assert (result.n_related, result.n_rejected, result.groups) == (0, 0, ())
    assert [len(path.read_text().splitlines()) for path in files.values()] == [1, 6, 41]
    assert any("no groups" in note for note in result.notes)


def test_the_report_and_the_picture(tmp_path):
    text = " ".join(output_of("network", STUDY, "--plot", tmp_path / "n.svg").split())
    found = run_json("network", STUDY)
    assert f"Found {found['n_rejected']} direct links among {found['n_related']} related" in text
    assert "It shows no causes" in text and "Best-connected" in text and " (-)" in text
    assert "hormone3" in (tmp_path / "n.svg").read_text()


@pytest.mark.parametrize("analyse", [ri.network, lambda *a, **k: ri.test(*a, **QUICK, **k)])
def test_graphml_has_the_pairs_and_keeps_names_as_text(analyse, tmp_path):
    names = ['<a href="x">', "b & c", "=d\x07"]
    result = analyse(pd.DataFrame(chain(200, 3), columns=names), out=tmp_path / "g.graphml")
    graph = nx.read_graphml(tmp_path / "g.graphml")
    assert set(graph) == {*names[:2], "=d\\x07"} and graph.size() == result.n_rejected
    [pair] = [each for each in result.pairs.to_pylist() if [each["a"], each["b"]] == names[:2]]
    assert (
        graph.edges[names[:2]].items() >= {k: pair[k] for k in ("tau", "n", "p_is_bound")}.items()
    )


@pytest.mark.parametrize(("analyse", "options"), [(ri.test, QUICK), (ri.corr, {"pairs": True})])
def test_graphml_keeps_apart_two_tables_variables_of_one_name(analyse, options, tmp_path):
    first = noise(100, 2)
    analyse(first, against=first + noise(100, 2, 1) / 2, out=tmp_path / "g.graphml", **options)
    graph = nx.read_graphml(tmp_path / "g.graphml")
    assert graph.has_edge("1:v1", "2:v1") and graph.nodes["2:v1"]["label"] == "v1"
    assert len(graph) == 4 and not nx.number_of_selfloops(graph)


def test_signs_follow_a_long_chain(tmp_path):
    flips = np.where(np.arange(12) % 3 == 1, -1, 1)
    ri.test(
        chain(300, 12, r=0.6) * flips, resolution=0.05, out_variables=tmp_path / "v.csv", **QUICK
    )
    found = pd.read_csv(tmp_path / "v.csv")
    assert found["group"].nunique() == 1 and found["sign"].tolist() == flips.tolist()


def test_scores_are_mean_signed_ranks_named_as_in_the_input(tmp_path):
    frame, files = (
        pd.read_csv(STUDY),
        {k: tmp_path / f"{k}.csv" for k in ("out_variables", "out_scores")},
    )
    frame.loc[::7, "lipid2"] = np.nan
    frame.loc[5, "status"] = None  # Sorting by group moves the rows, and this one is dropped.
    ri.test(frame, within="status", **QUICK, **files)
    variables, scores = (pd.read_csv(path) for path in files.values())
    assert scores["person"].tolist() == frame["person"].tolist()
    members = variables[variables["name"].str.startswith("lipid")].set_index("name")
    assert members["sign"].tolist() == [1] * 6 + [-1] * 2
    by_status = frame.groupby("status")[list(members.index)]
    ranks = (by_status.rank() - 0.5) / by_status.transform("count") - 0.5
    expected = 0.5 + (ranks * members["sign"]).mean(axis=1)
    np.testing.assert_allclose(scores[f"group_{members['group'].iloc[0]}"], expected)


@pytest.mark.parametrize("ids", ["names", "numbers", "none", "turned", "averaged"])
def test_scores_go_into_screen_and_against_as_they_are(ids, tmp_path):
    data, traits, options = pd.read_csv(STUDY).drop(columns="status"), pd.read_csv(TRAITS), {}
    if ids == "numbers":
        data["person"] = traits["person"] = np.arange(240) * 3 + 101
    if ids == "averaged":
        data, options = pd.concat([data, data[::-1]]), {"average": "person"}
    if ids == "none":
        data, traits = data.drop(columns="person"), traits.drop(columns="person")
        data.iloc[3] = np.nan
    else:
        traits = traits[::-1]
    if ids == "turned":
        data, options = data.set_index("person").T.reset_index(), {"transpose": True}
    paths = [tmp_path / name for name in ("data.csv", "traits.csv", "scores.csv")]
    data.to_csv(paths[0], index=False, na_rep="NA")
    traits.to_csv(paths[1], index=False)
    groups = ri.network(paths[0], out_scores=paths[2], **options).groups
    lipids = next(f"group_{k}" for k, group in enumerate(groups, 1) if "lipid1" in group.variables)
    [pair] = ri.test(paths[2], against=paths[1], **QUICK).pairs.to_pylist()
    assert (pair["a"], pair["b"]) == (lipids, "weight") and pair["tau"] > 0.45
    found = ri.screen("weight", paths[2], samples=paths[1], method="rho")
    assert found.variables["name"].to_pylist() == [lipids] and found.p == len(groups)


def modules(n, p, count, seed, general):
    factors = general * noise(n, 1, 50) + noise(n, count, 51)
    return factors[:, np.arange(p) % count] + 1.5 * noise(n, p, seed)


def test_resolution_sets_the_groups_size():
    data = modules(150, 60, 6, 0, general=1)
    counts = [len(ri.test(data, resolution=x, **QUICK).groups) for x in (0.2, 1, 8)]
    assert counts[0] < counts[1] == 6 < counts[2]


def test_between_two_tables_a_general_factor_does_not_make_one_group():
    factors = noise(200, 7, 3)
    data = noise(200, 300) + factors[:, :1] + 0.5 * factors[:, 1 + np.arange(300) % 6]
    sizes = [group.size for group in ri.test(data[:, :120], against=data[:, 120:], **QUICK).groups]
    assert sum(sizes) == 300 and max(sizes) <= 150


def test_a_rise_that_levels_off_is_no_hump():
    x = np.arange(240.0)
    y = np.minimum(x, 210) - 7 * np.maximum(x - 224, 0)
    pairs = ri.test(np.column_stack([x, y + noise(240, 1)[:, 0]]), **QUICK).pairs
    assert pairs["shape"].to_pylist() == ["rising"]


def test_long_names_keep_what_tells_them_apart():
    lineage = "k__Bacteria; p__Firmicutes; c__Clostridia; f__Lachnospiraceae; g__{}; s__{}"
    names = [lineage.format(*ranks) for ranks in (("Blautia", ""), ("Dorea", "longa"), ("", ""))]
    assert shortened(names, 24) == ["…g__Blautia", "…g__Dorea s__longa", "…f__Lachnospiraceae"]
    names = [f"Plasma concentration after fasting, {name} (mg)" for name in ("iron", "zinc")]
    assert shortened([*names, "age"], 24) == ["…iron (mg)", "…zinc (mg)", "age"]


def test_the_heat_map_keeps_a_reversed_item_with_its_scale():
    from rankindep_cli._report.plots.correlation import _by_closeness

    data = modules(500, 8, 2, 0, general=0) * [1, 1, -1, 1, 1, -1, -1, 1]
    scales = _by_closeness(np.corrcoef(data.T)) % 2
    assert np.count_nonzero(np.diff(scales)) == 1


def test_an_order_by_evidence_is_explained(tmp_path):
    data = noise(600, 4)
    data[:, 1] += 0.7 * data[:, 0]
    data[:, 3] += 2 * data[:, 2]
    pd.DataFrame(data, columns=list("abcd")).to_csv(path := tmp_path / "data.csv", index=False)
    assert "order is by evidence" not in " ".join(
        output_of("test", path, "--null", "formula").split()
    )
    data[40:, 2] = np.nan
    pd.DataFrame(data, columns=list("abcd")).to_csv(path, index=False)
    assert "order is by evidence" in " ".join(output_of("test", path, "--null", "formula").split())


def test_the_links_do_not_depend_on_the_order_in_which_variables_are_scanned(monkeypatch):
    data, given = chain(150, 300), noise(150, 1, 9)[:, 0]
    data[:, ::3] = data[:, ::3].round()
    reordered = ri.network(data, given=given, top=0)
    monkeypatch.setattr(problem, "WIDEST", 1000)
    assert reordered.n_rejected > 200
    assert reordered.pairs.equals(ri.network(data, given=given, top=0).pairs)
