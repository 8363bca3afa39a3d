"""The call that is under way: checking its arguments, and writing it out to be made again."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import WRAPPER_ASSIGNMENTS, wraps
from inspect import Parameter, signature
from numbers import Number
from os import PathLike, fspath
from typing import Any, ParamSpec, TypeVar

from rankindep_cli._runtime.staging import Staging
from .options import OptionTable

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_LONGEST_VALUE = 500  # In characters. A longer list is data, and is not written out.


@dataclass(frozen=True)
class Call:
    """A call of a public function, with the arguments that it was given, checked."""

    name: str
    parameters: Mapping[str, Parameter]
    arguments: Mapping[str, object]

    def as_python(self) -> str:
        """Write it out, without the arguments that are at their defaults."""
        words = []
        for name, value in self.arguments.items():
            text = _as_text(value)
            parameter = self.parameters.get(name)
            if parameter is None or text != _as_text(parameter.default):
                words.append(f"{name}={text}")
        return f"rankindep_cli.{self.name}({', '.join(words)})"


@dataclass(frozen=True)
class Command:
    """What the command line adds to the call that it makes.

    Attributes:
        text: The command as it was typed.
        staging: What holds the call's files back until its result is printed.
    """

    text: str
    staging: Staging


_CALL = ContextVar[Call]("call")
_COMMAND = ContextVar[Command | None]("command", default=None)


def checked(
    options: OptionTable,
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Make a public function check its arguments by this table, and receive their plain forms."""

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        parameters = signature(function).parameters

        @wraps(function, assigned=(*WRAPPER_ASSIGNMENTS, "__kwdefaults__"))
        def call(*by_place: Arguments.args, **by_name: Arguments.kwargs) -> Result:
            arguments = _by_name(function, by_place, by_name)
            for name, value in arguments.items():
                if name not in options or name not in parameters:
                    continue  # The reader checks the data, and the keywords on how to read it.
                is_unset = value is None and parameters[name].default is None
                if not is_unset:
                    arguments[name] = options[name].takes.check(name, value)
            with _set_to(_CALL, Call(function.__name__, parameters, arguments)):
                return function(**arguments)  # type: ignore[call-arg]

        return call

    return decorate


@contextmanager
def as_command(text: str) -> Iterator[None]:
    """Let the calls within serve a command. Their files appear when the whole block succeeds."""
    with Staging() as staging, _set_to(_COMMAND, Command(text, staging)):
        yield


def current_command() -> Command | None:
    """Return the command that the call serves, or None if it was made from Python."""
    return _COMMAND.get()


def call_as_written() -> str:
    """Return the command as it was typed, or else the call as Python."""
    command = current_command()
    return command.text if command else _CALL.get().as_python()


def _by_name(
    function: Callable[..., object], by_place: tuple[object, ...], by_name: Mapping[str, object]
) -> dict[str, Any]:
    """Return all the arguments by their names, in the order of the signature."""
    arguments = dict(signature(function).bind(*by_place, **by_name).arguments)
    reading = arguments.pop("reading", {})
    return arguments | reading


@contextmanager
def _set_to(variable: ContextVar[Result], value: Result) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def _as_text(value: object) -> str:
    """Write a value as Python does. Data in memory go by their type alone."""
    if isinstance(value, PathLike):
        return repr(fspath(value))
    if value is None or isinstance(value, str | Number):
        return repr(value)
    if isinstance(value, list | tuple | dict) and len(repr(value)) < _LONGEST_VALUE:
        return repr(value)
    return f"<{type(value).__name__}>"
