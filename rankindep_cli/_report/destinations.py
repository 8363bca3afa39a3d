"""Checks on where output may go, made before any work."""

import os
from collections.abc import Collection
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from rankindep_cli._runtime.files import check_writable
from rankindep_cli._runtime.wording import RankindepError, listed

SEPARATORS = {".csv": ",", ".tsv": "\t", ".txt": "\t"}
PARQUET = (".parquet", ".pq")
GRAPHML = ".graphml"
_INPUTS = ("data", "against", "samples")
_NEEDS = {"plot": ["matplotlib"], "html": ["jinja2"]}
_NEEDS |= {f"network.{name}": [*needs, "networkx"] for name, needs in _NEEDS.items()}


def check_outputs(out: list[Any], values: Any, *, of_pairs: bool) -> None:
    """`values` are the call's arguments. Only a table may go to a stream."""
    function, inputs = values["function"].__name__, [values.get(name) for name in _INPUTS]
    tables, flag_of = [*SEPARATORS, *PARQUET], dict[str, str]()
    endings = {"out": tables + [GRAPHML] * of_pairs, "out-variables": tables, "out-scores": tables}
    endings |= {"plot": [".png", ".svg", ".pdf"], "html": [".html", ".htm"]}
    for name, allowed in endings.items():
        flag, needs = f"--{name}", _NEEDS.get(f"{function}.{name}") or _NEEDS.get(name, [])
        for target in out if name == "out" else [values.get(name.replace("-", "_"))]:
            if target is None or (hasattr(target, "write") and not needs):
                continue
            if not isinstance(target, str | os.PathLike):
                raise RankindepError(f"{flag} must be a file's path, not {target!r}.")
            if absent := [k for k in needs if not find_spec(k)]:
                raise RankindepError(
                    f"{flag} needs {listed(absent)}. Install rankindep with its {name} extra, or "
                    f"run: pip install {' '.join(absent)}"
                )
            _check(Path(target), flag, allowed, inputs)
            if (other := flag_of.setdefault(os.path.realpath(target), flag)) != flag:
                raise RankindepError(f"{other} and {flag} name the same file. Give each its own.")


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
