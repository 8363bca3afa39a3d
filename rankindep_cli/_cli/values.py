"""From the text after a flag to its value.

Since 0.29 Typer imports pydantic for that, which takes an eighth of a short run. So a value that
is plainly right is converted here. Typer gets every other, and words every complaint.
"""

import os
from functools import partial
from pathlib import Path
from typing import Any

from typer.core import TyperCommand, TyperGroup

from rankindep_cli._api.options import option


class _Converting:
    def parse_args(self: Any, context: Any, arguments: list[str]) -> Any:
        for parameter in self.get_params(context):
            parameter.process_value = partial(_process, parameter)
        return super().parse_args(context, arguments)  # type: ignore[misc]


class Command(_Converting, TyperCommand):
    pass


class Group(_Converting, TyperGroup):
    pass


def _process(parameter: Any, context: Any, given: Any) -> Any:
    entry = option(context.command.callback.__name__, parameter.name)
    try:
        value = _converted(given, entry and entry.kind, is_required=parameter.required)
    except ValueError:
        return type(parameter).process_value(parameter, context, given)
    return parameter.callback(context, parameter, value) if parameter.callback else value


def _converted(given: Any, kind: Any, *, is_required: bool) -> Any:
    if isinstance(given, int | float | list) or (given is None and not is_required):
        return given  # A default, a switch, or a list of texts.
    if not isinstance(given, str):
        raise ValueError
    if kind is str or (kind in (int, float) and given.isascii()):
        return kind(given)
    if kind is Path and (os.access(given, os.R_OK) or not os.access(given, os.F_OK)):
        return Path(given)
    raise ValueError
