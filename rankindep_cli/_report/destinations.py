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
GRAPHML = ".graphml"
PICTURES = (".png", ".svg", ".pdf")


def check_outputs(
    out: list[Any], variables: Any, scores: Any, inputs: Collection[Any], *, of_pairs: bool
) -> None:
    flags = [("--out", each) for each in out]
    flags += [("--out-variables", variables), ("--out-scores", scores)]
    flag_of: dict[str, str] = {}
    for flag, target in flags:
        if isinstance(target, str | os.PathLike):
            graphs = [GRAPHML] * (of_pairs and flag == "--out")
            _check(Path(target), flag, [*SEPARATORS, *PARQUET, *graphs], inputs)
            if (other := flag_of.setdefault(os.path.realpath(target), flag)) != flag:
                raise RankindepError(f"{other} and {flag} name the same file. Give each its own.")
        elif target is not None and not hasattr(target, "write"):
            raise RankindepError(f"{flag} must be a file's path, not {target!r}.")


def check_plot(plot: Any, inputs: Collection[Any], library: str = "matplotlib") -> None:
    if plot is None:
        return
    if absent := [name for name in dict.fromkeys(["matplotlib", library]) if not find_spec(name)]:
        raise RankindepError(
            f"--plot needs {listed(absent)}. Install rankindep with its plot extra, or run: "
            f"pip install {' '.join(absent)}"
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
