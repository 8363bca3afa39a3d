"""Checks on single options. The library and the command line share them, and their messages."""

import operator
from collections.abc import Collection, Iterable
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from rankindep_cli._runtime.errors import RankindepError, did_you_mean
from rankindep_cli._runtime.progress import Progress
from rankindep_cli._runtime.resources import Resources, usable_cores
from rankindep_cli._runtime.wording import listed

CHOICES = {
    "--null": ("auto", "simulated", "asymptotic"),
    "--control": ("fwer", "fdr"),
    "--ties": ("random", "keep", "error"),
    "--missing": ("auto", "drop-rows", "drop-columns", "random", "error"),
    "--coef": ("tau", "rho", "d", "r", "tau-star", "xi"),
}
_RANGES = {
    "--seed": (0, 2**64 - 1),
    "--draws": (1, 10_000_000),
    "--top": (0, 2**62),
    "--band": (0, 2**62),
    "--block-size": (1, 2**62),
    "--threads": (1, 4096),
    "--n": (2, 100_000_000),
    "--p": (2, 10_000_000),
}


def choice(flag: str, value: Any, allowed: Collection[str] = ()) -> str:
    allowed = allowed or CHOICES[flag]
    if not isinstance(value, str) or value not in allowed:
        raise RankindepError(
            f"{flag} must be {listed(list(allowed), 'or')}, not {value!r}."
            + did_you_mean(str(value), allowed)
        )
    return value


def whole(flag: str, value: Any) -> int:
    least, most = _RANGES[flag]
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise RankindepError(f"{flag} must be a whole number, not {value!r}.")
    if not least <= value <= most:
        bound = f"at least {least}" if value < least else f"at most {most:,}"
        raise RankindepError(f"{flag} must be {bound}, not {value}.")
    return operator.index(value)


def whole_or_none(flag: str, value: Any) -> int | None:
    return None if value is None else whole(flag, value)


def level(alpha: Any) -> float:
    if not isinstance(alpha, Real) or not 1e-300 <= float(alpha) < 1:
        raise RankindepError(f"--alpha must lie between 0 and 1, such as 0.05, not {alpha!r}.")
    return float(alpha)


def method_names(method: str | Iterable[str] | None) -> tuple[str, ...]:
    """Take one name, several, or a comma-separated list."""
    if method is None:
        return ()
    items = [method] if isinstance(method, str) or not isinstance(method, Iterable) else method
    return tuple(name.strip() for item in items for name in str(item).split(","))


def resources(
    threads: int | None,
    scheduler: str | None,
    cache_dir: str | PathLike[str] | None,
    progress: bool,
) -> Resources:
    return Resources(
        threads=whole_or_none("--threads", threads) or usable_cores(),
        scheduler=scheduler,
        cache_dir=None if cache_dir is None else Path(cache_dir),
        progress=Progress(visible=progress),
    )
