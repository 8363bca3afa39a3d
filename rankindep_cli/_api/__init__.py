"""The public functions. Each checks its options, reads, analyses, and writes what was asked.

Each analysis has a file here. They share `options.py`, with every option's check and help, and
`running.py`, which takes a call from its `Inputs` to its `Outputs`.

`--help` reads the functions' signatures, so they import their analyses only when they are called.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from rankindep_cli._runtime.resources import Resources
from .running import resources_for


@contextmanager
def working(values: Mapping[str, Any]) -> Iterator[Resources]:
    """Yield the resources that a call's keywords ask for, to run a benchmark's own study with."""
    yield resources_for(
        values["threads"], values["progress"], values["scheduler"], values["cache_dir"]
    )
