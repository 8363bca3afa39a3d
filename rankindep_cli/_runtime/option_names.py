"""Options in messages, written as the reader would type them: as flags, or as keywords."""

import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from .wording import quote

Value = bool | int | float | str | Sequence[str]

_IS_COMMAND_LINE = ContextVar("is_command_line", default=False)


@contextmanager
def on_command_line() -> Iterator[None]:
    """Within this block, messages name flags. Outside it they name keywords."""
    token = _IS_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        _IS_COMMAND_LINE.reset(token)


def option(name: str, value: Value | None = None) -> str:
    """Write an option for whoever will read the message.

    Args:
        name: The library's keyword.
        value: What to set it to. Without one, the option is only named.

    Examples:
        >>> option("missing", "drop-rows"), option("transpose", True), option("block_size")
        ("missing='drop-rows'", 'transpose=True', 'block_size=')
        >>> with on_command_line():
        ...     option("missing", "drop-rows"), option("transpose", True), option("block_size")
        ('--missing drop-rows', '--transpose', '--block-size')
    """
    if _IS_COMMAND_LINE.get():
        return as_flag(name, value)
    return as_keyword(name, value)


def as_keyword(name: str, value: Value | None = None) -> str:
    """Write an option as it stands in a call of the library."""
    if value is None:
        return f"{name}="
    if isinstance(value, bool | int | float | str):
        return f"{name}={value!r}"
    return f"{name}={list(value)!r}"


def as_flag(name: str, value: Value | None = None) -> str:
    """Write an option as it can be pasted into a shell."""
    dashed = name.replace("_", "-")
    if value is None or value is True:
        return f"--{dashed}"
    if value is False:
        return f"--no-{dashed}"
    return " ".join(f"--{dashed} {_shell_word(word)}" for word in _words(value))


def _words(value: Value) -> list[str]:
    """Join names by commas. If one has a comma of its own, each needs its own flag."""
    if isinstance(value, int | float | str):
        return [str(value)]
    if any("," in name for name in value):
        return list(value)
    return [",".join(value)]


def _shell_word(word: str) -> str:
    return shlex.quote(word) if word.isprintable() else quote(word)
