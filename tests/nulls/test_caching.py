"""What a run caches only saves time. Only `build-table` changes what a later run chooses."""

import shutil

import numpy as np
import pytest

import rankindep_cli as ri
from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._analysis.planning import rules
from rankindep_cli._measures.prices import Prices
from rankindep_cli._nulls.draws import Experiment
from rankindep_cli._pairs.pair_sets import Triangle
from tests.support import REFERENCE, noise, run_json

N = 20
P = 6

EARLIER_RUNS = {
    "simulated": ["test", "--null", "simulated"],
    "more draws": ["test", "--draws", 6000],
    "fewer draws": ["test", "--draws", 777],
    "every method": ["test", "--method", "all", "--null", "simulated"],
    "tau* in full": ["test", "--method", "dhs-tau-star", "--null", "simulated"],
    "a screen": ["screen", "--x", "v1", "--method", "tau", "--ys"],
}


@pytest.fixture
def data(tmp_path):
    """A file with one pair beyond every draw, so that the p-value shows how many there were."""
    values = noise(N, P)
    values[:, 1] += 9 * values[:, 0]
    path = tmp_path / "data.csv"
    header = ",".join(f"v{j + 1}" for j in range(P))
    np.savetxt(path, values, delimiter=",", header=header, comments="")
    return path


@pytest.fixture
def afford(monkeypatch):
    """Set how many draws of omnibus a run can afford unasked, as if the data were large."""
    price = Prices(N).untied_draw(METHODS["omnibus"].coefficients, Triangle(P))
    return lambda draws: monkeypatch.setattr(rules, "BUDGET", draws * price)


def draws_used(values, **options):
    return ri.test(values, **options).results[0].draws or 0


def forbid_drawing(monkeypatch):
    monkeypatch.setattr(Experiment, "run", lambda *_: pytest.fail("Draws were made again."))


@pytest.mark.parametrize(("affordable", "draws"), [(0, 0), (4500, 999), (9000, 4999)])
def test_the_same_command_gives_the_same_answer(affordable, draws, data, afford, monkeypatch):
    afford(affordable)  # With 999 cached, 4,500 more would make up 4,999.
    first = run_json("test", data)
    assert (first["results"][0]["draws"] or 0) == draws
    forbid_drawing(monkeypatch)
    assert run_json("test", data) == first
    assert run_json("test", data) == first


@pytest.mark.parametrize("affordable", [0, 4500])
@pytest.mark.parametrize("earlier", EARLIER_RUNS)
def test_no_earlier_run_changes_the_default_answer(earlier, affordable, data, afford, tmp_path):
    afford(affordable)
    cold = run_json("test", data, "--cache-dir", tmp_path / "cold")
    run_json(*EARLIER_RUNS[earlier], data)
    assert run_json("test", data) == cold


def test_each_method_answers_alike_whichever_filled_the_cache(data, tmp_path):
    def answer(method, cache):
        return run_json("test", data, "--method", method, "--draws", 499, "--cache-dir", cache)

    methods = ["omnibus", "ld-z-tau-star", "hcl-rho-hat", "hcl-tau", "adaptive-tau", "dhs-d"]
    cold = {method: answer(method, tmp_path / method) for method in methods}
    for name, order in {"forward": methods, "backward": methods[::-1]}.items():
        assert {method: answer(method, tmp_path / name) for method in order} == cold


def test_built_draws_are_used_and_outlast_later_runs(afford, monkeypatch):
    afford(0)
    values = noise(N, P)
    ri.build_table(N, P, method="omnibus", draws=999)
    assert draws_used(values) == 999
    ri.test(values, method="all", null="simulated")
    forbid_drawing(monkeypatch)
    assert draws_used(values) == 999
    assert draws_used(values, method="dhs-r") == 0
    assert draws_used(values, seed=1) == 0


@pytest.mark.parametrize("method", ["omnibus", "dhs-tau-star"])
def test_shipped_draws_are_used(method, afford, monkeypatch):
    afford(0)
    forbid_drawing(monkeypatch)
    assert draws_used(noise(50, 50), method=method) == 4999


def test_building_claims_the_cached_draws_that_it_asks_for_and_no_others(afford, monkeypatch):
    afford(0)
    values = noise(N, P)
    ri.test(values, method="all", null="simulated")
    forbid_drawing(monkeypatch)
    table = ri.build_table(N, P, method="hcl-tau", draws=999)
    assert (table.draws, table.new_draws) == (999, 0)
    assert "dhs-d" not in table.methods
    assert draws_used(values, method="hcl-tau") == 999
    assert draws_used(values, method="dhs-d") == 0
    [listed] = [file for file in run_json("tables", "list")["files"] if not file["shipped"]]
    assert (listed["draws"], listed["built"]) == (4999, 999)

    ri.build_table(N, P, method="hcl-tau")
    ri.build_table(N, P, method="hcl-tau", draws=10)
    assert draws_used(values, method="hcl-tau") == 4999


def test_a_table_built_elsewhere_counts_there_only(afford, tmp_path):
    afford(0)
    ri.build_table(N, P, method="omnibus", draws=999, out=tmp_path)
    assert draws_used(noise(N, P), cache_dir=tmp_path) == 999
    assert draws_used(noise(N, P)) == 0


def test_a_table_without_marks_counts_as_cached_until_it_is_built_again(tmp_path):
    shutil.copytree(REFERENCE / "format-1", tmp_path, dirs_exist_ok=True)

    def built():
        files = run_json("tables", "list", "--cache-dir", tmp_path)["files"]
        return [file["built"] for file in files if not file["shipped"]]

    assert built() == [0]
    assert ri.build_table(12, 4, method="hcl-tau", draws=10, out=tmp_path).new_draws == 0
    assert built() == [10]


def test_a_damaged_table_is_reported_though_the_formula_then_decides(afford):
    afford(0)
    ri.build_table(N, P, method="omnibus", draws=999).path.write_bytes(b"")
    result = ri.test(noise(N, P))
    assert sum("damaged" in note for note in result.notes) == 1
