"""A command's flags, made from signatures and from the help in `_api/options.py`."""

from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import cache
from inspect import Parameter, signature
from typing import Annotated, Any

import typer

from rankindep_cli._api.options import OPTIONS, PANELS, Option, flag_of, option
from rankindep_cli._reading.options import ReadOptions

Command = Callable[..., None]
_NEEDED = ("x", "ys", "by", "n", "p")
_COMMON = (*_NEEDED, "transpose", "exclude", "samples", "method", "coef", "out", "html", "plot")


def with_flags(function: Any = None, **more: Any) -> Callable[[Command], Command]:
    """Give a command the options of the library's `function`, its own, and `more` with defaults.

    A parameter that is already `Annotated` for Typer stays as it is.
    """

    def decorate(command: Command) -> Command:
        owner = command.__name__
        own = {k: p for k, p in signature(command).parameters.items() if p.kind != p.VAR_KEYWORD}
        given = dict(signature(function).parameters) if function else {}
        defaults = {name: parameter.default for name, parameter in (given | own).items()} | more
        if "reading" in given:
            defaults |= {field.name: field.default for field in fields(ReadOptions)}
        parameters = []
        for name in sorted(defaults, key=_place):
            default = None if defaults[name] == () else defaults[name]
            annotation: Any = own[name].annotation if name in own else None
            if not hasattr(annotation, "__metadata__"):
                if not (entry := option(owner, name)):
                    continue
                annotation = _annotation(name, entry, is_optional=default is None)
            parameters.append(
                Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
            )
        command.__signature__ = signature(command).replace(parameters=parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return decorate


def _place(name: str) -> tuple[int, int]:
    """The common flags come first in `--help`, and then each panel in turn."""
    if name in _COMMON:
        return 0, _COMMON.index(name)
    return 1, PANELS.index(OPTIONS[name].panel) if name in OPTIONS else 0


@cache  # The commands share most of their flags.
def _annotation(name: str, entry: Option, *, is_optional: bool) -> Any:
    if name == "data":
        return Annotated[str, typer.Argument(metavar=entry.value, help=entry.help)]

    def complete(incomplete: str) -> list[str]:
        return [word for word in entry.choices or _methods(entry) if word.startswith(incomplete)]

    def check(value: Any) -> Any:
        return value if value is None else entry.check(flag, value)

    flag = flag_of(name)
    declared = typer.Option(
        f"{flag}/--no-{flag[2:]}" if entry.kind is bool and is_optional else flag,
        help=entry.help,
        metavar=entry.value,
        rich_help_panel=None if name in _COMMON else entry.panel,
        autocompletion=complete if entry.choices or name == "method" else None,
        callback=check if entry.kind in (str, int) else None,
    )
    return Annotated[entry.kind | None if is_optional else entry.kind, declared]


def _methods(entry: Option) -> Iterable[str]:
    from rankindep_cli._report.text.catalogue import method_rows

    command = "screen" if entry is OPTIONS["screen.method"] else "test"
    names = [row["name"] for row in method_rows() if row["command"] == command]
    return names + ["all"] * (command == "test")
