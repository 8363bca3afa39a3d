"""Where the design is in doubt, a finding holds both with and without the adjustment."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rankindep_cli as ri
from rankindep_cli._analysis.listing.partners import partners_among
from rankindep_cli._control.corrections import ErrorRate
from rankindep_cli._control.readings import Claims, PValues, under_every_reading
from rankindep_cli._pairs.kernels.describing.partners import Partners
from tests.support import noise, output_of

FORMULA = {"method": "hcl-tau", "null": "formula"}


def linked(n, p, seed=0):
    values = noise(n, p, seed)
    values[:, 1] += 2 * values[:, 0]
    return values


WALKS = linked(150, 8).cumsum(axis=0)


def by_pair(result, column="p_adjusted"):
    return {(pair["a"], pair["b"]): pair[column] for pair in result.pairs.to_pylist()}


def visits():
    """The first pair is related within the subjects, and the second between them."""
    subject = np.arange(400) % 50
    values = linked(50, 8, 1)[subject][:, [2, 3, 0, 1, 4, 5, 6, 7]] * 2 + linked(400, 8)
    return pd.DataFrame(values).add_prefix("v").assign(subject=subject)


def test_a_pair_has_the_larger_of_its_p_values_and_its_plain_coefficient():
    bare = ri.test(WALKS, **FORMULA)
    plain, serial = (ri.test(WALKS, **FORMULA, **{flag: True}) for flag in ("as_is", "serial"))
    assert (bare.plan.doubts, bare.plan.adjustment, bare.n) == (("serial",), (), 150)
    assert (bare.n_rejected, bare.n_doubtful) == (1, plain.n_rejected - 1) and bare.n_doubtful > 5
    pair = "v1", "v2"
    for column in "p_adjusted", "p_unadjusted":
        larger = max(by_pair(each, column)[pair] for each in (plain, serial))
        assert by_pair(bare, column) == {pair: larger}
    assert by_pair(bare, "value")[pair] == pytest.approx(stats.kendalltau(*WALKS.T[:2])[0])
    assert (bare.statistic, bare.p_value) == (plain.statistic, max(plain.p_value, serial.p_value))
    assert [set(group.variables) for group in bare.groups] in ([], [{"v1", "v2"}])
    assert f"{bare.n_doubtful} more pairs hold only with as_is=True" in bare.assumptions[0]


def test_the_verdict_must_hold_both_ways_by_every_method():
    result = ri.test(WALKS[:, 1:], method=["omnibus", "mao-tau"], null="formula")
    for answer in result.results:
        assert not answer.reject and not any(part.reject for part in answer.components)
        assert answer.n_rejected == 0 and answer.n_doubtful > 5
    assert not result.cautions


def test_a_pair_may_hold_within_subjects_or_between_them_at_half_the_level():
    bare = ri.test(visits(), **FORMULA)
    plain = by_pair(ri.test(visits(), exclude="subject", as_is=True, **FORMULA))
    ways = [by_pair(ri.test(visits(), **FORMULA, **{f: "subject"})) for f in ("within", "average")]
    assert bare.plan.doubts == ("subjects",) and bare.n_doubtful > 0
    assert by_pair(bare) == {
        pair: max(plain[pair], 2 * min(way.get(pair, 1) for way in ways))
        for pair in [("v0", "v1"), ("v2", "v3")]
    }


def test_a_screen_puts_what_holds_first_and_counts_the_rest():
    walks = linked(150, 40).cumsum(axis=0)
    bare, plain = ri.screen("v1", walks, draws=199), ri.screen("v1", walks, draws=199, as_is=True)
    assert bare.variables["name"].to_pylist() == ["v2"] and bare.steps == (1,)
    assert bare.n_doubtful == plain.n_rejected - 1 > 5
    assert bare.method == plain.method


def test_network_and_compare_follow_the_rule():
    network = ri.network(WALKS)
    assert list(by_pair(network)) == [("v1", "v2")] and network.n_related == 1
    assert network.n_doubtful == ri.network(WALKS, as_is=True).n_rejected - 1
    walks, half = noise(300, 8).cumsum(axis=0), np.arange(300) // 150
    compared = ri.compare(walks, half)
    assert not compared.reject and compared.n_rejected == 0
    assert compared.n_doubtful == ri.compare(walks, half, as_is=True).n_rejected > 0


def test_corr_describes_the_data_as_they_are_but_its_p_values_follow_the_rule():
    dated = pd.DataFrame(WALKS).assign(date=pd.date_range("2020", periods=150).astype(str))
    bare, plain = ri.corr(dated, pairs=True), ri.corr(dated, pairs=True, as_is=True)
    serial = ri.corr(dated, pairs=True, serial=True)
    np.testing.assert_array_equal(bare.values, plain.values)
    np.testing.assert_array_equal(ri.corr(dated).values, plain.values)
    assert (bare.plan.adjustment, bare.plan.doubts) == ((), ("serial",))
    own = [each.pairs["p_unadjusted"].to_numpy() for each in (bare, plain, serial)]
    np.testing.assert_array_equal(own[0], np.maximum(own[1], own[2]))
    np.testing.assert_allclose(bare.pairs["p_adjusted"], stats.false_discovery_control(own[0]))


def test_the_command_is_right_without_a_word_of_warning(tmp_path):
    np.savetxt(file := tmp_path / "walks.csv", WALKS, delimiter=",")
    table = output_of("test", file, "--null", "formula", "--quiet", "--format", "tsv")
    assert [line.split("\t")[:2] for line in table.splitlines()[1:]] == [["v1", "v2"]]
    result = json.loads(output_of("test", file, "--null", "formula", "--as-is", "--format", "json"))
    assert result["plan"]["doubts"] == [] and result["results"][0]["n_rejected"] > 5


def test_an_error_says_what_was_assumed():
    frame = pd.DataFrame(noise(40, 3)).assign(mouse_id=np.arange(40) % 4, x=np.arange(40) % 2)
    with pytest.raises(ri.RankindepError, match=r"average='mouse_id'.* at least .* as_is=True"):
        ri.screen("x", frame, method="d")


@pytest.mark.parametrize("seed", range(20))
def test_no_more_is_found_than_by_the_false_discovery_rate_of_the_larger_p_values(seed):
    rng = np.random.default_rng(seed)
    own = stats.norm.sf(rng.normal(size=(2, 300)) + 3.5 * (rng.random((2, 300)) < 0.4))

    def listed(p_values):
        adjusted = stats.false_discovery_control(p_values)
        keys = np.flatnonzero(adjusted <= 0.05)
        none = np.zeros(len(keys), bool)
        return Claims.of(keys, PValues(adjusted[keys], none), PValues(p_values[keys], none))

    held = under_every_reading(listed(own[0]), [[listed(own[1])]], ErrorRate(0.05, is_fdr=True))
    found = set(held.keys[held.adjusted.p <= 0.05])
    by_definition = set(listed(own.max(axis=0)).keys)
    assert found <= by_definition and len(found) >= 0.8 * len(by_definition) > 0


def test_partners_among_listed_pairs_are_those_that_a_scan_gathers():
    weights = np.random.default_rng(0).integers(0, 4, (9, 7)).astype(float)
    a, b = np.nonzero(weights)
    found = partners_among(a, b + 9, weights[a, b], 16)
    for ours, theirs in zip(found, Partners.of_tile(weights, np.arange(16)), strict=True):
        np.testing.assert_array_equal(ours, theirs)
