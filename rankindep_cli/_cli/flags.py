"""A command's flags, made from the library's signatures and from its table of options."""

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from inspect import Parameter, Signature, cleandoc, signature
from typing import Annotated, Any

import typer

from rankindep_cli._api.options import Option, OptionTable, Panel
from rankindep_cli._api.values import Positional, Switch, Value
from rankindep_cli._reading import Reading, ReadOptions
from rankindep_cli._runtime.option_names import as_flag

Function = Callable[..., object]


def with_flags(
    options: OptionTable, library_function: Function | None = None
) -> Callable[[Function], Function]:
    """Give a command a flag for each of its parameters, and for each of the library function's.

    The command receives the values checked. Of the library function's, it receives in its
    `**keywords` those that are not None.

    Args:
        options: The kind of value and the help of each parameter.
        library_function: The function that the command calls.
    """

    def decorate(command: Function) -> Function:
        defaults = _defaults_of(library_function) if library_function else {}
        defaults |= _defaults_of(command)
        defaults.pop("progress", None)  # Commands show it unless they are --quiet.

        @wraps(command)
        def run(**given: object) -> None:
            values = {
                name: options[name].takes.check(name, value)
                for name, value in given.items()
                if value is not None
            }
            command(**values)

        # Typer reads a command's flags from its signature, and its help from its docstring.
        names = _in_order_of_help(list(defaults), options)
        parameters = [_parameter(name, options[name], defaults[name]) for name in names]
        run.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        run.__doc__ = _description(command, [options[name] for name in names])
        return run

    return decorate


def _defaults_of(function: Function) -> dict[str, object]:
    """Return each parameter's default, with those of `**reading` spelt out."""
    defaults: dict[str, object] = {}
    for name, parameter in signature(function).parameters.items():
        if name == "reading":
            defaults |= _reading_defaults()
        elif parameter.kind is not Parameter.VAR_KEYWORD:
            defaults[name] = parameter.default
    return defaults


def _reading_defaults() -> dict[str, object]:
    return {
        field.name: None if field.default == () else field.default
        for field in fields(ReadOptions)
        if field.name in Reading.__annotations__
    }


def _in_order_of_help(names: list[str], options: OptionTable) -> list[str]:
    panels = list(Panel)
    entries = list(options)
    return sorted(names, key=lambda name: (panels.index(options[name].panel), entries.index(name)))


def _parameter(name: str, option: Option, default: object) -> Parameter:
    """Return the parameter as a command written by hand for Typer would declare it."""
    parsed_as: Any = option.takes.parsed_as
    if default is None:
        parsed_as = parsed_as | None
    annotation = Annotated[parsed_as, _declaration(name, option, default)]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _declaration(name: str, option: Option, default: object) -> object:
    if isinstance(option.takes, Positional):
        # Typer would list it with its Python type, so the command's description has it instead.
        return typer.Argument(metavar=option.takes.placeholder, hidden=True)
    flag = as_flag(name)
    if isinstance(option.takes, Switch) and default is None:
        flag = f"{flag}/{as_flag(name, False)}"
    return typer.Option(
        flag,
        help=option.help,
        metavar=option.takes.placeholder,
        rich_help_panel=option.panel.value,
        autocompletion=_completer(option.takes),
    )


def _completer(value: Value) -> Callable[[str], list[str]]:
    def complete(incomplete: str) -> list[str]:
        return [word for word in value.suggestions() if word.startswith(incomplete)]

    return complete


def _description(command: Function, options: list[Option]) -> str:
    paragraphs = [cleandoc(command.__doc__ or "")]
    for option in options:
        if isinstance(option.takes, Positional):
            paragraphs.append(f"{option.takes.placeholder}: {option.help}")
    return "\n\n".join(paragraphs)
