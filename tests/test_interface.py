"""What programs rely on. A line of reference/interface.txt may never disappear."""

import dataclasses
import inspect

from typer.main import get_command

import rankindep_cli as ri
from rankindep_cli._api.options import OPTIONS
from rankindep_cli._cli.app import app
from rankindep_cli._reading.options import Reading
from rankindep_cli._report.text.catalogue import method_rows
from tests.support import EXAMPLE, GENES, REFERENCE, run_json


def library():
    yield from (f"reading option {name}" for name in Reading.__annotations__)
    for name in ri.__all__:
        thing = getattr(ri, name)
        yield name
        if inspect.isfunction(thing):
            for k, argument in enumerate(inspect.signature(thing).parameters.values()):
                if argument.kind == argument.KEYWORD_ONLY:
                    yield f"{name}({argument.name}={argument.default!r})"
                elif argument.kind != argument.VAR_KEYWORD:
                    yield f"{name}({k}: {argument.name})"
        elif dataclasses.is_dataclass(thing):
            members = {*vars(thing), *(field.name for field in dataclasses.fields(thing))}
            yield from (f"{name}.{member}" for member in members if not member.startswith("_"))


def flags(command, words):
    for parameter in command.params:
        names = [*parameter.opts, *parameter.secondary_opts]
        yield from (f"{words} {name}" for name in names if name.startswith("--"))
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from flags(subcommand, f"{words} {name}")


def fields(value, path):
    if isinstance(value, list):
        for item in value:
            yield from fields(item, path)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            if key not in ("draws", "quantiles", "critical_values"):  # Keyed by data.
                yield from fields(item, f"{path}.{key}")


def interface():
    yield from library()
    yield from flags(get_command(app), "rankindep")
    for name, option in OPTIONS.items():
        yield from (f"--{name.split('.')[-1]} {word}" for word in option.choices)
    yield from (f"{row['command']} --method {row['name']}" for row in method_rows())
    size = ("--n", 50, "--p", 50)
    for command, arguments in {
        "test": [EXAMPLE],
        "screen": ["--x", "time", "--ys", GENES],
        "network": [EXAMPLE],
        "compare": [EXAMPLE.with_name("study.csv"), "--by", "status"],
        "inspect": [EXAMPLE],
        "build-table": size,
        "tables list": [],
        "tables show": size,
        "methods": [],
    }.items():
        yield from fields(run_json(*command.split(), *arguments), f"json {command}: ")


def test_the_interface_is_the_recorded_one():
    recorded, found = set((REFERENCE / "interface.txt").read_text().splitlines()), set(interface())
    assert not recorded - found, "released, and now gone or changed"
    assert not found - recorded, (
        "new: add these lines to interface.txt if they are to stay for good"
    )
