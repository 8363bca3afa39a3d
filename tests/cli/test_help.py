"""`--help`, `--version` and the shell's completion."""

import os
import re

import pytest
from typer.main import get_command

import rankindep_cli as ri
from rankindep_cli._cli.app import app
from tests.support import modules_loaded_by, output_of, run, run_here


def names_under(command, words=""):
    yield words
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from names_under(subcommand, f"{words} {name}".strip())


COMMANDS = list(names_under(get_command(app)))
MACHINERY = r"[<>{}]|\[\[|None|\b(?:str|int|float|bool|INTEGER|FLOAT|PATH)\b|list\["


@pytest.mark.parametrize("command", COMMANDS)
def test_help_shows_no_machinery_and_ends_on_an_example(command):
    text = output_of(*command.split(), "--help")
    assert re.findall(MACHINERY, text) == []
    assert text.strip().splitlines()[-1].strip().startswith(f"Example: rankindep {command}")


@pytest.mark.parametrize(
    ("command", "usage"), [("test", "[OPTIONS] FILE"), ("tables show", "[OPTIONS] [FILE]")]
)
def test_a_file_is_in_the_usage_and_is_described(command, usage):
    text = output_of(*command.split(), "--help")
    assert f"Usage: rankindep {command} {usage} " in text
    assert "FILE: A table" in text
    assert f"Usage: rankindep {command} {usage}\n" in run_here(*command.split(), "--no").stderr


def test_help_has_the_common_flags_first():
    text = output_of("screen", "--help")
    places = [text.index(f" --{flag} ") for flag in ("x", "transpose", "out", "sep", "threads")]
    assert places == sorted(places)


def test_help_loads_none_of_the_heavy_packages():
    assert not modules_loaded_by("test", "--help") & {"numpy", "numba", "pyarrow"}


def test_version():
    assert output_of("--version") == f"rankindep {ri.__version__}\n"


@pytest.mark.parametrize(
    ("typed", "completed"),
    [("test f --method dhs-t", "dhs-tau-star"), ("test f --null s", "simulated")],
)
def test_completion(typed, completed):
    request = {
        "_RANKINDEP_COMPLETE": "complete_bash",
        "COMP_WORDS": f"rankindep {typed}",
        "COMP_CWORD": "4",
    }
    assert run(env=os.environ | request).stdout.split() == [completed]
