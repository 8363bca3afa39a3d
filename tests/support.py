"""What many test files need: generated data, ways to run the command, and error bars."""

import contextvars
import io
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import pytest

from rankindep_cli._cli import main
from rankindep_cli._pairs.compute import compute

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests" / "reference"
EXPECTED = json.loads((REFERENCE / "expected.json").read_text())
EXAMPLE = ROOT / "examples" / "data.csv"
GENES = ROOT / "examples" / "genes.parquet"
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
    """Run the command in a process of its own. The options are those of `subprocess.run`."""
    options = {"capture_output": True, "text": True, "timeout": 300} | options
    return subprocess.run([*COMMAND, *map(str, arguments)], **options)


def start(*arguments, **options):
    """Start the command in a process of its own. The options are those of `subprocess.Popen`."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **options)


def run_here(*arguments):
    """Run the command's entry point in this process, which is quicker, and answer as `run` does."""
    words = ["rankindep", *map(str, arguments)]
    output = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    errors = io.StringIO()
    on_termination = signal.getsignal(signal.SIGTERM)
    with pytest.MonkeyPatch.context() as patch, redirect_stdout(output), redirect_stderr(errors):
        patch.setattr(sys, "argv", words)
        patch.setattr(sys, "excepthook", sys.excepthook)  # Typer puts in its own.
        try:
            with pytest.raises(SystemExit) as ending:
                contextvars.copy_context().run(main)
        finally:
            signal.signal(signal.SIGTERM, on_termination)
    printed = output.buffer.getvalue().decode()
    return subprocess.CompletedProcess(words, ending.value.code, printed, errors.getvalue())


def output_of(*arguments):
    """Return the standard output of a command that must succeed."""
    done = run_here(*arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


def run_json(*arguments):
    """Return what a command prints as JSON, which must be strict."""
    text = output_of(*arguments, "--format", "json")
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def modules_loaded_by(*arguments):
    """Run the command in a process of its own, and return the modules that it imported."""
    done = run(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.returncode == 0, done.stderr
    modules = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in modules
    return modules


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
