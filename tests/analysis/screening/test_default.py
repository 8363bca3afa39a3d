"""The default screen of an x with an order: its looks, and how they share the level."""

import numpy as np
import pytest
from scipy import stats

import rankindep_cli as ri
from rankindep_cli._analysis.screening.looks import OMNIBUS, join
from tests.support import GENES, margin, noise, output_of, run_here

LOOKS = list(OMNIBUS)[:3]


def names(result):
    return result.variables["name"].to_pylist()


@pytest.mark.parametrize("flags", [{}, {"stepdown": True}, {"control": "fdr", "alpha": 0.001}])
def test_ishigamis_inputs_are_found_in_either_direction(flags):
    inputs = np.random.default_rng(0).uniform(-np.pi, np.pi, (1000, 30))
    a, b, c = inputs.T[:3]
    result = ri.screen(np.sin(a) * (1 + 0.1 * c**4) + 7 * np.sin(b) ** 2, inputs, **flags)
    found = {row["name"]: row for row in result.variables.to_pylist()}
    assert result.method == "omnibus" and set(found) == {"v1", "v2", "v3"}
    assert [found["v2"][key] for key in ("coefficient", "shape", "is_turned")] == [
        "xi",
        "wave",
        True,
    ]


def test_it_finds_nearly_as_many_as_the_test_that_suits():
    x, errors = noise(100, 1)[:, 0], noise(100, 300, 1)
    for method, signal in ("rho", 0.4 * x), ("bmb1", 1.3 * np.cos(6 * x)):
        ys = errors + signal[:, None]
        best = ri.screen(x, ys, method=method).n_rejected
        assert 50 < 0.8 * best <= ri.screen(x, ys).n_rejected


def test_near_copies_add_little_to_the_correction():
    x = noise(60, 1)[:, 0]
    ys = (noise(60, 1, 1) + 0.45 * x[:, None]) + 0.01 * noise(60, 200, 2)
    p = ri.screen(x, ys).every_variable.to_pylist()[0]
    assert 0.001 < p["p_adjusted"] < 0.7 * 200 * p["p_unadjusted"]


@pytest.mark.parametrize("flags", [{}, {"given": noise(64, 1, 5)[:, 0]}])
def test_replicates_are_compared_as_groups_too(flags):
    times = np.arange(64) // 8
    ys = noise(64, 10)
    ys[:, 0] += 4 * (times % 2)
    ys[:, 1] += times / 2
    found = ri.screen(times, ys, **flags).variables.to_pydict()
    assert dict(zip(found["name"], found["coefficient"], strict=True)) == {
        "v1": "kruskal",
        "v2": "rho",
    }


def test_a_variables_weights_come_from_the_others_alone():
    scores = np.ones((3, 20))
    at_start = join(LOOKS, scores, 0.05).first_weights
    scores[0, 0] = 8
    learnt = join(LOOKS, scores, 0.05).first_weights
    assert learnt[0] == at_start[0] and (learnt[1:] > at_start[1:]).all()


def test_joined_p_values_are_valid_beside_many_findings():
    scores = np.abs(np.random.default_rng(0).normal(size=(3, 20_000)))
    scores[2, :500] += 8
    p = 2 * stats.norm.sf(join(LOOKS, scores, 0.05).scores[500:])
    assert np.mean(p <= 0.05) == pytest.approx(0.05, abs=margin(0.05, len(p)))


def test_a_stepdown_adds_to_the_single_step():
    x = noise(50, 1)[:, 0]
    ys = noise(50, 100, 1) + x[:, None] * np.linspace(0.3, 2, 100)
    single, stepped = ri.screen(x, ys), ri.screen(x, ys, stepdown=True)
    assert stepped.steps[0] == single.n_rejected < stepped.n_rejected
    every = stepped.every_variable.to_pydict()
    assert len(every["name"]) == 100 and every["p_adjusted"] == sorted(every["p_adjusted"])
    assert every["rejected"] == [p <= 0.05 for p in every["p_adjusted"]]


def test_a_measured_x_with_repeats_has_no_groups_that_lack_a_variable():
    x = np.arange(300) // 3
    ys = noise(300, 2)
    ys[:3, 0] = np.nan
    assert not ri.screen(x, ys).assumptions


def test_the_file_may_stand_alone():
    assert output_of("screen", GENES, "--x", "time") == output_of(
        "screen", "--x=time", "--ys", GENES
    )
    for files in (), (GENES, "--ys", GENES):
        done = run_here("screen", "--x", "time", *files)
        assert done.returncode == 2 and "one file of variables" in done.stderr
