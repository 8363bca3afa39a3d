import gzip
import subprocess
import sys

import numpy as np
import pytest

import rankindep_cli as ri
from rankindep_cli._reading import limits, loading
from rankindep_cli._runtime import memory

TEXT = "a,b,c\n" + "1,2,3\n" * 10


@pytest.mark.parametrize(
    ("limit", "value", "unit"),
    [("MAX_ROWS", 10, "rows"), ("MAX_COLUMNS", 3, "columns"), ("MAX_CELLS", 30, "cells")],
)
def test_shape_limits(read, refusal, monkeypatch, limit, value, unit):
    monkeypatch.setattr(limits, limit, value)
    assert read(TEXT).values.shape == (3, 10)
    monkeypatch.setattr(limits, limit, value - 1)
    assert f"{value} {unit}, and the limit is {value - 1}" in refusal(TEXT)


def test_size_limit_counts_decompressed_bytes(refusal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    assert "uncompressed" in refusal(gzip.compress(TEXT.encode() * 1000))


def test_table_larger_than_memory(refusal, monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 5_000_000)
    assert "5 MB is available" in refusal("a,b,c\n" + "1,2,3\n" * 100_000)


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is read on Linux only")
def test_address_space_cap(write):
    script = """
import resource, sys, psutil
from rankindep_cli._runtime.wording import RankindepError
from rankindep_cli._reading import ReadOptions, read_study
read_study(sys.argv[1], ReadOptions())
cap = psutil.Process().memory_info().vms + 150_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
try:
    read_study(sys.argv[2], ReadOptions())
except RankindepError as error:
    print(error)
"""
    paths = write(TEXT, "small"), write("a,b,c\n" + "1,2,3\n" * 3_000_000, "large")
    output = subprocess.check_output([sys.executable, "-c", script, *paths], text=True)
    assert "3,000,000 rows by 3 columns needs at least" in output


def test_an_oversized_npy_file_is_refused_from_its_header(tmp_path, monkeypatch):
    path = tmp_path / "large.npy"
    np.save(path, np.zeros((11, 3), np.uint8))
    monkeypatch.setattr(limits, "MAX_ROWS", 10)
    monkeypatch.setattr(loading, "read_content", lambda _: pytest.fail("The cells were read."))
    with pytest.raises(ri.RankindepError, match="11 rows, and the limit is 10"):
        ri.test(path)
