"""A call written out, so that it can be made again."""

import shlex
from contextvars import ContextVar
from inspect import signature
from numbers import Number
from os import PathLike, fspath
from typing import Any

from rankindep_cli._reading.options import Reading, ReadOptions
from rankindep_cli._runtime.wording import as_list

COMMAND = ContextVar("command", default="")  # As it was typed, if the call comes from a shell.


def as_python(values: dict[str, Any]) -> str:
    """Leave out the arguments that are at their defaults."""
    parameters = signature(values["function"]).parameters
    given = {k: v for k, v in values.items() if k in parameters and k != "reading"}
    given = {k: v for k, v in given.items() if _text(v) not in (_text(parameters[k].default), "()")}
    arguments = ", ".join(f"{k}={_text(v)}" for k, v in (given | values["reading"]).items())
    return f"rankindep_cli.{values['function'].__name__}({arguments})"


def _text(value: Any) -> str:
    """Data in memory go by their type alone."""
    is_short = isinstance(value, list | tuple | dict) and len(repr(value)) < 500
    if is_short or isinstance(value, str | Number | PathLike | None):
        return repr(fspath(value) if isinstance(value, PathLike) else value)
    return f"<{type(value).__name__}>"


def as_arguments(data: Any, options: ReadOptions) -> str:
    words = [fspath(data) if isinstance(data, str | PathLike) else "FILE"]
    for name in Reading.__annotations__:
        value = getattr(options, name)
        if isinstance(value, bool):
            words += [f"--{name}"] if value else ["--no-header"] * (name == "header")
        elif value is not None:
            for item in value if isinstance(value, tuple) and name != "pivot" else [value]:
                words += f"--{name}", as_list(item) if isinstance(item, tuple) else str(item)
    return shlex.join(words)
