"""Checks on where output may go, made before any work."""

import os
from collections.abc import Collection
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.files import check_writable
from rankindep_cli._runtime.wording import listed

SEPARATORS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}
PARQUET = (".parquet", ".pq")
PICTURES = (".png", ".svg", ".pdf")


def check_out(out: Any, inputs: Collection[Any], flag: str = "--out") -> None:
    for target in out if isinstance(out, list) else [out]:
        if isinstance(target, str | os.PathLike):
            _check(Path(target), flag, [*SEPARATORS, *PARQUET], inputs)
        elif target is not None and not hasattr(target, "write"):
            raise RankindepError(f"{flag} must be a file's path, not {target!r}.")


def check_out_variables(target: Any, out: Any, inputs: Collection[Any]) -> None:
    check_out(target, inputs, "--out-variables")
    paths = [target, *(out if isinstance(out, list) else [out])]
    paths = [os.path.realpath(path) for path in paths if isinstance(path, str | os.PathLike)]
    if len(set(paths)) < len(paths):
        raise RankindepError("--out and --out-variables name the same file. Give each its own.")


def check_plot(plot: Any, inputs: Collection[Any]) -> None:
    if plot is None:
        return
    if find_spec("matplotlib") is None:
        raise RankindepError(
            "--plot needs Matplotlib. Install rankindep with its plot extra, or run: "
            "pip install matplotlib"
        )
    _check(Path(plot), "--plot", list(PICTURES), inputs)


def _check(path: Path, flag: str, endings: list[str], inputs: Collection[Any]) -> None:
    if any(_is_same_file(path, source) for source in inputs):
        raise RankindepError(
            f"{flag} {str(path)!r} is the input, which would be lost. Choose another name."
        )
    if path.suffix.lower() not in endings:
        raise RankindepError(
            f"{flag} takes its format from the file's ending, and {str(path)!r} has none that it "
            f"knows. End the name with {listed(endings, 'or')}."
        )
    if os.path.exists(path) and not os.path.isfile(path):  # noqa: PTH110, PTH113 (never raise)
        raise RankindepError(f"{flag} {str(path)!r} is not an ordinary file. Choose another name.")
    check_writable(Path(os.path.realpath(path)), flag)


def _is_same_file(path: Path, source: Any) -> bool:
    if isinstance(source, str | os.PathLike):
        with suppress(OSError, ValueError):
            read = os.fstat(0) if source == "-" else Path(source).expanduser().stat()
            return os.path.samestat(path.stat(), read)
    return False
