"""--given: nothing hangs on the seed or on other columns, and each part of the fit is needed."""

import numpy as np
import pandas as pd
import pytest

import rankindep_cli as ri
from benchmarks.untidy import models, rows
from rankindep_cli._design import basis
from rankindep_cli._laws.probit import model
from tests.support import margin, noise

Z = noise(120, 1, 9)


def mixed():
    """Dense, sparse, binary and gapped variables that follow Z, and share a factor."""
    data = Z + noise(120, 8) + 0.9 * noise(120, 1, 1)
    data[:, 2:4], data[:, 4] = np.floor(np.exp(data[:, 2:4] - 1.5)), data[:, 4] > 0
    data[::9, 5] = np.nan
    return data


@pytest.mark.parametrize("more", [{}, {"within": np.arange(120) // 10}, {"control": "fdr"}])
def test_no_seed_changes_anything(more):
    one, other = (ri.test(mixed(), given=Z[:, 0], seed=seed, **more) for seed in (0, 1))
    assert one.n_rejected > 3 and one.pairs.equals(other.pairs)
    assert (one.p_value, one.groups) == (other.p_value, other.groups)
    assert (one.plan.null, one.plan.ties, one.plan.missing) == ("formula", "kept", "pairwise")
    assert not one.cautions


@pytest.mark.parametrize("x", [mixed()[:, 0], np.digitize(mixed()[:, 0], [-1, 1]), mixed()[:, 4]])
def test_nor_in_a_default_screen(x):
    one, other = (ri.screen(x, mixed()[:, 1:4], given=Z[:, 0], seed=seed) for seed in (0, 1))
    assert one.n_rejected and one.variables.equals(other.variables)


def test_a_pair_does_not_depend_on_the_other_columns():
    def own_p(data):
        return ri.corr(data, given=Z[:, 0], pairs=True).pairs["p_unadjusted"][0].as_py()

    sparse = noise(120, 9, 4) > 1.5
    assert own_p(np.hstack([mixed()[:, 1:3], sparse])) == pytest.approx(own_p(mixed()[:, 1:3]))


def test_only_a_method_of_plain_ranks_uses_noise_and_says_so():
    options = {"given": Z[:, 0], "null": "formula"}
    methods = ["ld-t-tau", "dhs-d", "omnibus"]
    one, other = (ri.test(mixed(), method=methods, seed=k, **options) for k in (0, 1))
    assert one["ld-t-tau"].statistic != other["ld-t-tau"].statistic
    assert one["dhs-d"].pairs.equals(other["dhs-d"].pairs) and one["dhs-d"].n_rejected
    assert any("the adjustment adds random noise" in note for note in one.notes)
    alone = ri.test(mixed(), **options)
    assert one["omnibus"].pairs.equals(alone.pairs)
    assert not any("noise" in note for note in alone.notes)


def test_a_wave_between_fine_variables_is_still_found():
    x = noise(200, 6)
    z = noise(200, 1, 1)
    x[:, 1] = np.cos(5 * x[:, 0]) + x[:, 1] / 10 + z[:, 0] / 5
    [pair] = ri.test(x, given=z[:, 0]).pairs.to_pylist()
    assert (pair["a"], pair["b"], pair["coefficient"]) == ("v1", "v2", "xi")


def test_what_the_covariates_explain_wholly_is_left_out_and_counted():
    other = noise(120, 1, 3)
    data = np.hstack([2 * Z, np.exp(Z), Z**2, Z > 0, Z + other, Z + noise(120, 3) / 20])
    result = ri.test(data, given=[Z[:, 0], other[:, 0]])
    assert (result.p, result.n_rejected) == (3, 0)
    assert any("Left out 5 variables wholly explained" in note for note in result.notes)
    assert np.isnan(ri.corr(data, given=Z[:, 0]).values[0]).all()
    with pytest.raises(ri.RankindepError, match="nothing left to test"):
        ri.screen("v1", data, given=Z[:, 0], method="rho")


def test_extreme_values_and_few_shared_rows_are_no_fault():
    data = mixed()
    data[0, 0], data[1, 0], data[3:, 6], data[:60, 7], data[60:, 1] = np.inf, -1e308, *[np.nan] * 3
    covariate = np.r_[np.inf, 1e308, -1e308, Z[3:, 0]]
    assert ri.test(data, given=[covariate, Z[::-1, 0]]).reject


def test_a_label_that_goes_with_the_covariate_is_no_finding():
    z = noise(300, 1)[:, 0]
    label = np.array(list("abc"))[np.digitize(z + noise(300, 1, 1)[:, 0], [-0.7, 0.7])]
    means = np.exp(z - 1.5)[:, None] * np.ones(30)
    means[:, 0] *= 1 + 5 * (label == "b")
    counts = np.random.default_rng(0).poisson(means)
    assert ri.screen(label, counts, draws=399, as_is=True).n_rejected > 20
    [found] = ri.screen(label, counts, given=z).variables.to_pylist()
    assert (found["name"], found["highest_in"]) == ("v1", "b")


def test_slopes_may_differ_between_groups_and_covariates_may_interact():
    age, weight = noise(2, 400, 1)
    sex = np.array(["f", "m"])[np.arange(400) % 2]
    for effect, given in (age * (sex == "f"), [age, sex]), (age * weight, [age, weight]):
        data = noise(400, 5) + 1.5 * effect[:, None]
        data[:, 1] += noise(400, 5)[:, 0] / 2
        [pair] = ri.test(data, given=given).pairs.to_pylist()
        assert (pair["a"], pair["b"]) == ("v1", "v2")


def test_labels_are_crossed_if_their_groups_are_large_and_else_added():
    rng = np.random.default_rng(0)
    labels = pd.DataFrame({name: rng.choice(list("xyz"), 200) for name in "abcde"})
    labels.loc[0, "e"] = None
    effects = pd.get_dummies(labels).to_numpy(float) @ rng.normal(size=(15, 6))
    frame = pd.DataFrame(noise(200, 6) + effects).add_prefix("v").join(labels)
    two = ri.test(frame, given="a,b", null="formula")
    assert (two.within, two.given) == (("a", "b"), ()) and two.n_rejected
    five = ri.test(frame, given="a,b,c,d,e")
    assert (five.within, five.given, five.n, five.n_rejected) == ((), tuple("abcde"), 200, 0)


def test_a_label_that_splits_no_subject_needs_no_fit():
    subject = np.arange(120) // 2
    frame = pd.DataFrame(mixed()).assign(
        id=subject.astype(str), sex=np.where(subject % 2, "f", "m")
    )
    frame["id"] = "s" + frame["id"]
    assert ri.test(frame, given="id,sex", null="formula").within == ("id", "sex")


def size(name, runs, **options):
    generate, n, p = rows.GIVEN[name]
    return rows.size(generate, runs, n, p, null="formula", threads=1, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("exp(a z + e)", 0.65),
        ("a z² + b z + e", 0.65),
        ("z + exp(z/2) e", 0.6),
        ("Poisson, log mean z/2 + a", 0.45),
        ("Two modes", 0.8),
        ("Near copies", 0.9),
    ],
)
def test_size_and_power(name, least):
    generate, n, p = rows.GIVEN[name]
    assert size(name, 3, given=None) == 1
    assert size(name, 150) <= 0.06 + margin(0.06, 150, errors=2)
    assert rows.power(generate, 60, n, p, threads=1, null="formula") >= least


@pytest.mark.slow
def test_without_a_changing_spread_or_further_terms_the_size_fails(monkeypatch):
    assert size("sin 2z + e", 60) <= 0.12
    monkeypatch.setattr(model, "terms_needed", lambda fit, allowed, variables, taken: taken)
    assert size("sin 2z + e", 30) > 0.3
    monkeypatch.setattr(basis, "_LEAST_TERMS", {0: basis.TermCounts(mean=3, spread=0)})
    assert size("z + exp(z/2) e", 60) > 0.18


@pytest.mark.slow
def test_shuffles_hold_their_level_too():
    generate = rows.confounded(models.CONFOUNDED["Poisson, log mean z/2 + a"])
    found = rows.size(generate, 100, p=8, draws=39, method="hcl-tau", alpha=0.3, threads=1)
    assert found == pytest.approx(0.3, abs=margin(0.3, 100, errors=3))
