"""The flags and the functions that the user docs show exist."""

import re

from typer.main import get_command

import rankindep_cli as ri
from rankindep_cli._cli.app import app
from tests.support import ROOT

REFERENCE_PAGES = ("adjustments", "input", "library", "output")
PAGES = [
    *sorted((ROOT / "docs" / "guide").glob("*.md")),
    *(ROOT / "docs" / "reference" / f"{name}.md" for name in REFERENCE_PAGES),
]


def shown(pattern):
    names = {name for page in PAGES for name in re.findall(pattern, page.read_text("utf-8"))}
    assert names
    return names


def flags_of(command):
    flags = {"--help"}
    for parameter in command.params:
        flags.update(parameter.opts, parameter.secondary_opts)
    for subcommand in getattr(command, "commands", {}).values():
        flags |= flags_of(subcommand)
    return flags


def test_the_flags_exist():
    assert shown(r"[ `](--[a-z][a-z-]*)") <= flags_of(get_command(app))


def test_the_functions_and_the_results_exist():
    assert shown(r"\bri\.(\w+)") | shown(r"`([A-Z]\w+(?:Result|Error))`") <= {
        *ri.__all__,
        "Selector",
    }
