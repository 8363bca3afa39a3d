"""An adjusted pair has one coefficient, and nothing that describes it is drawn at random."""

import numpy as np
import pytest

import rankindep_cli as ri
from tests.support import margin, noise

N = 300
Z = noise(N, 1, 9)[:, 0]


def counts(seed=0, z=Z, r=0.6, p=12):
    """Low counts that all follow z. Each of the first pairs is related beyond that."""
    latent = noise(len(z), p, seed)
    for j, sign in (0, 1), (2, -1):
        latent[:, j + 1] = sign * r * latent[:, j] + (1 - r * r) ** 0.5 * latent[:, j + 1]
    return np.floor(np.exp(0.8 * z[:, None] + latent - 0.5))


def series():
    steps = noise(N, 6)
    steps[:, 1] = 0.7 * (steps[:, 0] + steps[:, 1])
    steps[:, 3] = 0.7 * (steps[:, 3] - steps[:, 2])
    for row in range(1, N):
        steps[row] += 0.5 * steps[row - 1]
    return np.c_[np.floor(np.exp(steps[:, :3] / 2)), steps[:, 3:]]


DESIGNS = {
    "given": (counts(), {"given": Z}),
    "relative": (counts(p=40), {"relative": True}),
    "serial": (series(), {"serial": True}),
}


@pytest.mark.parametrize("design", DESIGNS)
def test_every_analysis_gives_a_pair_the_same_tau(design):
    data, options = DESIGNS[design]
    listed = ri.test(
        data, method="hcl-tau", null="formula", alpha=0.01, **options
    ).pairs.to_pandas()
    assert list(zip(listed["a"], listed["b"], listed["shape"], strict=True)) in (
        [("v1", "v2", "rising"), ("v3", "v4", "falling")],
        [("v3", "v4", "falling"), ("v1", "v2", "rising")],
    )
    assert listed["tau"].to_numpy() == pytest.approx(listed["value"].to_numpy())
    assert (listed["tau_low"] * listed["tau_high"] > 0).all()

    taus = listed.set_index(["a", "b"])["tau"]
    for table, column in [
        (ri.corr(data, pairs=True, **options).pairs, "value"),
        (ri.test(data, stronger_than=0.02, **options).pairs, "value"),
        (ri.network(data, **options).pairs, "tau"),
    ]:
        found = table.to_pandas().set_index(["a", "b"])[column]
        assert found[taus.index].to_numpy() == pytest.approx(taus.to_numpy())


def test_compare_takes_each_groups_own_scores():
    first, second = counts(1), counts(2, r=0)
    arms = np.repeat(["a", "b"], N)
    result = ri.compare(np.vstack([first, second]), by=arms, given=np.tile(Z, 2))
    assert {(row["a"], row["b"]) for row in result.pairs.to_pylist()} == {
        ("v1", "v2"),
        ("v3", "v4"),
    }
    [row] = [row for row in result.pairs.to_pylist() if row["a"] == "v1"]
    expected = [ri.corr(each, given=Z).values[0, 1] for each in (first, second)]
    assert [row["tau_1"], row["tau_2"]] == pytest.approx(expected)


def test_network_finds_a_link_between_binary_variables_given_a_covariate():
    result = ri.network(counts(r=0.7) > 0, given=Z)
    assert {(row["a"], row["b"]) for row in result.pairs.to_pylist()} == {
        ("v1", "v2"),
        ("v3", "v4"),
    }


def test_an_interval_holds_0_for_unrelated_counts_as_often_as_it_should():
    pairs = ri.corr(counts(r=0, p=50), given=Z, pairs=True).pairs.to_pandas()
    misses = (pairs["low"] * pairs["high"] > 0).mean()
    assert abs(misses - 0.05) < margin(0.05, len(pairs))


def test_an_adjusted_auc_is_near_a_half_where_only_the_covariate_differs():
    arms = np.where(Z + noise(N, 1, 3)[:, 0] > 0, "high", "low")
    table = ri.screen(arms, counts(p=40), given=Z)._details.every_variable
    assert np.mean(table["auc_high"]) == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("method", ["dhs-tau-star", "dhs-d", "omnibus"])
@pytest.mark.parametrize("design", [*DESIGNS, "within", "none"])
def test_no_seed_changes_a_list_that_the_formula_decides(design, method):
    data, options = DESIGNS.get(design, (counts(z=0 * Z), {}))
    if design == "within":
        options = {"within": np.arange(N) % 5}
        data = np.c_[data, noise(N, 2, 5).cumsum(axis=1)]
    one, other = (ri.test(data, method=method, null="formula", seed=k, **options) for k in (0, 1))
    assert one.n_rejected >= 2
    assert one.pairs.equals(other.pairs) and one.p_value == other.p_value


def test_no_seed_changes_a_screen_of_groups_among_count_series():
    arms = np.array(["a", "b", "c"])[np.arange(N) % 3]
    data = series() + (arms == "a")[:, None] * [1, 0, 0, 0, 0, 0]
    one, other = (ri.screen(arms, data, serial=True, control="fdr", seed=k) for k in (0, 1))
    assert one.variables["name"].to_pylist() == ["v1"]
    assert one.variables.equals(other.variables)


def test_compare_takes_more_variables_than_fill_a_tile_when_some_are_too_rare_to_list():
    data = np.c_[counts(z=Z[:40], p=290), np.tile(np.eye(20), (2, 1))]
    assert ri.compare(data, by=np.arange(40) // 20, given=Z[:40]).p > 256
