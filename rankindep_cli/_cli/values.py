"""From the text after a flag to its value.

Since 0.29 Typer imports pydantic for that, which takes an eighth of a short run. So a value that
is plainly right is converted here. Typer gets every other, and words every complaint.
"""

import os
from functools import partial
from pathlib import Path
from typing import Any

from rankindep_cli._api.options import option


def convert_plain_values(command: Any, parent: Any = None) -> None:
    context = command.context_class(command, parent, **command.context_settings)
    for parameter in command.get_params(context):  # These include --help.
        parameter.process_value = partial(_process, parameter)
    for subcommand in getattr(command, "commands", {}).values():
        convert_plain_values(subcommand, context)


def _process(parameter: Any, context: Any, given: Any) -> Any:
    entry = option(getattr(context.command.callback, "__name__", ""), parameter.name)
    try:
        value = _converted(given, entry and entry.kind, parameter)
    except ValueError:
        return type(parameter).process_value(parameter, context, given)
    return parameter.callback(context, parameter, value) if parameter.callback else value


def _converted(given: Any, kind: Any, parameter: Any) -> Any:
    if given is None and not parameter.required:
        return () if parameter.multiple else None
    if isinstance(given, int | float | list):  # A default, a switch, or a list of texts.
        return given
    if not isinstance(given, str):
        raise ValueError
    if kind is str or (kind in (int, float) and given.isascii()):
        return kind(given)
    if kind is Path and (os.access(given, os.R_OK) or not os.access(given, os.F_OK)):
        return Path(given)
    raise ValueError
