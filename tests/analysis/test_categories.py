"""Categories as variables of each analysis."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

import rankindep_cli as ri
from tests.support import noise, output_of

N = 300
RNG = np.random.default_rng(0)
KIND = RNG.choice(["ant", "bee", "cicada"], N)
SEX = RNG.choice(["female", "male"], N)
E = noise(N, 5, 1).T
INSECTS = pd.DataFrame(
    {
        "kind": KIND,
        "place": np.where((KIND == "bee") & (E[0] > -0.5), "hive", RNG.choice(["log", "tree"], N)),
        "sex": SEX,
        "length": 5 * (KIND == "cicada") + E[1],
        "song": -5 * (KIND == "cicada") + 0.7 * E[1] + E[2],
        "weight": 1.0 * (SEX == "female") + E[3],
        "luck": E[4],
    }
)


def pairs_of(result):
    return {(pair["a"], pair["b"]): pair for pair in result.pairs.to_pylist()}


def words(latent, levels):
    cuts = np.quantile(latent, np.arange(1, levels) / levels)
    return np.array(list("dacbe"))[np.digitize(latent, cuts)]


def test_each_kind_of_pair_is_found_and_put_in_words():
    pairs = pairs_of(ri.test(INSECTS))
    shown = {
        names: (pair["coefficient"], pair["shape"], pair["pattern"].split(",")[0])
        for names, pair in pairs.items()
        if pair["pattern"] and "place" not in names[:1]
    }
    assert shown == {
        ("kind", "place"): ("g", "groups", "bee with hive"),
        ("kind", "length"): ("kruskal", "groups", "higher in cicada"),
        ("kind", "song"): ("kruskal", "groups", shown["kind", "song"][2]),
        ("sex", "weight"): ("tau", "falling", "higher in female"),
    }
    assert shown["kind", "song"][2] in ("higher in ant", "higher in bee")
    by_kind = pairs["kind", "length"]
    h = stats.kruskal(*(each for _, each in INSECTS.length.groupby(KIND))).statistic
    assert by_kind["value"] == pytest.approx(h / (N - 1)) and by_kind["tau"] is None


def test_a_pair_that_turns_round_or_vanishes_names_its_category():
    for method in None, "hcl-tau":
        pairs = pairs_of(ri.test(INSECTS, method=method))
        assert pairs["length", "song"]["explained_by"] == "kind"
    pairs = pairs_of(ri.test(INSECTS))
    assert pairs["place", "length"]["explained_by"] == "kind"
    assert pairs["sex", "weight"]["explained_by"] is pairs["kind", "length"]["explained_by"] is None
    within = pairs_of(ri.test(INSECTS, within="kind"))["length", "song"]
    assert within["tau"] > 0 and within["explained_by"] is None


def test_a_category_that_is_nearly_one_of_the_pair_explains_nothing():
    who = np.where(np.arange(N) % 12, SEX, "larva")
    pairs = pairs_of(ri.test(INSECTS[["sex", "weight"]].assign(who=who)))
    assert pairs["sex", "weight"]["explained_by"] is None


def test_two_values_are_as_zero_and_one_and_names_of_levels_change_nothing():
    columns = ["a", "b", "value", "p_adjusted"]
    expected = ri.test(INSECTS).pairs.to_pandas()[columns]
    renamed = INSECTS.assign(
        kind=INSECTS.kind.map({"ant": "z", "bee": "y", "cicada": "x"}), sex=1 * (SEX == "male")
    )
    found = ri.test(renamed.sample(frac=1, random_state=0)).pairs.to_pandas()[columns]
    pd.testing.assert_frame_equal(found, expected, rtol=0.05)


@pytest.mark.parametrize("control", ["fwer", "fdr"])
def test_a_pair_with_a_category_has_its_full_share_of_the_level(control):
    frame = pd.DataFrame(noise(N, 4)).assign(kind=KIND, linked=E[0] + 0.6 * (KIND == "ant"))
    [pair] = ri.test(frame, control=control).pairs.to_pylist()
    assert pair["p_adjusted"] == pytest.approx(15 * pair["p_unadjusted"], rel=0.3)


def test_a_method_by_name_leaves_the_categories_out():
    numbers = INSECTS.select_dtypes("number")
    assert ri.test(INSECTS, method="dhs-d").p_value == ri.test(numbers, method="dhs-d").p_value
    assert ri.screen("luck", INSECTS, method="rho").p == 3


def test_only_categories_two_tables_and_shuffles():
    assert list(pairs_of(ri.test(INSECTS[["kind", "place", "sex"]]))) == [("kind", "place")]
    between = ri.test(INSECTS[["length", "place"]], against=INSECTS[["luck", "kind"]])
    assert set(pairs_of(between)) == {("length", "kind"), ("place", "kind")}
    for flags in {}, {"within": "sex"}, {"given": "luck"}:
        shuffled = ri.test(INSECTS, draws=199, **flags)
        assert shuffled.p_source == "permutation" and ("kind", "place") in pairs_of(shuffled)


def test_a_gap_is_no_level():
    gappy = INSECTS.assign(kind=INSECTS.kind.where(INSECTS.luck < 0.5))
    pairs = pairs_of(ri.test(gappy))
    assert ("kind", "luck") not in pairs and pairs["kind", "length"]["n"] == gappy.kind.count()


def confounded(cause, own):
    """Four variables that follow the cause. Only the first two are linked beyond it."""
    a, b, c, d = cause + own
    first = words(a, 3)
    frame = {"a": first, "b": b + 1.5 * (first == "a") * b.std(), "c": words(c, 4), "d": d}
    return pd.DataFrame(frame)


@pytest.mark.parametrize("design", ["given", "within", "serial", "average"])
def test_an_adjustment_removes_what_it_should_and_no_more(design):
    own = noise(600, 4, 2).T
    groups = np.arange(600) // 6
    cause, flags = {
        "given": (noise(600, 1)[:, 0], {"given": noise(600, 1)[:, 0]}),
        "within": (noise(100, 1)[groups, 0], {"within": groups}),
        "serial": (lfilter([1], [1, -0.98], noise(600, 4).T), {"serial": True}),
        "average": (5 * noise(100, 4, 3)[groups].T, {"average": groups}),
    }[design]
    frame = confounded(cause, own)
    assert ri.test(frame, as_is=True).n_rejected > 1
    pairs = pairs_of(ri.test(frame, **flags))
    assert list(pairs) == [("a", "b")] and pairs["a", "b"]["pattern"] == "higher in a"


def test_categories_that_belong_to_subjects_raise_the_doubt():
    person = np.arange(400) % 40
    frame = pd.DataFrame({f"c{j}": words(each, 3)[person] for j, each in enumerate(noise(40, 5).T)})
    result = ri.test(frame.assign(patient=person))
    assert result.plan.doubts == ("subjects",) and result.n_rejected == 0 < result.n_doubtful


def test_averaging_does_not_tie_two_categories_together():
    rng = np.random.default_rng(2)
    visits = pd.DataFrame(rng.choice(["a", "b", "c"], (4000, 2)), columns=["meal", "mood"])
    visits["patient"] = np.arange(4000) // 8
    result = ri.test(visits, average="patient")
    assert result.p_value > 0.001
    in_other_order = visits.sample(frac=1, random_state=0)[["mood", "patient", "meal"]]
    assert ri.test(in_other_order, average="patient").p_value == pytest.approx(result.p_value)
    other_rater = visits[["meal"]].set_axis(["mood"], axis=1)
    two = ri.test(visits[["mood"]], against=other_rater, average=visits["patient"].to_numpy())
    assert two.p_value > 0.001


def test_a_doubted_category_keeps_its_own_pairs():
    district = np.random.default_rng(1).integers(25, size=N)
    houses = pd.DataFrame(2 * noise(25, 3)[district] + noise(N, 3), columns=["price", "age", "lot"])
    houses["district"] = [f"d{k}" for k in district]
    result = ri.test(houses)
    assert result.plan.doubts == ("subjects",) and result.reject
    assert set(pairs_of(result)) == {(name, "district") for name in ("price", "age", "lot")}
    assert ri.screen("price", houses).variables["name"].to_pylist() == ["district"]


def test_a_doubted_category_is_still_held_to_the_doubt_about_series():
    walks = lfilter([1], [1, -0.95], noise(N, 18, 2), axis=0)
    frame = pd.DataFrame(walks[:, :3], columns=["a", "b", "c"])
    frame["leader"] = [f"party {k}" for k in walks[:, 3:].argmax(axis=1)]
    result = ri.test(frame)
    assert result.plan.doubts == ("serial", "subjects")
    assert result.n_rejected == 0 and result.n_doubtful >= 3
    screened = ri.screen("a", frame)
    assert screened.n_rejected == 0 and screened.n_doubtful >= 1


def test_a_label_that_comes_and_goes_does_not_cut_a_series_into_subjects():
    walks = lfilter([1], [1, -0.9], noise(1500, 30, 3), axis=0)
    frame = pd.DataFrame(walks[:, :15]).add_prefix("v")
    frame["leader"] = [f"party {k}" for k in walks[:, 15:].argmax(axis=1)]
    result = ri.test(frame)
    assert "serial" in result.plan.doubts
    assert result.n_rejected == 0 and result.n_doubtful > 10


def test_a_doubted_category_is_still_held_to_the_doubt_about_depth():
    rng = np.random.default_rng(1)
    run = rng.integers(15, size=N)
    depth = rng.lognormal(0, 0.6, 15)[run] * rng.lognormal(0, 0.2, N)
    counts = pd.DataFrame(rng.poisson(depth[:, None] * np.linspace(20, 60, 30))).add_prefix("t")
    result = ri.test(counts.assign(run=[f"r{k}" for k in run]))
    assert "relative" in result.plan.doubts
    assert result.n_rejected == 0 and result.n_doubtful >= 30


def test_categories_beside_counts_are_no_counts():
    rng = np.random.default_rng(1)
    depth = rng.lognormal(0, 0.6, N)
    counts = pd.DataFrame(rng.poisson(depth[:, None] * np.linspace(20, 60, 30))).add_prefix("t")
    counts["t0"] *= 1 + (KIND == "ant")
    result = ri.test(counts.assign(kind=KIND, batch=words(depth, 3)), relative=True)
    assert list(pairs_of(result)) == [("t0", "kind")]


@pytest.mark.parametrize(
    ("x", "expected"),
    [
        ("length", {"kind": ("kruskal", "higher in cicada")}),
        ("place", {"kind": ("g", "bee with hive")}),
        ("weight", {"sex": ("rho", "higher in female")}),
    ],
)
def test_a_screen_has_categories_among_its_ys(x, expected):
    rows = ri.screen(x, INSECTS[[x, "kind", "sex", "luck"]]).variables.to_pylist()
    found = {row["name"]: (row["coefficient"], row["pattern"].split(",")[0]) for row in rows}
    assert found == expected


def test_corr_and_compare_take_two_values():
    result = ri.corr(INSECTS)
    assert result.names == ("sex", "length", "song", "weight", "luck")
    assert result.values[0, 3] == pytest.approx(
        stats.kendalltau(SEX == "male", INSECTS.weight).statistic
    )
    flipped = INSECTS.assign(weight=np.where(np.arange(N) % 2, 1, -1) * INSECTS.weight)
    assert list(pairs_of(ri.compare(flipped, np.arange(N) % 2))) == [("sex", "weight")]


def test_the_report_the_plot_and_the_page_speak_the_datas_words(tmp_path):
    INSECTS.to_csv(file := tmp_path / "insects.csv", index=False)
    plot, page = tmp_path / "plot.svg", tmp_path / "page.html"
    report = " ".join(output_of("test", file, "--plot", plot, "--html", page).split())
    assert "higher in cicada" in report and "turns round within [1] 'kind'" in report
    assert "share of each column" in plot.read_text() and "cicada" in plot.read_text()
    assert "bee with hive" in page.read_text()
