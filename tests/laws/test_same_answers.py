"""A law depends neither on the processor's last bits nor on what was computed before it."""

import json
import os
import platform
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest
from scipy import stats

import rankindep_cli as ri
from rankindep_cli._laws import strength
from rankindep_cli._laws.kruskal import kruskal_curve
from rankindep_cli._laws.last_bits import distinct_values
from rankindep_cli._laws.tails.lookup import pair_tail
from rankindep_cli._laws.ties.counting import exact_law, log_factorials
from rankindep_cli._laws.ties.pair_law import pair_law, score_curve
from rankindep_cli._laws.ties.table import Table
from tests.support import noise

# What NumPy computes with other instructions on another processor.
VARYING = [(np, name) for name in ("exp", "expm1", "log", "log1p", "log2", "arccos")]
VARYING.append((np.linalg, "norm"))


def forget_all_laws():
    for name, module in list(sys.modules.items()):
        if name.startswith("rankindep_cli._laws"):
            for value in vars(module).values():
                if hasattr(value, "cache_clear"):
                    value.cache_clear()


@contextmanager
def another_processor(seed):
    """Move the last bit of each result of the varying functions, up or down at random."""
    rng = np.random.default_rng(seed)

    def nudged(function):
        def call(*arguments, **options):
            result = function(*arguments, **options)
            return result * (1 + np.finfo(float).eps * rng.choice([-1, 1], np.shape(result)))

        return call

    forget_all_laws()
    with pytest.MonkeyPatch.context() as patch:
        for module, name in VARYING:
            patch.setattr(module, name, nudged(getattr(module, name)))
        try:
            yield
        finally:
            forget_all_laws()


def assert_same_everywhere(compute):
    here = compute()  # This also compiles the kernels, while NumPy is as it should be.
    for seed in range(4):
        with another_processor(seed):
            there = compute()
        np.testing.assert_allclose(there, here, rtol=1e-7, atol=1e-7)


def scores_of_levels(counts):
    rows = sum(counts)
    ranks = stats.rankdata(np.repeat(np.arange(len(counts)), counts))
    return (2 * ranks - rows - 1) / (rows + 1)


@pytest.mark.parametrize(
    ("sizes", "counts"),
    [
        pytest.param(
            [14, 14, 22], [1] * 50, id="split, with a share halfway between round numbers"
        ),
        pytest.param([700, 900, 1400], [2998, 2], id="counted, to its last step"),
    ],
)
def test_kruskals_law_ignores_last_bits(sizes, counts):
    assert_same_everywhere(lambda: kruskal_curve(np.array(sizes), scores_of_levels(counts)))


@pytest.mark.parametrize("is_rho", [False, True])
@pytest.mark.parametrize(
    ("rows", "columns", "effort"),
    [
        pytest.param([1] * 12, [3] * 4, 200_000, id="counted, with a first chance of just 1"),
        pytest.param([1] * 41, [1] * 41, 0, id="merged, with a level at the very middle"),
    ],
)
def test_a_pairs_own_law_ignores_last_bits(rows, columns, effort, is_rho):
    def curve():
        return score_curve(pair_law(Table(np.array(rows), np.array(columns), is_rho), effort))

    assert_same_everywhere(curve)


def test_equally_cheap_margins_are_counted_the_same_way_round():
    rows = np.array([2, 3, 13])
    columns = np.array([1, 5, 12])
    assert_same_everywhere(lambda: exact_law(rows, columns, False, 10**6)[0])


@pytest.mark.parametrize(("name", "n"), [("d", 38), ("d", 400), ("xi", 400), ("tau", 700)])
def test_a_tail_without_ties_ignores_last_bits(name, n):
    assert_same_everywhere(lambda: pair_tail(name, n).strengths)


def test_copies_of_a_value_halfway_between_round_numbers_are_one_value():
    halfway = 0.5 + 5e-12
    values, counts = distinct_values(np.array([halfway + 1e-16, 0.25, halfway - 1e-16]), 1e-11)
    assert values == pytest.approx([0.25, halfway])
    assert counts.tolist() == [1, 2]


SCRIPT = """
import json
import numpy as np
import rankindep_cli as ri
rng = np.random.RandomState(0)
labels = np.repeat(list("abc"), [14, 14, 22])
untied = rng.normal(size=(50, 60))
counts = rng.poisson(0.7, (50, 60)) * 1.0
x = counts[:, 0]
options = {"ties": "keep", "control": "fdr"}
results = [
    ri.screen(labels, untied, method="kruskal", **options),
    ri.screen(labels, counts, method="kruskal", **options),
    ri.screen(x, counts[:, 1:], method="tau", **options),
    ri.screen(x, counts[:, 1:], method="rho", within=labels, **options),
    ri.screen(x, counts[:, 1:], method="rho", given=untied[:, 0], **options),
]
tables = [result._details.every_variable for result in results]
print(json.dumps([p for table in tables for p in table["p_unadjusted"].to_pylist()]))
"""
OLDER_PROCESSOR = {
    "OPENBLAS_CORETYPE": "Prescott",
    "NPY_DISABLE_CPU_FEATURES": " ".join(
        np.show_config("dicts")["SIMD Extensions"].get("found", [])
    ),
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA",
}


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="names processors of that family")
def test_an_older_processors_instructions_give_the_same_p_values():
    command = [sys.executable, "-c", SCRIPT]
    here = subprocess.check_output(command)
    there = subprocess.check_output(command, env=os.environ | OLDER_PROCESSOR)
    assert json.loads(there) == pytest.approx(json.loads(here), rel=1e-9, abs=0)


def test_an_answer_does_not_depend_on_the_runs_before_it():
    counts = np.random.default_rng(0).poisson(1, (40, 6)) * 1.0
    labels = np.array(list("abc"))[np.arange(40) % 3]
    options = {"ties": "keep", "control": "fdr"}
    runs = [
        lambda: ri.screen(counts[:, 0], counts[:, 1:], method="tau", **options),
        lambda: ri.screen(counts[:, 0], counts[:, 1:], method="rho", **options),
        lambda: ri.screen(counts[:, 0], counts[:, 1:], method="rho", within=labels, **options),
        lambda: ri.screen(labels, counts, method="kruskal", **options),
    ]
    alone = []
    for run in runs:
        forget_all_laws()
        alone.append(run().p_value)
    assert [run().p_value for run in runs] == alone


@pytest.mark.parametrize(
    "cached",
    [
        lambda: pair_tail("tau", 20).chances,
        lambda: pair_tail("d", 38).strengths,
        lambda: log_factorials(9),
    ],
)
def test_no_caller_can_change_a_cached_law(cached):
    with pytest.raises(ValueError, match="read-only"):
        cached()[0] = 0


def test_a_thread_that_is_overtaken_while_ranking_keeps_the_gaps(monkeypatch):
    values = noise(2, 30)
    values[0, :10] = np.nan
    bounds = np.array([0, 30])
    both = np.arange(2)
    expected = strength.Estimator(values, bounds).codes(both)
    estimator = strength.Estimator(values, bounds)
    unmade = strength.unmade

    def overtaken(*arguments):
        monkeypatch.setattr(strength, "unmade", unmade)
        for some in unmade(*arguments):
            estimator.codes(both)  # Meanwhile another thread ranks every variable.
            yield some

    monkeypatch.setattr(strength, "unmade", overtaken)
    np.testing.assert_array_equal(estimator.codes(both), expected)
