"""How a table is read."""

import shlex
from collections.abc import Iterator
from os import PathLike, fspath
from typing import Any, Unpack

from rankindep_cli._analysis.inspection.result import InspectResult
from rankindep_cli._api import read_options
from rankindep_cli._reading.options import Reading, ReadOptions
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import as_list


def inspect(data: Any, **reading: Unpack[Reading]) -> InspectResult:
    """Say how `data` is read, with no analysis.

    If it cannot be read as a table, the result has the `error` beside the `first_lines`.

    Args:
        data, **reading: As for `test`.

    Raises:
        RankindepError: For a wrong option, or if nothing of the data can be shown.

    Examples:
        >>> import rankindep_cli
        >>> result = rankindep_cli.inspect({"mouse": ["a", "b", "c"], "weight": [21, 25, 21]})
        >>> [(column["name"], column["role"]) for column in result.columns]
        [('mouse', 'names'), ('weight', 'variable')]
    """
    options = read_options(reading)
    from rankindep_cli._analysis.inspection.analysis import inspect_study
    from rankindep_cli._reading.inspection import describe, first_lines

    try:
        study, source = describe(data, options)
    except RankindepError as error:
        if lines := first_lines(data, options):
            return InspectResult(error=str(error), first_lines=tuple(lines))
        raise
    file = fspath(data) if isinstance(data, str | PathLike) else "FILE"
    return inspect_study(study, source, shlex.join([file, *_flags(options)]))


def _flags(options: ReadOptions) -> Iterator[str]:
    for name in Reading.__annotations__:
        value = getattr(options, name)
        if isinstance(value, bool):
            yield from [f"--{name}"] if value else ["--no-header"] * (name == "header")
        elif value is not None:
            for item in value if isinstance(value, tuple) and name != "pivot" else [value]:
                yield from (f"--{name}", as_list(item) if isinstance(item, tuple) else str(item))
