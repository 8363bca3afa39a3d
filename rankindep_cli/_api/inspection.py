"""`inspect`: how the data is read."""

import shlex
from os import PathLike, fspath
from typing import Unpack

from rankindep_cli._analysis.results import InspectResult
from rankindep_cli._reading import Categories, Reading, ReadOptions
from rankindep_cli._runtime.option_names import as_flag
from rankindep_cli._runtime.wording import RankindepError, as_list
from .aliases import Data
from .inputs import read_options


def inspect(data: Data, **reading: Unpack[Reading]) -> InspectResult:
    """Say how `data` is read, with no analysis.

    If it cannot be read as a table, the result has the `error` beside the `first_lines`. The
    arguments are `test`'s.

    Raises:
        RankindepError: For a wrong option, or if nothing of the data can be shown.

    Examples:
        >>> import rankindep_cli
        >>> result = rankindep_cli.inspect({"mouse": ["a", "b", "c"], "weight": [21, 25, 21]})
        >>> [(column["name"], column["role"]) for column in result.columns]
        [('mouse', 'names'), ('weight', 'variable')]
    """
    from rankindep_cli._analysis.inspection import inspect_study
    from rankindep_cli._reading.inspection import describe, first_lines

    options = read_options(reading, Categories.ALL)
    try:
        study, source = describe(data, options)
    except RankindepError as error:
        lines = first_lines(data, options)
        if not lines:
            raise
        return InspectResult(error=str(error), first_lines=tuple(lines))
    return inspect_study(study, source, _as_arguments(data, options))


def _as_arguments(data: Data, options: ReadOptions) -> str:
    """Write the file and the way it was read as a shell takes them, for the commands that suit."""
    words = [fspath(data) if isinstance(data, str | PathLike) else "FILE"]
    for name, value in vars(options).items():
        if name in Reading.__annotations__:
            words += _as_words(name, value)
    return shlex.join(words)


def _as_words(name: str, value: object) -> list[str]:
    flag = as_flag(name)
    if value is True:
        return [flag]
    if value is False and name in ("header", "transpose"):  # They are detected if not given.
        return [as_flag(name, False)]
    if value is None or value is False:
        return []
    if not isinstance(value, tuple):
        return [flag, str(value)]
    if name == "pivot":  # Its three names go in one word.
        return [flag, as_list(value)]
    words = []
    for item in value:
        words += [flag, as_list(item) if isinstance(item, tuple) else item]
    return words
