"""The harness that reruns the papers, a few printed values, and the power of omnibus."""

import numpy as np
import pytest
from scipy.stats import kendalltau

from benchmarks import omnibus
from benchmarks.papers import __main__ as command
from benchmarks.papers import drton, markdown, models, olivares, shi
from benchmarks.papers.comparison import Row, Table, compare, disagree
from benchmarks.papers.trials import Setting, Trial, simulate
from rankindep_cli._analysis.methods import METHODS
from tests.support import margin

RUNS = 1000


def row_of(table, name):
    return next(
        row
        for row in table.rows
        if (row.setting.name, row.setting.n, row.setting.p) == (name, 100, 50)
    )


@pytest.mark.parametrize(
    ("table", "model", "names"),
    [
        (drton.SIZES, "5.1", drton.SIZES.methods),
        (drton.POWERS[1], "5.3(b)", ("dhs-d", "dhs-r", "dhs-tau-star", "hcl-tau", "hcl-rho")),
        (shi.POWERS[0], "Model 4", ("adaptive-tau",)),
    ],
)
@pytest.mark.slow
def test_printed_values_are_reproduced(table, model, names):
    row = row_of(table, model)
    printed = table.by_method(row.printed)
    trial = Trial(row.setting, [METHODS[name] for name in names], RUNS, seed=7)
    for name in names:
        ours = trial.asymptotic(METHODS[name])
        assert not disagree(ours, RUNS, printed[name], table.printed_runs), (name, ours)


# docs/reference/methods.md's losses, from 10,000 runs.
LOSSES = (0.079, 0.0, 0.092, 0.044, 0.002, 0.101, 0.145, 0.146)


@pytest.mark.parametrize(("setting", "loss"), list(zip(omnibus.KINDS, LOSSES, strict=True)))
@pytest.mark.slow
def test_omnibus_loses_what_the_manual_says_against_the_best_single_test(setting, loss):
    powers = omnibus.measure(setting, runs=1500, seed=7)
    assert powers.loss == pytest.approx(loss, abs=0.03)


def test_only_a_value_that_is_far_off_is_flagged():
    setting = Setting("Null", models.normal, 100, 50)
    table = Table("Made up", ("mao-tau", "hcl-tau"), 5000, (Row(setting, "0.050 0.500"),))
    text = compare(table, runs=200, seed=7)
    line = next(line for line in text.splitlines() if "asymptotic" in line)
    assert [cell.startswith("**") for cell in line.split(" | ")[3:6]] == [False, True, False]
    assert "1 of 2 printed values agree" in text


def test_the_seed_decides_the_data():
    setting = Setting("Sparse", models.four_pairs, 20, 8)
    first, again, other = (simulate(setting, ["tau"], 30, seed)["sum_tau"] for seed in (1, 1, 2))
    assert len(first) == 30
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(
    "model", [models.dense_normal, models.dense_t, models.dense_power_exponential]
)
def test_elliptical_models_have_the_signal_asked_for(model):
    data = model(np.random.default_rng(7), (1, 3, 20_000), signal=3 * 0.3**2)[0]
    assert kendalltau(data[0], data[2]).statistic == pytest.approx(0.3, abs=0.02)


@pytest.mark.slow
def test_a_screen_finds_the_cosine_and_not_the_null():
    found = olivares.rejection_rates(olivares.MODELS[1], 500, 10, 0, runs=20, seed=7)
    null = olivares.rejection_rates(olivares.NULL, 500, 10, 0, runs=600, seed=7)
    assert min(found.values()) >= 0.5
    assert max(null.values()) <= 0.07 + margin(0.07, 600, errors=2)


def test_the_command_rewrites_one_section_of_the_page(tmp_path, monkeypatch):
    before = command.PAGE.read_text("utf-8")
    page = tmp_path / "papers.md"
    page.write_text(before, "utf-8")
    monkeypatch.setattr(command, "PAGE", page)
    command.main(["--paper", "shi", "--runs", "10"])
    after = page.read_text("utf-8")
    assert after.count("(10 runs here") == 3
    assert markdown.replace_section(after, "shi", "") == markdown.replace_section(before, "shi", "")


def test_descriptions_fit_the_list_of_methods():
    assert max(len(method.good_at) for method in METHODS.values()) <= 44
