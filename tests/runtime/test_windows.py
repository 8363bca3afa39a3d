"""What Windows does differently, imitated on any system."""

import errno
import os
import sys
import tempfile
from types import SimpleNamespace

import pytest
import typer.core

from rankindep_cli import RankindepError, _cli
from rankindep_cli._cli import streams
from rankindep_cli._cli.app import app
from rankindep_cli._runtime.files import check_writable


def changed(module, **changes):
    return SimpleNamespace(**(vars(module) | changes))


def test_a_pattern_is_not_matched_against_files(tmp_path, monkeypatch):
    (tmp_path / "genes.csv").write_text("gene1,gene2,other\n1,2,3\n2,1,5\n3,4,4\n4,3,1\n")
    command = ["rankindep", "corr", "genes.csv", "--coef", "rho", "--columns", "gene*"]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    monkeypatch.setattr(sys, "argv", [*command, "--out", "~/matrix.csv"])
    monkeypatch.setattr(typer.core, "os", changed(os, name="nt"))
    monkeypatch.setattr(_cli, "sys", changed(sys, platform="win32"))
    app(_cli._arguments(), standalone_mode=False)
    assert (tmp_path / "matrix.csv").read_text().splitlines()[0] == ",gene1,gene2"


@pytest.mark.parametrize("platform", ["win32", "linux"])
def test_an_invalid_argument_means_a_closed_pipe_only_on_windows(platform, tmp_path, monkeypatch):
    def write(data):
        raise OSError(errno.EINVAL, "Invalid argument")

    with (tmp_path / "output").open("w") as file:
        stdout = SimpleNamespace(buffer=SimpleNamespace(write=write), fileno=file.fileno)
        monkeypatch.setattr(streams, "sys", changed(sys, platform=platform, stdout=stdout))
        if platform == "win32":
            streams.Output().write(b"result")
        else:
            with pytest.raises(SystemExit, match="invalid argument"):
                streams.Output().write(b"result")


def test_a_folder_denied_by_its_access_list_is_tried_once(tmp_path, monkeypatch):
    tried = []

    def refuse(path, *arguments, **options):
        assert not tried
        tried.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as patch, pytest.raises(RankindepError, match="permission denied"):
        patch.setattr(os, "open", refuse)
        patch.setattr(tempfile, "_os", changed(os, name="nt"))
        patch.setattr(tempfile, "_O_TMPFILE_WORKS", False, raising=False)
        check_writable(tmp_path / "out.csv", "--out")
