"""Write the example files. They are generated, with the dependence planted below."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq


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


if __name__ == "__main__":
    write_data(Path(__file__).parent)
    write_genes(Path(__file__).parent)
