"""Write the example files. They are generated, with the dependence planted below."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from scipy import signal


def write_data(folder: Path) -> None:
    """100 rows of 50 standard normal variables, independent but for three pairs."""
    rng = np.random.default_rng(2)
    data = rng.normal(size=(100, 50))
    noise = rng.normal(size=(3, 100))
    data[:, 6] = data[:, 2] + 0.8 * noise[0]  # v07 rises with v03.
    data[:, 19] = data[:, 11] ** 2 + 0.4 * noise[1]  # v20 is U-shaped in v12.
    data[:, 40] = np.cos(7 * data[:, 29]) + 0.2 * noise[2]  # v41 oscillates along v30.
    header = ",".join(f"v{j:02d}" for j in range(1, 51))
    np.savetxt(folder / "data.csv", data, "%.6f", ",", header=header, comments="")


def write_genes(folder: Path) -> None:
    """48 hours of 500 genes. The first 20 have a 24-hour rhythm, and the next 5 a 12-hour one."""
    rng = np.random.default_rng(1)
    hours = np.arange(48)
    levels = rng.normal(size=(500, 48))
    periods = np.repeat([24, 12], [20, 5])[:, None]
    phases, sizes = rng.uniform(0, 2 * np.pi, (25, 1)), rng.uniform(3, 6, (25, 1))
    levels[:25] += sizes * np.cos(2 * np.pi * hours / periods + phases)
    genes = {f"gene{j:03d}": np.float32(8 + row / 4) for j, row in enumerate(levels, 1)}
    table = pa.table({"time": hours, **genes})
    pq.write_table(table, folder / "genes.parquet", use_dictionary=False, write_statistics=False)


def write_survey(folder: Path) -> None:
    """200 people answer 12 items from 1 to 5, or -9 for no answer. There are three scales of four.

    The last item of each scale is worded in reverse. Sleep also gets worse with age.
    """
    rng = np.random.default_rng(3)
    ages, traits = rng.integers(18, 80, 200), rng.normal(size=(200, 3))
    traits[:, 1] -= (ages - 49) / 25
    feelings = np.repeat(traits, 4, axis=1) * np.tile([1, 1, 1, -1], 3) + rng.normal(size=(200, 12))
    answers = np.where(rng.random((200, 12)) < 0.03, -9, np.clip(np.rint(3 + feelings), 1, 5))
    items = [f"{scale}{k}" for scale in ("mood", "sleep", "focus") for k in range(1, 5)]
    _write(folder / "survey.csv", ["age", *items], ages, answers.astype(int))


def write_counts(folder: Path) -> None:
    """Reads of 300 genes in 24 samples. Treatment raises the first 10 genes and lowers the next 5.

    The samples come in two batches, which shift every gene.
    """
    rng = np.random.default_rng(4)
    is_treated, batches = np.arange(24) % 2, np.arange(24) // 12
    logs = rng.normal(4, 1, (300, 1)) + rng.normal(0, 0.25, (300, 24))
    logs += rng.normal(0, 0.8, (300, 2))[:, batches]
    logs[:15] += np.repeat([1.2, -1.2], [10, 5])[:, None] * is_treated
    samples, genes = _names("s", 24), _names("gene", 300)
    _write(folder / "counts.tsv", ["gene", *samples], genes, rng.poisson(np.exp(logs)))
    sheet = [(("control", "treated")[t], "AB"[b]) for t, b in zip(is_treated, batches, strict=True)]
    _write(folder / "samples.csv", ["sample", "treatment", "batch"], samples, sheet)


def write_cells(folder: Path) -> None:
    """300 cells by 40 genes, as 10x writes them. Cells differ in depth, which lifts every gene.

    The first 4 genes are switched on together in type A. Gene 5 marks type B, and gene 6 type C.
    """
    rng = np.random.default_rng(5)
    means = rng.lognormal(-0.5, 0.5, (40, 1)) * rng.lognormal(0, 0.7, 300)
    types = np.array(list("ABC"))[(3 * rng.random(300)).astype(int)]
    means[:6] *= np.where(np.array(list("AAAABC"))[:, None] == types, 3, 0.1)
    _write(folder / "cell_types.csv", ["barcode", "type"], _names("cell", 300), types[:, None])
    counts, folder = rng.poisson(means), folder / "cells"
    lines = ["%%MatrixMarket matrix coordinate integer general", f"40 300 {(counts > 0).sum()}"]
    lines += [f"{g + 1} {c + 1} {counts[g, c]}" for c, g in np.argwhere(counts.T)]
    features = [f"{name}\t{name}\tGene Expression" for name in _names("gene", 40)]
    folder.mkdir(exist_ok=True)
    files = {"matrix.mtx": lines, "features.tsv": features, "barcodes.tsv": _names("cell", 300)}
    for name, rows in files.items():
        (folder / name).write_text("".join(f"{row}\n" for row in rows))


def write_two_tables(folder: Path) -> None:
    """Log levels of 30 microbes and 20 metabolites in 80 people, with three links between them.

    The tables have the people in different orders. Each has a factor of its own, so its variables
    depend on each other.
    """
    rng = np.random.default_rng(6)
    microbes, levels = (rng.normal(size=(80, p)) + 0.5 * rng.normal(size=(80, 1)) for p in (30, 20))
    levels[:, 1] += 1.5 * microbes[:, 4]  # metabolite02 rises with microbe05.
    levels[:, 7] -= 1.5 * microbes[:, 11]  # metabolite08 falls with microbe12.
    levels[:, 14] -= 3 * microbes[:, 22] ** 2  # metabolite15 is a hump along microbe23.
    people, order = np.array(_names("person", 80)), rng.permutation(80)
    _write(folder / "microbes.csv", ["person", *_names("microbe", 30)], people, microbes.round(2))
    header = ["person", *_names("metabolite", 20)]
    _write(folder / "metabolites.csv", header, people[order], levels[order].round(2))


def write_prices(folder: Path) -> None:
    """250 days of 8 random walks. The banks' returns go together, as do the mines'."""
    rng = np.random.default_rng(7)
    returns = rng.normal(size=(250, 8))
    returns[:, :6] += np.repeat(rng.normal(size=(250, 2)), 3, axis=1)
    days = np.busday_offset("2024-01-02", np.arange(250))
    header = ["date", *_names("bank", 3), *_names("mine", 3), "airline", "brewer"]
    _write(folder / "prices.csv", header, days, (100 * np.exp(returns.cumsum(0) / 100)).round(3))


def write_housing(folder: Path) -> None:
    """240 months of five series that drift, or in one case are noise.

    Rates lead permits by three months, and permits lead starts by one. Timber goes with starts.
    """
    rng = np.random.default_rng(10)
    rates, permits, starts, timber, rain = rng.normal(size=(5, 240))
    permits[3:] -= 0.6 * rates[:-3]
    starts[1:] += 0.8 * permits[:-1]
    timber += 0.4 * starts
    levels = signal.lfilter([1], [1, -0.9], [rates, permits, starts, timber]).T
    values = np.column_stack([[5, 900, 800, 300] + levels * [0.2, 20, 15, 8], 60 + 12 * rain])
    months = np.arange("2005-01", "2025-01", dtype="datetime64[M]")
    header = ["month", "rates", "permits", "starts", "timber", "rain"]
    _write(folder / "housing.csv", header, months, values.round(2))


def write_residuals(folder: Path) -> None:
    """A model's residuals for 20 regions over 30 years, as a long table. All share a weak shock."""
    rng = np.random.default_rng(12)
    shocks = 0.4 * rng.normal(size=30) + rng.normal(size=(20, 30))
    residuals = signal.lfilter([1], [1, -0.4], shocks).round(3)
    regions = np.repeat(_names("region", 20), 30)
    rows = zip(np.tile(np.arange(1995, 2025), 20), residuals.ravel(), strict=True)
    _write(folder / "residuals.csv", ["region", "year", "residual"], regions, rows)


def write_study(folder: Path) -> None:
    """240 people. Hormones 1 to 5 form a chain, and lipids and enzymes each follow one factor.

    Weight follows the lipids. Only in patients does hormone 5 also go with enzyme 1.
    """
    rng = np.random.default_rng(8)
    values, (fat, liver) = rng.normal(size=(240, 21)), rng.normal(size=(2, 240, 1))
    for j in range(1, 5):
        values[:, j] = 0.8 * values[:, j - 1] + 0.6 * values[:, j]
    values[:, 5:13] += 1.2 * fat * [1, 1, 1, 1, 1, 1, -1, -1]
    values[:, 13:] += liver
    values[:120, 13] += 2 * values[:120, 4]
    people = _names("person", 240)
    header = ["person", "status", *_names("hormone", 5), *_names("lipid", 8), *_names("enzyme", 8)]
    rows = (
        [status, *row]
        for status, row in zip(np.repeat(["patient", "control"], 120), values.round(2), strict=True)
    )
    _write(folder / "study.csv", header, people, rows)
    traits = np.column_stack(
        [75 + 8 * fat[:, 0] + 6 * rng.normal(size=240), rng.normal(170, 9, 240)]
    )
    _write(folder / "traits.csv", ["person", "weight", "height"], people, traits.round(1))


def write_birds(folder: Path) -> None:
    """240 birds of three species. Wrens keep to the wood, and males are heavier.

    Within a species the two measures of the bill rise together, but the species with the longest
    bill has the shallowest. Eggs are fewest at a middling altitude, and more in the marsh.
    """
    rng = np.random.default_rng(9)
    kinds, is_male = rng.integers(3, size=240), rng.integers(2, size=240)
    sites = np.where((kinds == 2) & (rng.random(240) < 0.7), 2, rng.integers(3, size=240))
    size, *errors = rng.normal(size=(5, 240))
    altitude = rng.uniform(0, 900, 240)
    columns = {
        "species": np.array(["finch", "lark", "wren"])[kinds],
        "site": np.array(["heath", "marsh", "wood"])[sites],
        "sex": np.array(["female", "male"])[is_male],
        "length": (12 + 3 * (kinds == 1) + 0.6 * size + 0.5 * errors[0]).round(1),
        "depth": (7 - 2 * (kinds == 1) + 0.4 * size + 0.3 * errors[1]).round(1),
        "mass": (20 + 2 * is_male + 2 * errors[2]).round(1),
        "altitude": altitude.astype(int),
        "eggs": (3 + (altitude / 300 - 1.5) ** 2 + (sites == 1) + errors[3]).round().astype(int),
    }
    _write(
        folder / "birds.csv",
        ["ring", *columns],
        _names("r", 240),
        zip(*columns.values(), strict=True),
    )


def _names(stem: str, count: int) -> list[str]:
    return [f"{stem}{k:0{len(str(count))}d}" for k in range(1, count + 1)]


def _write(path: Path, header: list[str], firsts: Iterable[Any], rows: Iterable[Any]) -> None:
    lines = [header, *([first, *row] for first, row in zip(firsts, rows, strict=True))]
    separator = "\t" if path.suffix == ".tsv" else ","
    path.write_text("".join(separator.join(map(str, line)) + "\n" for line in lines))


if __name__ == "__main__":
    for write in (
        write_data,
        write_genes,
        write_survey,
        write_counts,
        write_cells,
        write_two_tables,
        write_prices,
        write_housing,
        write_residuals,
        write_study,
        write_birds,
    ):
        write(Path(__file__).parent)
