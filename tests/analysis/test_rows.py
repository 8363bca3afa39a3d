"""--within, --given and --serial, and every way of combining them with the other options."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import pytest

import rankindep_cli as ri
from benchmarks.untidy import models, rows
from tests.support import margin, noise


def noted(result, text):
    return [note for note in result.notes if text in note]


@pytest.mark.parametrize(("groups", "tied"), [("2", False), ("5", True), ("2 to 50", True)])
@pytest.mark.slow
def test_size_within_groups(groups, tied):
    model, runs = rows.batched(rows.GROUPS[groups], tied), 120
    assert rows.size(model, 5, p=6, draws=99, within=None) == 1
    size = rows.size(model, runs, p=4, draws=19, alpha=0.3, method="adaptive-tau", threads=1)
    assert size == pytest.approx(0.3 - 0.025, abs=margin(0.3, runs, errors=3))


@pytest.mark.slow
def test_size_of_d_within_small_groups():
    model = rows.batched(rows.GROUPS["5"], tied=True)
    size = rows.size(model, 200, method="dhs-d", null="formula", alpha=0.3, threads=1)
    assert 0.1 < size < 0.3 + margin(0.3, 200, errors=3)


@pytest.mark.slow
def test_power_within_groups():
    assert rows.power(rows.batched(rows.GROUPS["10"], tied=False), 100, null="formula") >= 0.47


@pytest.mark.slow
def test_zeros_do_not_follow_depth():
    model = rows.confounded(models.sparse_counts)
    options = {"n": 1000, "p": 10, "method": "hcl-tau", "null": "asymptotic"}
    assert rows.size(model, 5, 3000, 10, method="hcl-tau", given=None, null="formula") == 1
    assert rows.size(model, 40, **options) <= 0.1


@pytest.mark.parametrize("name", ["AR(2), 1.2 and -0.5", "Random walks", "Growing prices"])
@pytest.mark.slow
def test_size_and_power_on_series(name):
    model = rows.serial(name)
    assert rows.size(model, 3, 100, serial=False) == 1
    assert rows.size(model, 150, 101, threads=1) <= 0.07 + margin(0.07, 150, errors=1.5)
    assert rows.power(model, 60, 101, threads=1) >= 0.65


def test_series_with_gaps_late_starts_and_several_subjects():
    steps = noise(300, 4)
    steps[:, 1] += steps[:, 0]
    data = np.vstack([part.cumsum(axis=0) + 100 * k for k, part in enumerate(np.split(steps, 3))])
    data[:40, 0] = data[::17, 1] = np.nan
    order = np.arange(300).reshape(3, 100).T.ravel()  # The subjects' rows are interleaved.
    result = ri.test(data[order], serial=True, within=order // 100, method="hcl-tau", draws=999)
    [pair] = result.pairs.to_pylist()
    assert (pair["a"], pair["b"], result.n, result.serial) == ("v1", "v2", 297, True)
    assert pair["value"] == pytest.approx(0.5, abs=0.08) and 220 < pair["n"] < 240
    assert noted(result, "at the same time") and not result.cautions


def test_between_two_tables_the_totals_matter_only_if_both_follow_them():
    rng = np.random.default_rng(0)
    depth = rng.lognormal(size=(60, 1))
    counts, other = rng.poisson(20 * depth, (60, 20)), noise(60, 5)
    for second, matters in (other, False), (other + np.log(depth), True):
        result = ri.test(counts, against=second, method="hcl-tau", ties="random", draws=99)
        assert any("relative=True" in note for note in result.notes) == matters


def test_a_pair_may_share_no_row_of_a_group():
    data, batch = noise(90, 3).round(1), np.arange(90) // 30
    data[:, 1] = data[:, 0]
    data[:15, 0] = data[15:30, 1] = np.nan
    [pair] = ri.test(data, within=batch, method="hcl-tau", draws=99).pairs.to_pylist()
    assert (pair["a"], pair["b"], pair["value"]) == ("v1", "v2", pytest.approx(1))


def test_groups_of_one_are_counted_and_a_label_among_covariates_makes_groups():
    labels = np.array(["a"] * 10 + ["b"] * 18 + ["c", "d"])
    frame = pd.DataFrame(noise(30, 4), columns=["u", "v", "w", "age"]).assign(site=labels)
    result = ri.test(frame, given="site,age", draws=99)
    assert (result.within, result.given, result.n, result.p) == (("site",), ("age",), 28, 3)
    assert noted(result, "Left out 2 groups of one row") and noted(result, "as measured")
    assert [part.name for part in result.results[0].components] == ["hcl-tau", "dhs-d", "max-xi"]
    assert noted(ri.test(frame, given="age", method="mao-tau", draws=99), "Trust the default")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ri.test(noise(12, 3), within=np.arange(12)), "alone in its group"),
        (
            lambda: ri.test(noise(6, 3).repeat(2, 0), within=np.arange(12) // 2),
            "No variable varies",
        ),
        (lambda: ri.test(noise(12, 3), given=list(noise(3, 12, 1))), "at least 25 rows"),
        (lambda: ri.test(noise(40, 3), given=np.ones(40)), "explains nothing"),
        (lambda: ri.test(noise(8, 3), serial=True), "at least 10 rows"),
        (
            lambda: ri.test(np.ones((60, 2)), against=noise(60, 3), serial=True),
            "first table has no usable variable",
        ),
        (lambda: ri.screen("@order", noise(40, 3), serial=True), "the time itself"),
        (
            lambda: ri.screen(np.arange(40) // 20, noise(40, 3), within=np.arange(40) // 10),
            "each .*group",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ri.RankindepError, match=message):
        call()


ROWS = [
    dict(filter(None, chosen))
    for chosen in product(
        [None, ("within", np.arange(60) // 20)],
        [None, ("given", noise(60, 1, 8)[:, 0])],
        [None, ("serial", True)],
    )
]
TIES = ["auto", "keep", "random"]
MISSING = ["auto", "lowest", "drop-rows", "drop-columns", "random"]


def grid_data():
    """v1 and v2 are all but equal, and some other columns have ties or gaps."""
    data = noise(60, 6)
    data[:, 1], data[:, 4] = data[:, 0] + data[:, 1] / 50, data[:, 4].round()
    data[[5, 25], 5] = np.nan
    return data


@pytest.mark.slow
@pytest.mark.parametrize("rows", ROWS, ids=lambda rows: "+".join(rows) or "plain")
def test_every_combination_finds_the_pair(rows):
    """Each pair of settings meets, in a walk that turns every option at its own pace."""
    data = grid_data()
    methods = ["omnibus", "hcl-tau", "hcl-rho-hat", "dhs-d", "ld-s-rho", "adaptive-tau", "ld-t-tau"]
    screens = ["auto", "tau", "rho", "xi", "d"]
    scopes = [
        {"draws": 399},
        {"band": 0},
        {"against_columns": "v2,v5", "draws": 399},
        {"null": "asymptotic"},
    ]
    for k, (ties, missing, control) in enumerate(product(TIES, MISSING, ["fwer", "fdr"])):
        options = rows | {"ties": ties, "missing": missing, "control": control, "threads": 1}
        method, scope = methods[k % 7], scopes[(k + k // 4 + k // 12) % 4]
        if "band" in scope and method not in ("hcl-tau", "hcl-rho-hat", "dhs-d"):
            method = "hcl-rho"
        first = ri.test(data, method=method, **scope, **options).pairs.to_pylist()[0]
        assert (first["a"], first["b"]) == ("v1", "v2"), (method, scope, options)
        found = ri.screen("v2", data, method=screens[(k + k // 10) % 5], **options).variables
        assert found["name"][0].as_py() == "v1", (k, options)
        matrix = ri.corr(data, coef=screens[1 + k % 3], **rows, ties=ties, missing=missing).values
        assert matrix[0, 1] > 0.45 > abs(matrix[0, 2]), (k, options)


@pytest.mark.parametrize("rows", ROWS[::7], ids=lambda rows: "+".join(rows) or "plain")
@pytest.mark.parametrize(("option", "advice"), [("ties", "ties='error'"), ("missing", "pairwise")])
def test_ties_and_gaps_are_refused_on_request(rows, option, advice):
    for call in ri.test, ri.corr, partial(ri.screen, "v2"):
        with pytest.raises(ri.RankindepError, match=advice):
            call(grid_data(), **rows, **{option: "error"})
