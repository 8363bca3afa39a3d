"""Importing or calling the library changes nothing else in the process."""

import json
import subprocess
import sys

import pytest

from tests.support import ROOT


@pytest.fixture(scope="module")
def afterwards(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outputs")
    command = [sys.executable, "-m", "tests.runtime.process_state", str(folder)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_no_setting_of_the_process_changes(afterwards):
    assert afterwards["changed"] == {}


def test_a_change_would_be_noticed(afterwards):
    assert afterwards["unnoticed"] == []


def test_the_users_own_jitclass_works(afterwards):
    assert afterwards["jitclass"] == 42
