"""Released results, on generated data. Each call names the flags that its result rests on.

reference/release-1.1.json is what `python -m tests.test_release 1.1` prints with the package of
that release, and likewise for 1.0. A later release may add fields and reword notes, and must keep
the rest. The results of --given are not pinned: those of 1.1 were wrong.
"""

import csv
import io
import json
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

import rankindep_cli as ri
from tests.support import REFERENCE, output_of, run_json

BROKEN = "--ties random --missing random"
PAIRWISE = "--ties random --missing pairwise"
DRAWN = "--null simulated --draws 399"
SHEET = "--samples sheet.csv"
COMMANDS_1_0 = [
    f"test plain.csv --method omnibus --null simulated {BROKEN}",
    f"test plain.csv --method all --null asymptotic --top 2 {BROKEN}",
    f"test plain.csv --method omnibus --alpha 0.001 {BROKEN}",
    f"test plain.csv --method dhs-r --method ld-s-d --alpha 0.001 {BROKEN}",
    f"test plain.csv --method omnibus --null simulated --control fdr {BROKEN}",
    f"test plain.csv --method hcl-tau --band 2 {BROKEN}",
    f"test plain.csv --method dhs-d --band 1 --null asymptotic --control fdr {BROKEN}",
    f"test tall.csv --method omnibus --null simulated --draws 99 --seed 3 {BROKEN}",
    f"test tied.csv --method adaptive-tau --null simulated --seed 1 {BROKEN}",
    "test tied.csv --method hcl-tau --null simulated --draws 199 --ties keep --missing error",
    f"test gapped.csv --method hcl-rho-hat --null simulated {BROKEN}",
    "test gapped.csv --method mao-tau --null asymptotic --ties random --missing drop-rows",
    "test gapped.csv --method dhs-tau-star --null asymptotic --ties random --missing drop-columns",
    f"screen --x v1 --ys plain.csv --method bmb1 --stepdown {BROKEN}",
    f"screen --x v1 --ys tied.csv --method bmb2 --block-size 2 --draws 999 --seed 2 {BROKEN}",
    f"screen --x v1 --ys gapped.csv --method tau --stepdown {BROKEN}",
    f"screen --x @order --ys plain.csv --method d --alpha 0.9 {BROKEN}",
    f"screen --x v1 --ys tied.csv --method bmb0 --control fdr --alpha 0.3 {BROKEN}",
    "screen --x v1 --ys tied.csv --method xi --stepdown --draws 199 --ties keep --missing error",
    "corr gapped.csv --coef tau --ties keep --columns v1,v2,v3,v4",
    "corr gapped.csv --coef xi --ties keep --columns v1,v2,v3,v4",
    "corr tied.csv --coef tau-star --ties random --columns v1,v2,v3,v4",
    "build-table --n 12 --p 4 --method dhs-d --draws 99",
    "tables show --n 50 --p 50",
]
CALLS_1_0 = {
    "test": lambda: ri.test("tall.csv", method="ld-t-tau", null="asymptotic", ties="random"),
    "screen": lambda: ri.screen("v1", "gapped.csv", method="rho", ties="random", missing="random"),
    "corr": lambda: ri.corr("tied.csv", coef="rho", ties="keep", columns="v1,v2,v3"),
    "build_table": lambda: ri.build_table(10, 3, method="hcl-tau", draws=49, seed=5),
    "linear_rank_test": lambda: ri.linear_rank_test(
        "tied.csv", np.sqrt, np.square, null="simulated", draws=499, ties="random"
    ),
    "linear_rank_test, limit": lambda: ri.linear_rank_test(
        "gapped.csv", np.sqrt, null="asymptotic", ties="random", missing="drop-rows"
    ),
}
COMMANDS_1_1 = [
    "test plain.csv",
    f"test gapped.csv --method omnibus {DRAWN} {PAIRWISE}",
    f"test gapped.csv --method hcl-rho {DRAWN} --control fdr {PAIRWISE}",
    f"test gapped.csv --method dhs-d {DRAWN} --ties random --missing lowest",
    f"test tied.csv --method adaptive-tau {DRAWN} --ties keep --missing error",
    "test tied.csv --method hcl-rho-hat --null asymptotic --ties keep --missing error",
    f"test plain.csv --method omnibus --within batch {SHEET} {DRAWN} {BROKEN}",
    f"test tied.csv --method dhs-r --within batch {SHEET} --null asymptotic {BROKEN}",
    f"test tall.csv --method omnibus --serial {DRAWN} {BROKEN}",
    f"test tied.csv --method hcl-tau --serial --within batch {SHEET} {DRAWN} {BROKEN}",
    f"test plain.csv --method omnibus --against-columns v1,v3 {DRAWN} {BROKEN}",
    f"test tied.csv --method mao-tau --against second.csv {DRAWN} --seed 4 {BROKEN}",
    f"test gapped.csv --method hcl-tau --against second.csv {DRAWN} {PAIRWISE}",
    f"test long.csv --pivot row,name,value --method hcl-tau --null asymptotic {BROKEN}",
    "screen --x v1 --ys plain.csv --stepdown",
    f"screen --x group --ys tied.csv {SHEET} --method kruskal --draws 499 --stepdown {BROKEN}",
    f"screen --x v1 --ys plain.csv --method rho --within batch {SHEET} --control fdr {BROKEN}",
    f"screen --x v1 --ys tall.csv --method tau --serial {BROKEN}",
    f"screen --x v1 --ys plain.csv --method bmb1 --within batch {SHEET} --draws 999 {BROKEN}",
    "screen --x v1 --ys gapped.csv --method rho --draws 499 --ties keep --missing pairwise",
    "corr gapped.csv --coef rho --pairs --ties keep --columns v1,v2,v3,v4",
    "corr gapped.csv --coef xi --pairs --ties keep --columns v1,v2,v3,v4",
    "corr gapped.csv --coef d --pairs --min-rows 44 --ties random --columns v1,v2,v3,v4",
    "corr gapped.csv --coef tau --against second.csv --ties keep --columns v1,v2,v3",
]
CALLS_1_1 = {
    "test --out-variables": lambda: (
        ri.test("plain.csv", method="hcl-tau", null="asymptotic", out_variables="variables.csv"),
        re.sub(",[^,]*\n", "\n", Path("variables.csv").read_text()),  # Without the later `sign`.
    ),
    "corr --pairs": lambda: ri.corr("plain.csv", against_columns="v1,v2", pairs=True),
}
RELEASES = {"1.0": [*COMMANDS_1_0, *CALLS_1_0], "1.1": [*COMMANDS_1_1, *CALLS_1_1]}
CALLS = CALLS_1_0 | CALLS_1_1
FREE_TO_CHANGE = {"notes", "path", "finds", "new_draws"}


def write_data(folder):
    rng = np.random.RandomState(0)  # Unlike Generator, its stream is the same in every NumPy.
    for name, n in (("plain", 50), ("tied", 50), ("gapped", 50), ("tall", 300)):
        data = rng.normal(size=(n, 12))
        data[:, 1:9:2] += data[:, :1] * [3, -2, 1, 0.5]
        data[:, 10] += 3 * np.cos(2 * data[:, 0])
        data = np.round(data, 8 if name in ("plain", "tall") else 0)
        if name == "gapped":
            data[:, 1:5][rng.rand(n, 4) < 0.08] = np.nan
        header = ",".join(f"v{j + 1}" for j in range(12))
        np.savetxt(Path(folder, f"{name}.csv"), data, "%.10g", ",", header=header, comments="")
    first = np.loadtxt(Path(folder, "plain.csv"), delimiter=",", skiprows=1)
    second = (first[:, :3] + rng.normal(size=(50, 3))).round(6)
    for name, lines in {
        "second": ["w1,w2,w3", *(",".join(map(str, row)) for row in second.tolist())],
        "sheet": [
            "batch,group",
            *(
                f"b{k // 17},{'xyz'[int(v > -0.5) + int(v > 0.5)]}"
                for k, v in enumerate(first[:, 0])
            ),
        ],
        "long": ["row,name,value", *(f"r{i},v{j},{v}" for (i, j), v in np.ndenumerate(first))],
    }.items():
        Path(folder, f"{name}.csv").write_text("\n".join(lines) + "\n")


def plain(value):
    if hasattr(value, "__dataclass_fields__"):
        value = {name: getattr(value, name) for name in value.__dataclass_fields__}
    for method in ("to_pylist", "tolist"):
        value = getattr(value, method)() if hasattr(value, method) else value
    if isinstance(value, dict):
        return {k: plain(v) for k, v in value.items() if k not in FREE_TO_CHANGE and k[0] != "_"}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


def result_of(call):
    if call in CALLS:
        return plain(CALLS[call]())
    if not call.startswith("corr"):
        return plain(run_json(*call.split()))
    rows = csv.reader(io.StringIO(output_of(*call.split())))
    released = slice(6 if "--pairs" in call else None)  # New columns follow the others.
    return [list(map(number_or_text, row[released])) for row in rows]


def number_or_text(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


def assert_holds(found, recorded, place):
    if isinstance(recorded, dict):
        for key, value in recorded.items():
            assert_holds(found[key], value, f"{place}.{key}")
    elif isinstance(recorded, list):
        assert len(found) == len(recorded), place
        for k, value in enumerate(recorded):
            assert_holds(found[k], value, f"{place}[{k}]")
    elif isinstance(recorded, float):
        assert found == pytest.approx(recorded, rel=1e-9, abs=0), place
    else:
        assert found == recorded, place


@pytest.mark.parametrize(("release", "call"), [(k, call) for k in RELEASES for call in RELEASES[k]])
def test_the_result_is_the_released_one(release, call, tmp_path, monkeypatch):
    write_data(tmp_path)
    monkeypatch.chdir(tmp_path)
    found = result_of(call)
    recorded = json.loads((REFERENCE / f"release-{release}.json").read_text())[call]
    if release == "1.0" and call.startswith("test") and "--ties keep" in call:
        # Its pairs competed by their coefficients, and their p-values were wrong.
        found, recorded = (
            {pair["a"] + pair["b"]: pair["value"] for pair in each["results"][0]["pairs"]}
            for each in (found, recorded)
        )
    assert_holds(found, recorded, "result")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, pytest.MonkeyPatch.context() as patch:
        write_data(scratch)
        patch.chdir(scratch)
        lines = []
        for k, call in enumerate(RELEASES[sys.argv[1]]):
            patch.setenv("RANKINDEP_CACHE_DIR", f"{scratch}/cache{k}")
            lines.append(f"{json.dumps(call)}: {json.dumps(result_of(call))}")
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
