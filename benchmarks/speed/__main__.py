"""Print the tables of speed, as in the manual: python -m benchmarks.speed [SECTION ...]"""

import argparse
import os
import platform
from importlib.metadata import version

from llvmlite import binding

from benchmarks.speed import (
    cluster,
    commands,
    halla,
    intervals,
    peers,
    scaling,
    sparse,
    ties,
    waiting,
    work,
)

SECTIONS = {
    "release": waiting.against_release,
    "pandas": waiting.against_pandas,
    "simpler": waiting.against_simpler_work,
    "peers": peers.run,
    "avx2": peers.with_avx2,
    "ties": ties.run,
    "threads": scaling.threads,
    "tables": scaling.tables,
    "commands": commands.run,
    "first-runs": commands.first_runs,
    "overheads": commands.overheads,
    "wide": commands.wide,
    "growth": scaling.growth,
    "two-tables": commands.two_tables,
    "sparse": sparse.run,
    "halla": halla.run,
    "rows": commands.unlike_rows,
    "links": commands.links,
    "time": commands.in_time,
    "intervals": intervals.run,
    "cluster": cluster.run,
    "work": work.run,
    "plot": scaling.plot,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; by default all")
    chosen = parser.parse_args().sections
    if unknown := set(chosen) - SECTIONS.keys():
        parser.error(f"no section {min(unknown)!r}")
    print(
        f"{binding.get_host_cpu_name()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, numba {version('numba')}"
    )
    for section in chosen or SECTIONS:
        SECTIONS[section]()
