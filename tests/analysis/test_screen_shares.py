"""A screen with --relative, where the depth or the composition follows x."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import rankindep_cli as ri
from rankindep_cli._laws.thinning import thin

DEEP = np.arange(200) < 100


def low_counts(seed=0, fold=6):
    """The first gene is doubled in the deep rows, and the second in the shallow ones."""
    rng = np.random.default_rng(seed)
    means = np.tile(np.append([1.0, 1.0], rng.lognormal(-1, 1.2, 58)), (200, 1))
    means[DEEP, 0] *= 2
    means[~DEEP, 1] *= 2
    return rng.poisson(means * (np.where(DEEP, fold, 1) * rng.lognormal(0, 0.2, 200))[:, None])


def found(result):
    return {row["name"]: row.get("highest_in") for row in result.variables.to_pylist()}


def screen(values, **options):
    return ri.screen(np.where(DEEP, "deep", "shallow"), values, relative=True, **options)


def test_a_score_is_its_mean_over_all_the_ways_to_thin_its_count():
    counts = np.array([0.0, 0, 1, 3, 8, 20])
    depths = np.array([1, 2, 1, 4, 2.5, 10])
    rate = 0.7 / stats.gmean((counts / depths)[2:])
    kept = np.arange(21)
    scores = (kept > 0) * (1 / 3) / 2 + (2 / 3) * (1 - (1 - rate) ** kept)
    expected = stats.binom.pmf(kept, counts[:, None], 1 / depths[:, None]) @ scores
    thinned = thin(sparse.csr_array(counts[None]), depths)
    np.testing.assert_allclose(thinned.scores.toarray()[0], expected, atol=1e-12)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, lambda y: y / y.sum(1)[:, None]])
def test_a_change_is_found_in_the_deep_group_and_in_the_shallow_one(form):
    result = screen(form(low_counts()), draws=999)
    assert found(result) == {"v1": "deep", "v2": "shallow"} and not result.cautions


@pytest.mark.parametrize("method", ["tau", "kruskal", "omnibus", "d", "bmb1"])
def test_no_method_takes_the_zeros_of_shallow_rows_for_a_finding(method):
    counts = low_counts()
    shares = counts / counts.sum(axis=1, keepdims=True)
    assert ri.screen(1 * DEEP, shares, control="fdr", as_is=True).n_rejected > 20
    assert found(screen(counts, method=method, draws=199)).keys() == {"v1", "v2"}


def test_a_rhythm_is_found_although_the_depth_rises_with_time():
    hours = np.arange(200)
    means = np.exp(hours / 100 - 1)[:, None] * np.ones(40)
    means[:, 0] *= np.exp(np.sin(hours / 10))
    counts = np.random.default_rng(0).poisson(means)
    [row] = ri.screen(hours, counts, relative=True, draws=199).variables.to_pylist()
    assert (row["name"], row["shape"]) == ("v1", "wave")


def test_a_failed_library_costs_the_others_no_reads():
    counts = low_counts()
    counts[-1] = 0
    counts[-1, 5] = 1
    result = screen(counts, draws=999)
    assert result.n == 200 and found(result).keys() == {"v1", "v2"}
    assert any("1 row had too few reads" in note for note in result.notes)


def test_a_bloom_does_not_make_the_other_taxa_fall():
    rng = np.random.default_rng(0)
    amounts = rng.gamma(8, 1, (200, 50))
    amounts[DEEP, :6] *= 8
    shares = amounts / amounts.sum(axis=1, keepdims=True)
    assert ri.screen(1 * DEEP, shares, draws=999, as_is=True).n_rejected == 50
    assert found(screen(shares, draws=999)) == {f"v{j}": "deep" for j in range(1, 7)}


@pytest.mark.parametrize("as_shares", [False, True])
def test_age_ph_and_a_yes_or_no_are_not_divided(as_shares):
    rng = np.random.default_rng(1)
    counts = low_counts()
    frame = pd.DataFrame(100 * counts / counts.sum(1)[:, None] if as_shares else counts)
    frame = frame.add_prefix("g").assign(
        age=rng.integers(20, 70, 200), ph=rng.normal(7, 0.2, 200), smokes=rng.integers(2, size=200)
    )
    result = screen(frame, draws=999)
    assert found(result).keys() == {"g0", "g1"}
    assert any("left 'age', 'ph', 'smokes' as written" in note for note in result.notes)


def test_means_of_subjects_are_of_their_shares():
    result = screen(low_counts(), average=np.arange(200) // 4)
    assert result.n == 50 and found(result).keys() <= {"v1", "v2"}
