"""What many test files need: generated data, the command as a process, and error bars."""

import io
import json
import subprocess
import sys
import time
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
import pytest

from rankindep_cli._cli.app import app
from rankindep_cli._pairs.compute import compute
from rankindep_cli._runtime.option_names import on_command_line

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests" / "reference"
EXPECTED = json.loads((REFERENCE / "expected.json").read_text())
EXAMPLE, GENES = ROOT / "examples" / "data.csv", ROOT / "examples" / "genes.parquet"
COMMAND = [sys.executable, "-m", "rankindep_cli"]


def noise(n, p, seed=0):
    return np.random.default_rng(seed).normal(size=(n, p))


def factor_data(n, p, seed=0):
    """Columns that share one factor, ever more strongly, so that pairs span every strength."""
    return noise(n, p, seed) + noise(n, 1, seed + 1) * np.linspace(-2, 2, p)


def shuffled(seed, *shape):
    ordered = np.broadcast_to(np.arange(shape[-1], dtype=np.int32), shape)
    return np.random.default_rng(seed).permuted(ordered, axis=-1).copy()


def against_one(x, ys, name):
    """The coefficient of each row of `ys` with `x`; for xi, of y as a function of x."""
    blocks = np.split(ys, range(1024, len(ys), 1024))
    found = [compute(x[None, None], b[None], [name])[name][0, 0, : len(b)] for b in blocks]
    return np.concatenate(found)


def index(name):
    """The column that an unnamed array's v1, v2, ... stands for."""
    return int(name[1:]) - 1


def margin(rate, *sample_sizes, errors=3.5):
    """So many standard errors of a rate that rests on these independent samples."""
    return errors * np.sqrt(rate * (1 - rate) * sum(1 / size for size in sample_sizes))


def run(*arguments, **options):
    options = {"capture_output": True, "text": True, "timeout": 300} | options
    return subprocess.run([*COMMAND, *map(str, arguments)], **options)


def start(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **options)


def output_of(*arguments):
    """Run the command line in this process, which is quicker, and return its standard output."""
    stream = io.TextIOWrapper(io.BytesIO(), encoding="utf-8")
    with on_command_line(), redirect_stdout(stream), pytest.raises(SystemExit) as ending:
        app(list(map(str, arguments)), prog_name="rankindep")
    assert not ending.value.code
    stream.flush()
    return stream.buffer.getvalue().decode()


def run_json(*arguments):
    return json.loads(output_of(*arguments, "--format", "json"), parse_constant=lambda word: 1 / 0)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
